package cellloss

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/roots"
	"github.com/teletraffic/teletraffic/matrixgeo"
)

var P = []float64{0.6, 2, 0.5, 0.5, 0.5, 1, 1, 1, 1, 1, 4, 1, 1, 1}

// MaxPhases is the most phases for which the fluid queue is solved exactly.
const MaxPhases = 5000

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

func (q queue) loss(ctx context.Context, m mix) (loss, error) {
	if q.buffer == 0 {
		return loss{cell: 1}, nil
	}
	l, err := q.burstLoss(ctx, m)
	if err == nil {
		l.cell, err = q.cellLoss(ctx, m, l.burst)
	}
	return l, err
}

func (q queue) burstLoss(ctx context.Context, m mix) (loss, error) {
	mux, room := q.multiplexer(m.parts()), q.fluidRoom(m)
	exact := mux.Traffic.Phases() <= MaxPhases && !m.coarse || mux.Traffic.PeakRate() <= q.capacity
	if exact {
		r, err := mux.Loss(ctx, room)
		if !errors.Is(err, teletraffic.ErrTooLarge) && !errors.Is(err, teletraffic.ErrNoConvergence) {
			return loss{burst: r.Loss, warnings: r.Warnings}, err
		}
	}
	r, err := mux.ApproximateLoss(ctx, room)
	return loss{burst: r.Loss, approximate: true}, err
}

// fluidRoom returns the buffer in which a fluid loses what the cells do in bursts.
// Random cells make the queue's tail fall more slowly than a fluid's, so the buffer
// shrinks by the ratio of the decay rates. Paced ones take up a few places, but never
// do more harm than random ones.
func (q queue) fluidRoom(m mix) float64 {
	parts := m.parts()
	if sum(parts, Part.peak) <= q.capacity || sum(parts, Part.variance) == 0 {
		return q.buffer
	}
	fluid := q.decay(Source{Paced: parts})
	ratio := func(s Source) float64 {
		if fluid == 0 { // its limit as the load rises to 1
			spread := 2 * sum(parts, func(p Part) float64 { return p.variance() / max(p.SwitchRate, leastRate) })
			return spread / (spread + sum(s.Random, Part.mean))
		}
		return min(1, q.decay(s)/fluid)
	}
	waiting := q.buffer - 1
	return max(waiting*ratio(Source{Random: parts}), (waiting-P[0]*math.Sqrt(max(0, m.clocks-1)))*ratio(m.Source))
}

// decay returns the exponent of the tail of an unlimited queue: that at which the
// effective bandwidth meets the capacity. It is 0 at a load of 1 or more.
func (q queue) decay(s Source) float64 {
	paced, random := traffic(s.Paced), traffic(s.Random)
	// The traffic is valid and no exponent is negative, so there can be no error.
	excess := func(logDecay float64) float64 {
		decay := math.Exp(logDecay)
		tilt := math.Expm1(min(decay, 100))
		even, _ := paced.EffectiveBandwidth(decay)
		uneven, _ := random.EffectiveBandwidth(tilt)
		return math.Log((even + uneven*tilt/min(decay, 100) + leastRate) / q.capacity)
	}
	const least, most = -70, 20
	if s.mean() >= (1-1e-9)*q.capacity || excess(least) >= 0 {
		return 0
	}
	return math.Exp(roots.Brent(excess, least, most, 1e-9))
}

// cellLoss returns what is lost beyond the share burst.
//
// Matrixgeo takes all cells to come at random, which is far too harsh for a few paced
// sources. Those seldom run more than a few cells ahead of their rate. So set aside
// the room that they pass with a chance of exp(-rarity), and give the rest to the
// other causes of loss. Each rarity gives an estimate that errs high.
func (q queue) cellLoss(ctx context.Context, m mix, burst float64) (float64, error) {
	allRandom, err := q.multiplexer(m.parts()).CellScaleLoss(ctx, q.buffer)
	if err != nil || m.clocks == 0 || allRandom.Loss <= 1e-3*burst {
		return allRandom.Loss, err
	}
	random, err := q.randomLoss(ctx, m)
	if err != nil {
		return 0, err
	}
	bufferless, err := q.bufferless(ctx, m.parts())
	if err != nil {
		return 0, err
	}
	least := allRandom.Loss
	for rarity := 0.25; rarity < 1000; rarity *= 1.02 {
		taken := min(math.Sqrt(m.clocks*rarity/2), m.clocks-1) + P[1]*m.held*rarity
		if taken > q.buffer-1 {
			break
		}
		// The logarithm of a loss is about convex in the buffer, and so under its chord.
		part := taken / q.buffer
		bursts := math.Pow(burst, 1-part)*math.Pow(max(bufferless, burst), part) - burst
		least = min(least, max(0, bursts)+math.Pow(random, 1-part)+allRandom.Loss*(1+P[10]*rarity)*math.Exp(-rarity))
	}
	return least, nil
}

// randomLoss returns the loss at cell scale if the paced cells were a fluid. A steady
// fluid only slows the link. One that switches is taken either to be always at its
// peak or to be random after all, whichever does less harm.
func (q queue) randomLoss(ctx context.Context, m mix) (float64, error) {
	if len(m.Random) == 0 {
		return 0, nil
	}
	beside := func(fluid float64, parts []Part) (float64, error) {
		slowed := queue{q.capacity - fluid, q.buffer}
		if slowed.capacity <= max(leastRate, sum(parts, Part.mean)) {
			return 1, nil
		}
		r, err := slowed.multiplexer(parts).CellScaleLoss(ctx, q.buffer)
		return r.Loss * sum(parts, Part.mean) / m.mean(), err
	}
	switching := slices.DeleteFunc(slices.Clone(m.Paced), Part.steady)
	asRandom, err := beside(sum(m.Paced, Part.floor), slices.Concat(switching, m.Random))
	if peak := sum(m.Paced, Part.peak); err == nil && len(switching) > 0 && peak+sum(m.Random, Part.peak) < q.capacity {
		atPeak, err := beside(peak, m.Random)
		return min(asRandom, atPeak), err
	}
	return asRandom, err
}
