package tandem

import (
	"context"
	"math"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
)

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

// measuredOverflow is the level at which the margins of [Junction.Room] were chosen.
const measuredOverflow = 1e-3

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
