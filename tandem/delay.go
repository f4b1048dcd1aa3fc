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
	// MeanWait is the mean over all packets, those that do not wait included.
	MeanWait float64
	// SecondMoment is the mean of the square of the wait.
	SecondMoment float64
}

// blend returns the moments of a wait that is m with the given probability and
// otherwise other.
func (m Moments) blend(prob float64, other Moments) Moments {
	return Moments{
		WaitProbability: min(1, prob*m.WaitProbability+(1-prob)*other.WaitProbability),
		MeanWait:        prob*m.MeanWait + (1-prob)*other.MeanWait,
		SecondMoment:    prob*m.SecondMoment + (1-prob)*other.SecondMoment,
	}
}

// plus returns the moments of the sum of two independent waits.
func (m Moments) plus(other Moments) Moments {
	return Moments{
		WaitProbability: m.WaitProbability + (1-m.WaitProbability)*other.WaitProbability,
		MeanWait:        m.MeanWait + other.MeanWait,
		SecondMoment:    m.SecondMoment + 2*m.MeanWait*other.MeanWait + other.SecondMoment,
	}
}

// scaled returns the moments of factor times the wait.
func (m Moments) scaled(factor float64) Moments {
	m.MeanWait *= factor
	m.SecondMoment = m.SecondMoment * factor * factor
	return m
}

// Delay is the distribution of a wait. It is immutable and safe to share
// between goroutines. The zero Delay is the constant 0.
type Delay struct {
	moments Moments
	longest float64                 // may be +Inf
	tail    func(x float64) float64 // P(wait > x) for 0 <= x < longest
}

var _ teletraffic.Distribution = Delay{}

// Mean returns the expected value.
func (d Delay) Mean() float64 { return d.moments.MeanWait }

// Variance returns the square of the standard deviation.
func (d Delay) Variance() float64 { return max(0, d.moments.SecondMoment-d.Mean()*d.Mean()) }

// StdDev returns the standard deviation.
func (d Delay) StdDev() float64 { return math.Sqrt(d.Variance()) }

// CDF returns P(wait <= x).
func (d Delay) CDF(x float64) float64 { return 1 - d.Survival(x) }

// Survival returns P(wait > x). Survival(0) is the chance of waiting at all.
func (d Delay) Survival(x float64) float64 {
	switch {
	case !(x >= 0):
		return 1
	case x >= d.longest:
		return 0
	}
	return min(1, max(0, d.tail(x)))
}

// Quantile returns the least x with CDF(x) >= p.
func (d Delay) Quantile(p float64) float64 { return d.InverseSurvival(1 - p) }

// InverseSurvival returns the least x with Survival(x) <= tail.
func (d Delay) InverseSurvival(tail float64) float64 {
	scale := 1.0
	if m := d.moments; m.MeanWait > 0 && m.WaitProbability > 0 {
		scale = m.MeanWait / m.WaitProbability
	}
	return roots.InverseSurvival(d.Survival, tail, 0, d.longest, scale)
}

// MarshalJSON writes a summary: the mean, the standard deviation, the chance
// of waiting, and the 50%, 90%, 99% and 99.9% points.
func (d Delay) MarshalJSON() ([]byte, error) {
	return infjson.Marshal(struct{ Mean, StdDev, WaitProbability, P50, P90, P99, P999 float64 }{
		d.Mean(), d.StdDev(), d.Survival(0), d.Quantile(0.5), d.Quantile(0.9), d.Quantile(0.99), d.Quantile(0.999),
	})
}

// blend returns the wait that is d with the given probability and otherwise
// other.
func (d Delay) blend(prob float64, other Delay) Delay {
	switch prob {
	case 0:
		return other
	case 1:
		return d
	}
	return Delay{
		moments: d.moments.blend(prob, other.moments),
		longest: max(d.longest, other.longest),
		tail:    func(x float64) float64 { return prob*d.Survival(x) + (1-prob)*other.Survival(x) },
	}
}

// scaled returns the distribution of factor > 0 times the wait.
func (d Delay) scaled(factor float64) Delay {
	return Delay{d.moments.scaled(factor), d.longest * factor, func(x float64) float64 { return d.Survival(x / factor) }}
}

// sumSurvival returns P(wait + T > x) for an independent T.
func (d Delay) sumSurvival(t mix, x float64) float64 {
	return t.expect(func(t float64) float64 { return d.Survival(x - t) })
}
