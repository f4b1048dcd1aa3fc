package teletraffic

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"
)

// Univariate is what [FromDistuv] needs of a distribution. Those of gonum's
// stat/distuv package provide it.
type Univariate interface {
	// Mean returns the expected value.
	Mean() float64
	// CDF returns P(X <= x).
	CDF(x float64) float64
}

// FromDistuv returns a gonum distribution, or any other with the same methods,
// as a Dist. Its Variance, Survival and Quantile methods are used where it has
// them. It must have a finite mean > 0, a finite variance and a probability
// below 1e-6 of being negative, and it must not change afterwards. Moments
// above the second are found by quadrature, so they come out finite even for a
// tail too heavy to have them.
func FromDistuv(u Univariate) (d Dist) {
	if v := reflect.ValueOf(u); u == nil || v.Kind() == reflect.Pointer && v.IsNil() {
		return refusedDist("FromDistuv distribution", "nil", "a distribution")
	}
	switch u := u.(type) {
	case distuv.Exponential:
		return Exponential(1 / u.Rate)
	case distuv.Gamma:
		return Gamma(u.Alpha/u.Beta, 1/u.Alpha)
	case distuv.Uniform:
		return Uniform(u.Min, u.Max)
	}
	// gonum reports bad parameters by panicking.
	defer func() {
		if cause := recover(); cause != nil {
			d = refusedDist("FromDistuv distribution", fmt.Sprintf("failing with %q", fmt.Sprint(cause)), "valid parameters")
		}
	}()
	f := foreignLaw{base: u, unit: 1}
	if !positive(u.Mean()) {
		return badDist("FromDistuv mean", u.Mean(), "finite and > 0")
	}
	if p := u.CDF(-math.SmallestNonzeroFloat64); p >= 1e-6 {
		return badDist("FromDistuv probability of a negative value", p, "below 1e-6")
	}
	if p := u.CDF(u.Mean()); !(p >= 0 && p <= 1) {
		return badDist("FromDistuv CDF at the mean", p, "a probability")
	}
	var variance float64
	if v, ok := u.(interface{ Variance() float64 }); ok {
		variance = v.Variance()
	} else {
		variance = max(0, f.integrate(0, func(x float64) float64 { return 2 * x })-u.Mean()*u.Mean())
	}
	if f.c2 = variance / u.Mean() / u.Mean(); !(f.c2 >= 0 && f.c2 <= maxSCV) {
		return badDist("FromDistuv variance", variance, "finite, and at most 1e12 times the squared mean")
	}
	return Dist{law: f}
}

// foreignLaw is the law of unit times a caller's distribution.
type foreignLaw struct {
	base     Univariate
	unit, c2 float64
}

// farOut is a multiple of the mean beyond which a finite variance leaves no
// probability worth the name. Some gonum functions fail on larger arguments.
const farOut = 1e18

func (f foreignLaw) mean() float64 { return f.unit * f.base.Mean() }
func (f foreignLaw) scv() float64  { return f.c2 }

func (f foreignLaw) scaled(factor float64) law {
	f.unit *= factor
	return f
}

func (f foreignLaw) bounds() (lo, hi float64) {
	// A CDF that rounds to 0 or fails must not put the least value above the mean.
	lo = min(f.mean(), leastWhere(func(x float64) bool { return f.cdf(x) > 0 }))
	if q, ok := f.base.(distuv.Quantiler); ok && !math.IsNaN(q.Quantile(1)) {
		return lo, max(lo, f.unit*q.Quantile(1))
	}
	return lo, max(lo, f.inverseSurvival(0))
}

func (f foreignLaw) cdf(x float64) float64 {
	if x > farOut*f.mean() {
		return 1
	}
	if p := f.base.CDF(x / f.unit); p > 0 {
		return min(p, 1)
	}
	return 0
}

func (f foreignLaw) survival(x float64) float64 {
	if s, ok := f.base.(interface{ Survival(float64) float64 }); ok && x <= farOut*f.mean() {
		if p := s.Survival(x / f.unit); p >= 0 && p <= 1 {
			return p
		}
	}
	return 1 - f.cdf(x)
}

func (f foreignLaw) quantile(p float64) float64 {
	if q, ok := f.base.(distuv.Quantiler); ok {
		return f.unit * max(0, q.Quantile(p))
	}
	return leastWhere(func(x float64) bool { return f.cdf(x) >= p })
}

func (f foreignLaw) inverseSurvival(tail float64) float64 {
	return leastWhere(func(x float64) bool { return f.survival(x) <= tail })
}

func (f foreignLaw) draw(r *rand.Rand) float64 {
	return f.quantile(max(r.Float64(), 0x1p-54))
}

func (f foreignLaw) moment(n int) float64 {
	if n == 2 {
		return f.mean() * f.mean() * (1 + f.c2)
	}
	return f.integrate(0, func(x float64) float64 { return float64(n) * math.Pow(x, float64(n-1)) })
}

func (f foreignLaw) excess(x float64) float64 {
	return f.integrate(x, func(float64) float64 { return 1 })
}

// integrate returns the integral of weight times the survival function from x
// upwards. Each panel ends where the survival has fallen by a set ratio, so
// that panels follow the law's own scale and end on its large atoms.
func (f foreignLaw) integrate(x float64, weight func(float64) float64) float64 {
	integrand := func(y float64) float64 { return min(weight(y), math.MaxFloat64) * f.survival(y) }
	sum := 0.0
	for range 400 {
		tail := f.survival(x)
		if tail == 0 {
			break
		}
		next := f.inverseSurvival(max(tail/2, tail-max(1e-9, 1-tail)))
		if atom := f.inverseSurvival(tail * (1 - 1e-9)); f.survival(atom) < tail*0.99 {
			next = atom
		}
		if next = min(next, math.MaxFloat64); !(next > x) {
			break
		}
		panel := quad.Fixed(integrand, x, next, 8, quad.Legendre{}, 0)
		sum, x = sum+panel, next
		if tail < 0.5 && panel < 1e-14*sum {
			break
		}
	}
	return sum
}

func (f foreignLaw) String() string {
	return fmt.Sprintf("%T(mean %.6g, scv %.6g)", f.base, f.mean(), f.c2)
}
