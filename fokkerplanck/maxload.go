package fokkerplanck

import (
	"context"
	"fmt"
	"math"

	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/roots"
)

// MaxLoad returns the steady state at the load where Loss passes the given
// threshold, which is between 0 and 1. The answer is the result's Load, on the
// safe side of the threshold. The load varies as if sources were added or
// removed: In's variance keeps its ratio to its rate.
//
// The search covers loads from 0.001 to 1000. A threshold that the loss never
// crosses there matches [teletraffic.ErrInvalid].
func (q Queue) MaxLoad(ctx context.Context, loss float64) (Result, error) {
	return maxLoad(q.Validate(), loss, func(load float64) (Result, error) {
		trial := q
		trial.In = q.In.withRate(load * q.Out.Rate)
		return trial.Solve(ctx)
	})
}

// MaxLoad is [Queue.MaxLoad] for the loss of both queues together. It solves
// the cascade about ten times, and does not report to Progress.
func (m Cascade) MaxLoad(ctx context.Context, loss float64) (Result, error) {
	return maxLoad(m.Validate(), loss, func(load float64) (Result, error) {
		trial := m
		trial.In, trial.Progress = m.In.withRate(load*min(m.Line.Rate, m.Out.Rate)), nil
		return trial.Solve(ctx)
	})
}

// MaxLoad is [Queue.MaxLoad] for the loss of all the ports together. Both
// Fabric.Variance and InputVariance keep their ratios to Fabric.Rate.
func (m Switch) MaxLoad(ctx context.Context, loss float64) (Result, error) {
	return maxLoad(m.Validate(), loss, func(load float64) (Result, error) {
		trial := m
		trial.Fabric = m.Fabric.withRate(load * m.capacity())
		trial.InputVariance *= trial.Fabric.Rate / m.Fabric.Rate
		return trial.Solve(ctx)
	})
}

const lowestLoad, highestLoad = 1e-3, 1e3

// loadSearch remembers what a search for a threshold of loss has seen.
type loadSearch struct {
	solve        func(load float64) (Result, error)
	logThreshold float64
	excesses     map[float64]float64
	best         Result // at the highest load that met the threshold
	err          error
}

// excess returns the logarithm of the loss over the threshold. After a failure
// it returns 0, which ends any search.
func (s *loadSearch) excess(load float64) float64 {
	if excess, seen := s.excesses[load]; seen || s.err != nil {
		return excess
	}
	r, err := s.solve(load)
	if s.err = err; err != nil {
		return 0
	}
	excess := max(r.LogLoss, -maxSteepness) - s.logThreshold
	if excess <= 0 && r.Load > s.best.Load {
		s.best = r
	}
	s.excesses[load] = excess
	return excess
}

func maxLoad(invalid error, loss float64, solve func(load float64) (Result, error)) (Result, error) {
	if invalid != nil {
		return Result{}, invalid
	}
	c := check.New(packageName)
	c.That(loss > 0 && loss < 1, "loss", loss, "between 0 and 1")
	if c.Err() != nil {
		return Result{}, c.Err()
	}
	s := &loadSearch{solve: solve, logThreshold: math.Log(loss), excesses: map[float64]float64{}}
	// The steps down are short, because a varying output loses bits however few
	// are offered, so that the share lost has a minimum which a long step could
	// pass over.
	low, high := 1.0, 1.0
	for s.excess(low) > 0 && low > lowestLoad {
		low, high = 0.8*low, low
	}
	for s.excess(high) < 0 && high < highestLoad {
		low, high = high, 2*high
	}
	if s.excess(low) > 0 || s.excess(high) < 0 {
		least, most := math.Inf(1), math.Inf(-1)
		for _, excess := range s.excesses {
			least, most = min(least, excess), max(most, excess)
		}
		c.That(false, "loss", loss, fmt.Sprintf("one that some load gives: those tried gave %.3g to %.3g",
			math.Exp(least+s.logThreshold), math.Exp(most+s.logThreshold)))
	} else {
		roots.Brent(s.excess, low, high, 1e-9*low)
	}
	if s.err != nil {
		return Result{}, s.err
	}
	if c.Err() != nil {
		return Result{}, c.Err()
	}
	return s.best, nil
}
