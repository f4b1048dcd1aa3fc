package matrixgeo

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/dense"
)

// maxPhases limits the phases of a multiplexer under any method.
const maxPhases = 250_000

// phases lists the states of a link's traffic. The index of a phase has one digit
// for each group, the number that are on. The largest group's is the most
// significant, which makes the generator's band as narrow as it can be.
type phases struct {
	*link
	strides []int
	rates   []float64 // of cells
	leave   []float64 // the rate of moving to another phase
	logLaw  []float64
}

func limit(what string, size, most float64) error {
	c := check.New(packageName)
	c.Limit(what, size, most)
	return c.Err()
}

func (l *link) phases() (*phases, error) {
	if err := limit("phases", l.groups.phases(), maxPhases); err != nil {
		return nil, err
	}
	p := &phases{link: l, rates: []float64{l.constant}, leave: []float64{0}, logLaw: []float64{0}}
	for _, g := range l.groups {
		p.strides = append(p.strides, len(p.rates))
		p.rates = addDigit(p.rates, g.count, func(on int) float64 { return float64(on) * g.cellRate })
		p.leave = addDigit(p.leave, g.count, func(on int) float64 { return float64(g.count-on)*g.onRate + float64(on)*g.offRate })
		p.logLaw = addDigit(p.logLaw, g.count, g.logLaw)
	}
	return p, nil
}

// addDigit extends a quantity that adds up over groups to one more group.
func addDigit(values []float64, count int, term func(on int) float64) []float64 {
	extended := make([]float64, 0, len(values)*(count+1))
	for on := range count + 1 {
		extended = append(extended, values...)
		floats.AddConst(term(on), extended[on*len(values):])
	}
	return extended
}

// on returns how many of a group are on in a phase.
func (p *phases) on(phase, k int) int {
	return phase / p.strides[k] % (p.groups[k].count + 1)
}

// law returns the probability of each phase, raised to a power.
func (p *phases) law(power float64) []float64 {
	law := make([]float64, len(p.logLaw))
	for i, logP := range p.logLaw {
		law[i] = math.Exp(power * logP)
	}
	return law
}

// generator returns the rates between phases, which are the same in reversed time.
func (p *phases) generator() dense.Matrix {
	rates := dense.New(len(p.rates), len(p.rates))
	for i := range p.rates {
		for k, g := range p.groups {
			if on := p.on(i, k); on > 0 {
				below := i - p.strides[k]
				rates.Row(i)[below] = float64(on) * g.offRate
				rates.Row(below)[i] = float64(g.count-on+1) * g.onRate
			}
		}
	}
	return rates
}

// speeds returns the signed speed of the queue in each phase. Rikli's takes a step
// if a phase lasts one cell's time, and has the same law over time as a queue that
// takes steps at random, at these rates.
func (p *phases) speeds() []float64 {
	speeds := make([]float64, len(p.rates))
	for i, rate := range p.rates {
		speeds[i] = p.excess(rate)
		if p.method != Rikli || p.leave[i] == 0 {
			continue
		}
		steps := 1 / math.Expm1(p.leave[i]/math.Abs(speeds[i]))
		if steps < tinyEntry {
			steps = 0
		}
		speeds[i] = math.Copysign(p.leave[i]*steps, speeds[i])
	}
	return speeds
}

// lossByStrips returns the rate of loss as a function of the buffer. It is dense,
// and so slow, but exact for every method and at any load.
func (p *phases) lossByStrips(j *job) (func(float64) (float64, error), error) {
	n, law := len(p.rates), p.law(1)
	if p.method != MMPP {
		if err := limit("phases", float64(n), maxOrder); err != nil {
			return nil, err
		}
		w := newWalk(j, p.generator(), p.speeds(), p.method == Rikli)
		return func(buffer float64) (float64, error) { return w.lossRate(j, law, buffer) }, nil
	}
	if err := limit("phases", float64(n), maxOrder/2); err != nil {
		return nil, err
	}
	// Every phase can both rise and fall, so it has two rows and two columns.
	events := plus(p.rates, floats.ScaleTo(make([]float64, n), p.capacity, dense.Ones(n)))
	times, unit := dense.Occupancy(j, p.generator(), events), strip{dense.New(2*n, 2*n), n}
	for i := range 2 * n {
		floats.MulTo(unit.Row(i)[:n], times.Row(i%n), p.rates)
		floats.ScaleTo(unit.Row(i)[n:], p.capacity, times.Row(i%n))
	}
	unit.NormaliseRows()
	floats.Mul(law, p.rates)
	return func(buffer float64) (float64, error) {
		if buffer == 0 {
			return p.mean, nil
		}
		return lossThrough(j, law, unit, buffer)
	}, nil
}
