package cellloss

import (
	"math"

	"github.com/teletraffic/teletraffic/internal/roots"
	"github.com/teletraffic/teletraffic/matrixgeo"
)

// growth gives the effective bandwidth of paced and random cells together.
type growth struct {
	paced, random matrixgeo.Traffic
	// blur is the share of a random stream's noise that the paced ones have.
	blur, mean float64
}

func newGrowth(s Source, blur float64) growth {
	return growth{traffic(s.Paced), traffic(s.Random), blur, s.mean()}
}

func (g growth) bandwidth(decay float64) float64 {
	noise := math.Expm1(min(decay, 100)) / min(decay, 100)
	blurred := 1 + g.blur*(noise-1)
	// The traffic is valid and no exponent is negative, so there can be no error.
	paced, _ := g.paced.EffectiveBandwidth(decay * blurred)
	random, _ := g.random.EffectiveBandwidth(decay * noise)
	return paced*blurred + random*noise
}

// decay returns the exponent of the tail of an unlimited queue: that at which the
// effective bandwidth meets the capacity. It is 0 at a load of 1 or more.
func (g growth) decay(capacity float64) float64 {
	excess := func(logDecay float64) float64 {
		return math.Log((g.bandwidth(math.Exp(logDecay)) + leastRate) / capacity)
	}
	const least, most = -70, 20
	if g.mean >= (1-1e-9)*capacity || excess(least) >= 0 {
		return 0
	}
	return math.Exp(roots.Brent(excess, least, most, 1e-9))
}

// slowing returns the decay rate of g over that of the same parts as a fluid.
func (q queue) slowing(g growth, parts []Part) float64 {
	if fluid := q.decay(Source{Paced: parts}); fluid > 0 {
		return min(1, g.decay(q.capacity)/fluid)
	}
	// This is its limit as the load rises to 1.
	spread := Source{Paced: parts}.spread()
	return spread / (spread + g.random.MeanRate() + g.blur*g.paced.MeanRate() + leastRate)
}

func (q queue) decay(s Source) float64 { return newGrowth(s, 0).decay(q.capacity) }
