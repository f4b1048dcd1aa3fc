package fluid

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// probe is the work that an arrival finds ahead of it at a reporting time.
type probe struct {
	step, index int
	weight      float64
	ahead       []pmf // by level
}

// shutOut is the chance of never being served above which a wait is +Inf.
const shutOut = 1e-6

// finish finds the waits. That of a lower level depends on who arrives later,
// so one pass backwards in time finds it for every amount of work ahead, and
// with that for every probe.
func (e *priorityEngine) finish([]float64) {
	for level, queue := range e.queues {
		waits := e.waits(level)
		for j, p := range e.probes {
			for _, slot := range queue.slots {
				e.station.visits[slot].wait[p.index] += p.weight * e.step * waits[j]
			}
		}
	}
}

// waits returns a level's mean wait at each probe, in steps.
func (e *priorityEngine) waits(level int) []float64 {
	if level == 0 {
		waits := make([]float64, len(e.probes))
		for j, p := range e.probes {
			waits[j] = p.ahead[0].meanWork()
		}
		return waits
	}
	spare := 1.0
	for slot, customers := range e.overtakers(level, e.steps-1) {
		spare -= customers * e.station.visits[slot].mean / e.step
	}
	if spare > 1e-9 {
		return e.lookBack(level, 1, func(cell float64) float64 { return (cell - 0.5) / spare })
	}
	waits := e.lookBack(level, 1, func(cell float64) float64 { return cell - 0.5 })
	for j, stranded := range e.lookBack(level, 0, func(float64) float64 { return 1 }) {
		if stranded > shutOut {
			waits[j] = math.Inf(1)
		}
	}
	return waits
}

// overtakers returns the arrivals in a step that go before a level.
func (e *priorityEngine) overtakers(level, step int) []float64 {
	return e.between(0, level, e.past[step*len(e.started):])
}

// lookBack returns, for each probe, the mean cost to an arrival that pays
// perStep while it waits, and final if it is still waiting at the end with some
// work ahead.
func (e *priorityEngine) lookBack(level int, perStep float64, final func(cell float64) float64) []float64 {
	cells := e.deepest[level+1] + 3
	cost, next := make(pmf, cells), make(pmf, cells)
	for cell := 1; cell < cells; cell++ {
		cost[cell] = final(float64(cell))
	}
	var arriving pmf
	kernel, means, j := e.kernels[level], make([]float64, len(e.probes)), len(e.probes)-1
	for step := e.steps - 1; step >= 0 && e.work.err == nil; step-- {
		kernel.set(e.overtakers(level, step))
		arriving = kernel.apply(append(arriving[:0], 1))
		// More work than is ever at all likely just costs in proportion.
		for slope := cost[cells-1] - cost[cells-2]; len(cost) < cells+max(len(arriving), len(kernel.earlier)); {
			cost = append(cost, cost[len(cost)-1]+slope)
		}
		next = next.zeroed(cells)
		floats.AddConst(perStep, next[1:])
		for shift, mass := range arriving {
			if mass != 0 {
				floats.AddScaled(next[2:], mass, cost[1+shift:cells-1+shift])
				e.work.spend(cells)
			}
		}
		// From the last cell the wait ends in mid-step, unless work arrives first.
		next[1] += floats.Dot(kernel.earlier, cost[:len(kernel.earlier)]) - perStep*kernel.earlier[0]/2
		cost, next = next, cost
		for ; j >= 0 && e.probes[j].step == step; j-- {
			ahead := e.probes[j].ahead[level]
			means[j] = floats.Dot(ahead, cost[:len(ahead)])
		}
	}
	return means
}
