package cellloss

import (
	"context"
	"errors"
	"math"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/roots"
	"github.com/teletraffic/teletraffic/matrixgeo"
)

var P = []float64{0.6, 2, 0.35, 0.25, 0.7, 1, 1, 1, 1, 1, 4, 1, 0.3, 1}

// MaxPhases is the most phases for which the fluid queue is solved exactly.
const MaxPhases = 2500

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
	l, err := solve(ctx, q.multiplexer(m.parts()), q.fluidRoom(m), MaxPhases)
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

// withShortBursts raises the loss l where bursts are so short that they and the chance
// meetings of cells fill the buffer together, which neither scale sees alone.
func (q queue) withShortBursts(ctx context.Context, m mix, l loss) (loss, error) {
	parts := m.parts()
	if sum(parts, Part.variance) == 0 || len(m.Random) == 0 && sum(parts, Part.peak) <= q.capacity {
		return l, nil
	}
	// Paced cells look random until their sources have sent a few each.
	sent := q.buffer * m.mean() / max(math.Abs(q.capacity-m.mean()), leastRate)
	g := newGrowth(m.Source, m.clocks/(m.clocks+P[11]*6*sent+leastRate))
	// The correction fades out as the tail comes to be that of a fluid.
	weight := min(1, (0.99-q.slowing(g, parts))/(P[12]*0.1))
	if weight <= 0 {
		return l, nil
	}
	joint, err := q.jointLoss(ctx, m.Source, g, max(g.decay(q.capacity), 1e-4/q.buffer))
	if apart := l.burst + l.cell; joint.burst > apart {
		l.burst += math.Pow(apart, 1-weight)*math.Pow(joint.burst, weight) - apart
		l.approximate = l.approximate || joint.approximate
	}
	return l, err
}

// jointLoss solves an MMPP/M/1 queue. That has more noise than a link, so it counts in
// the fraction of a cell that makes its tail fall as that of g does.
func (q queue) jointLoss(ctx context.Context, m Source, g growth, decay float64) (loss, error) {
	rest, slowed := Source{Random: m.unsteady()}, q.capacity-sum(m.Paced, Part.floor)
	if slowed <= 1e-6*q.capacity {
		return loss{}, nil
	}
	want := g.bandwidth(decay) - q.capacity
	unit := roots.Brent(func(unit float64) float64 {
		step := decay * unit
		return newGrowth(rest.scaled(1/unit), 0).bandwidth(step)*unit + slowed*math.Expm1(-step)/step - want
	}, 1e-3, 1, 1e-6)
	mux := queue{capacity: min(slowed/unit, greatestRate)}.multiplexer(rest.scaled(1 / unit).Random)
	mux.Method = matrixgeo.MMPP
	// M/D/1 with room for K loses what M/M/1 does with room for K - 2/3.
	places, part := math.Modf((q.buffer - 2.0/3) / unit)
	l, err := solve(ctx, mux, places, maxRandomPhases)
	l.burst *= math.Exp(-decay*unit*part) * rest.mean() / m.mean()
	return l, err
}

const maxRandomPhases = 600

// fluidRoom returns the buffer in which a fluid loses what the cells do in bursts.
// Random cells make the queue's tail fall more slowly than a fluid's, so the buffer
// shrinks by the ratio of the decay rates. Paced ones take up a few places, but never
// do more harm than random ones.
func (q queue) fluidRoom(m mix) float64 {
	parts := m.parts()
	if sum(parts, Part.peak) <= q.capacity || sum(parts, Part.variance) == 0 {
		return q.buffer
	}
	waiting := q.buffer - 1
	return max(
		waiting*q.slowing(newGrowth(m.Source, 1), parts),
		(waiting-P[0]*math.Sqrt(max(0, m.clocks-1)))*q.slowing(newGrowth(m.Source, 0), parts),
	)
}

// slowing returns the decay rate of g over that of the same parts as a fluid.
func (q queue) slowing(g growth, parts []Part) float64 {
	if fluid := q.decay(Source{Paced: parts}); fluid > 0 {
		return min(1, g.decay(q.capacity)/fluid)
	}
	// This is its limit as the load rises to 1.
	spread := 2 * sum(parts, func(p Part) float64 { return p.variance() / max(p.SwitchRate, leastRate) })
	return spread / (spread + g.random.MeanRate() + g.blur*g.paced.MeanRate())
}

func (q queue) decay(s Source) float64 { return newGrowth(s, 0).decay(q.capacity) }

// growth gives the effective bandwidth of paced and random cells together.
type growth struct {
	paced, random matrixgeo.Traffic
	// blur is the share of a random stream's noise that the paced ones have.
	blur, mean float64
}

func newGrowth(s Source, blur float64) growth {
	return growth{traffic(s.Paced), traffic(s.Random), blur, s.mean()}
}

func (g growth) bandwidth(decay float64) float64 {
	noise := math.Expm1(min(decay, 100)) / min(decay, 100)
	blurred := 1 + g.blur*(noise-1)
	// The traffic is valid and no exponent is negative, so there can be no error.
	paced, _ := g.paced.EffectiveBandwidth(decay * blurred)
	random, _ := g.random.EffectiveBandwidth(decay * noise)
	return paced*blurred + random*noise
}

// decay returns the exponent of the tail of an unlimited queue: that at which the
// effective bandwidth meets the capacity. It is 0 at a load of 1 or more.
func (g growth) decay(capacity float64) float64 {
	excess := func(logDecay float64) float64 {
		return math.Log((g.bandwidth(math.Exp(logDecay)) + leastRate) / capacity)
	}
	const least, most = -70, 20
	if g.mean >= (1-1e-9)*capacity || excess(least) >= 0 {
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
	allRandom, err := q.cellScale(ctx, m.parts())
	if err != nil || m.clocks == 0 || allRandom <= 1e-3*burst {
		return allRandom, err
	}
	random, err := q.randomLoss(ctx, m)
	if err != nil {
		return 0, err
	}
	bufferless, err := q.bufferless(ctx, m.parts())
	if err != nil {
		return 0, err
	}
	least := allRandom
	for rarity := 0.25; rarity < 1000; rarity *= 1.02 {
		taken := min(math.Sqrt(m.clocks*rarity/2), m.clocks-1) + P[1]*m.held*rarity
		if taken > q.buffer-1 {
			break
		}
		// The logarithm of a loss is about convex in the buffer, and so under its chord.
		part := taken / q.buffer
		bursts := math.Pow(burst, 1-part)*math.Pow(max(bufferless, burst), part) - burst
		least = min(least, max(0, bursts)+math.Pow(random, 1-part)+allRandom*(1+P[10]*rarity)*math.Exp(-rarity))
	}
	return least, nil
}

// cellScale returns the loss at cell scale if all the parts' cells were random.
func (q queue) cellScale(ctx context.Context, parts []Part) (float64, error) {
	r, err := q.multiplexer(parts).CellScaleLoss(ctx, q.buffer)
	return r.Loss, err
}

// randomLoss returns the loss at cell scale if the paced cells were a fluid. A steady
// fluid only slows the link. One that switches is taken to be random after all, which
// can err far too high; so where phases are few, twice the loss at both scales caps it.
func (q queue) randomLoss(ctx context.Context, m mix) (float64, error) {
	if len(m.Random) == 0 {
		return 0, nil
	}
	rest, slowed := m.unsteady(), queue{q.capacity - sum(m.Paced, Part.floor), q.buffer}
	if slowed.capacity <= max(leastRate, sum(rest, Part.mean)) {
		return 1, nil
	}
	lost, err := slowed.cellScale(ctx, rest)
	lost *= sum(rest, Part.mean) / m.mean()
	if err != nil || lost == 0 || len(rest) == len(m.Random) || traffic(rest).Phases() > maxRandomPhases {
		return lost, err
	}
	// Matching the tails where they are 1e-13 errs high at any greater loss.
	g := newGrowth(m.Source, 0)
	joint, err := q.jointLoss(ctx, m.Source, g, max(g.decay(q.capacity), min(30/q.buffer, 3)))
	return min(lost, 2*joint.burst), err
}
