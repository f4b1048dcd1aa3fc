package teletraffic

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
)

// Dist is the distribution of a quantity that is never negative: a service
// time, a gap between arrivals, a packet's length. It is immutable, cheap to
// copy and safe to share between goroutines.
//
// The functions that make a Dist return no error, so that they can stand in a
// struct literal. A Dist made from bad arguments, and the zero Dist, fail
// [Dist.Validate], and so does any model that holds one. Their other methods
// answer as for the constant 0.
type Dist struct {
	_     [0]func() // equal laws need not be ==, so forbid it
	law   law
	fault *InvalidError
}

var _ Distribution = Dist{}

// law is one family of distributions. Dist screens the arguments: x is finite
// and not negative, and probabilities lie strictly between 0 and 1.
type law interface {
	mean() float64
	scv() float64
	moment(n int) float64
	bounds() (lo, hi float64)
	cdf(x float64) float64
	survival(x float64) float64
	excess(x float64) float64
	quantile(p float64) float64
	inverseSurvival(tail float64) float64
	draw(r *rand.Rand) float64
	scaled(factor float64) law
	String() string
}

func badDist(field string, got float64, want string) Dist {
	return refusedDist(field, strconv.FormatFloat(got, 'g', -1, 64), want)
}

func refusedDist(field, got, want string) Dist {
	return Dist{fault: &InvalidError{Package: "teletraffic", Field: field, Got: got, Want: want}}
}

func positive(x float64) bool    { return x > 0 && x <= math.MaxFloat64 }
func nonNegative(x float64) bool { return x >= 0 && x <= math.MaxFloat64 }

var zeroLaw = newTable([]float64{0}, []float64{1})

func (d Dist) get() law {
	if d.law == nil {
		return zeroLaw
	}
	return d.law
}

// IsZero reports whether d is the zero Dist, a field that was never set.
func (d Dist) IsZero() bool { return d.law == nil && d.fault == nil }

// Validate returns an [InvalidError] if d is zero or was made from bad
// arguments.
func (d Dist) Validate() error {
	switch {
	case d.fault != nil:
		fault := *d.fault
		return &fault
	case d.law == nil:
		return &InvalidError{Package: "teletraffic", Field: "Dist", Got: "not set",
			Want: "a distribution, such as teletraffic.Constant(1)"}
	}
	return nil
}

// Mean returns the expected value. It is +Inf only for Poisson(0).
func (d Dist) Mean() float64 { return d.get().mean() }

// Rate returns 1/Mean: the events per unit time, if d is the gap between them.
func (d Dist) Rate() float64 { return 1 / d.Mean() }

// SCV returns the variance over the squared mean: 0 for a constant and 1 for
// an exponential.
func (d Dist) SCV() float64 { return d.get().scv() }

// StdDev returns the standard deviation.
func (d Dist) StdDev() float64 { return d.Mean() * math.Sqrt(d.SCV()) }

// Variance returns the square of the standard deviation.
func (d Dist) Variance() float64 { return d.StdDev() * d.StdDev() }

// Moment returns the raw moment E[X^n], with n clamped to the range 0 to 64.
func (d Dist) Moment(n int) float64 {
	switch {
	case n <= 0:
		return 1
	case n == 1:
		return d.Mean()
	}
	return d.get().moment(min(n, 64))
}

// Bounds returns the least and the greatest value that d can take. The
// greatest may be +Inf.
func (d Dist) Bounds() (lo, hi float64) { return d.get().bounds() }

// CDF returns P(X <= x).
func (d Dist) CDF(x float64) float64 {
	switch {
	case !(x >= 0):
		return 0
	case math.IsInf(x, 1):
		return 1
	}
	return d.get().cdf(x)
}

// Survival returns P(X > x).
func (d Dist) Survival(x float64) float64 {
	switch {
	case !(x >= 0):
		return 1
	case math.IsInf(x, 1):
		return 0
	}
	return d.get().survival(x)
}

// Excess returns E[max(X - x, 0)], the integral of Survival from x upwards.
func (d Dist) Excess(x float64) float64 {
	switch {
	case math.IsInf(x, 1):
		return 0
	case x < 0:
		return d.Mean() - x
	case !(x > 0) || math.IsInf(d.Mean(), 1):
		return d.Mean()
	}
	return max(0, d.get().excess(x))
}

// Quantile returns the least x with CDF(x) >= p.
func (d Dist) Quantile(p float64) float64 {
	if p > 0 && p < 1 {
		return d.get().quantile(p)
	}
	lo, hi := d.Bounds()
	if p <= 0 {
		return lo
	}
	return hi
}

// InverseSurvival returns the least x with Survival(x) <= tail.
func (d Dist) InverseSurvival(tail float64) float64 {
	if tail > 0 && tail < 1 {
		return d.get().inverseSurvival(tail)
	}
	return d.Quantile(1 - tail)
}

// Draw returns a random value, using r alone as its source of randomness. A
// nil r stands for a source seeded at random.
func (d Dist) Draw(r *rand.Rand) float64 {
	if r == nil {
		r = rand.New(rand.NewPCG(rand.Uint64(), rand.Uint64()))
	}
	return d.get().draw(r)
}

// Scale returns the distribution of factor times X, for a factor > 0.
func (d Dist) Scale(factor float64) Dist {
	if d.law == nil {
		return d
	}
	if !positive(factor) {
		return badDist("Scale factor", factor, "finite and > 0")
	}
	for _, size := range []float64{d.Mean(), d.Quantile(1)} {
		if positive(size) && !positive(size*factor) {
			return badDist("Scale factor", factor, "one that keeps the values in floating-point range")
		}
	}
	return Dist{law: d.law.scaled(factor)}
}

// String describes d briefly, for people.
func (d Dist) String() string {
	switch {
	case d.fault != nil:
		return fmt.Sprintf("invalid(%s is %s)", d.fault.Field, d.fault.Got)
	case d.law == nil:
		return "unset"
	}
	return d.law.String()
}

// leastWhere returns the least x >= 0 at which reached, which must be
// monotone, holds. Bisecting on the bit pattern lands exactly on an atom and
// takes 63 steps at any scale.
func leastWhere(reached func(x float64) bool) float64 {
	lo, hi := uint64(0), math.Float64bits(math.Inf(1))
	for lo < hi {
		if mid := lo + (hi-lo)/2; reached(math.Float64frombits(mid)) {
			hi = mid
		} else {
			lo = mid + 1
		}
	}
	return math.Float64frombits(lo)
}
