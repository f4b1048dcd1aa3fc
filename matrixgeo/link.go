package matrixgeo

import (
	"cmp"
	"math"
)

// link is a checked Multiplexer.
type link struct {
	groups               groups
	constant, mean, peak float64
	capacity             float64
	method               Method
}

func (m Multiplexer) link() *link {
	l := &link{capacity: m.Capacity, method: cmp.Or(m.Method, Fluid)}
	l.groups, l.constant = m.Traffic.merged(), m.Traffic.BaseRate
	l.mean, l.peak = l.constant+l.groups.sum(group.mean), l.constant+l.groups.sum(group.peak)
	return l
}

func (l *link) load() float64 { return l.mean / l.capacity }

// excess returns rate less the capacity, or 0 if they tie.
func (l *link) excess(rate float64) float64 {
	if math.Abs(rate-l.capacity) <= tie*l.capacity {
		return 0
	}
	return rate - l.capacity
}

// neverQueues reports whether the buffer stays empty.
func (l *link) neverQueues() bool {
	return l.peak == 0 || l.method != MMPP && l.excess(l.peak) <= 0
}

// stiffnessError estimates the relative error of the MMPP model, in which rates of
// cells and rates of switching are added together.
func (l *link) stiffnessError() float64 {
	relative := 0.0
	for _, g := range l.groups {
		if l.method == MMPP {
			relative = max(relative, epsilon*max(l.capacity, g.onRate, g.offRate)/min(g.onRate, g.offRate))
		}
	}
	return relative
}

func (l *link) solve(j *job) (Result, error) {
	result := Result{Load: l.load(), Method: l.method, Exact: true}
	if l.neverQueues() {
		return result, nil
	}
	if err := requireStable(result.Load); err != nil {
		return result, err
	}
	p, err := l.phases()
	if err != nil {
		return result, err
	}
	if l.method == Rikli {
		result.Queue, result.Warnings, err = p.semiMarkovQueue(j)
		return result, err
	}
	e, err := p.expand(j)
	if err != nil {
		return result, err
	}
	result.Warnings = roundingWarnings(100*epsilon/(1-result.Load) + l.stiffnessError())
	result.Queue, err = e.queue()
	return result, err
}

func (l *link) loss(j *job, buffer float64) (LossResult, error) {
	curve, err := l.lossCurve(j, buffer)
	if err != nil {
		return LossResult{}, err
	}
	loss, err := curve(buffer)
	return LossResult{Loss: loss, Load: l.load(), Method: l.method, Exact: true, Warnings: roundingWarnings(l.stiffnessError())}, err
}

// nearCritical is how close to a load of 1 the expansion in modes can find a loss:
// its rounding grows as the inverse square of that distance.
const nearCritical = 1e-5

// lossCurve does the work that buffers of leastBuffer or more have in common, and
// returns the loss ratio as a function of the buffer.
func (l *link) lossCurve(j *job, leastBuffer float64) (func(float64) (float64, error), error) {
	switch {
	case l.neverQueues():
		return func(float64) (float64, error) { return 0, nil }, nil
	case l.method == Fluid && l.excess(l.constant) >= 0:
		return func(float64) (float64, error) { return probability(1 - 1/l.load()), nil }, nil
	}
	p, err := l.phases()
	if err != nil {
		return nil, err
	}
	var lossRate func(float64) (float64, error)
	if l.method == Rikli || math.Abs(l.load()-1) < nearCritical {
		lossRate, err = p.lossByStrips(j)
	} else {
		lossRate, err = p.lossByModes(j, leastBuffer)
	}
	return func(buffer float64) (float64, error) {
		if l.method != Fluid {
			buffer = math.Floor(buffer)
		}
		rate, err := lossRate(buffer)
		return probability(rate / l.mean), err
	}, err
}
