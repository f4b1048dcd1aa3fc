package qna_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/qna"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestErlangRecursion(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 7))
	for range 300 {
		m := 1 + int(math.Pow(1e5, r.Float64()))
		erlangs := float64(m) * math.Exp(3*r.NormFloat64()/math.Sqrt(float64(m)))
		b, before := must(qna.ErlangB(m, erlangs)), must(qna.ErlangB(m-1, erlangs))
		if !near(1/b, 1+float64(m)/(erlangs*before), 1e-12, 0) {
			t.Errorf("ErlangB(%d, %g) = %g after %g", m, erlangs, b, before)
		}
		c, err := qna.ErlangC(m, erlangs)
		if stable := erlangs < float64(m); stable && !(b <= c && c <= 1) || stable == errors.Is(err, teletraffic.ErrUnstable) {
			t.Errorf("ErlangC(%d, %g) = %g, %v, with B = %g", m, erlangs, c, err, b)
		}
	}
}

func TestErlangInverses(t *testing.T) {
	for name, f := range map[string]struct {
		forward, traffic func(int, float64) (float64, error)
		servers          func(float64, float64) (int, error)
	}{
		"B": {qna.ErlangB, qna.ErlangBTraffic, qna.ErlangBServers},
		"C": {qna.ErlangC, qna.ErlangCTraffic, qna.ErlangCServers},
	} {
		for _, m := range []int{1, 2, 24, 1000, 100_000} {
			for _, target := range []float64{1e-200, 1e-12, 0.01, 0.5, 0.99} {
				erlangs := must(f.traffic(m, target))
				if got := must(f.forward(m, erlangs)); !near(got, target, 1e-9, 0) {
					t.Errorf("%s(%d, %g) = %g, want %g", name, m, erlangs, got, target)
				}
				below, above := must(f.servers(erlangs*(1-1e-9), target)), must(f.servers(erlangs*(1+1e-9), target))
				if below != m || above != m+1 {
					t.Errorf("%s: %d and %d servers either side of %g erlangs at %g, want %d and one more", name, below, above, erlangs, target, m)
				}
			}
		}
	}
}

func TestFlowFormulas(t *testing.T) {
	constant, rough := teletraffic.Constant(1), teletraffic.Moments(1, 4)
	for name, c := range map[string]struct {
		got       teletraffic.Dist
		rate, scv float64
	}{
		"geometric gaps":     {must(qna.Split(constant, 0.25)), 0.25, 0.75},
		"nothing kept":       {must(qna.Split(rough, 0)), 0, 1},
		"heavy traffic":      {must(qna.Merge(1, rough, teletraffic.Constant(1.0/3))), 4, 1},
		"half load":          {must(qna.Merge(0.5, rough, rough)), 2, 2.5},
		"one stream":         {must(qna.Merge(0.1, rough, teletraffic.Poisson(0))), 1, 4},
		"no streams":         {must(qna.Merge(0.5)), 0, 1},
		"Burke's theorem":    {must(qna.Departures(teletraffic.Poisson(2), teletraffic.Exponential(1), 3)), 2, 1},
		"M/D/1":              {must(qna.Departures(teletraffic.Poisson(0.5), constant, 1)), 0.5, 0.75},
		"D/D/1":              {must(qna.Departures(teletraffic.Constant(2), constant, 0)), 0.5, 0},
		"four rough servers": {must(qna.Departures(teletraffic.Poisson(2), rough, 4)), 2, 1.375},
	} {
		if !near(c.got.Rate(), c.rate, 1e-12, 0) || !near(c.got.SCV(), c.scv, 1e-12, 0) {
			t.Errorf("%s: got %v, want rate %g and SCV %g", name, c.got, c.rate, c.scv)
		}
	}
}

func TestWaitIntegratesToItsMean(t *testing.T) {
	for _, load := range []float64{0.1, 0.5, 0.9} {
		for _, scv := range mixedSCVs {
			w := must(qna.SingleQueue(teletraffic.Moments(1/load, 2), teletraffic.Moments(1, scv), 1)).Wait
			if got := quad.Fixed(w.Survival, 0, w.InverseSurvival(1e-14), 300, nil, 0); !near(got, w.Mean(), 1e-9, 0) {
				t.Errorf("load %g, SCV %g: the survival integrates to %g, want %g", load, scv, got, w.Mean())
			}
		}
	}
}

// Whitt's probability of waiting falls far faster than his mean wait here.
// Unchecked, that would give a variance of many squared service times.
func TestRareWaitsStayShort(t *testing.T) {
	w := must(qna.SingleQueue(teletraffic.Moments(1.0/800, 0.1), teletraffic.Moments(1, 0.1), 1000)).Wait
	if !(w.StdDev() < 1e-6 && w.Mean() > 0) {
		t.Errorf("the wait has mean %g and standard deviation %g", w.Mean(), w.StdDev())
	}
}
