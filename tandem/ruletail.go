package tandem

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
)

// TailResult describes the long waits at a [Junction].
type TailResult struct {
	// Method is [NetworkRule].
	Method Method
	// Exact reports that every flow starts here, so that the link is M/G/1.
	Exact bool
	// Warnings tell where the rule is weak.
	Warnings []teletraffic.Warning

	// Waits holds, for each flow of the junction, the wait that the given share
	// of its packets exceeds.
	Waits []float64
	// IsolatedWait is what the wait would be if every flow started here.
	IsolatedWait Wait
}

// measuredTail is the level at which the shift of [Junction.Tail] was chosen.
const measuredTail = 1e-2

// Tail estimates the wait that a share tail of each flow's packets exceeds, from
// 1e-15 up to but not including 1: 0.01 asks for the 99% point. That point is
// the isolated queue's, moved by twice what the rule adds to the mean. It is
// rough: it errs by 9% on average where equal branches merge, and by about 30%
// on random networks. At 0.001 it is no better there than the isolated queue.
// For equal links in a row [Chain] is exact.
func (j Junction) Tail(ctx context.Context, tail float64) (TailResult, error) {
	c := check.New("tandem")
	if checkTail(c, "tail", tail); c.Err() != nil {
		return TailResult{}, c.Err()
	}
	means, _, isolated, err := j.solveBesideIsolated(ctx)
	if err != nil {
		return TailResult{}, err
	}
	res := TailResult{
		Method: means.Method, Exact: means.Exact && isolated.Exact, Warnings: append(means.Warnings, isolated.Warnings...),
		IsolatedWait: isolated.Wait.scaled(1 / j.Speed), Waits: make([]float64, len(j.Flows)),
	}
	point, stretch := res.IsolatedWait.InverseSurvival(tail), 2*math.Log(tail)/math.Log(measuredTail)
	for i, f := range means.Flows {
		// By Markov's inequality the point lies no higher than the mean over tail.
		res.Waits[i] = min(max(0, point+stretch*(f.MeanWait-means.IsolatedMeanWait)), f.MeanWait/tail)
	}
	if !means.Exact && (tail < 0.9*measuredTail || tail > 0.11) {
		res.Warnings = append(res.Warnings, warn(teletraffic.WarnWeakMethod,
			"at a tail of %.2g the rule is unmeasured, or no better than the isolated queue", tail))
	}
	return res, nil
}

// solveBesideIsolated returns the rule's means, the length of any packet, and
// the isolated queue with time measured in length sent.
func (j Junction) solveBesideIsolated(ctx context.Context) (means JunctionResult, length teletraffic.Dist, isolated QueueResult, err error) {
	if means, err = j.Solve(ctx); err == nil {
		length, err = anyLength(ctx, j.Flows)
	}
	if err == nil {
		isolated, err = poissonQueue{means.Load, length, 1}.solve(ctx)
	}
	return means, length, isolated, err
}

// anyLength returns the length of a packet taken at random from valid flows.
// If none of them sends they count alike.
func anyLength(ctx context.Context, flows []JunctionFlow) (teletraffic.Dist, error) {
	fastest := 0.0
	for _, f := range flows {
		fastest = max(fastest, f.Rate)
	}
	var lengths, weights []float64
	length, total, senders := teletraffic.Constant(1), 0.0, 0
	for _, f := range flows {
		weight := 1.0
		if fastest > 0 {
			weight = f.Rate / fastest
		}
		if ctx.Err() != nil || weight == 0 {
			continue
		}
		if len(lengths) > 2*fineCells { // pooling as we go bounds the memory
			pooled := newMix(teletraffic.Table(lengths, weights), fineCells)
			lengths, weights = pooled.times, pooled.probs
			floats.Scale(total, weights)
		}
		own := newMix(f.Length, fineCells)
		floats.Scale(weight, own.probs)
		lengths, weights = append(lengths, own.times...), append(weights, own.probs...)
		length, total, senders = f.Length, total+weight, senders+1
	}
	if senders > 1 {
		length = teletraffic.Table(lengths, weights)
	}
	c := check.New("tandem")
	checkTimes(c, "the flows' Length", length)
	return length, cmp.Or(ctx.Err(), c.Err())
}
