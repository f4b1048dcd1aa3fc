package fluid

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/ode"
)

const (
	// maxExplicitSteps is where the implicit integrator becomes the cheaper.
	maxExplicitSteps = 5000
	// maxEquationSteps bounds the steps that an integration may try.
	maxEquationSteps = 5e6
)

// solveEquations solves the whole network by the fluid equations.
func (l *layout) solveEquations(ctx context.Context, progress teletraffic.Progress) (Result, error) {
	l.clearAnswers()
	for _, s := range l.stations {
		s.method, s.step = SharmaTipper, 0
	}
	tableau, longest := ode.DormandPrince(), l.longestExplicitStep()
	stiff := l.horizon/longest > maxExplicitSteps
	if stiff {
		tableau, longest = ode.HairerWanner(), l.horizon
	}
	longest = min(longest, l.longestFaithfulStep())
	if stiff && slices.ContainsFunc(l.Flows, Flow.delayed) {
		longest = min(longest, l.shortestPeriod()/64) // its history is only piecewise linear
	}
	breaks := l.breakpoints(stiff)
	c := check.New(pkg)
	if c.Limit("integration steps", l.horizon/longest+float64(len(breaks)+len(l.times)), maxEquationSteps/2); c.Err() != nil {
		return Result{}, c.Err()
	}
	e := newEquations(l, tableau, stiff)
	if err := e.integrate(ctx, ode.New(e, tableau, e.initialState(), longest, maxEquationSteps), breaks, progress); err != nil {
		if errors.Is(err, ode.ErrSteps) {
			err = &teletraffic.NoConvergenceError{Package: pkg, What: "the fluid equations", Iterations: maxEquationSteps}
		}
		return Result{}, err
	}
	res := l.result()
	res.Stiff = stiff
	return res, nil
}

func (e *equations) integrate(ctx context.Context, in *ode.Integrator, breaks []float64, progress teletraffic.Progress) error {
	for i, t := range e.times {
		e.nextReport = t
		for ; len(breaks) > 0 && breaks[0] < t; breaks = breaks[1:] {
			if err := in.AdvanceTo(ctx, breaks[0]); err != nil {
				return err
			}
		}
		if err := in.AdvanceTo(ctx, t); err != nil {
			return err
		}
		e.record(in.State, i)
		progress(t / e.horizon)
	}
	work := &effort{ctx: ctx, limit: math.Inf(1)}
	for _, o := range e.overtaking {
		o.finish(e.times, work)
	}
	return work.err
}

// longestExplicitStep returns the longest step that keeps an explicit method
// stable and lets it read delayed outflows from finished steps.
func (l *layout) longestExplicitStep() float64 {
	longest := l.horizon
	for _, s := range l.stations {
		for _, v := range s.visits {
			decay := 1 / v.mean
			if s.BufferCustomers > 0 {
				decay += s.demand.peakRate
			}
			longest = min(longest, 3/decay)
			if v.delay > 0 {
				longest = min(longest, v.delay)
			}
		}
	}
	return longest
}

// longestFaithfulStep returns the longest step that honours Step and cannot
// stride over the crest of a sinusoid.
func (l *layout) longestFaithfulStep() float64 {
	return min(cmp.Or(l.Step, l.horizon), l.shortestPeriod()/8)
}

// shortestPeriod returns that of the flows' sinusoids, or +Inf.
func (l *layout) shortestPeriod() float64 {
	shortest := math.Inf(1)
	for _, flow := range l.Flows {
		if wave, ok := flow.Rate.(Sinusoid); ok {
			shortest = min(shortest, wave.Period)
		}
	}
	return shortest
}

func (f Flow) delayed() bool { return len(f.TravelTimes) > 0 && slices.Max(f.TravelTimes) > 0 }

// breakpoints lists the times at which a rate breaks, and at which the news
// reaches each later node. The implicit integrator skips those echoes that
// follow too closely to show at the next reporting time.
func (l *layout) breakpoints(stiff bool) []float64 {
	const negligible = 1e-3
	seen := map[float64]bool{}
	var breaks []float64
	add := func(t float64) {
		if t < l.horizon && !seen[t] && len(breaks) < maxEquationSteps {
			seen[t], breaks = true, append(breaks, t)
		}
	}
	for _, route := range l.routes {
		own := append(route[0].rate.Breakpoints(), 0)
		for _, t := range own {
			if t >= l.horizon {
				continue
			}
			add(t)
			gap, delay := l.times[min(reached(l.times, t+1e-12*l.horizon), len(l.times)-1)]-t, 0.0
			for _, v := range route[1:] {
				if delay += v.delay; !stiff || delay > negligible*gap {
					add(t + delay)
				}
			}
		}
	}
	slices.Sort(breaks)
	return breaks
}
