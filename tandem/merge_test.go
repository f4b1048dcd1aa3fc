package tandem

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/teletraffic/teletraffic"
)

// twoLengths returns lengths 1 and long, whose loads are as 1 to ratio.
func twoLengths(long, ratio float64) teletraffic.Dist {
	return teletraffic.Table([]float64{1, long}, []float64{1, ratio / long})
}

func paperTableModel(load, ratio, branches float64) Merge {
	service := twoLengths(10, ratio)
	return Merge{
		Rate: 2 * load / service.Mean(), Service: service, Servers: 2, Method: LeGall,
		Branches: branches, UpstreamHops: 10, DepartingShare: 1 - 1/branches,
	}
}

// The paper took the true M/G/2 mean, which is given here as simulated.
func TestLeGallTables(t *testing.T) {
	for _, c := range []struct{ load, ratio, isolated, branches, printed, within float64 }{
		{0.9, 1, 11.601, 3, 10.856, 0.001}, // printed as 10.8, which his own formula does not give
		{0.9, 1, 11.601, 10, 11.4, 0.05},
		{0.9, 0.3, 6.450, 3, 6.5, 0.05},
		{0.9, 0.3, 6.450, 10, 6.5, 0.05},
		{0.6, 1, 1.469, 3, 1.9, 0.05},
		{0.6, 1, 1.469, 10, 1.6, 0.05},
		{0.6, 0.3, 0.785, 3, 1.1, 0.05},
		{0.6, 0.3, 0.785, 10, 0.9, 0.05},
	} {
		m := paperTableModel(c.load, c.ratio, c.branches)
		m.IsolatedMeanWait = c.isolated
		wantNear(t, "mean wait", solved(t, m).MeanWait, c.printed, 0, c.within)
	}
}

func TestLeGallExample(t *testing.T) {
	service := twoLengths(30, 0.25)
	got := solved(t, Merge{Rate: 0.6 / service.Mean(), Service: service, UpstreamHops: 5, Method: LeGall})
	wantNear(t, "W0", got.IsolatedWait.Mean(), 5.1, 1e-12, 0)
	wantNear(t, "D(5)", got.MeanWait, 20.6, 0, 0.05)
	wantNear(t, "C", got.OverloadCoefficient, 3.5, 0, 0.05)
}

func TestLeGallFormulas(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 50 {
		times, probs, mean := randomMix(r, 2)
		load, depth := 0.05+0.9*r.Float64(), 1+r.IntN(10)
		rate, gap := load/mean, times[1]-times[0]
		free := 1 - rate*probs[0]*times[0]
		total := func(m int) float64 { // (31)
			k := float64(m) * rate * probs[1] * gap / free
			return probs[0] * float64(m) * gap * (1 + (1-load)/free*math.Expm1(-k)/max(k, 1e-300))
		}
		m := Merge{Rate: rate, Service: teletraffic.Table(times, probs), UpstreamHops: depth, Method: LeGall}
		wantNear(t, "(31)", solved(t, m).MeanWait, total(depth)-total(depth-1), 1e-10, 0)

		m.Rate, m.Servers, m.Method = 3*rate, 3, LeGallSimplified
		got, h := solved(t, m), probs[0]*(1-load)/free
		wantNear(t, "(30)", got.MeanSojourn, ((1-h)*times[1]+h*times[0])/3+(got.IsolatedWait.Mean()+mean)*2/3, 1e-10, 0)
	}
}

func TestMergeTailsMatchMoments(t *testing.T) {
	for _, branches := range []float64{1.01, 2, 50} {
		m := Merge{Rate: 0.15, Service: imix, Branches: branches, UpstreamHops: 3, DepartingShare: 0.3, ExogenousShare: 0.2}
		got := solved(t, m)
		wantConsistent(t, got.Jitter, 1e-4)
		wantConsistent(t, got.Wait, 1e-3)
		wantConsistent(t, got.ExogenousWait, 1e-3)
		moments, err := m.Moments(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		wantNear(t, "mean", moments.Wait.MeanWait, got.MeanWait, 1e-12, 0)
		wantNear(t, "chance of waiting", moments.Wait.WaitProbability, got.Wait.Survival(0), 1e-12, 0)
		wantNear(t, "variance", moments.ExogenousWait.WaitVariance, got.ExogenousWait.Variance(), 1e-12, 0)
	}
}

func TestMergeSaysWhenItIsExact(t *testing.T) {
	for _, c := range []struct {
		m             Merge
		exact, warned bool
	}{
		{Merge{UpstreamHops: 2}, true, false},
		{Merge{Branches: 3}, true, false},
		{Merge{UpstreamHops: 2, Method: LeGall}, false, false},
		{Merge{UpstreamHops: 2, Branches: 3, DepartingShare: 2.0 / 3}, false, false},
		{Merge{UpstreamHops: 2, Branches: 3}, false, true},
		{Merge{UpstreamHops: 2, ExogenousShare: 0.1}, false, true},
		{Merge{UpstreamHops: 2, Servers: 2}, false, true},
	} {
		c.m.Rate, c.m.Service = 0.3, twoLengths(10, 1)
		if got := solved(t, c.m); got.Exact != c.exact || (len(got.Warnings) > 0) != c.warned {
			t.Errorf("%+v: Exact is %v with warnings %v", c.m, got.Exact, got.Warnings)
		}
	}
}
