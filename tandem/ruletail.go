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

// RoomResult gives two sizes for the buffer of a [Junction], either of which
// is meant to meet the target alone. Both include the packet being sent.
type RoomResult struct {
	// Method is [NetworkRule].
	Method Method
	// Exact reports that every flow starts here, so that the sizes are true bounds.
	Exact bool
	// Warnings tell where the rule is weak.
	Warnings []teletraffic.Warning

	// Packets is the room in packets.
	Packets int
	// Length is the room for unsent data, in the unit of the flows' lengths. If
	// memory is freed only when a packet has been sent in full, add the longest.
	Length float64
}

// The levels at which the constants of [Junction.Tail] and [Junction.Room] were chosen.
const (
	measuredTail     = 1e-2
	measuredOverflow = 1e-3
)

// Tail estimates the wait that a share tail of each flow's packets exceeds, from
// 1e-15 up to but not including 1: 0.01 asks for the 99% point. That point is
// the isolated queue's, moved by twice what the rule adds to the mean. It is
// rough: it errs by 9% on average where equal branches merge, and by about 30%
// on random networks. For equal links in a row [Chain] is exact.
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
	if !means.Exact && math.Abs(tail/measuredTail-1) > 0.1 {
		res.Warnings = append(res.Warnings, warn(teletraffic.WarnWeakMethod, "the rule has not been measured at a tail of %.2g", tail))
	}
	return res, nil
}

// Room estimates the buffer that keeps the share of packets lost within
// targetLoss, from 1e-15 up to but not including 1. It takes the room that an
// isolated queue with no limit would pass with that probability, and adds a
// margin for packets that earlier links have bunched. It nearly always errs
// high, often several times over, but is no bound. Where every flow starts
// here, [Buffer] gives the least room in packets.
func (j Junction) Room(ctx context.Context, targetLoss float64) (RoomResult, error) {
	c := check.New("tandem")
	if checkTail(c, "targetLoss", targetLoss); c.Err() != nil {
		return RoomResult{}, c.Err()
	}
	means, length, isolated, err := j.solveBesideIsolated(ctx)
	if err != nil {
		return RoomResult{}, err
	}
	lengths := newMix(length, fineCells)
	q, err := growUntil(ctx, means.Load/length.Mean(), lengths, func(q *finiteQueue) bool { return q.overflow <= targetLoss })
	if err != nil {
		return RoomResult{}, err
	}
	res := RoomResult{
		Method: means.Method, Exact: means.Exact && isolated.Exact, Warnings: append(means.Warnings, isolated.Warnings...),
		Packets: q.room(), Length: roomForBacklog(isolated.Wait, lengths, targetLoss),
	}
	if means.Exact {
		return res, nil
	}

	added := 0.0
	for _, f := range means.Flows {
		added = max(added, (f.MeanWait-means.IsolatedMeanWait)*j.Speed)
	}
	// A longer mean stretches the tail, by more the further out it is read.
	depth := max(1, math.Log(targetLoss)/math.Log(measuredOverflow))
	margin := length.InverseSurvival(targetLoss*measuredOverflow) + 4*depth*added
	packets := float64(res.Packets) + packetsWithin(lengths, margin, targetLoss)
	if c.Limit("packets", packets, maxPackets); c.Err() != nil {
		return RoomResult{}, c.Err()
	}
	res.Packets, res.Length = int(packets), res.Length+margin
	if targetLoss < 1e-4 {
		res.Warnings = append(res.Warnings, warn(teletraffic.WarnWeakMethod,
			"the margin for bunched packets has not been measured at a loss as low as %.2g", targetLoss))
	}
	return res, ctx.Err()
}

// packetsWithin returns a number of packets that fits into the given length
// with no more than the given probability, by Chernoff's bound. For a length of
// a few packets it is the number of the shortest.
func packetsWithin(lengths mix, length, probability float64) float64 {
	most, mean := length/lengths.shortest(), lengths.moment(1)
	for tilt := 0x1p-10 / mean; tilt < 0x1p20/mean; tilt *= math.Sqrt2 {
		most = min(most, (tilt*length-math.Log(probability))/-lengths.logTransform(-tilt))
	}
	return math.Ceil(most)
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
