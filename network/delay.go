package network

import (
	"math"
	"slices"
	"sort"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/infjson"
	"github.com/teletraffic/teletraffic/internal/roots"
	"github.com/teletraffic/teletraffic/network/internal/spitzer"
	"github.com/teletraffic/teletraffic/network/internal/waitlaw"
)

// Delay is the distribution of a circuit's delay, in seconds. For each length
// of packet it is the time for propagation and sending, plus a wait that is
// fitted to three moments. Tails beyond 99.9% are therefore an extrapolation.
//
// On an overloaded circuit the mean, the standard deviation and all the
// quantiles are +Inf. The zero Delay is the constant 0.
type Delay struct {
	mean, variance float64

	fixed, perBit float64 // seconds
	maxWait       float64 // bounds the wait, where all buffers are limited
	lengths       *lengthLaw
	byLength      []spitzer.Delivery // follows lengths.Bits
}

var _ teletraffic.Distribution = Delay{}

// unboundedDelay is the delay through a queue that has no steady state.
func unboundedDelay() Delay { return Delay{mean: math.Inf(1), variance: math.Inf(1)} }

// newDelay returns the delay of packets that take fixed seconds, perBit seconds
// for each of their bits, and the waits in byLength.
func newDelay(fixed, perBit float64, lengths *lengthLaw, byLength []spitzer.Delivery) Delay {
	d := Delay{fixed: fixed, perBit: perBit, maxWait: math.Inf(1), lengths: lengths, byLength: byLength}
	var delivered, mean, squares float64
	for l, bits := range lengths.Bits {
		weight := lengths.Shares[l] * byLength[l].Kept
		if weight == 0 {
			continue
		}
		delivered += weight
		deviation := perBit*bits + byLength[l].Wait.Mean - mean
		mean += deviation * (weight / delivered)
		squares += weight * (byLength[l].Wait.Variance + deviation*deviation*(1-weight/delivered))
	}
	if delivered == 0 {
		return unboundedDelay()
	}
	d.mean, d.variance = fixed+mean, squares/delivered
	return d
}

// Mean returns the mean delay.
func (d Delay) Mean() float64 { return d.mean }

// StdDev returns the standard deviation of the delay, which we call its jitter.
// It includes the differences in sending time between long and short packets.
func (d Delay) StdDev() float64 { return math.Sqrt(d.variance) }

// Variance returns the square of StdDev.
func (d Delay) Variance() float64 { return d.variance }

// CDF returns the share of packets whose delay is at most the given seconds.
func (d Delay) CDF(seconds float64) float64 { return 1 - d.Survival(seconds) }

// Survival returns the share of packets whose delay is over the given seconds.
func (d Delay) Survival(seconds float64) float64 {
	switch {
	case math.IsInf(seconds, 1):
		return 0
	case !(seconds >= 0) || math.IsInf(d.mean, 1):
		return 1
	}
	return d.mixture().survival(seconds)
}

// Quantile returns the delay that the share p of packets do not exceed.
func (d Delay) Quantile(p float64) float64 { return d.InverseSurvival(1 - p) }

// InverseSurvival returns the delay that only the share tail of packets exceed.
func (d Delay) InverseSurvival(tail float64) float64 {
	parts := d.mixture()
	if len(parts) == 0 {
		return d.mean
	}
	least, most := parts[0].floor, parts[len(parts)-1].floor
	for _, part := range parts {
		if part.wait != (waitlaw.Law{}) {
			most = max(most, part.ceiling)
		}
	}
	return roots.InverseSurvival(parts.survival, tail, least, most, d.mean-least+2*d.StdDev())
}

// MarshalJSON writes a summary: Mean, StdDev, and the percentiles P50, P90, P99
// and P999 (99.9%). An infinite value is the string "+Inf".
func (d Delay) MarshalJSON() ([]byte, error) { return infjson.Summary(d) }

// delayMixture holds one part for each length of packet, shortest first.
type delayMixture []delayPart

type delayPart struct {
	weight, floor, ceiling float64
	wait                   waitlaw.Law
}

// mixture is built on demand, because most delays are asked only for their mean.
func (d Delay) mixture() delayMixture {
	if d.lengths == nil {
		return nil
	}
	parts := make(delayMixture, 0, len(d.lengths.fineBits))
	total := 0.0
	for i, bits := range d.lengths.fineBits {
		delivery := d.deliveryOf(bits)
		if weight := d.lengths.fineShares[i] * delivery.Kept; weight > 0 {
			floor := d.fixed + d.perBit*bits
			parts = append(parts, delayPart{weight, floor, floor + max(d.maxWait, delivery.Wait.Mean), delivery.Wait.Law()})
			total += weight
		}
	}
	for i := range parts {
		parts[i].weight /= total
	}
	return parts
}

// deliveryOf interpolates between the lengths that were solved for.
func (d Delay) deliveryOf(bits float64) spitzer.Delivery {
	solved := d.lengths.Bits
	i := sort.SearchFloat64s(solved, bits)
	if i == 0 || i == len(solved) || solved[i] == bits {
		return d.byLength[min(i, len(solved)-1)]
	}
	below, above := d.byLength[i-1], d.byLength[i]
	share := (bits - solved[i-1]) / (solved[i] - solved[i-1])
	return spitzer.Delivery{Kept: below.Kept + share*(above.Kept-below.Kept), Wait: below.Wait.Toward(above.Wait, share)}
}

func (m delayMixture) survival(seconds float64) float64 {
	sum := 0.0
	for _, part := range m {
		if seconds < part.floor {
			sum += part.weight
		} else if seconds < part.ceiling {
			sum += part.weight * part.wait.Survival(seconds-part.floor)
		}
	}
	return min(1, sum)
}

// meanBits returns the mean length of the packets that get through, of a circuit
// that offers the given lengths.
func (d Delay) meanBits(offered *lengthLaw) float64 {
	if d.lengths != offered {
		return offered.Moments[0]
	}
	var packets, bits float64
	for l, share := range offered.Shares {
		packets += share * d.byLength[l].Kept
		bits += share * d.byLength[l].Kept * offered.Bits[l]
	}
	return bits / packets
}

// plus returns the delay lengthened by fixed seconds, by perBit seconds for each
// bit of the given lengths, and by an independent wait.
func (d Delay) plus(fixed, perBit float64, lengths *lengthLaw, wait waitlaw.Wait) Delay {
	if d.lengths == nil || math.IsInf(wait.Mean, 1) {
		return unboundedDelay()
	}
	if d.lengths != lengths { // the method draws lengths afresh
		sending := lengths.Moments.Scaled(perBit)
		wait, perBit = wait.Plus(waitlaw.FromRaw(1, sending[0], sending[1], sending[2])), 0
	}
	byLength := slices.Clone(d.byLength)
	for l := range byLength {
		byLength[l].Wait = byLength[l].Wait.Plus(wait)
	}
	longer := newDelay(d.fixed+fixed, d.perBit+perBit, d.lengths, byLength)
	if wait.Mean == 0 {
		longer.maxWait = d.maxWait
	}
	return longer
}
