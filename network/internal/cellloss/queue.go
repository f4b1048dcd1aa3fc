package cellloss

import (
	"context"
	"errors"
	"math"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/matrixgeo"
)

// The most phases for which the fluid queue and the MMPP/M/1 queue are solved exactly.
const maxFluidPhases, maxRandomPhases = 2500, 600

// queue is a link's speed and buffer. The order of sending does not matter: cells are
// equal and a full buffer drops any, so it holds as many under priority as without.
type queue struct{ capacity, buffer float64 }

// loss is the share of its cells that a link loses.
type loss struct {
	// burst is lost while the sources together send too fast, and cell because
	// their cells arrive together.
	burst, cell float64
	approximate bool
	warnings    []teletraffic.Warning
}

func (l loss) total() float64 { return min(1, l.burst+l.cell) }

func (q queue) multiplexer(parts []Part) matrixgeo.Multiplexer {
	return matrixgeo.Multiplexer{Traffic: traffic(parts), Capacity: q.capacity}
}

// bufferless returns the share of a fluid that is lost with no buffer.
func (q queue) bufferless(ctx context.Context, parts []Part) (float64, error) {
	r, err := q.multiplexer(parts).ApproximateLoss(ctx, 0)
	return r.Loss, err
}

// losses returns the loss of each stream, and that which they were shared from.
func (q queue) losses(ctx context.Context, streams []stream) ([]float64, loss, error) {
	m := newMix(streams)
	l, err := q.loss(ctx, m, maxFluidPhases)
	if err != nil {
		return nil, loss{}, err
	}
	losses, err := q.share(ctx, streams, m, l)
	return losses, l, err
}

// loss solves a fluid queue of at most so many phases exactly.
func (q queue) loss(ctx context.Context, m mix, phases float64) (loss, error) {
	if q.buffer == 0 {
		return loss{cell: 1}, nil
	}
	l, err := solve(ctx, q.multiplexer(m.parts()), q.fluidRoom(m), phases)
	l.approximate = l.approximate || m.coarse && l.burst > 0
	if err == nil {
		l.cell, err = q.cellLoss(ctx, m, l.burst)
	}
	if err != nil {
		return loss{}, err
	}
	return q.withShortBursts(ctx, m, l)
}

// solve returns a multiplexer's exact loss if it has at most so many phases, and
// otherwise an approximation.
func solve(ctx context.Context, mux matrixgeo.Multiplexer, buffer, phases float64) (loss, error) {
	if mux.Method != matrixgeo.MMPP && mux.Traffic.PeakRate() <= mux.Capacity {
		return loss{}, nil
	}
	if mux.Traffic.Phases() <= phases {
		r, err := mux.Loss(ctx, buffer)
		if !errors.Is(err, teletraffic.ErrTooLarge) && !errors.Is(err, teletraffic.ErrNoConvergence) {
			return loss{burst: r.Loss, warnings: r.Warnings}, err
		}
	}
	r, err := mux.ApproximateLoss(ctx, buffer)
	return loss{burst: r.Loss, approximate: true}, err
}

// fluidRoom returns the buffer in which a fluid loses what the cells do in bursts.
// Random cells make the queue's tail fall more slowly than a fluid's, so the buffer
// shrinks by the ratio of the decay rates. Paced ones take up places in proportion to
// the root of their sources, but never do more harm than random ones.
func (q queue) fluidRoom(m mix) float64 {
	parts := m.parts()
	if sum(parts, Part.peak) <= q.capacity || sum(parts, Part.variance) == 0 {
		return q.buffer
	}
	waiting := q.buffer - 1
	return max(
		waiting*q.slowing(newGrowth(m.Source, 1), parts),
		(waiting-0.6*math.Sqrt(max(0, m.clocks-1)))*q.slowing(newGrowth(m.Source, 0), parts),
	)
}
