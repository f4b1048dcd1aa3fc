package tandem

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/roots"
)

func poissonAt(load float64, service teletraffic.Dist, servers int) Queue {
	return Queue{Arrivals: teletraffic.Poisson(load * float64(servers) / service.Mean()), Service: service, Servers: servers}
}

func TestPoissonTailIntegratesToTheMoments(t *testing.T) {
	r := rand.New(rand.NewPCG(9, 10))
	for _, load := range []float64{1e-9, 0.05, 0.5, 0.9, 0.9999, 1 - 1e-10} {
		for _, n := range []int{1, 2, 4, 30} {
			times, probs, _ := randomMix(r, n)
			got := solved(t, poissonAt(load, teletraffic.Table(times, probs), 1))
			wantNear(t, "the chance of waiting", got.Wait.Survival(0), load, 1e-12, 0)
			wantConsistent(t, got.Wait, 3e-5)
		}
	}
	for _, longest := range []float64{1e7, 1e9, 1e12} {
		rare := teletraffic.Table([]float64{0, 1, longest}, []float64{1e-40, 1, 1e-50})
		for _, load := range []float64{1 - 1e-9, 1 - 0x1p-53} {
			wantConsistent(t, solved(t, poissonAt(load, rare, 1)).Wait, 1e-3)
		}
	}
	for _, service := range []teletraffic.Dist{
		teletraffic.Uniform(1, 10), teletraffic.Gamma(1, 5), teletraffic.Moments(1, 20),
		teletraffic.FromDistuv(distuv.LogNormal{Sigma: 1}), twoLengths(1e5, 0.01),
	} {
		wantConsistent(t, solved(t, poissonAt(0.8, service, 1)).Wait, 1e-3)
	}
}

// The M/D/1 tail as a series of positive terms, which holds however small it is.
func TestConstantServiceFarTail(t *testing.T) {
	for _, load := range []float64{0.01, 0.3, 0.8} {
		wait := solved(t, poissonAt(load, teletraffic.Constant(1), 1)).Wait
		for _, tail := range []float64{1e-3, 1e-9, 1e-18} {
			x, want := wait.InverseSurvival(tail), 0.0
			for n := math.Floor(x) + 1; n < 5000; n++ {
				want += (1 - load) * distuv.Poisson{Lambda: load * (n - x)}.Prob(n)
			}
			wantNear(t, "tail", tail, want, 1e-9, 0)
		}
	}
}

func TestSeveralServers(t *testing.T) {
	// M/M/2 waits with probability 2 load^2/(1 + load).
	got := solved(t, poissonAt(0.5, teletraffic.Exponential(3), 2))
	wantNear(t, "M/M/2 mean", got.MeanWait, 1, 1e-12, 0)
	wantNear(t, "M/M/2 tail", got.Wait.Survival(6), math.Exp(-2)/3, 1e-12, 0)
	wantConsistent(t, got.Wait, 1e-5)
	near := solved(t, poissonAt(0.5, teletraffic.Gamma(3, 1-1e-9), 2))
	wantNear(t, "the mean beside M/M/2", near.MeanWait, 1, 1e-4, 0)
	wantNear(t, "the deviation beside M/M/2", near.Wait.StdDev(), got.Wait.StdDev(), 1e-4, 0)
	wantNear(t, "the tail beside M/M/2", near.Wait.Survival(6), got.Wait.Survival(6), 2e-4, 0)
	if !got.Exact || near.Exact {
		t.Errorf("Exact is %v for M/M/2 and %v beside it", got.Exact, near.Exact)
	}

	for load, warned := range map[float64]bool{0.7: true, 0.9: false} {
		if wide := solved(t, poissonAt(load, imix, 24)); (len(wide.Warnings) > 0) != warned {
			t.Errorf("24 servers at load %v have the warnings %v", load, wide.Warnings)
		}
	}

	// In light traffic the wait is the least of four uniform residuals.
	light := solved(t, poissonAt(1e-6, teletraffic.Constant(1), 4))
	wantNear(t, "the light M/D/4 wait", light.MeanWait/light.WaitProbability, 0.2, 1e-5, 0)
	wantConsistent(t, light.Wait, 1e-4)
}

func TestBundlesAgainstSimulation(t *testing.T) {
	wantAsSimulated(t, poissonAt(0.7, imix, 3))
	// With exponential service times Takács's solution is exact.
	wantAsSimulated(t, Queue{Arrivals: teletraffic.Erlang(3, 0.5), Service: teletraffic.Exponential(1), Servers: 3})
}

func wantAsSimulated(t *testing.T, q Queue) {
	t.Helper()
	const packets = 1_000_000
	r, free := rand.New(rand.NewPCG(11, 12)), make([]float64, q.Servers)
	var want waitMoments
	now := 0.0
	for range packets {
		now += q.Arrivals.Draw(r)
		first := slices.Index(free, slices.Min(free))
		wait := max(0, free[first]-now)
		free[first] = now + wait + q.Service.Draw(r)
		want.mean += wait / packets
		want.second += wait * wait / packets
		want.chance += math.Ceil(min(1, wait)) / packets
	}
	got, err := q.Moments(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	wantNear(t, "chance of waiting", got.WaitProbability, want.chance, 0.02, 0)
	wantNear(t, "mean", got.MeanWait, want.mean, 0.03, 0)
	wantNear(t, "second moment", got.WaitVariance+got.MeanWait*got.MeanWait, want.second, 0.06, 0)
}

func TestNearlyPoissonGapsGiveThePoissonQueue(t *testing.T) {
	for _, c := range []struct {
		load    float64
		servers int
	}{{1e-4, 1}, {0.3, 1}, {0.95, 1}, {0.5, 2}, {0.8, 40}} {
		q := poissonAt(c.load, imix, c.servers)
		want := solved(t, q).Wait
		q.Arrivals = teletraffic.Gamma(q.Arrivals.Mean(), 1-1e-9)
		got := solved(t, q).Wait
		wantNear(t, "the chance of waiting", got.Survival(0), want.Survival(0), 2e-3, 0)
		for _, tail := range []float64{0.3, 1e-3, 1e-9} {
			tail *= want.Survival(0)
			wantNear(t, "quantile", got.InverseSurvival(tail), want.InverseSurvival(tail), 2e-3, 0)
		}
	}
}

// In GI/M/1 the wait is exponential, with a probability that solves one equation.
func TestExponentialServiceBehindAnyGaps(t *testing.T) {
	for _, scv := range []float64{0, 0.25, 3} {
		for _, load := range []float64{0.1, 0.9, 0.999999} {
			idle := roots.Brent(func(s float64) float64 {
				shape := 1 / max(scv, 1e-13)
				return -math.Expm1(-shape*math.Log1p(s/load/shape))/s - 1
			}, 1e-12, 1, 0)
			got := solved(t, Queue{Arrivals: teletraffic.Gamma(1/load, scv), Service: teletraffic.Exponential(1)})
			tolerance := 1e-3
			if !got.Exact {
				tolerance = 0.01
			}
			if got.Exact != (load < 0.999) && scv < 1 {
				t.Errorf("load %v, SCV %v: warnings are %v", load, scv, got.Warnings)
			}
			wantNear(t, "mean", got.MeanWait, (1-idle)/idle, tolerance, 0)
			wantNear(t, "chance of waiting", got.WaitProbability, 1-idle, 0.01, 0)
			wantNear(t, "quantile", got.Wait.InverseSurvival(1e-12), math.Log((1-idle)*1e12)/idle, tolerance, 0)
		}
	}
}

// Gaps of 0.2 and services of 0.1 or 0.3 make the simple random walk, whose
// maximum is geometric.
func TestTablesOnACommonLattice(t *testing.T) {
	got := solved(t, Queue{Arrivals: teletraffic.Constant(0.2), Service: teletraffic.Table([]float64{0.1, 0.3}, []float64{3, 1})})
	wantNear(t, "mean", got.MeanWait, 0.05, 1e-9, 0)
	for k, x := range []float64{0, 0.1, 0.25, 0.3} {
		wantNear(t, "tail", got.Wait.Survival(x), math.Pow(3, -float64(k+1)), 1e-9, 0)
	}
	near := solved(t, Queue{Arrivals: teletraffic.Constant(2 + 1e-6), Service: teletraffic.Table([]float64{1, 2, 3}, []float64{3, 9, 1})})
	if near.Exact {
		t.Errorf("near ties give a chance of waiting of %v with no warning", near.WaitProbability)
	}
	never := solved(t, Queue{Arrivals: teletraffic.Constant(2), Service: teletraffic.Uniform(1, 2)})
	if never.MeanWait != 0 || never.Wait.Quantile(1) != 0 || !never.Exact {
		t.Errorf("packets that cannot meet give %+v", never)
	}
}

func TestVeryHeavyTailsAreOwnedUpTo(t *testing.T) {
	q := poissonAt(0.5, teletraffic.FromDistuv(distuv.Pareto{Xm: 1, Alpha: 2.1}), 1)
	if got := solved(t, q); got.Exact || len(got.Warnings) == 0 {
		t.Errorf("no warning in %+v", got)
	}
	q.Arrivals = teletraffic.Constant(4)
	if _, err := q.Solve(t.Context()); !errors.Is(err, teletraffic.ErrTooLarge) {
		t.Errorf("error is %v", err)
	}
}
