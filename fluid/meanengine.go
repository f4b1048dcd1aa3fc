package fluid

import "math"

// meanEngine solves one station by the fluid equations, among others that have
// better methods.
type meanEngine struct {
	*ledger
	closure                *closure
	overtaking             *overtaking
	inflow, stage, outflow []float64
}

func newMeanEngine(book *ledger) *meanEngine {
	vector := func() []float64 { return make([]float64, len(book.number)) }
	return &meanEngine{book, newClosure(book.station), newOvertaking(book.station), vector(), vector(), vector()}
}

// advance takes a step of Alexander's L-stable method of two implicit stages.
func (e *meanEngine) advance(arrivals []float64) {
	const diagonal = 1 - math.Sqrt2/2
	for i, customers := range arrivals {
		e.inflow[i] = customers / e.step
	}
	e.closure.settle(e.number, e.inflow, diagonal*e.step, e.stage, e.outflow)
	loss := (1 - diagonal) * e.closure.loss
	for i, x := range e.number {
		e.stage[i] = x + (e.stage[i]-x)*(1-diagonal)/diagonal
		e.leave[i][e.now] = (1 - diagonal) * e.step * e.outflow[i]
	}
	e.closure.settle(e.stage, e.inflow, diagonal*e.step, e.number, e.outflow)
	loss += diagonal * e.closure.loss
	for i, customers := range arrivals {
		e.lost[i] += customers * loss
		e.leave[i][e.now] += diagonal * e.step * e.outflow[i]
		e.inflow[i] *= 1 - loss
	}
	e.overtaking.add(float64(e.now)*e.step, float64(e.now+1)*e.step, e.inflow, e.inflow)
	e.work.spend(20 * stepOverhead * e.station.levels)
}

func (e *meanEngine) record(i int, weight float64) { e.closure.record(e.number, e.outflow, i, weight) }

func (e *meanEngine) finish(times []float64) { e.overtaking.finish(times, e.work) }
