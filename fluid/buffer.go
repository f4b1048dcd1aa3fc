package fluid

import (
	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic/internal/poisson"
)

// bufferEngine is the lattice for a FIFO station with a buffer limit and a fixed
// service time, where the work tells how many customers are present.
type bufferEngine struct {
	*workload
	service      int // in steps
	counts       pmf // of arrivals in the step
	next, starts pmf
}

func newBufferEngine(book *ledger) *bufferEngine {
	s := newServices(book.station, book.step)
	book.lookahead = s.shortest()
	e := &bufferEngine{workload: newWorkload(book, s), service: s.shortest()}
	e.loadBacklog()
	return e
}

func (e *bufferEngine) advance(arrivals []float64) {
	offered := floats.Sum(arrivals)
	e.counts = poisson.Weights(e.counts, offered, fineTail)
	size := len(e.cells) + len(e.counts)*e.service
	e.next, e.starts = e.next.zeroed(size), e.starts.zeroed(size)
	lost := 0.0
	for cell, mass := range e.cells {
		lost += e.admit(cell, mass)
	}
	e.work.spend(4 * len(e.cells) * len(e.counts))
	e.cells, e.next = e.next.trimmed(fineTail), e.cells
	admitted := floats.Sum(e.starts)
	for slot, customers := range arrivals {
		share := 0.0
		if customers > 0 {
			share = customers / offered
		}
		e.lost[slot] += share * lost
		e.book(slot, share*admitted, share, e.starts)
		e.serve(slot, share*admitted, e.start[slot][e.now], e.services.of(slot))
	}
}

// admit moves the mass of one cell through the step, and returns the customers
// lost.
func (e *bufferEngine) admit(cell int, mass float64) (lost float64) {
	left := max(cell-1, 0)
	room := e.station.BufferCustomers - (left+e.service-1)/e.service
	departing := cell > 0 && left%e.service == 0
	atLeast := 0.0 // the mass that admits j customers or more
	for j := len(e.counts) - 1; j >= 0; j-- {
		p := mass * e.counts[j]
		if j < room {
			atLeast += p
			e.next[left+j*e.service] += p
			if j > 0 {
				e.starts[left+(j-1)*e.service] += atLeast
			}
			continue
		}
		late := 0.0 // the last place comes free only after all j have arrived
		if departing {
			late = p / float64(j+1)
			e.next[left+(room-1)*e.service] += late
		}
		e.next[left+room*e.service] += p - late
		if room > 0 {
			e.starts[left+(room-1)*e.service] += p - late
		}
		atLeast += p
		lost += p*float64(j-room) + late
	}
	return lost
}

func (e *bufferEngine) record(i int, weight float64) {
	open := e.cells[:min(len(e.cells), (e.station.BufferCustomers-1)*e.service+1)]
	wait := float64(len(open)-1) * e.step // if the node is surely full
	if admitted := floats.Sum(open); admitted > 0 {
		wait = e.step * open.meanWork() / admitted
	}
	e.station.utilisation[i] += weight * (1 - e.cells[0])
	e.station.loss[i] += weight * floats.Sum(e.cells[len(open):])
	for slot, v := range e.station.visits {
		v.number[i] += weight * e.number[slot]
		v.wait[i] += weight * wait
	}
}

func (*bufferEngine) finish([]float64) {}
