package tandem

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/teletraffic/teletraffic"
)

func TestLossClosedForms(t *testing.T) {
	loss := func(load float64, service teletraffic.Dist, packets int) float64 {
		got, err := poissonAt(load, service, 1).Loss(t.Context(), packets)
		if err != nil {
			t.Fatal(err)
		}
		return got.Loss
	}
	for _, load := range []float64{0, 1e-6, 0.5, 0.99, 1.01, 3, 1e4} {
		wantNear(t, "loss with no waiting room", loss(load, imix, 1), load/(1+load), 1e-12, 0)
		idle := math.Exp(-load) // M/D/1/2
		wantNear(t, "loss with one place", loss(load, teletraffic.Constant(2), 2), 1-1/(idle+load), 1e-12, 1e-15)
		if load > 1e-3 && load < 100 {
			full := math.Pow(load, 20) // M/M/1/20
			wantNear(t, "M/M/1/K loss", loss(load, teletraffic.Exponential(2), 20), (1-load)*full/(1-load*full), 1e-4, 0)
		}
	}
	wantNear(t, "loss at load 1", loss(1, teletraffic.Exponential(1), 999), 1e-3, 1e-5, 0)
	wantNear(t, "loss in overload", loss(2, imix, maxPackets), 0.5, 1e-12, 0)
}

// The overflow probabilities of the unlimited queue sum to its mean length.
func TestOverflowSumsToLittlesLaw(t *testing.T) {
	r := rand.New(rand.NewPCG(13, 14))
	for range 30 {
		times, probs, mean := randomMix(r, 1+r.IntN(5))
		load, sum := 0.05+0.9*r.Float64(), 0.0
		q, err := newFiniteQueue(t.Context(), load/mean, mix{times, probs}, maxPackets)
		for ; err == nil && q.overflow > 1e-16; err = q.grow(t.Context()) {
			sum += q.overflow
		}
		wait := singleServerMoments(load, teletraffic.Table(times, probs)).mean
		wantNear(t, "mean packets", sum, load/mean*(wait+mean), 1e-10, 0)
	}
}

// In M/M/1 the backlog with the arrival is exponential.
func TestBufferForExponentialLengths(t *testing.T) {
	got := solved(t, Buffer{Rate: 700, Length: teletraffic.Exponential(1000), Speed: 1e6, TargetLoss: 1e-9})
	wantNear(t, "bytes", got.Length, 1000*math.Log(1e9)/0.3, 1e-5, 0)
	wantNear(t, "packets", float64(got.Packets), math.Ceil(math.Log(1e-9/0.3)/math.Log(0.7)), 0, 0)
}
