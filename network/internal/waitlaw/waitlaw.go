// Package waitlaw turns a few moments of a wait into a distribution.
package waitlaw

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// Wait summarises a waiting time.
type Wait struct {
	// Chance is the probability that the wait is not zero.
	Chance float64
	// Mean, Variance and Third are the first three cumulants.
	Mean, Variance, Third float64
}

// FromRaw returns the wait with the given raw moments.
func FromRaw(chance, first, second, third float64) Wait {
	return Wait{chance, first, max(0, second-first*first), third - first*(3*second-2*first*first)}
}

// Second returns the second raw moment.
func (w Wait) Second() float64 { return w.Variance + w.Mean*w.Mean }

// Cubed returns the third raw moment.
func (w Wait) Cubed() float64 { return w.Third + w.Mean*(3*w.Variance+w.Mean*w.Mean) }

// Plus returns the sum of two independent waits.
func (w Wait) Plus(v Wait) Wait {
	return Wait{w.Chance + v.Chance*(1-w.Chance), w.Mean + v.Mean, w.Variance + v.Variance, w.Third + v.Third}
}

// Toward returns the wait that lies the given share of the way from w to v.
func (w Wait) Toward(v Wait, share float64) Wait {
	step := func(a, b float64) float64 { return a + share*(b-a) }
	return Wait{step(w.Chance, v.Chance), step(w.Mean, v.Mean), step(w.Variance, v.Variance), step(w.Third, v.Third)}
}

// Law is an atom at zero and two gamma laws of one shape, after Johnson and
// Taaffe (1989). Two scales let it hold a short packet-scale part beside a long
// burst-scale one, and its tail is exponential, as a queue's is.
type Law struct {
	shape         float64
	weight, scale [2]float64
}

// maxShape keeps the gamma functions quick for a wait that is nearly constant.
const maxShape = 1e4

// Law returns the law with w's mean and variance, and with its chance of
// waiting and its third cumulant as far as those are consistent with them.
func (w Wait) Law() Law {
	if !(w.Mean > 0) {
		return Law{}
	}
	// Work in units of the size-biased mean, where the moments are of order 1.
	unit := w.Mean + w.Variance/w.Mean
	first := w.Mean / unit
	if !(first > 1e-100) {
		return Law{}
	}
	// A queue's positive waits are never much more regular than an Erlang-3,
	// unless nearly everyone waits.
	chance := min(1, max(w.Chance, first*4/3))
	mean := first / chance
	byVariance := min(maxShape, mean/max(1-mean, 0x1p-53))
	ratio := w.Cubed() / w.Mean / unit / unit // m1 m3 / m2^2, which is (k+2)/(k+1) for a gamma
	if least := 1 + 0.5/(max(byVariance, 1)+1); !(ratio > least) {
		ratio = least
	}
	bySkew := max(0, (2-ratio)/(ratio-1))
	shape := max(1, max(byVariance, bySkew)+math.Abs(byVariance-bySkew)/4)

	// Relative to the mean of the scale: its variance and third central moment.
	second := shape / (shape + 1) / mean
	variance := second - 1
	if variance < 1e-9 {
		return Law{shape: shape, weight: [2]float64{chance}, scale: [2]float64{mean * unit / shape}}
	}
	third := min(ratio, 1e6)*(shape+1)/(shape+2)*second*second - 3*variance - 1
	half := third / variance / 2
	up := half + math.Hypot(half, math.Sqrt(variance))
	if half < 0 {
		up = variance / (math.Hypot(half, math.Sqrt(variance)) - half)
	}
	down := min(1, variance/up)
	scale := mean * unit / shape
	return Law{
		shape:  shape,
		weight: [2]float64{chance * down / (up + down), chance * up / (up + down)},
		scale:  [2]float64{scale * (1 + up), scale * (1 - down)},
	}
}

// Survival returns the probability of a wait longer than x >= 0.
func (l Law) Survival(x float64) float64 {
	sum := 0.0
	for i, weight := range l.weight {
		switch y := x / l.scale[i]; {
		case weight == 0 || !(y < 1000+10*l.shape):
		case y == 0:
			sum += weight
		case l.shape == 1:
			sum += weight * math.Exp(-y)
		default:
			sum += weight * mathext.GammaIncRegComp(l.shape, y)
		}
	}
	return min(1, sum)
}
