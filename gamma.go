package teletraffic

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// maxSCV keeps the higher moments of a fitted law far from overflow.
const maxSCV = 1e12

// Exponential returns the exponential distribution with the given mean > 0.
func Exponential(mean float64) Dist {
	if !positive(mean) {
		return badDist("Exponential mean", mean, "finite and > 0")
	}
	return Dist{law: gammaLaw{mu: mean, c2: 1}}
}

// Poisson returns the gaps between the arrivals of a Poisson process of the
// given rate >= 0: Exponential(1/rate). At rate 0 nothing ever arrives, and
// the mean gap is +Inf.
func Poisson(rate float64) Dist {
	if !nonNegative(rate) {
		return badDist("Poisson rate", rate, "finite and >= 0")
	}
	return Dist{law: gammaLaw{mu: 1 / math.Abs(rate), c2: 1}}
}

// Erlang returns the sum of stages >= 1 equal exponentials, with the given
// mean > 0 in all.
func Erlang(stages int, mean float64) Dist {
	if stages < 1 {
		return badDist("Erlang stages", float64(stages), ">= 1")
	}
	if !positive(mean) {
		return badDist("Erlang mean", mean, "finite and > 0")
	}
	return Gamma(mean, 1/float64(stages))
}

// Gamma returns the gamma distribution with the given mean > 0 and squared
// coefficient of variation, from 0 (a constant) to 1e12.
func Gamma(mean, scv float64) Dist {
	if d, bad := checkMoments("Gamma", mean, scv); bad {
		return d
	}
	if scv < 1e-30 { // narrower than the spacing of float64
		return Constant(mean)
	}
	return Dist{law: gammaLaw{mu: mean, c2: scv}}
}

func checkMoments(name string, mean, scv float64) (d Dist, bad bool) {
	if !positive(mean) {
		return badDist(name+" mean", mean, "finite and > 0"), true
	}
	if !(scv >= 0 && scv <= maxSCV) {
		return badDist(name+" scv", scv, "from 0 to 1e12"), true
	}
	return Dist{}, false
}

type gammaLaw struct{ mu, c2 float64 }

func (g gammaLaw) mean() float64            { return g.mu }
func (g gammaLaw) scv() float64             { return g.c2 }
func (g gammaLaw) bounds() (lo, hi float64) { return 0, math.Inf(1) }
func (g gammaLaw) scaled(f float64) law     { return gammaLaw{mu: g.mu * f, c2: g.c2} }

func (g gammaLaw) moment(n int) float64 {
	m := 1.0
	for i := range n {
		m *= g.mu * (1 + float64(i)*g.c2)
	}
	return m
}

// tails returns both tails at x of the gamma law with g's scale and g's shape
// plus extra.
func (g gammaLaw) tails(x, extra float64) (below, above float64) {
	shape := 1/g.c2 + extra
	switch y := x / g.mu / g.c2; {
	case y == 0:
		return 0, 1
	case y > 1e100:
		return 1, 0
	case shape == 1:
		return -math.Expm1(-y), math.Exp(-y)
	default:
		return mathext.GammaIncReg(shape, y), mathext.GammaIncRegComp(shape, y)
	}
}

func (g gammaLaw) cdf(x float64) float64 {
	below, _ := g.tails(x, 0)
	return below
}

func (g gammaLaw) survival(x float64) float64 {
	_, above := g.tails(x, 0)
	return above
}

func (g gammaLaw) excess(x float64) float64 {
	if g.c2 == 1 {
		return g.mu * g.survival(x)
	}
	_, sizeBiased := g.tails(x, 1)
	return g.mu*sizeBiased - x*g.survival(x)
}

func (g gammaLaw) quantile(p float64) float64 {
	if g.c2 == 1 {
		return -g.mu * math.Log1p(-p)
	}
	return leastWhere(func(x float64) bool { return g.cdf(x) >= p })
}

func (g gammaLaw) inverseSurvival(tail float64) float64 {
	if g.c2 == 1 {
		return -g.mu * math.Log(tail)
	}
	return leastWhere(func(x float64) bool { return g.survival(x) <= tail })
}

func (g gammaLaw) draw(r *rand.Rand) float64 {
	if g.c2 == 1 {
		return g.mu * r.ExpFloat64()
	}
	shape := 1 / g.c2
	return g.mu * distuv.Gamma{Alpha: shape, Beta: shape, Src: r}.Rand()
}

func (g gammaLaw) String() string {
	if g.c2 == 1 {
		return fmt.Sprintf("exponential(mean %.6g)", g.mu)
	}
	return fmt.Sprintf("gamma(mean %.6g, scv %.6g)", g.mu, g.c2)
}
