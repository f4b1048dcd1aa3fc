package polling

import (
	"context"
	"math"
)

// descendantSetWaits returns the exact mean waits of gated and exhaustive
// queues with Poisson arrivals.
func descendantSetWaits(ctx context.Context, r ring) ([]float64, error) {
	walk := newBackwardWalk(r)
	waits := make([]float64, len(r.stations))
	for i, s := range r.stations {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		dispersion, load := walk.dispersion(i), s.load()
		if s.gated {
			waits[i] = (1 + load) * (dispersion + r.cycle) / 2
		} else {
			waits[i] = ((dispersion+s.rate*s.serviceSquare())/(1-load) + (1-load)*r.cycle) / 2
		}
	}
	return waits, nil
}

// backwardWalk goes back in time from the start of a visit, and adds up what
// each earlier visit and switchover gave to the variance of the time in which
// that queue filled.
type backwardWalk struct {
	steps []walkStep
	// influence[k] is the effect on the filling time of a unit of time spent
	// just before the k-th visit of the lap, through that queue's arrivals.
	influence []float64
	rest      []float64 // rest[k] sums influence[k:], so that nothing is subtracted
}

type walkStep struct {
	load, workVariance, switchoverVariance float64 // variances are per unit time
	busyPeriod                             float64 // 1/(1 - load)
	gated                                  bool
}

func newBackwardWalk(r ring) *backwardWalk {
	n := len(r.stations)
	w := &backwardWalk{steps: make([]walkStep, 2*n), influence: make([]float64, n), rest: make([]float64, n+1)}
	for i, s := range r.stations {
		step := walkStep{
			load: s.load(), workVariance: s.rate * s.serviceSquare(),
			switchoverVariance: r.perSwitchover(s.switchoverVariance) * (1 - r.load),
			busyPeriod:         1 / (1 - s.load()), gated: s.gated,
		}
		// Backwards and twice over, so that any lap is one slice.
		w.steps[n-1-i], w.steps[2*n-1-i] = step, step
	}
	return w
}

// dispersion returns the variance of the time in which queue i fills, over the
// mean cycle. The influences soon shrink by the same factor in every lap, and
// the remaining laps are then a geometric series: the work does not grow as the
// load nears 1.
func (w *backwardWalk) dispersion(i int) float64 {
	const maxLaps, tolerance = 200, 1e-12 // only rounding keeps a walk going to the cap
	n := len(w.influence)
	steps := w.steps[n-i : 2*n-i]
	clear(w.influence)
	w.influence[n-1] = 1
	sum, estimate, steadyLaps := 0.0, 0.0, 0
	for lap := 0; lap < maxLaps && steadyLaps < 2; lap++ {
		added, shrink := w.lap(steps)
		sum += added
		previous := estimate
		estimate = sum
		if shrink >= 1 {
			continue
		}
		estimate += added * shrink * shrink / ((1 - shrink) * (1 + shrink))
		steadyLaps++
		if math.Abs(estimate-previous) > (tolerance+rounding/(1-shrink))*estimate {
			steadyLaps = 0
		}
	}
	return estimate
}

// lap goes once round the ring. It returns the variance found, and the factor
// by which the total influence shrank.
func (w *backwardWalk) lap(steps []walkStep) (variance, shrink float64) {
	for k := len(steps) - 1; k >= 0; k-- {
		w.rest[k] = w.rest[k+1] + w.influence[k]
	}
	if w.rest[0] == 0 {
		return 0, 0
	}
	renewed := 0.0
	for k := range steps {
		step := &steps[k]
		total := renewed + w.rest[k]
		ofService := total
		if !step.gated {
			ofService = (renewed + w.rest[k+1]) * step.busyPeriod
		}
		variance += total*total*step.switchoverVariance + ofService*ofService*step.workVariance
		w.influence[k] = step.load * ofService
		renewed += w.influence[k]
	}
	return variance, renewed / w.rest[0]
}
