package fluid

import (
	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic"
)

// shadow is the queue that the customers from one upstream node would form by
// themselves if they were Poisson. They have in truth been spaced out already,
// so that much queueing is taken off what the station reports.
type shadow struct {
	*workload
	kernel   *kernel
	slots    []int // of the sender's customers, among the station's visits
	arrivals []float64
}

// spaced reports whether customers from sender get the spacing correction.
func (s *station) spaced(sender *station) bool {
	return s.method == Lattice && s.fixed() && sender.fixed() && s.levels == 1 && s.BufferCustomers == 0
}

func newShadows(book *ledger) (shadows []*shadow) {
	var senders []*station
	slots := map[*station][]int{}
	for slot, v := range book.station.visits {
		if v.from == nil || !book.station.spaced(v.from.station) {
			continue
		}
		if slots[v.from.station] == nil {
			senders = append(senders, v.from.station)
		}
		slots[v.from.station] = append(slots[v.from.station], slot)
	}
	for _, sender := range senders {
		faster := teletraffic.Constant(min(sender.demand.mean, book.station.demand.mean))
		s := services{laws: []pmf{servicePMF(faster, book.step)}}
		for _, slot := range slots[sender] {
			s.visits = append(s.visits, book.station.visits[slot])
		}
		shadows = append(shadows, &shadow{
			workload: newWorkload(book, s), kernel: newKernel(s, book.work, shadowTail),
			slots: slots[sender], arrivals: make([]float64, len(s.visits)),
		})
	}
	return shadows
}

func (s *shadow) advance(arrivals []float64) {
	for i, slot := range s.slots {
		s.arrivals[i] = arrivals[slot]
	}
	s.flow(s.kernel, s.arrivals)
}

// correctSpacing takes the shadows' queues off the curves at time index i. Each
// is shared out according to whose customer is in service: while it is another
// flow's, the spaced customers do bunch up, and that flow has the benefit.
func (e *fifoEngine) correctSpacing(i int, weight, wait float64) {
	n := len(e.number)
	e.scratch = e.scratch.zeroed(3 * n)
	serving, fewer, sooner := e.scratch[:n], e.scratch[n:2*n], e.scratch[2*n:]
	floats.SubTo(serving, e.number, e.waiting)
	for _, s := range e.shadows {
		queue, others := floats.Sum(s.waiting), floats.Sum(serving)
		for _, slot := range s.slots {
			others -= serving[slot]
		}
		own, shadowWait := 0, e.step*s.cells.meanWork()
		for slot, v := range e.station.visits {
			if own < len(s.slots) && s.slots[own] == slot {
				fewer[slot] += s.waiting[own] * (1 - others)
				sooner[slot] += shadowWait * (1 - others)
				own++
			} else {
				fewer[slot] += queue * serving[slot]
				sooner[slot] += queue * v.mean
			}
		}
	}
	for slot, v := range e.station.visits {
		removed := weight * min(fewer[slot], e.waiting[slot])
		e.removed[slot][i] += removed
		v.number[i] -= removed
		v.wait[i] -= weight * min(sooner[slot], wait)
	}
}

// hastenDepartures adds to the reported throughput the customers that the
// correction took off the queue, which must have left, so that the curves
// balance.
func (e *fifoEngine) hastenDepartures(times []float64) {
	horizon := times[len(times)-1]
	reach := horizon / (defaultTimes - 1)
	for slot, removed := range e.removed {
		curve := Linear{Times: times, Values: removed}
		for i, t := range times {
			from, to := max(0, t-reach), min(horizon, t+reach)
			e.station.visits[slot].throughput[i] += (curve.At(to) - curve.At(from)) / (to - from)
		}
	}
}
