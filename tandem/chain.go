package tandem

import (
	"context"
	"math"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/infjson"
)

// Chain is a line of equal single-server links. Poisson traffic enters the
// first, nothing joins or leaves, and a packet takes the same time on each.
// The question is the wait at the last link, and the answer is exact.
type Chain struct {
	// Rate is the packets per unit time, >= 0.
	Rate float64
	// Service is the time to send a packet on one link. A continuous
	// distribution, or a table of over 8,192 values, is replaced by a table of
	// about that size, which moves the mean wait by about 1e-6 of itself. The
	// table ends where the tail falls to 1e-18, and so does the wait.
	Service teletraffic.Dist
	// UpstreamHops is the number of links before the last, from 1 to 1,000,000.
	UpstreamHops int
}

var _ teletraffic.Model[ChainResult] = Chain{}

// ChainResult describes the last link of a [Chain].
type ChainResult struct {
	// Method is [Boxma].
	Method Method
	// Exact is true unless there is a warning.
	Exact bool
	// Warnings tell of a service time whose tail is too heavy to follow.
	Warnings []teletraffic.Warning

	// Load is the share of the time that each link is busy.
	Load float64
	// MeanWait excludes the packet's own transmission; MeanSojourn includes it.
	MeanWait, MeanSojourn float64
	// Wait is the wait of a packet of any length.
	Wait Wait
	// ByLength gives the wait for each value of Service, shortest first.
	ByLength []LengthResult

	// IsolatedMeanWait is the mean wait at the first link, an M/G/1 queue.
	IsolatedMeanWait float64
	// TotalMeanWait sums the mean waits at all the links, first to last.
	TotalMeanWait float64
	// OverloadCoefficient is Le Gall's C: the mean number of packets at the
	// last link over that at the first. It compares averages, and is no factor
	// by which to enlarge a buffer: see MaxWork and MaxPackets.
	OverloadCoefficient float64

	// MaxWork is the most unsent work, as a time, that any link but the first
	// ever holds. It is +Inf if Service has no upper bound.
	MaxWork float64
	// MaxPackets is the most packets that such a link ever holds, including
	// the one being sent. It is +Inf if Service has no upper bound or can be 0.
	MaxPackets float64
}

// MarshalJSON writes the result with an infinity as the string "+Inf".
func (r ChainResult) MarshalJSON() ([]byte, error) { return infjson.Marshal(r) }

// LengthResult is the wait of the packets of one length.
type LengthResult struct {
	// Service is their transmission time and Share their share of all packets.
	Service, Share float64
	// Wait is their wait at the last link.
	Wait Wait
}

// Validate reports the first fault in the chain, or that its load is 1 or more.
func (ch Chain) Validate() error {
	c := check.New("tandem")
	c.NonNegative("Rate", ch.Rate)
	checkTimes(c, "Service", ch.Service)
	c.AtLeast("UpstreamHops", ch.UpstreamHops, 1)
	c.Limit("upstream links", float64(ch.UpstreamHops), maxUpstream)
	return checkStable(c, ch.Rate*ch.Service.Mean())
}

// Solve returns the wait at the last link.
func (ch Chain) Solve(ctx context.Context) (ChainResult, error) {
	if err := ch.Validate(); err != nil {
		return ChainResult{}, err
	}
	if err := ctx.Err(); err != nil {
		return ChainResult{}, err
	}
	lengths := newMix(ch.Service, fineCells)
	var law chainLaw
	law.reset(lengths.times, lengths.probs, ch.Rate)
	wait := newChainWait(&law, lengths, ch.UpstreamHops)

	mean := ch.Service.Mean()
	r := ChainResult{Method: Boxma, Warnings: tailWarnings(ch.Service, lengths), Load: ch.Rate * mean, Wait: wait.ofAny()}
	r.Exact = len(r.Warnings) == 0
	r.MeanWait, r.MeanSojourn = r.Wait.Mean(), r.Wait.Mean()+mean
	r.ByLength = make([]LengthResult, len(lengths.times))
	for j, t := range lengths.times {
		r.ByLength[j] = LengthResult{Service: t, Share: lengths.probs[j], Wait: wait.ofLength(j)}
	}
	r.IsolatedMeanWait = singleServerMoments(r.Load, ch.Service).mean
	r.TotalMeanWait = r.IsolatedMeanWait + law.totalMeanWait(ch.UpstreamHops, lengths.probs)
	r.OverloadCoefficient = r.MeanSojourn / (r.IsolatedMeanWait + mean)
	shortest, longest := ch.Service.Bounds()
	r.MaxWork, r.MaxPackets = longest, math.Ceil(longest/shortest)
	return r, nil
}

// totalMeanWait returns the mean, over packets, of the sum of the waits at the
// m links that follow the first.
func (c *chainLaw) totalMeanWait(m int, probs []float64) float64 {
	var caught, wait, total float64
	for i := len(c.cells) - 1; i >= 0; i-- {
		wait += float64(m) * c.cells[i].width * c.cells[i].delay(float64(m), &caught)
		total += probs[i] * wait
	}
	return total
}
