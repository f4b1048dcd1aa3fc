package cellloss

import (
	"context"
	"math"
)

// cellLoss returns what is lost beyond the share burst.
//
// Matrixgeo takes all cells to come at random, which is far too harsh for a few paced
// sources. Those seldom run more than a few cells ahead of their rate. So set aside
// the room that they pass with a chance of exp(-rarity), and give the rest to the
// other causes of loss. Each rarity gives an estimate that errs high. The room is that
// of Hoeffding's bound, and the factor 4 rarity that of the range of a Brownian bridge.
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
		taken := min(math.Sqrt(m.clocks*rarity/2), m.clocks-1) + m.held*rarity
		if taken > q.buffer-1 {
			break
		}
		// The logarithm of a loss is about convex in the buffer, and so under its chord.
		part := taken / q.buffer
		bursts := math.Pow(burst, 1-part)*math.Pow(max(bufferless, burst), part) - burst
		// Random cells also find a paced one in their way, half of the time.
		randoms := math.Pow(random, 1-part-0.5/q.buffer)
		least = min(least, max(0, bursts)+randoms+allRandom*(1+4*rarity)*math.Exp(-rarity))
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
