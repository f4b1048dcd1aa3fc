package fokkerplanck

import (
	"math"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/infjson"
	"github.com/teletraffic/teletraffic/internal/roots"
)

// Fill is the distribution of a queue's content as a share of its buffer, from
// 0 to 1. It is immutable and safe to share between goroutines. The zero Fill
// is a queue that is always empty.
type Fill struct {
	_              [0]func()
	mean, variance float64
	shape          shape
}

var _ teletraffic.Distribution = Fill{}

// shape is a density on [0, 1]. Fill screens the arguments.
type shape interface {
	logDensity(x float64) float64
	mass(lo, hi float64) float64
}

// Mean returns the expected fill.
func (f Fill) Mean() float64 { return f.mean }

// Variance returns the variance of the fill.
func (f Fill) Variance() float64 { return f.variance }

// StdDev returns the standard deviation of the fill.
func (f Fill) StdDev() float64 { return math.Sqrt(f.variance) }

// Density returns the probability density at x, which is 0 outside [0, 1].
func (f Fill) Density(x float64) float64 { return math.Exp(f.LogDensity(x)) }

// LogDensity returns the natural logarithm of Density, and stays finite where
// a closed-form density underflows.
func (f Fill) LogDensity(x float64) float64 {
	if f.shape == nil || !(x >= 0 && x <= 1) {
		return math.Inf(-1)
	}
	return f.shape.logDensity(x)
}

// CDF returns P(fill <= x).
func (f Fill) CDF(x float64) float64 {
	switch {
	case !(x >= 0):
		return 0
	case x >= 1 || f.shape == nil:
		return 1
	case x > f.mean:
		return 1 - f.mass(x, 1)
	}
	return f.mass(0, x)
}

// Survival returns P(fill > x).
func (f Fill) Survival(x float64) float64 {
	if x > f.mean && x < 1 && f.shape != nil {
		return f.mass(x, 1)
	}
	return 1 - f.CDF(x)
}

func (f Fill) mass(lo, hi float64) float64 { return clamp(f.shape.mass(lo, hi), 0, 1) }

// Quantile returns the least x with CDF(x) >= p.
func (f Fill) Quantile(p float64) float64 {
	switch {
	case p <= 0 || f.shape == nil:
		return 0
	case p < 0.5:
		return roots.Brent(func(x float64) float64 { return f.CDF(x) - p }, 0, 1, 0)
	}
	return f.InverseSurvival(1 - p)
}

// InverseSurvival returns the least x with Survival(x) <= tail.
func (f Fill) InverseSurvival(tail float64) float64 {
	if f.shape == nil {
		return 0
	}
	return roots.InverseSurvival(f.Survival, tail, 0, 1, f.mean)
}

// MarshalJSON encodes a summary: the mean, the standard deviation, and the
// 50th, 90th, 99th and 99.9th percentiles.
func (f Fill) MarshalJSON() ([]byte, error) { return infjson.Summary(f) }

// logConcave is the shape of any marginal of a closed-form density. Its
// logarithm has a second derivative between -2 curvature and 0.
type logConcave struct {
	log       func(x float64) float64
	curvature float64
}

func (s logConcave) logDensity(x float64) float64 { return s.log(x) }

func (s logConcave) mass(lo, hi float64) float64 { return math.Exp(s.logMass(lo, hi)) }

// logMass halves panels until the curvature can hide no sharp bend in them, or
// until halving changes nothing. Those at the ends are always halved, since a
// thin layer at a wall would fall outside the nodes of a wide panel.
func (s logConcave) logMass(lo, hi float64) float64 {
	lo, hi, top := support(s.log, lo, hi)
	grain, tolerance := min(2/math.Sqrt(s.curvature), (hi-lo)/7), (1e-13+1e-16*s.curvature)*(hi-lo)
	panel := func(from, to float64) (sum float64) {
		for i, node := range legendre16.nodes {
			sum += (to - from) * legendre16.weights[i] * math.Exp(s.log(from+(to-from)*node)-top)
		}
		return sum
	}
	var refine func(from, to, whole float64) float64
	refine = func(from, to, whole float64) float64 {
		middle := (from + to) / 2
		left, right := panel(from, middle), panel(middle, to)
		if max(middle-from, to-middle) <= max(grain, 1e-14) || from != lo && to != hi && math.Abs(left+right-whole) <= tolerance {
			return left + right
		}
		return refine(from, middle, left) + refine(middle, to, right)
	}
	return top + math.Log(refine(lo, hi, 0))
}
