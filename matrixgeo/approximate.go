package matrixgeo

import (
	"context"
	"math"

	"github.com/teletraffic/teletraffic/internal/roots"
)

// ApproximateLoss estimates what [Multiplexer.Loss] would return, for traffic with
// any number of phases, at a cost in proportion to the distinct groups. It is
// meant to err high; docs/matrixgeo.md says by how much.
//
// It starts from the loss with no buffer, found by convolution, and lets that fall
// with the buffer as the many-sources asymptotic says. It treats [Rikli] as [Fluid].
func (m Multiplexer) ApproximateLoss(ctx context.Context, buffer float64) (LossResult, error) {
	return m.loss(ctx, buffer, func(l *link, j *job, buffer float64) (LossResult, error) {
		return LossResult{Loss: probability(l.approximateLoss(j, buffer)), Load: l.load(), Method: byManySources}, nil
	})
}

// CellScaleLoss estimates the loss that [Fluid] and [Rikli] leave out, and should
// be added to theirs: that from cells of different sources arriving together. It
// ignores Method and takes any number of phases. The buffer counts the cell being
// sent.
//
// Each phase is an M/D/1/K queue: the link sends at an even pace, and cells arrive
// at random. That is close for many slow sources, and errs high for a few that
// space their cells evenly, or in buffers of fewer than five cells. It is for
// sources that keep to their rate over a burst; for Poisson ones use [MMPP].
func (m Multiplexer) CellScaleLoss(ctx context.Context, buffer float64) (LossResult, error) {
	return m.loss(ctx, buffer, func(l *link, j *job, buffer float64) (LossResult, error) {
		result := LossResult{Load: l.load(), Method: byQuasiStationary}
		if l.peak > 0 {
			result.Loss = probability(l.cellLoss(j, math.Floor(buffer)))
		}
		return result, nil
	})
}

// approximateLoss uses the formula that is exact for one on-off source and for
// M/M/1/K, with the exponent that is right for many sources.
func (l link) approximateLoss(ctx context.Context, buffer float64) float64 {
	bufferless, c := l.mean, chernoff{link: &l, service: exponentialService}
	switch {
	case l.neverQueues():
		return 0
	case l.method == MMPP:
		buffer = math.Floor(buffer)
	case l.excess(l.constant) >= 0:
		return 1 - 1/l.load()
	default:
		c.service = fluidService
		bufferless = l.rateLaw(ctx).expect(func(rate float64) float64 { return max(0, rate-l.capacity) })
	}
	if nudge := 1e-7 * bufferless; math.Abs(l.capacity-l.mean) < nudge {
		l.capacity = l.mean - nudge // the formula is 0/0 at a load of 1
	}
	slack := l.capacity - l.mean
	if slack == 0 || bufferless == 0 || buffer == 0 {
		return bufferless / l.mean
	}
	// The decay rate alone gives a bound. Sharing gains more than that, but not all
	// that the exponents say, because the factor in front of them grows too.
	// The allowance for that is empirical.
	exponent := l.decayRate() * buffer
	if slack > 0 {
		gain := c.exponent(ctx, buffer) - exponent
		if c.frozen = true; c.service == fluidService {
			gain -= c.exponent(ctx, 0)
			gain -= math.Log1p(4 * max(gain, 0))
		}
		exponent += max(gain, 0)
	}
	return 1 / (math.Exp(exponent)/bufferless + math.Expm1(exponent)/slack) / l.mean
}

// cellLoss returns the loss ratio beyond the fluid model's, as if every phase lasted
// for ever. A large buffer takes longer to fill than a phase lasts, so that is
// discounted by how much rarer an overflow is when the sources switch.
func (l *link) cellLoss(ctx context.Context, buffer float64) float64 {
	loss := l.rateLaw(ctx).expect(func(rate float64) float64 { return rate * excessLoss(rate/l.capacity, buffer) }) / l.mean
	if len(l.groups) == 0 || buffer == 0 || l.load() >= 1-tie {
		return loss
	}
	switching := chernoff{link: l, service: fixedService}.exponent(ctx, buffer)
	frozen := chernoff{link: l, service: fixedService, frozen: true}.exponent(ctx, buffer)
	return loss * math.Exp(min(0, frozen-switching))
}

// excessLoss returns the loss ratio of M/D/1 with room for so many cells, less the
// share that overload alone must lose. It takes the tail of the unlimited queue to
// be geometric, as it soon becomes.
func excessLoss(load, room float64) float64 {
	most := min(1, 1/load)
	switch {
	case room == 0:
		return most
	case load < tinyEntry:
		return 0
	case math.Abs(load-1) < 1e-5:
		load = 1 - 1e-5 // the formulas are 0/0 at 1
	}
	decay := roots.Brent(func(t float64) float64 { return math.Log(load * math.Expm1(t) / t) },
		-math.Log(load), -2*math.Log(load)-max(0, load-1), 0)
	full := (1 - load) / math.Expm1(decay+math.Log(load)) * math.Exp(decay*(1-room))
	return min(most, probability((1-load)/(1-load*full)*min(full, 1/load)))
}

// service says how the link sends cells that arrive at random.
type service int

const (
	fluidService service = iota // and cells flow in evenly too
	fixedService
	exponentialService
)

// chernoff finds the exponent of the chance that a stable link's queue exceeds a
// level, in the limit of many sources (Botvich and Duffield; Courcoubetis and
// Weber): that of Chernoff's bound, over the time in which overflow is likeliest.
type chernoff struct {
	*link
	service service
	frozen  bool // the sources keep the states in which they start
}

func (c chernoff) exponent(ctx context.Context, level float64) float64 {
	if level == 0 {
		return c.within(0, 1)
	}
	slowest := 0.0
	for _, g := range c.groups {
		slowest = max(slowest, 1/(g.onRate+g.offRate))
	}
	shortest, longest := level/(c.peak-c.capacity), 100*(level/(c.capacity-c.mean)+slowest)
	if c.service != fluidService {
		shortest, longest = 0.01*level/max(c.peak, c.capacity), longest+100*level*level/c.capacity
	}
	// Sources with different time scales can make several valleys, so scan first.
	const points = 24
	likelihood := func(logTime float64) float64 {
		if ctx.Err() != nil {
			return 0
		}
		return -c.within(level, math.Exp(logTime))
	}
	step := math.Log(longest/shortest) / points
	best, highest := 0.0, math.Inf(-1)
	for i := range points {
		logTime := math.Log(shortest) + float64(i+1)*step
		if value := likelihood(logTime); value > highest {
			best, highest = logTime, value
		}
	}
	return -max(highest, roots.Peak(likelihood, best-step, best+step, 1e-3))
}

// within returns Chernoff's exponent for arrivals passing service by level in a given time.
func (c chernoff) within(level, time float64) float64 {
	least, most := 1e-9/(level+c.peak*time), 50.0
	if c.service == fluidService {
		most = least
		for _, g := range c.groups {
			most = max(most, 1e3*(1/time+g.onRate+g.offRate)/g.cellRate)
		}
	}
	return max(0, roots.Peak(func(logTilt float64) float64 {
		tilt := math.Exp(logTilt)
		arrival, sent := tilt, tilt
		if c.service != fluidService {
			arrival = math.Expm1(tilt)
		}
		if c.service == exponentialService {
			sent = -math.Expm1(-tilt)
		}
		exponent := tilt*level + time*(sent*c.capacity-arrival*c.constant)
		for _, g := range c.groups {
			exponent -= g.size() * c.logGenerating(g, arrival, time)
		}
		return exponent
	}, math.Log(least), math.Log(most), 1e-4))
}

// logGenerating returns log E exp(s * the cells that one mini-source sends in a time).
func (c chernoff) logGenerating(g group, s, time float64) float64 {
	growth, gap := s*g.cellRate, s*g.cellRate
	upper, lower := g.activity()
	if !c.frozen {
		t := g.tilt(s)
		growth, gap = t.upper, t.gap
		upper, lower = g.overlaps(t)
	}
	if drop := lower * math.Expm1(-gap*time); drop > -0.5 {
		return growth*time + math.Log1p(drop)
	}
	return growth*time + math.Log(upper+lower*math.Exp(-gap*time))
}
