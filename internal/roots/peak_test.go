package roots

import (
	"math"
	"testing"
)

func TestPeaks(t *testing.T) {
	// The greatest value of ln x - x is -1, at 1.
	f := func(x float64) float64 { return math.Log(x) - x }
	for _, c := range []struct{ lo, hi, want float64 }{{0.01, 50, -1}, {2, 9, f(2)}, {0.1, 0.5, f(0.5)}} {
		x, top := NearPeak(f, c.lo, c.hi, 1e-9)
		if got := Peak(f, c.lo, c.hi, 1e-9); math.Abs(got-c.want) > 1e-8 || math.Abs(top-c.want) > 1e-8 || top != f(x) {
			t.Errorf("from %g to %g got %g, and %g at %g, want %g", c.lo, c.hi, got, top, x, c.want)
		}
	}
}
