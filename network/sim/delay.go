package sim

import (
	"encoding/json"
	"math"
	"slices"
	"sort"

	"github.com/teletraffic/teletraffic"
)

// Delay is the measured distribution of a circuit's delay, in seconds. Each
// method whose name ends in Estimate adds an interval to its namesake.
//
// The mean and the standard deviation come from the packets themselves. The
// rest comes from a histogram, whose bins are under 1% of the delay wide (more
// in a network of over 2048 circuits). It knows nothing of delays longer than
// the longest seen.
type Delay struct {
	mean, stdDev Estimate
	least        float64 // the delay at which the bins start
	bins         binning
	// tails[k] is the share of packets above bin k. The last is 0, and there is
	// none if no packet got through.
	tails []Estimate
}

var _ teletraffic.Distribution = Delay{}

// Mean returns the mean delay.
func (d Delay) Mean() float64 { return d.mean.Value }

// MeanEstimate returns the mean delay with its interval.
func (d Delay) MeanEstimate() Estimate { return d.mean }

// StdDev returns the standard deviation of the delay: the jitter.
func (d Delay) StdDev() float64 { return d.stdDev.Value }

// StdDevEstimate returns the standard deviation with its interval.
func (d Delay) StdDevEstimate() Estimate { return d.stdDev }

// Variance returns the square of the standard deviation.
func (d Delay) Variance() float64 { return d.StdDev() * d.StdDev() }

// CDF returns the share of packets delayed by no more than the given time.
func (d Delay) CDF(seconds float64) float64 { return 1 - d.Survival(seconds) }

// Survival returns the share of packets delayed by more than the given time.
func (d Delay) Survival(seconds float64) float64 { return d.SurvivalEstimate(seconds).Value }

// SurvivalEstimate returns Survival with its interval.
func (d Delay) SurvivalEstimate(seconds float64) Estimate {
	last := len(d.tails) - 1
	switch {
	case last < 0 && seconds >= d.least:
		return Estimate{0, math.Inf(1)}
	case last < 0:
		return Estimate{1, math.Inf(1)}
	case !(seconds >= d.least):
		return Estimate{1, 0}
	case seconds >= d.edge(last):
		return d.tails[last]
	}
	bin := sort.Search(last, func(k int) bool { return d.edge(k) > seconds })
	before, after := d.tails[bin-1], d.tails[bin]
	part := (seconds - d.edge(bin-1)) / (d.edge(bin) - d.edge(bin-1))
	return Estimate{before.Value + part*(after.Value-before.Value), max(before.HalfWidth, after.HalfWidth)}
}

// Quantile returns the delay that a share p of the packets do not exceed.
func (d Delay) Quantile(p float64) float64 { return d.InverseSurvival(1 - p) }

// QuantileEstimate returns Quantile with its interval, which is rounded outwards
// to whole bins. It is infinite if the run saw too few packets so far out.
func (d Delay) QuantileEstimate(p float64) Estimate {
	tail, value := 1-min(1, max(0, p)), d.Quantile(p)
	// The interval holds every delay whose own interval for Survival holds tail.
	low := slices.IndexFunc(d.tails, func(e Estimate) bool { return e.Value-e.HalfWidth <= tail })
	high := slices.IndexFunc(d.tails, func(e Estimate) bool { return e.Value+e.HalfWidth <= tail })
	if high < 0 {
		return Estimate{value, math.Inf(1)}
	}
	return Estimate{value, max(value-d.edge(max(0, low-1)), d.edge(high)-value)}
}

// InverseSurvival returns the delay that a share tail of the packets exceed.
func (d Delay) InverseSurvival(tail float64) float64 {
	if !(tail > 0) {
		tail = 0
	}
	bin := sort.Search(len(d.tails), func(k int) bool { return d.tails[k].Value <= tail })
	if bin == 0 {
		return d.least
	}
	before, after := d.tails[bin-1].Value, d.tails[bin].Value
	return d.edge(bin-1) + (d.edge(bin)-d.edge(bin-1))*(before-tail)/(before-after)
}

func (d Delay) edge(bin int) float64 { return d.least + d.bins.edge(bin) }

// MarshalJSON writes a summary: the mean, the standard deviation and the 50%,
// 90%, 99% and 99.9% points, each with its interval.
func (d Delay) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct{ Mean, StdDev, P50, P90, P99, P999 Estimate }{
		d.mean, d.stdDev, d.QuantileEstimate(0.5), d.QuantileEstimate(0.9), d.QuantileEstimate(0.99), d.QuantileEstimate(0.999),
	})
}
