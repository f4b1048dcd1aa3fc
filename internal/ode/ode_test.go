package ode

import (
	"context"
	"errors"
	"math"
	"testing"
)

// follower is y' = cos t - rate*(y - sin t), whose solution from 0 is sin t.
type follower struct {
	rate, tolerance float64
	steps           int
}

func (f *follower) Solve(s Stage, base, y, slope []float64) bool {
	drive := math.Cos(s.Time) + f.rate*math.Sin(s.Time)
	y[0] = (base[0] + s.Implicit*drive) / (1 + s.Implicit*f.rate)
	slope[0] = drive - f.rate*y[0]
	return true
}

func (f *follower) Error(s Stage, _, _, estimate []float64) float64 {
	return math.Abs(estimate[0]) / (1 + s.Implicit*f.rate) / f.tolerance
}

func (f *follower) Accept(_, _ float64) { f.steps++ }

func errorAt(t *testing.T, f *follower, tableau Tableau, maxStep, end float64) float64 {
	in := New(f, tableau, []float64{0}, maxStep, 1000)
	if err := in.AdvanceTo(t.Context(), end); err != nil {
		t.Fatal(err)
	}
	return math.Abs(in.State[0] - math.Sin(end))
}

func TestOrders(t *testing.T) {
	for order, tableau := range map[float64]Tableau{5: DormandPrince(), 4: HairerWanner()} {
		f := &follower{rate: 1, tolerance: 1}
		if got := math.Log2(errorAt(t, f, tableau, 0.2, 2) / errorAt(t, f, tableau, 0.1, 2)); math.Abs(got-order) > 0.4 {
			t.Errorf("got order %.2f, want %g", got, order)
		}
		if got := errorAt(t, &follower{rate: 1, tolerance: 1e-8}, tableau, 10, 10); got > 1e-7 {
			t.Errorf("order %g: the error is %g at a tolerance of 1e-8", order, got)
		}
	}
}

func TestStiffEquation(t *testing.T) {
	f := &follower{rate: 1e9, tolerance: 1e-6}
	if got := errorAt(t, f, HairerWanner(), 1, 20); got > 1e-6 || f.steps > 40 {
		t.Errorf("the error is %g after %d steps", got, f.steps)
	}
	if err := New(f, DormandPrince(), []float64{0}, 1, 1000).AdvanceTo(t.Context(), 20); !errors.Is(err, ErrSteps) {
		t.Errorf("the explicit pair gave %v", err)
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := New(&follower{}, DormandPrince(), []float64{0}, 1, 10).AdvanceTo(ctx, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
