package teletraffic

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// Moments returns the customary distribution with the given mean > 0 and
// squared coefficient of variation, from 0 to 1e12: a constant at 0, a gamma
// up to 1, and above that a mixture of two exponentials that each contribute
// half of the mean (the hyperexponential with balanced means).
func Moments(mean, scv float64) Dist {
	if d, bad := checkMoments("Moments", mean, scv); bad {
		return d
	}
	if scv <= 1 {
		return Gamma(mean, scv)
	}
	return Dist{law: hyperLaw{mu: mean, c2: scv}}
}

type hyperLaw struct{ mu, c2 float64 }

// phases returns the probability of each exponential. Phase i has the mean
// mu/(2 p[i]).
func (h hyperLaw) phases() [2]float64 {
	root := math.Sqrt((h.c2 - 1) / (h.c2 + 1))
	rare := 1 / ((h.c2 + 1) * (1 + root)) // (1 - root)/2 without cancellation
	return [2]float64{rare, 1 - rare}
}

// mix averages f over the phases; f takes the phase's mean.
func (h hyperLaw) mix(f func(mean float64) float64) float64 {
	p := h.phases()
	return p[0]*f(h.mu/(2*p[0])) + p[1]*f(h.mu/(2*p[1]))
}

func (h hyperLaw) mean() float64            { return h.mu }
func (h hyperLaw) scv() float64             { return h.c2 }
func (h hyperLaw) bounds() (lo, hi float64) { return 0, math.Inf(1) }
func (h hyperLaw) scaled(f float64) law     { return hyperLaw{mu: h.mu * f, c2: h.c2} }

func (h hyperLaw) moment(n int) float64 {
	return h.mix(func(m float64) float64 { return gammaLaw{mu: m, c2: 1}.moment(n) })
}

func (h hyperLaw) cdf(x float64) float64 {
	return h.mix(func(m float64) float64 { return -math.Expm1(-x / m) })
}

func (h hyperLaw) survival(x float64) float64 {
	return h.mix(func(m float64) float64 { return math.Exp(-x / m) })
}

func (h hyperLaw) excess(x float64) float64 {
	return h.mix(func(m float64) float64 { return m * math.Exp(-x/m) })
}

func (h hyperLaw) quantile(p float64) float64 {
	return leastWhere(func(x float64) bool { return h.cdf(x) >= p })
}

func (h hyperLaw) inverseSurvival(tail float64) float64 {
	return leastWhere(func(x float64) bool { return h.survival(x) <= tail })
}

func (h hyperLaw) draw(r *rand.Rand) float64 {
	p := h.phases()
	chosen := p[1]
	if r.Float64() < p[0] {
		chosen = p[0]
	}
	return h.mu / (2 * chosen) * r.ExpFloat64()
}

func (h hyperLaw) String() string {
	return fmt.Sprintf("hyperexponential(mean %.6g, scv %.6g)", h.mu, h.c2)
}
