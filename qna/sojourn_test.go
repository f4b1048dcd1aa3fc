package qna_test

import (
	"math"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/qna"
)

// Sojourns in a line of M/M/1 queues are independent exponentials (Reich, 1957).
func TestSojournAlongMarkovLine(t *testing.T) {
	for _, length := range []int{1, 2, 5, 16, 300} {
		for _, load := range []float64{0.01, 0.5, 0.99} {
			got := solve(t, line(teletraffic.Poisson(load), teletraffic.Exponential(1), length), qna.DefaultMethod).Flows[0].Sojourn
			want := teletraffic.Erlang(length, float64(length)/(1-load))
			for _, tail := range []float64{0.9, 0.5, 0.01, 1e-6, 1e-12} {
				if g, w := got.InverseSurvival(tail), want.InverseSurvival(tail); !near(g, w, 0.005, 0) {
					t.Errorf("%d nodes at load %g: %g is passed with probability %g, want %g", length, load, g, tail, w)
				}
			}
		}
	}
}

func TestSojournKeepsTheShapeOfTheService(t *testing.T) {
	// With no queueing, two visits take 2, 11 or 20.
	service := teletraffic.Table([]float64{1, 10}, []float64{0.8, 0.2})
	s := solve(t, line(teletraffic.Poisson(0), service, 2), qna.DefaultMethod).Flows[0].Sojourn
	for time, want := range map[float64]float64{1.9: 1, 2: 0.36, 10.8: 0.36, 11.2: 0.04, 19.7: 0.04, 20: 0} {
		if got := s.Survival(time); !near(got, want, 1e-9, 0) {
			t.Errorf("Survival(%g) = %g, want %g", time, got, want)
		}
	}
}

func TestSojournWithoutSpread(t *testing.T) {
	constant := solve(t, line(teletraffic.Constant(2), teletraffic.Constant(1), 3), qna.Sarachik).Flows[0].Sojourn
	jammed := line(teletraffic.Poisson(2), teletraffic.Constant(1), 1)
	jammed.AllowOverload = true
	for want, s := range map[float64]qna.Sojourn{0: {}, 3: constant, math.Inf(1): solve(t, jammed, qna.DefaultMethod).Flows[0].Sojourn} {
		if checkDistribution(t, s); s.Mean() != want || s.Quantile(0.01) != want || s.Quantile(1) != want {
			t.Errorf("mean %g and range %g to %g, want all %g", s.Mean(), s.Quantile(0.01), s.Quantile(1), want)
		}
	}
}
