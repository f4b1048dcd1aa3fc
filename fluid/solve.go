package fluid

import (
	"context"
	"errors"

	"github.com/teletraffic/teletraffic"
)

// Solve follows the network from time 0 to the horizon. Overload is no error:
// the queue just grows for as long as it lasts.
//
// A [Func] that returns a negative number, NaN or an infinity gives an error
// that matches [teletraffic.ErrInvalid], as does a Method that does not cover
// some node. If Method or Step asks for more than about a minute's work, the
// error matches [teletraffic.ErrTooLarge].
func (n Network) Solve(ctx context.Context) (Result, error) {
	if err := n.Validate(); err != nil {
		return Result{}, err
	}
	l := newLayout(n)
	if err := l.forecast(ctx); err != nil {
		return Result{}, err
	}
	progress := rising(n.Progress)
	res, err := l.solve(ctx, progress)
	if l.fault != nil {
		return Result{}, l.fault
	}
	if err == nil {
		progress(1)
	}
	return res, err
}

func (l *layout) solve(ctx context.Context, progress teletraffic.Progress) (Result, error) {
	if l.Method == SharmaTipper {
		return l.solveEquations(ctx, progress)
	}
	res, err := l.solveInSteps(ctx, progress)
	if !l.automatic() || !errors.Is(err, teletraffic.ErrTooLarge) {
		return res, err
	}
	if res, err = l.solveEquations(ctx, progress); err != nil {
		return Result{}, err
	}
	res.Warnings = append(res.Warnings, teletraffic.Warning{
		Kind: teletraffic.WarnFallback,
		Message: "too many service times, or queues too long, to follow whole distributions: the fluid equations were used, " +
			"which are accurate while the load changes slowly or queues are long, and else often 5 to 20% off",
	})
	return res, nil
}

// automatic reports whether the caller left both method and step to us.
func (l *layout) automatic() bool { return l.Method == DefaultMethod && l.Step == 0 }

// rising passes on progress only when it has risen by a thousandth or is
// complete, so that a second attempt does not take it back. report may be nil.
func rising(report teletraffic.Progress) teletraffic.Progress {
	last := 0.0
	return func(done float64) {
		if done = min(done, 1); report != nil && done > last && (done >= last+1e-3 || done == 1) {
			last = done
			report(done)
		}
	}
}
