package teletraffic

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// Uniform returns the continuous uniform distribution from lo >= 0 to hi >= lo.
func Uniform(lo, hi float64) Dist {
	switch {
	case !nonNegative(lo):
		return badDist("Uniform lo", lo, "finite and >= 0")
	case !nonNegative(hi) || hi < lo:
		return badDist("Uniform hi", hi, "finite and >= lo")
	case lo == hi || hi/2 == 0: // the mean would round to 0
		return Constant(lo)
	}
	return Dist{law: uniformLaw{lo: lo, hi: hi}}
}

type uniformLaw struct{ lo, hi float64 }

func (u uniformLaw) width() float64                    { return u.hi - u.lo }
func (u uniformLaw) mean() float64                     { return u.lo + u.width()/2 }
func (u uniformLaw) scv() float64                      { return math.Pow(u.width()/u.mean(), 2) / 12 }
func (u uniformLaw) bounds() (lo, hi float64)          { return u.lo, u.hi }
func (u uniformLaw) cdf(x float64) float64             { return min(1, max(0, (x-u.lo)/u.width())) }
func (u uniformLaw) survival(x float64) float64        { return min(1, max(0, (u.hi-x)/u.width())) }
func (u uniformLaw) quantile(p float64) float64        { return u.lo + p*u.width() }
func (u uniformLaw) inverseSurvival(q float64) float64 { return u.hi - q*u.width() }
func (u uniformLaw) draw(r *rand.Rand) float64         { return u.quantile(r.Float64()) }
func (u uniformLaw) scaled(f float64) law              { return Uniform(u.lo*f, u.hi*f).law }
func (u uniformLaw) String() string                    { return fmt.Sprintf("uniform(%.6g to %.6g)", u.lo, u.hi) }

func (u uniformLaw) moment(n int) float64 {
	sum := 0.0
	for range n + 1 {
		sum = sum*u.lo/u.hi + 1
	}
	return math.Pow(u.hi, float64(n)) * sum / float64(n+1)
}

func (u uniformLaw) excess(x float64) float64 {
	if x <= u.lo {
		return u.mean() - x
	}
	return u.survival(x) * (u.hi - x) / 2
}
