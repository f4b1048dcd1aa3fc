package tandem

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/teletraffic/teletraffic"
)

var imix = teletraffic.Table([]float64{1, 9.28125, 23.71875}, []float64{7, 4, 1})

// wantConsistent checks that a tail integrates to the moments beside it.
func wantConsistent(t *testing.T, d Wait, tolerance float64) {
	t.Helper()
	const points = 4000
	var mean, second float64
	top := d.InverseSurvival(1e-9 * d.Survival(0))
	for i := range points {
		u := (float64(i) + 0.5) / points
		area := d.Survival(top*u*u) * 2 * top * u / points
		mean, second = mean+area, second+2*top*u*u*area
	}
	wantNear(t, "the integral of the tail", mean, d.Mean(), tolerance, 0)
	wantNear(t, "the tail's second moment", second, d.Variance()+d.Mean()*d.Mean(), tolerance, 0)
}

func TestChainInvariants(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for range 60 {
		times, probs, mean := randomMix(r, 1+r.IntN(5))
		chain := Chain{Rate: (0.05 + 0.9*r.Float64()) / mean, Service: teletraffic.Table(times, probs), UpstreamHops: 1 + r.IntN(10)}
		got := solved(t, chain)
		deeper := solved(t, Chain{Rate: chain.Rate, Service: chain.Service, UpstreamHops: chain.UpstreamHops + 1})
		busier := solved(t, Chain{Rate: chain.Rate * 1.04, Service: chain.Service, UpstreamHops: chain.UpstreamHops})
		full := solved(t, Chain{Rate: (1 - 1e-12) / mean, Service: chain.Service, UpstreamHops: chain.UpstreamHops})
		for j, length := range got.ByLength {
			wait, bound := length.Wait.Mean(), times[len(times)-1]-times[j]
			if floor := wait * (1 - 1e-12); floor > bound || deeper.ByLength[j].Wait.Mean() < floor || busier.ByLength[j].Wait.Mean() < floor {
				t.Errorf("%+v: wait %d is %v, above its bound or that of a deeper or busier chain", chain, j, wait)
			}
			wantNear(t, "the longest wait", length.Wait.Quantile(1), bound, 0, 0)
			wantNear(t, "the wait at saturation", full.ByLength[j].Wait.Mean(), bound, 1e-6, 0)
		}
		wantConsistent(t, got.Wait, 2e-3)
		wantNear(t, "the growth of the total", deeper.TotalMeanWait-got.TotalMeanWait, deeper.MeanWait, 1e-9, 0)
		scaled := solved(t, Chain{Rate: chain.Rate * 1e9, Service: chain.Service.Scale(1e-9), UpstreamHops: chain.UpstreamHops})
		wantNear(t, "the scaled wait", scaled.MeanWait*1e9, got.MeanWait, 1e-12, 0)
	}
}

func TestChainAgainstSimulation(t *testing.T) {
	const packets, upstream = 1_000_000, 3
	service := teletraffic.Table([]float64{1, 4, 9}, []float64{6, 3, 1})
	got := solved(t, Chain{Rate: 0.2, Service: service, UpstreamHops: upstream})
	r := rand.New(rand.NewPCG(7, 8))
	var free [upstream + 1]float64
	var now, total, second, over, most float64
	for range packets {
		now += r.ExpFloat64() / 0.2
		at, length, wait := now, service.Draw(r), 0.0
		for k := range free {
			wait = max(0, free[k]-at)
			total += wait / packets
			at += wait + length
			free[k] = at
		}
		second, most = second+wait*wait/packets, max(most, wait+length)
		if wait > 4.5 {
			over += 1.0 / packets
		}
	}
	wantNear(t, "total wait", got.TotalMeanWait, total, 0.01, 0)
	wantNear(t, "second moment", got.Wait.Variance()+got.MeanWait*got.MeanWait, second, 0.01, 0)
	wantNear(t, "tail", got.Wait.Survival(4.5), over, 0.01, 0)
	wantNear(t, "most work", got.MaxWork, most, 1e-6, 0)
}

// In light traffic a packet of time T waits only behind one longer packet, for
// rate * E[T' (T'-T) + (T'-T)^2/2; T' > T] on average: 1.25 + 0.5 here.
func TestChainInLightTraffic(t *testing.T) {
	got := solved(t, Chain{Rate: 1e-14, Service: teletraffic.Exponential(1), UpstreamHops: 1})
	wantNear(t, "mean wait", got.MeanWait, 1e-14*1.75, 2e-6, 0)
	if !math.IsInf(got.MaxWork, 1) || !math.IsInf(got.MaxPackets, 1) {
		t.Errorf("exponential lengths give the bounds %v and %v", got.MaxWork, got.MaxPackets)
	}
}

func TestLongTableIsPooled(t *testing.T) {
	values := make([]float64, 30_000)
	for i := range values {
		values[i] = 1 + 9*(float64(i)+0.5)/float64(len(values))
	}
	table := solved(t, Chain{Rate: 0.1, Service: teletraffic.Samples(values), UpstreamHops: 5})
	uniform := solved(t, Chain{Rate: 0.1, Service: teletraffic.Uniform(1, 10), UpstreamHops: 5})
	wantNear(t, "mean wait", table.MeanWait, uniform.MeanWait, 1e-6, 0)
}
