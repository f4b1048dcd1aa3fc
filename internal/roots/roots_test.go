package roots

import (
	"math"
	"testing"
)

func TestBrentConvergesFast(t *testing.T) {
	calls := 0
	got := Brent(func(x float64) float64 { calls++; return x*x*x - 2 }, 0, 3, 0)
	if math.Abs(got-math.Cbrt(2)) > 1e-15 || calls > 16 {
		t.Errorf("got %v in %d calls, want the cube root of 2 in at most 16", got, calls)
	}
}

func TestInverseSurvival(t *testing.T) {
	exponential := func(x float64) float64 { return math.Exp(-x) / 2 }
	steps := func(x float64) float64 { return max(0, 1-math.Floor(x)/4) }
	for _, c := range []struct {
		survival   func(float64) float64
		tail, want float64
	}{
		{exponential, 0.6, 0}, {exponential, 0.5e-30, 30 * math.Ln10}, {steps, 0.5, 2}, {steps, 0.1, 4},
	} {
		if got := InverseSurvival(c.survival, c.tail, 0, math.Inf(1), 0.7); math.Abs(got-c.want) > 1e-12*c.want {
			t.Errorf("tail %v: got %v, want %v", c.tail, got, c.want)
		}
	}
}
