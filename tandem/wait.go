package tandem

import (
	"math"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/infjson"
	"github.com/teletraffic/teletraffic/internal/roots"
)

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

// MarshalJSON writes a summary: the mean, the standard deviation, and the
// 50%, 90%, 99% and 99.9% points.
func (w Wait) MarshalJSON() ([]byte, error) { return infjson.Summary(w) }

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
