package fluid

import "gonum.org/v1/gonum/floats"

// priorityEngine is the lattice for a station with priorities. Tier k follows
// the work of the k highest levels together with the rest of the customer in
// service, so the last tier is all the work. Every tier is empty just when the
// station is, and that fixes how many customers of the levels below it must have
// begun service in a step.
type priorityEngine struct {
	*ledger
	services services
	tiers    []pmf
	kernels  []*kernel // by tier
	deepest  []int     // by tier: the most cells that it has had
	queues   []cohorts // by level
	started  []float64 // by visit, in this step
	masked   []float64
	begun    pmf // the services that levels below a tier began
	spare    pmf
	past     []float64 // the arrivals, by step and then by visit
	probes   []probe
	probed   int // cells in all the probes
}

func newPriorityEngine(book *ledger) *priorityEngine {
	s := book.station
	e := &priorityEngine{
		ledger: book, services: newServices(s, book.step), queues: make([]cohorts, s.levels),
		started: make([]float64, len(s.visits)), masked: make([]float64, len(s.visits)), deepest: make([]int, s.levels+1),
	}
	book.lookahead = e.services.shortest()
	for range s.levels + 1 {
		e.tiers, e.kernels = append(e.tiers, pmf{1}), append(e.kernels, newKernel(e.services, book.work, fineTail))
	}
	for slot, v := range s.visits {
		q := &e.queues[v.level]
		// A service of no steps leaves no mark on the tiers.
		q.slots, q.weights = append(q.slots, slot), append(q.weights, floats.Sum(e.services.of(slot)[1:]))
	}
	e.loadBacklog()
	return e
}

// between returns customers with those outside the levels from first up to, but not
// including, end set to 0.
func (e *priorityEngine) between(first, end int, customers []float64) []float64 {
	for slot, v := range e.station.visits {
		if e.masked[slot] = 0; v.level >= first && v.level < end {
			e.masked[slot] = customers[slot]
		}
	}
	return e.masked
}

// loadBacklog queues the customers present at time 0, and starts one of the
// highest.
func (e *priorityEngine) loadBacklog() {
	serving := false
	for level := range e.queues {
		backlog := e.between(level, level+1, e.number)
		customers := floats.Sum(backlog)
		waiting := customers
		if customers > 0 && !serving {
			serving = true
			waiting--
			for k := range level + 1 {
				e.tiers[k] = e.services.mixture(nil, e.services.first, backlog)
			}
			for slot, v := range e.station.visits {
				enter(e.leave[slot], 0, backlog[slot]/customers, e.services.first[v.law][1:])
			}
		}
		tier := append(pmf(nil), e.tiers[level]...)
		if waiting > 0 {
			e.queues[level].join(backlog, waiting/customers)
			service := e.services.mixture(nil, e.services.laws, backlog)
			for ; waiting > 0 && e.work.err == nil; waiting-- {
				tier, e.spare = e.spare.convolution(tier, service, e.work).trimmed(fineTail), tier
			}
		}
		e.tiers[level+1] = tier
	}
}

func (e *priorityEngine) advance(arrivals []float64) {
	e.past = append(e.past, arrivals...)
	clear(e.started)
	e.begun = e.begun[:0]
	last, below := len(e.queues), 0.0
	for k := last; k >= 0; k-- {
		kernel := e.kernels[k]
		e.deepest[k] = max(e.deepest[k], len(e.tiers[k]))
		kernel.set(e.between(0, k, arrivals))
		tier := kernel.apply(e.tiers[k].drained())
		if k < last {
			starts := (tier[0] - e.tiers[last][0]) / kernel.earlier[0]
			e.queues[k].join(arrivals, 1)
			e.queues[k].take(starts-below, e.started)
			below = starts
			tier = e.addStarts(tier, k, kernel.earlier)
		}
		e.tiers[k] = tier
	}
	for slot, customers := range arrivals {
		e.serve(slot, customers, e.started[slot], e.services.of(slot))
	}
	if all, room := e.tiers[last], e.station.room()/e.step; float64(len(all)) > room {
		e.station.overflowed = e.station.overflowed || floats.Sum(all[int(room):]) > 1e-6
	}
}

// addStarts adds to tier k the services begun at level k and below. Each found
// the tier empty, apart from the work that arrived later in the step.
func (e *priorityEngine) addStarts(tier pmf, k int, later pmf) pmf {
	for _, slot := range e.queues[k].slots {
		e.begun = e.begun.plus(e.started[slot], e.services.of(slot), 0)
		e.begun[0] -= e.started[slot]
	}
	e.spare = e.spare.convolution(later, e.begun, e.work)
	return tier.plus(1, e.spare, 0).trimmed(fineTail)
}

func (e *priorityEngine) record(i int, weight float64) {
	e.station.utilisation[i] += weight * (1 - e.tiers[0][0])
	for slot, v := range e.station.visits {
		v.number[i] += weight * e.number[slot]
	}
	p := probe{step: e.now, index: i, weight: weight}
	if n := len(e.probes); n > 0 && e.probes[n-1].step == e.now {
		p.ahead = e.probes[n-1].ahead
	} else {
		for _, tier := range e.tiers[1:] {
			p.ahead = append(p.ahead, append(pmf(nil), tier...))
			e.probed += len(tier)
		}
	}
	if e.probes = append(e.probes, p); e.probed > maxCalendar {
		e.work.err = tooLarge("cells kept for the waits at a priority node", float64(e.probed), maxCalendar)
	}
}
