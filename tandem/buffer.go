package tandem

import (
	"context"
	"math"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/roots"
)

// Buffer asks how much room a single link with Poisson arrivals needs to keep
// its loss within a target. Burstier traffic needs more. For a link fed by
// just one other of the same speed, see [ChainResult].MaxWork.
type Buffer struct {
	// Rate is the packets per unit time, >= 0.
	Rate float64
	// PacketBytes is the length of a packet.
	PacketBytes teletraffic.Dist
	// ByteRate is the bytes that the link sends per unit time, > 0.
	ByteRate float64
	// TargetLoss is the share of packets that may be lost, from 1e-15 up to
	// but not including 1.
	TargetLoss float64
}

var _ teletraffic.Model[BufferResult] = Buffer{}

// BufferResult gives two sizes, either of which meets the target alone: one for
// a buffer that counts packets and one for a buffer that counts bytes.
type BufferResult struct {
	// Method is [PollaczekKhinchine].
	Method Method
	// Exact says that Packets and Loss have only numerical errors, and that
	// Bytes is a true bound.
	Exact bool
	// Warnings tell of lengths whose tail is too heavy to follow.
	Warnings []teletraffic.Warning

	// Load is the offered traffic over the link's speed.
	Load float64
	// Packets is the least room that meets the target, including the packet
	// being sent, and Loss is the share of packets lost with that room.
	Packets int
	Loss    float64
	// Bytes is enough room for unsent bytes, including those of the packet
	// being sent. It errs on the safe side: the true loss is often 2 to 20
	// times below the target. If memory is freed only when a packet has been
	// sent in full, add the longest packet.
	Bytes float64
}

func (b Buffer) load() float64 { return b.Rate / b.ByteRate * b.PacketBytes.Mean() }

// Validate reports the first fault in the model, or that its load is 1 or more.
func (b Buffer) Validate() error {
	c := check.New("tandem")
	c.NonNegative("Rate", b.Rate)
	checkTimes(c, "PacketBytes", b.PacketBytes)
	c.Positive("ByteRate", b.ByteRate)
	c.That(b.TargetLoss >= 1e-15 && b.TargetLoss < 1, "TargetLoss", b.TargetLoss, ">= 1e-15 and < 1")
	return checkStable(c, b.load())
}

// Solve returns the sizes. It fails with [teletraffic.ErrTooLarge] if more than
// 1,000,000 packets are needed, or as [PacketLoss] does.
func (b Buffer) Solve(ctx context.Context) (BufferResult, error) {
	if err := b.Validate(); err != nil {
		return BufferResult{}, err
	}
	// Time is measured in bytes sent.
	lengths := newMix(b.PacketBytes, fineCells)
	q, err := newFiniteQueue(ctx, b.Rate/b.ByteRate, lengths, maxPackets)
	for err == nil && q.loss() > b.TargetLoss {
		if q.room() == maxPackets {
			return BufferResult{}, &teletraffic.TooLargeError{Package: "tandem", What: "packets or more", Size: maxPackets + 1, Limit: maxPackets}
		}
		err = q.grow(ctx)
	}
	if err != nil {
		return BufferResult{}, err
	}
	unlimited, err := poissonQueue{b.load(), b.PacketBytes, 1}.solve(ctx)
	if err != nil {
		return BufferResult{}, err
	}
	// A limited buffer never holds more than an unlimited one, so a packet that
	// would have fitted behind the unlimited backlog is not lost.
	overflow := func(bytes float64) float64 { return unlimited.Wait.sumSurvival(lengths, bytes) }
	return BufferResult{
		Method: PollaczekKhinchine, Exact: unlimited.Exact, Warnings: unlimited.Warnings,
		Load: b.load(), Packets: q.room(), Loss: q.loss(),
		Bytes: roots.InverseSurvival(overflow, b.TargetLoss, 0, math.Inf(1), b.PacketBytes.Mean()+unlimited.Wait.Mean()),
	}, nil
}
