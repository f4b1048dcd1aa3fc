package matrixgeo

import (
	"math"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/infjson"
	"github.com/teletraffic/teletraffic/internal/roots"
)

// Distribution is the law of a queue's length or of a time spent in it. It is
// safe for use by many goroutines. The zero value is the constant 0.
//
// Survival keeps its relative accuracy far into the tail; values below about
// 1e-150 may read 0. For a model with hundreds of phases the first query far
// out costs some matrix products, which are kept for later ones.
type Distribution struct {
	_          [0]func()
	tail       tail
	mean       float64
	meanSquare float64
	whole      bool // it takes only whole values
}

var _ teletraffic.Distribution = Distribution{}

// tail is one way of holding a survival function.
type tail interface {
	// survival is given a finite x >= 0, whole if the distribution is.
	survival(x float64) float64
	decayRate() float64
	// top returns the greatest value, which may be +Inf.
	top() float64
}

// unbounded is embedded in tails that have no end.
type unbounded struct{}

func (unbounded) top() float64 { return math.Inf(1) }

// checked returns d, or an error if rounding or overflow has ruined it.
func (d Distribution) checked() (Distribution, error) {
	if !(d.mean >= 0 && finite(d.meanSquare)) {
		return Distribution{}, outOfRange()
	}
	return d, nil
}

// Mean returns the expected value.
func (d Distribution) Mean() float64 { return d.mean }

// Variance returns the expected squared distance from the mean.
func (d Distribution) Variance() float64 { return max(0, d.meanSquare-d.mean*d.mean) }

// StdDev returns the standard deviation.
func (d Distribution) StdDev() float64 { return math.Sqrt(d.Variance()) }

// Survival returns P(X > x).
func (d Distribution) Survival(x float64) float64 {
	switch {
	case !(x >= 0):
		return 1
	case d.tail == nil || x >= d.tail.top():
		return 0
	case d.whole:
		x = math.Floor(x)
	}
	return probability(d.tail.survival(x))
}

// CDF returns P(X <= x), as 1 - Survival(x).
func (d Distribution) CDF(x float64) float64 { return 1 - d.Survival(x) }

// Quantile returns the least x with CDF(x) >= p.
func (d Distribution) Quantile(p float64) float64 { return d.InverseSurvival(1 - p) }

// InverseSurvival returns the least x with Survival(x) <= tail.
func (d Distribution) InverseSurvival(tail float64) float64 {
	if d.tail == nil {
		return 0
	}
	scale := 1.0
	if d.mean > 0 && d.meanSquare > 0 {
		scale = d.meanSquare / d.mean // unlike the mean, not shrunk by a large chance of 0
	}
	x := roots.InverseSurvival(d.Survival, tail, 0, d.tail.top(), scale)
	if d.whole {
		return math.Floor(x)
	}
	return x
}

// DecayRate returns the rate at which the far tail falls: Survival(x) comes to
// be proportional to exp(-DecayRate()*x). It is +Inf if X is bounded.
func (d Distribution) DecayRate() float64 {
	if d.tail == nil {
		return math.Inf(1)
	}
	return d.tail.decayRate()
}

// MarshalJSON writes a summary: the mean, the standard deviation and the 50th,
// 90th, 99th and 99.9th percentiles.
func (d Distribution) MarshalJSON() ([]byte, error) { return infjson.Summary(d) }
