package matrixgeo

import (
	"context"
	"errors"
	"math"
	"strconv"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
)

// Criterion is the measure of quality that a [Target] limits.
type Criterion string

const (
	// LossRatio is the share of cells that the buffer loses; see [Multiplexer.Loss].
	LossRatio Criterion = ""
	// Overflow is the probability that an unlimited queue exceeds the buffer; see
	// [Multiplexer.Solve]. It is 1 if the queue is unstable.
	Overflow Criterion = "overflow"
)

// leastTarget is the smallest probability that can be asked for.
const leastTarget = 1e-100

// Target is the quality that a [Multiplexer] must give.
type Target struct {
	_ [0]func()
	// Probability is the most that the criterion may be, at least 1e-100 and below 1.
	Probability float64
	// Criterion says what is limited. The default is [LossRatio].
	Criterion Criterion
}

func (t Target) validate(c *check.Checker) {
	c.That(t.Probability >= leastTarget && t.Probability < 1, "Target.Probability", t.Probability, "at least 1e-100 and below 1")
	if t.Criterion != LossRatio && t.Criterion != Overflow {
		c.Fail("Target.Criterion", strconv.Quote(string(t.Criterion)), "LossRatio or Overflow")
	}
}

// PlanResult answers a planning question. Of Sources, Capacity and Buffer one is
// the answer, and the others repeat the question.
type PlanResult struct {
	// Sources is the number of sources that can be added.
	Sources int
	// Capacity is in cells per unit time, and Buffer in cells.
	Capacity, Buffer float64
	// Achieved is the value of the criterion at the answer. It misses the target only
	// if no source fits and the traffic already on the link misses it.
	Achieved float64
	// Solves is the number of multiplexers that the search solved.
	Solves int

	// Method is the model used.
	Method Method
	// Exact says that the result is that of the model which Method names.
	Exact bool
	// Warnings tell where digits may be lost, or that the link is full already.
	Warnings []teletraffic.Warning
}

// planner evaluates the candidates of one search.
type planner struct {
	*job
	target Target
	solves int
}

func (m Multiplexer) planner(ctx context.Context, c *check.Checker, target Target) (*planner, error) {
	target.validate(c)
	return &planner{job: newJob(ctx, m.Progress), target: target}, m.validate(c)
}

// try returns the criterion for one link and buffer.
func (p *planner) try(l *link, buffer float64) (PlanResult, error) {
	result := PlanResult{Capacity: l.capacity, Buffer: buffer, Method: l.method, Exact: true}
	if l.neverQueues() {
		return result, nil
	}
	p.solves++
	if p.target.Criterion == LossRatio {
		loss, err := l.loss(p.job, buffer)
		result.Achieved, result.Warnings = loss.Loss, loss.Warnings
		return result, err
	}
	solved, err := l.solve(p.job)
	if errors.Is(err, teletraffic.ErrUnstable) {
		result.Achieved = 1
		return result, nil
	}
	result.Achieved, result.Warnings = solved.Queue.Survival(buffer), solved.Warnings
	return result, err
}

// margin is the logarithm of a value over the target: positive if it fails.
func (p *planner) margin(value float64) float64 {
	return math.Log(value / p.target.Probability)
}

// roughMargin costs no solve, and tells a search where to start.
func (p *planner) roughMargin(l *link, buffer float64) float64 {
	switch {
	case p.Err() != nil:
		return 0 // which ends a search for a root
	case l.neverQueues():
		return math.Inf(-1)
	case l.load() >= 1-tie:
		return math.Inf(1)
	}
	c := chernoff{link: l}
	if l.method == MMPP {
		c.service = exponentialService
	}
	prefactor := 0.2 // typical of what Chernoff's bound leaves out
	if p.target.Criterion == LossRatio {
		prefactor = 0.005
	}
	return p.margin(prefactor) - c.exponent(p, buffer)
}

// mostLoad returns the load past which the target must be missed.
func (p *planner) mostLoad() float64 {
	if p.target.Criterion == LossRatio {
		return 1 / (1 - p.target.Probability)
	}
	return 1
}

func (p *planner) finish(result PlanResult, err error) (PlanResult, error) {
	result.Solves = p.solves
	return finish(p.job, result, err)
}

// MostSources returns how many copies of source can join m.Traffic, which may be
// empty, with the target still met in a buffer of so many cells. One more would
// miss it. The search starts from an approximation, and seldom needs over five solves.
func (m Multiplexer) MostSources(ctx context.Context, source Traffic, buffer float64, target Target) (PlanResult, error) {
	c := check.New(packageName)
	checkBuffer(c, buffer)
	if source.validate(c, "source.BaseRate", "source.Groups"); source.silent() {
		c.Fail("source", "empty", "a BaseRate or at least one group")
	}
	p, err := m.planner(ctx, c, target)
	if err != nil {
		return PlanResult{}, err
	}
	with := func(n float64) *link {
		joined := m
		joined.Traffic = Mix(m.Traffic, source.Times(int(n)))
		return joined.link()
	}
	tooMany := math.Floor(max(0, p.mostLoad()*m.Capacity-m.Traffic.MeanRate())/source.MeanRate()*(1+2*tie)) + 1
	c.Limit("sources that might fit", tooMany, maxCount)
	for _, g := range source.Groups {
		c.Limit("mini-sources in a group", tooMany*g.group().size(), maxCount)
	}
	if c.Err() != nil {
		return PlanResult{}, c.Err()
	}
	rough := wholeSearch{passes: 0, fails: tooMany}
	for rough.open() {
		n := rough.middle()
		rough.record(n, p.roughMargin(with(n), buffer))
	}
	best, err := p.bestWhole(wholeSearch{passes: -1, fails: tooMany}, rough.passes, func(n float64) (PlanResult, error) {
		result, err := p.try(with(n), buffer)
		result.Sources = int(n)
		return result, err
	})
	if err == nil && best.Achieved > target.Probability {
		best.Warnings = append(best.Warnings, teletraffic.Warning{Kind: teletraffic.WarnOverload,
			Message: "the traffic already on the link misses the target"})
	}
	return p.finish(best, err)
}

// LeastBuffer returns the smallest buffer, in whole cells, that meets the target.
// It returns [teletraffic.ErrUnstable] if the load is too high for any to do so.
func (m Multiplexer) LeastBuffer(ctx context.Context, target Target) (PlanResult, error) {
	p, err := m.planner(ctx, check.New(packageName), target)
	if err != nil {
		return PlanResult{}, err
	}
	return p.finish(p.leastBuffer(m.link()))
}

func (p *planner) leastBuffer(l *link) (PlanResult, error) {
	result := PlanResult{Capacity: l.capacity, Method: l.method, Exact: true}
	p.solves++
	if p.target.Criterion == Overflow {
		solved, err := l.solve(p.job)
		result.Buffer = math.Ceil(solved.Queue.InverseSurvival(p.target.Probability))
		result.Achieved, result.Warnings = solved.Queue.Survival(result.Buffer), solved.Warnings
		if err == nil && result.Buffer > maxBuffer {
			err = limit("cells of buffer", result.Buffer, maxBuffer)
		}
		return result, err
	}
	unstable := &teletraffic.UnstableError{Package: packageName, Load: l.load()}
	if !l.neverQueues() && l.load() >= p.mostLoad() && l.load() > 1 {
		return result, unstable
	}
	curve, err := l.lossCurve(p.job, 0)
	if err != nil {
		return result, err
	}
	// Whole numbers are exact only up to 2^53.
	result, err = p.bestWhole(wholeSearch{passes: 1 << 53, fails: -1}, 0, func(buffer float64) (PlanResult, error) {
		tried := result
		tried.Buffer, tried.Warnings = buffer, roundingWarnings(l.stiffnessError())
		tried.Achieved, err = curve(buffer)
		return tried, err
	})
	switch {
	case err != nil || result.Achieved <= p.target.Probability:
		return result, err
	case l.load() > 1-nearCritical || l.method == Rikli:
		return result, unstable
	}
	return result, limit("cells of buffer", math.Inf(1), 1<<53)
}

// LeastCapacity returns the smallest capacity, to a relative 1e-9, at which a
// buffer of so many cells meets the target. It ignores m.Capacity.
func (m Multiplexer) LeastCapacity(ctx context.Context, buffer float64, target Target) (PlanResult, error) {
	c := check.New(packageName)
	checkBuffer(c, buffer)
	if m.Traffic.silent() {
		c.Fail("Traffic", "empty", "a BaseRate or at least one group")
	}
	if m.Method == MMPP && target.Criterion == LossRatio {
		c.That(buffer >= 1, "buffer", buffer, "room for the cell being sent")
	}
	m.Capacity = 1
	p, err := m.planner(ctx, c, target)
	if err != nil {
		return PlanResult{}, err
	}
	return p.finish(p.leastCapacity(m.link(), buffer))
}
