package poisson

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-10*want+1e-280) {
		t.Errorf("%s is %g, want %g", what, got, want)
	}
}

func TestWeights(t *testing.T) {
	for _, mean := range []float64{1e-9, 0.5, 30, 600} {
		p := Weights(nil, mean, 1e-15)
		for k, weight := range p {
			near(t, "a weight", weight, distuv.Poisson{Lambda: mean}.Prob(float64(k)))
		}
		if rest := mathext.GammaIncReg(float64(len(p)), mean); rest > 1e-14 {
			t.Errorf("at a mean of %g the weights leave out %g", mean, rest)
		}
	}
}

// P(N > k) is an incomplete gamma function, and E max(N - k, 0) is
// mean P(N >= k) - k P(N > k).
func TestMixtureAgainstTheGammaFunction(t *testing.T) {
	for _, top := range []int{0, 1, 40, 900} {
		for _, mean := range []float64{1e-12, 0.3, 1, 2.5, 40.5, 41.5, 800, 1e6} {
			m := NewMixture(top)
			m.Add(0, 0.5)
			m.Add(mean, 0.5)
			none, over, excess := m.Tails()
			near(t, "the chance of none", none, (1+math.Exp(-mean))/2)
			atLeast := 1.0
			for k := range over {
				beyond := mathext.GammaIncReg(float64(k+1), mean)
				near(t, "a tail", over[k], beyond/2)
				near(t, "an excess", excess[k]+float64(k)*beyond/2, mean*atLeast/2)
				atLeast = beyond
			}
		}
	}
}
