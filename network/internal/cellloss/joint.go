package cellloss

import (
	"context"
	"math"

	"github.com/teletraffic/teletraffic/internal/roots"
	"github.com/teletraffic/teletraffic/matrixgeo"
)

// withShortBursts raises the loss l where bursts are so short that they and the chance
// meetings of cells fill the buffer together, which neither scale sees alone.
func (q queue) withShortBursts(ctx context.Context, m mix, l loss) (loss, error) {
	parts := m.parts()
	if sum(parts, Part.variance) == 0 || len(m.Random) == 0 && sum(parts, Part.peak) <= q.capacity {
		return l, nil
	}
	// Paced cells look random until their count has a variance of 1/6 for each source.
	sent := q.buffer * m.mean() / max(math.Abs(q.capacity-m.mean()), leastRate)
	g := newGrowth(m.Source, m.clocks/(m.clocks+6*sent+leastRate))
	// The correction fades out as the tail comes to be that of a fluid.
	weight := min(1, (0.99-q.slowing(g, parts))/0.03)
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
// the fraction of a cell that gives it the effective bandwidth of g at the given decay.
func (q queue) jointLoss(ctx context.Context, s Source, g growth, decay float64) (loss, error) {
	rest, slowed := Source{Random: s.unsteady()}, q.capacity-sum(s.Paced, Part.floor)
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
	l.burst *= math.Exp(-decay*unit*part) * rest.mean() / s.mean()
	return l, err
}
