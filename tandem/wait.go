package tandem

import (
	"math"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/infjson"
	"github.com/teletraffic/teletraffic/internal/roots"
)

// Moments describes a wait without its distribution, which costs far more.
type Moments struct {
	_ [0]func()
	// WaitProbability is the chance of waiting at all.
	WaitProbability float64
	// MeanWait and WaitVariance are over all packets, those that do not wait
	// included.
	MeanWait, WaitVariance float64
}

// waitMoments is the chance of waiting, the mean wait and its mean square.
type waitMoments struct{ chance, mean, second float64 }

func (m waitMoments) public() Moments {
	return Moments{WaitProbability: m.chance, MeanWait: m.mean, WaitVariance: m.variance()}
}

func (m waitMoments) variance() float64 { return max(0, m.second-m.mean*m.mean) }

// blend returns the moments of a wait that is m with the given probability and
// otherwise other.
func (m waitMoments) blend(prob float64, other waitMoments) waitMoments {
	return waitMoments{
		chance: min(1, prob*m.chance+(1-prob)*other.chance),
		mean:   prob*m.mean + (1-prob)*other.mean,
		second: prob*m.second + (1-prob)*other.second,
	}
}

// plus returns the moments of the sum of two independent waits.
func (m waitMoments) plus(other waitMoments) waitMoments {
	return waitMoments{
		chance: m.chance + (1-m.chance)*other.chance,
		mean:   m.mean + other.mean,
		second: m.second + 2*m.mean*other.mean + other.second,
	}
}

// scaled returns the moments of factor times the wait.
func (m waitMoments) scaled(factor float64) waitMoments {
	m.mean *= factor
	m.second = m.second * factor * factor
	return m
}

// Wait is the distribution of a wait. It is immutable and safe to share
// between goroutines. The zero Wait is the constant 0.
type Wait struct {
	moments waitMoments
	longest float64                 // may be +Inf
	tail    func(x float64) float64 // P(wait > x) for 0 <= x < longest
}

var _ teletraffic.Distribution = Wait{}

// Mean returns the expected value.
func (w Wait) Mean() float64 { return w.moments.mean }

// Variance returns the square of the standard deviation.
func (w Wait) Variance() float64 { return w.moments.variance() }

// StdDev returns the standard deviation.
func (w Wait) StdDev() float64 { return math.Sqrt(w.Variance()) }

// CDF returns P(wait <= x).
func (w Wait) CDF(x float64) float64 { return 1 - w.Survival(x) }

// Survival returns P(wait > x). Survival(0) is the chance of waiting at all.
func (w Wait) Survival(x float64) float64 {
	switch {
	case !(x >= 0):
		return 1
	case x >= w.longest:
		return 0
	}
	return min(1, max(0, w.tail(x)))
}

// Quantile returns the least x with CDF(x) >= p.
func (w Wait) Quantile(p float64) float64 { return w.InverseSurvival(1 - p) }

// InverseSurvival returns the least x with Survival(x) <= tail.
func (w Wait) InverseSurvival(tail float64) float64 {
	scale := 1.0
	if m := w.moments; m.mean > 0 && m.chance > 0 {
		scale = m.mean / m.chance
	}
	return roots.InverseSurvival(w.Survival, tail, 0, w.longest, scale)
}

// MarshalJSON writes a summary: the mean, the standard deviation, the chance
// of waiting, and the 50%, 90%, 99% and 99.9% points.
func (w Wait) MarshalJSON() ([]byte, error) {
	return infjson.Marshal(struct{ Mean, StdDev, WaitProbability, P50, P90, P99, P999 float64 }{
		w.Mean(), w.StdDev(), w.Survival(0), w.Quantile(0.5), w.Quantile(0.9), w.Quantile(0.99), w.Quantile(0.999),
	})
}

// blend returns the wait that is w with the given probability and otherwise
// other.
func (w Wait) blend(prob float64, other Wait) Wait {
	switch prob {
	case 0:
		return other
	case 1:
		return w
	}
	return Wait{
		moments: w.moments.blend(prob, other.moments),
		longest: max(w.longest, other.longest),
		tail:    func(x float64) float64 { return prob*w.Survival(x) + (1-prob)*other.Survival(x) },
	}
}

// scaled returns the distribution of factor > 0 times the wait.
func (w Wait) scaled(factor float64) Wait {
	return Wait{w.moments.scaled(factor), w.longest * factor, func(x float64) float64 { return w.Survival(x / factor) }}
}

// sumSurvival returns P(wait + T > x) for an independent T.
func (w Wait) sumSurvival(t mix, x float64) float64 {
	return t.expect(func(t float64) float64 { return w.Survival(x - t) })
}
