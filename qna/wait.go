package qna

import (
	"math"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/infjson"
	"github.com/teletraffic/teletraffic/internal/roots"
)

// Wait is the distribution of the time that one visit spends in a queue before
// its service begins. Survival(0) is the probability of having to wait at all.
// The rest is one or two exponential phases fitted to the mean and variance, so
// percentiles far beyond the 99th are extrapolation.
//
// The zero value is no wait. At an overloaded node the wait is +Inf.
type Wait struct {
	_           [0]func()
	mean        float64
	probability float64 // of waiting
	delayedSCV  float64 // the SCV of the wait of those who wait
}

var _ teletraffic.Distribution = Wait{}

var endlessWait = Wait{mean: math.Inf(1), probability: 1, delayedSCV: 1}

// Mean returns the expected wait, counting those who do not wait.
func (w Wait) Mean() float64 { return w.mean }

// Variance returns the variance of the wait.
func (w Wait) Variance() float64 {
	if w.mean == 0 {
		return 0
	}
	return w.mean * w.meanDelay() * (w.delayedSCV + 1 - w.probability)
}

// StdDev returns the standard deviation of the wait.
func (w Wait) StdDev() float64 { return math.Sqrt(w.Variance()) }

// CDF returns the probability of waiting no longer than t.
func (w Wait) CDF(t float64) float64 { return 1 - w.Survival(t) }

// Survival returns the probability of waiting longer than t.
func (w Wait) Survival(t float64) float64 {
	switch {
	case !(t >= 0):
		return 1
	case w.mean == 0 || math.IsInf(t, 1):
		return 0
	}
	survival, _ := w.delayedTail(t / w.meanDelay())
	return w.probability * min(1, survival)
}

// Quantile returns the least t with CDF(t) >= p.
func (w Wait) Quantile(p float64) float64 { return w.InverseSurvival(1 - p) }

// InverseSurvival returns the least t with Survival(t) <= tail.
func (w Wait) InverseSurvival(tail float64) float64 {
	if w.mean == 0 || math.IsInf(w.mean, 1) {
		return w.mean
	}
	return roots.InverseSurvival(w.Survival, tail, 0, math.Inf(1), w.meanDelay())
}

// MarshalJSON encodes a summary: the mean, the standard deviation and the 50th,
// 90th, 99th and 99.9th percentiles.
func (w Wait) MarshalJSON() ([]byte, error) { return infjson.Summary(w) }

// meanDelay returns the mean wait of those who wait.
func (w Wait) meanDelay() float64 { return w.mean / w.probability }

// excess returns the integral of Survival from t upwards, for a mean > 0.
func (w Wait) excess(t float64) float64 {
	_, integral := w.delayedTail(t / w.meanDelay())
	return w.mean * integral
}

// delayedTail returns the survival function at x, and its integral from x
// upwards, of a law with mean 1 and about the SCV delayedSCV (Whitt, 1983).
func (w Wait) delayedTail(x float64) (survival, integral float64) {
	switch scv := w.delayedSCV; {
	case scv > 1.01: // one of two exponentials
		p := (1 + math.Sqrt((scv-1)/(scv+1))) / 2
		short, long := math.Exp(-2*p*x), math.Exp(-2*(1-p)*x)
		return p*short + (1-p)*long, (short + long) / 2
	case scv >= 0.99:
		return math.Exp(-x), math.Exp(-x)
	case scv >= 0.501: // the sum of two unequal exponentials
		p := (1 + math.Sqrt(2*scv-1)) / 2
		long, short := p*math.Exp(-x/p), (1-p)*math.Exp(-x/(1-p))
		return (long - short) / (2*p - 1), (p*long - (1-p)*short) / (2*p - 1)
	}
	x = min(x, 1e3) // the sum of two equal ones
	return (1 + 2*x) * math.Exp(-2*x), (1 + x) * math.Exp(-2*x)
}
