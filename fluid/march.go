package fluid

import (
	"context"
	"math"

	"github.com/teletraffic/teletraffic"
)

// engine moves one station forward in equal steps.
type engine interface {
	// advance takes the step ledger.now, in which each visit has the given mean
	// number of arrivals. It enters departures and losses in the ledger.
	advance(arrivals []float64)
	// record adds weight times the present state to the station's curves at time
	// index i, apart from throughput and customers lost.
	record(i int, weight float64)
	// finish completes what depends on later steps.
	finish(times []float64)
}

// ledger is the account of a station's customers that engines keep. Its slices are
// by visit.
type ledger struct {
	station   *station
	work      *effort
	step      float64
	steps     int // to be taken in all
	now       int // steps taken
	lookahead int // further steps whose departures are already certain
	number    []float64
	lost      []float64
	leave     [][]float64 // the mean departures in each step
}

// marcher feeds a station's engine, step by step.
type marcher struct {
	ledger
	engine   engine
	feeds    []feed
	arrivals []float64
	sampled  int  // reporting times that are complete
	active   bool // taking a step, so not to be asked for another
}

// feed is how far a visit has read the departures from its previous node.
type feed struct {
	sender   *marcher
	steps    int     // read in full
	fraction float64 // customers taken from later steps
}

// march is a network whose stations each have their own engine and step.
type march struct {
	*layout
	work     *effort
	marchers []*marcher // by node
}

// solveInSteps solves the network by the methods that follow distributions.
func (l *layout) solveInSteps(ctx context.Context, progress teletraffic.Progress) (Result, error) {
	if err := l.chooseMethods(); err != nil {
		return Result{}, err
	}
	limit, warnings, err := l.chooseSteps()
	if err != nil {
		return Result{}, err
	}
	l.clearAnswers()
	m := newMarch(l, &effort{ctx: ctx, limit: limit})
	if !m.running() {
		return Result{}, m.work.err
	}
	const rounds = 50
	for round := 1; round <= rounds; round++ {
		for _, s := range l.stations {
			for r := m.marchers[s.index]; r.now < r.steps*round/rounds && m.running(); {
				m.advance(r)
			}
		}
		if !m.running() {
			return Result{}, m.work.err
		}
		progress(float64(round) / (rounds + 1))
	}
	for _, s := range l.stations {
		m.marchers[s.index].finish(l.times)
	}
	if m.work.err != nil {
		return Result{}, m.work.err
	}
	res := l.result()
	res.Warnings = append(res.Warnings, warnings...)
	return res, nil
}

func newMarch(l *layout, work *effort) *march {
	m := &march{layout: l, work: work, marchers: make([]*marcher, len(l.all))}
	for _, s := range l.stations {
		if work.err != nil {
			break
		}
		n := len(s.visits)
		r := &marcher{feeds: make([]feed, n), arrivals: make([]float64, n), ledger: ledger{
			station: s, work: work, step: s.step, number: make([]float64, n), lost: make([]float64, n),
			steps: int(math.Ceil(inSteps(l.horizon, s.step))) + 1, // one more, for the throughput at the horizon
		}}
		for i, v := range s.visits {
			r.number[i], r.leave = v.backlog, append(r.leave, make([]float64, r.steps))
		}
		r.engine = newEngine(&r.ledger)
		m.marchers[s.index] = r
	}
	return m
}

func newEngine(book *ledger) engine {
	switch s := book.station; {
	case s.method == SharmaTipper:
		return newMeanEngine(book)
	case s.method == Uniformization:
		return newMarkovEngine(book)
	case s.levels > 1:
		return newPriorityEngine(book)
	case s.BufferCustomers == 0:
		return newFIFOEngine(book)
	case s.onLattice():
		return newBufferEngine(book)
	}
	return newResidualEngine(book)
}

func (m *march) running() bool {
	if m.fault != nil {
		m.work.err = m.fault
	}
	return m.work.err == nil
}

// advance takes one step at a station, after those upstream that it needs.
func (m *march) advance(r *marcher) {
	r.active = true
	r.sample(m.times)
	start, end, total := float64(r.now)*r.step, float64(r.now+1)*r.step, 0.0
	for i, v := range r.station.visits {
		if v.from == nil {
			r.arrivals[i] = m.entering(v.rate, start, end)
		} else {
			r.arrivals[i] = m.relayed(&r.feeds[i], v.from, end-v.delay)
		}
		total += r.arrivals[i]
	}
	if limit := maxArrivals * r.station.servers; total > limit {
		m.work.err = tooLarge("arrivals in one step", total, limit)
	}
	if m.running() {
		r.engine.advance(r.arrivals)
		m.work.spend(stepOverhead * (4 + len(r.arrivals)) / 4)
		r.now++
	}
	r.active = false
}

// maxArrivals, per server in one step, keeps the chance of none from underflow.
const maxArrivals = 500

// entering returns the customers that enter between two times. Past the horizon the
// rate stays as it was just before.
func (m *march) entering(rate Rate, start, end float64) float64 {
	if end <= m.horizon {
		return rate.Integral(start, end)
	}
	customers := (end - max(start, m.horizon)) * rate.At(math.Nextafter(m.horizon, 0))
	if start < m.horizon {
		customers += rate.Integral(start, m.horizon)
	}
	return customers
}

// relayed returns the customers that left a visit since the last call, up to a
// time. In a cycle the last of them may not be known yet. They are then
// extrapolated, and the next call makes up the difference.
func (m *march) relayed(f *feed, from *visit, until float64) float64 {
	if until <= 0 {
		return 0
	}
	if f.sender == nil {
		f.sender = m.marchers[from.station.index]
	}
	r := f.sender
	needed := inSteps(until, r.step)
	for float64(r.now+r.lookahead) < needed && r.now < r.steps && !r.active && m.running() {
		if m.cyclic && float64(r.now+1) > needed {
			break // running ahead of the need would snowball round the cycle
		}
		m.advance(r)
	}
	leave, known := r.leave[from.slot], min(r.now+r.lookahead, r.steps)
	customers := -f.fraction
	for ; f.steps < known && float64(f.steps+1) <= needed; f.steps++ {
		customers += leave[f.steps]
	}
	f.fraction = 0
	if known > 0 {
		f.fraction = (needed - float64(f.steps)) * leave[min(f.steps, known-1)]
	}
	if customers += f.fraction; customers < tiny {
		f.fraction -= customers
		return 0
	}
	return customers
}

// sample records the present state for the reporting times within a step of
// it, each of which lies between two such records.
func (r *marcher) sample(times []float64) {
	for i := r.sampled; i < len(times); i++ {
		ahead := inSteps(times[i], r.step) - float64(r.now)
		if ahead >= 1 {
			return
		}
		if ahead <= 0 {
			r.sampled = i + 1
		}
		if weight := 1 - math.Abs(ahead); weight > 0 {
			r.engine.record(i, weight)
			for slot, v := range r.station.visits {
				v.lost[i] += weight * r.lost[slot]
			}
		}
	}
}

// finish completes the curves.
func (r *marcher) finish(times []float64) {
	r.engine.finish(times)
	// A backlog with exact service times leaves at exact instants, which a
	// reporting time would either hit or miss.
	pulsed := r.station.method == Lattice && r.station.backlog() > 0
	for slot, v := range r.station.visits {
		for i, t := range times {
			if pulsed {
				v.throughput[i] += meanAround(r.leave[slot], t/r.step, r.station.demand.mean/r.step) / r.step
			} else {
				v.throughput[i] += valueAt(r.leave[slot], t/r.step) / r.step
			}
		}
	}
}

// valueAt interpolates a calendar whose entries are dated to mid-step.
func valueAt(calendar []float64, position float64) float64 {
	n := min(max(0, int(position-0.5)), len(calendar)-2)
	return calendar[n] + (position-0.5-float64(n))*(calendar[n+1]-calendar[n])
}

// meanAround averages a calendar over a window, as far as the calendar reaches.
func meanAround(calendar []float64, position, width float64) float64 {
	width = max(width, 1)
	from, to, sum := max(0, position-width/2), min(float64(len(calendar)), position+width/2), 0.0
	for n := math.Floor(from); n < to; n++ {
		sum += calendar[int(n)] * (min(to, n+1) - max(from, n))
	}
	return sum / (to - from)
}
