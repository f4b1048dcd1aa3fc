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
	// Length is the packet length.
	Length teletraffic.Dist
	// Speed is the length that the link sends in unit time, > 0.
	Speed float64
	// TargetLoss is the share of packets that may be lost, from 1e-15 up to
	// but not including 1.
	TargetLoss float64
}

var _ teletraffic.Model[BufferResult] = Buffer{}

// BufferResult gives two sizes, either of which meets the target alone: one for
// a buffer that counts packets and one for a buffer that counts their length.
type BufferResult struct {
	// Method is [PollaczekKhinchine].
	Method Method
	// Exact says that Packets and Loss have only numerical errors, and that
	// Length is a true bound.
	Exact bool
	// Warnings tell of lengths whose tail is too heavy to follow.
	Warnings []teletraffic.Warning

	// Load is the offered traffic over the link's speed.
	Load float64
	// Packets is the least room that meets the target, including the packet
	// being sent, and Loss is the share of packets lost with that room.
	Packets int
	Loss    float64
	// Length is enough room for unsent data, including that of the packet
	// being sent. It errs on the safe side: the true loss is often 2 to 20
	// times below the target. If memory is freed only when a packet has been
	// sent in full, add the longest packet.
	Length float64
}

func (b Buffer) load() float64 { return b.Rate / b.Speed * b.Length.Mean() }

// Validate reports the first fault in the model, or that its load is 1 or more.
func (b Buffer) Validate() error {
	c := check.New("tandem")
	c.NonNegative("Rate", b.Rate)
	checkTimes(c, "Length", b.Length)
	c.Positive("Speed", b.Speed)
	checkTail(c, "TargetLoss", b.TargetLoss)
	return checkStable(c, b.load())
}

// checkTail requires a probability that a tail can be searched for.
func checkTail(c *check.Checker, field string, p float64) {
	c.That(p >= 1e-15 && p < 1, field, p, ">= 1e-15 and < 1")
}

// Solve returns the sizes. It fails with [teletraffic.ErrTooLarge] if more than
// 1,000,000 packets are needed, or as [Queue.Loss] does.
func (b Buffer) Solve(ctx context.Context) (BufferResult, error) {
	if err := b.Validate(); err != nil {
		return BufferResult{}, err
	}
	// Time is measured in length sent.
	lengths := newMix(b.Length, fineCells)
	q, err := growUntil(ctx, b.Rate/b.Speed, lengths, func(q *finiteQueue) bool { return q.loss() <= b.TargetLoss })
	if err != nil {
		return BufferResult{}, err
	}
	unlimited, err := poissonQueue{b.load(), b.Length, 1}.solve(ctx)
	if err != nil {
		return BufferResult{}, err
	}
	return BufferResult{
		Method: PollaczekKhinchine, Exact: unlimited.Exact, Warnings: unlimited.Warnings,
		Load: b.load(), Packets: q.room(), Loss: q.loss(), Length: roomForBacklog(unlimited.Wait, lengths, b.TargetLoss),
	}, nil
}

// growUntil returns the queue with the least room that is enough.
func growUntil(ctx context.Context, rate float64, service mix, enough func(*finiteQueue) bool) (*finiteQueue, error) {
	q, err := newFiniteQueue(ctx, rate, service, maxPackets)
	for err == nil && !enough(q) {
		if q.room() == maxPackets {
			return nil, &teletraffic.TooLargeError{Package: "tandem", What: "packets or more", Size: maxPackets + 1, Limit: maxPackets}
		}
		err = q.grow(ctx)
	}
	return q, err
}

// roomForBacklog returns the room that an arrival and the backlog before it pass
// with the given probability. That bounds the loss, because a limited buffer
// never holds more than an unlimited one.
func roomForBacklog(backlog Wait, lengths mix, probability float64) float64 {
	overflow := func(room float64) float64 { return backlog.sumSurvival(lengths, room) }
	return roots.InverseSurvival(overflow, probability, 0, math.Inf(1), lengths.moment(1)+backlog.Mean())
}
