package fokkerplanck

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/teletraffic/teletraffic/internal/roots"
)

// negligibleDrop is how far a log density falls before what is left of the
// density no longer shows in a float64 sum.
const negligibleDrop = 40

// rule is a quadrature rule.
type rule struct{ nodes, weights []float64 }

var legendre16, legendre24 = legendre(16), legendre(24)

// legendre returns the Gauss-Legendre rule on [0, 1].
func legendre(points int) rule {
	r := rule{make([]float64, points), make([]float64, points)}
	quad.Legendre{}.FixedLocations(r.nodes, r.weights, 0, 1)
	return r
}

// support returns the part of [lo, hi] where exp(logf) is not negligible, for a
// concave logf, and a value of logf near the greatest, by which to scale sums.
func support(logf func(float64) float64, lo, hi float64) (from, to, top float64) {
	peak, top := roots.NearPeak(logf, lo, hi, 1)
	excess := func(x float64) float64 { return logf(x) - top + negligibleDrop }
	if excess(lo) < 0 {
		lo = roots.Brent(excess, lo, peak, 1e-13)
	}
	if excess(hi) < 0 {
		hi = roots.Brent(excess, peak, hi, 1e-13)
	}
	return lo, hi, top
}

// panelRule returns a rule on [lo, hi] for a function whose logarithm has a
// second derivative of at least -2 curvature.
func panelRule(lo, hi, curvature float64) rule {
	panels := max(8, int(math.Ceil((hi-lo)*math.Sqrt(curvature)/2)))
	width := (hi - lo) / float64(panels)
	size := panels * len(legendre16.nodes)
	r := rule{make([]float64, 0, size), make([]float64, 0, size)}
	for panel := range panels {
		for i, node := range legendre16.nodes {
			r.nodes = append(r.nodes, lo+width*(float64(panel)+node))
			r.weights = append(r.weights, width*legendre16.weights[i])
		}
	}
	return r
}

// logSum adds numbers that are given, and returned, as logarithms. The zero
// value is the empty sum.
type logSum struct{ top, scaled float64 }

func (s *logSum) add(logTerm float64) {
	switch {
	case math.IsInf(logTerm, -1):
	case s.scaled == 0:
		s.top, s.scaled = logTerm, 1
	case logTerm > s.top:
		s.top, s.scaled = logTerm, 1+s.scaled*math.Exp(s.top-logTerm)
	default:
		s.scaled += math.Exp(logTerm - s.top)
	}
}

func (s *logSum) log() float64 { return s.top + math.Log(s.scaled) }

// logMeanExp returns the logarithm of the mean of exp over [0, x], which is
// (exp(x) - 1)/x, without overflow or cancellation.
func logMeanExp(x float64) float64 {
	switch {
	case math.Abs(x) < 0.02:
		return x/2 + x*x*(1.0/24-x*x*(1.0/2880-x*x/181440))
	case x > 0:
		return x + logMeanExp(-x)
	}
	return math.Log(math.Expm1(x) / x)
}
