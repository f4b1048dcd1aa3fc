package matrixgeo

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic/internal/dense"
	"github.com/teletraffic/teletraffic/internal/parallel"
)

// maxRising limits the order of the one matrix that an expansion factors.
const maxRising = 6000

// expansion solves a Fluid or MMPP multiplexer as a sum of modes, after Anick,
// Mitra and Sondhi, Kosten, and Stern and Elwalid. Vectors are scaled by the root
// of the law of the phases, which makes the equations symmetric, and only their
// entries for the phases in which the queue can rise are ever formed.
type expansion struct {
	*phases
	rising       []mode
	weights      []float64 // for each rising phase, the root of its speed upwards
	counts       [][]int32 // for each group and rising phase, how many are on
	basis        dense.LU  // of the rising modes, one to a row
	coefficients []float64 // of the rising modes in an unlimited buffer
}

// listModes returns the rising or the falling modes, without their exponents.
func (p *phases) listModes(rising bool) []mode {
	var modes []mode
	for i, rate := range p.rates {
		up, down := p.excess(rate) > 0, p.excess(rate) < 0
		if p.method == MMPP {
			up, down = rate > 0, true
		}
		if rising && up || !rising && down {
			modes = append(modes, mode{phase: i, rising: rising})
		}
	}
	return modes
}

func (p *phases) findExponents(j *job, modes []mode) error {
	return parallel.ForWith(j, len(modes), func(s *modeScratch, i int) error {
		p.findExponent(s, &modes[i])
		return nil
	})
}

func (p *phases) expand(j *job) (*expansion, error) {
	e := &expansion{phases: p, rising: p.listModes(true), counts: make([][]int32, len(p.groups))}
	if err := limit("phases in which the queue can rise", float64(len(e.rising)), maxRising); err != nil {
		return nil, err
	}
	var target []float64
	for _, m := range e.rising {
		speed := p.rates[m.phase]
		if p.method != MMPP {
			speed -= p.capacity
		}
		e.weights = append(e.weights, math.Sqrt(speed))
		target = append(target, math.Sqrt(speed)*math.Exp(p.logLaw[m.phase]/2))
		for k := range p.groups {
			e.counts[k] = append(e.counts[k], int32(p.on(m.phase, k)))
		}
	}
	if err := p.findExponents(j, e.rising); err != nil {
		return nil, err
	}
	vectors, err := e.vectors(j, e.rising)
	if err != nil {
		return nil, err
	}
	e.basis = dense.Factor(j, vectors)
	e.coefficients = e.basis.VecSolve(target)
	return e, j.step()
}

// vectors returns a row for each mode, scaled to carry a flux of 1 or -1.
func (e *expansion) vectors(j *job, modes []mode) (dense.Matrix, error) {
	rows := dense.New(len(modes), len(e.rising))
	err := parallel.ForWith(j, len(modes), func(s *modeScratch, i int) error {
		m, row := modes[i], rows.Row(i)
		e.choose(s, m)
		floats.ScaleTo(row, 1/math.Sqrt(math.Abs(e.flux(s, m))), e.weights)
		arrival, _ := e.tilts(m.exponent)
		for k, g := range e.groups {
			factor := s.eigenvector(g, g.tilt(arrival), s.upper[k])
			for phase, on := range e.counts[k] {
				row[phase] *= factor[on]
			}
		}
		rows.Slice(i, i+1, 0, rows.Cols).Flush()
		return nil
	})
	if err != nil {
		return rows, err
	}
	return rows, j.step()
}

// queue returns the distribution of a stable queue.
func (e *expansion) queue() (Distribution, error) {
	var s modeScratch
	var t exponentialTail
	d := Distribution{whole: e.method == MMPP}
	for i, m := range e.rising {
		e.choose(&s, m)
		weight := e.coefficients[i] * e.overlap(&s, m) / math.Sqrt(math.Abs(e.flux(&s, m)))
		if d.whole {
			weight *= math.Exp(-m.exponent)
			span := -1 / math.Expm1(-m.exponent)
			d.mean += weight * span
			d.meanSquare += weight * span * (2*span - 1)
		} else {
			d.mean += weight / m.exponent
			d.meanSquare += 2 * weight / (m.exponent * m.exponent)
		}
		t.weights, t.exponents = append(t.weights, weight), append(t.exponents, m.exponent)
	}
	d.tail = t
	return d.checked()
}

type exponentialTail struct {
	unbounded
	weights, exponents []float64
}

func (t exponentialTail) decayRate() float64 { return floats.Min(t.exponents) }

func (t exponentialTail) survival(x float64) float64 {
	total := 0.0
	for i, weight := range t.weights {
		total += weight * math.Exp(-t.exponents[i]*x)
	}
	return total
}

// lossByModes returns the rate of loss as a function of a buffer of leastBuffer or more.
func (p *phases) lossByModes(j *job, leastBuffer float64) (func(float64) (float64, error), error) {
	falling, rising := p.listModes(false), float64(len(p.listModes(true)))
	if err := limit("entries of modes", rising*(rising+float64(len(falling))), maxEntries); err != nil {
		return nil, err
	}
	e, err := p.expand(j)
	if err != nil {
		return nil, err
	}
	if err := p.findExponents(j, falling); err != nil {
		return nil, err
	}
	// A mode that dies out across the buffer cannot carry anything back.
	falling = slices.DeleteFunc(falling, func(m mode) bool { return m.exponent*math.Floor(leastBuffer) < -50 })
	vectors, err := e.vectors(j, falling)
	return func(buffer float64) (float64, error) { return e.lossRate(j, falling, vectors, buffer) }, err
}

// lossRate returns z' (I - W W')^-1 z. Here W is the reflection of falling modes
// into rising ones, z holds the coefficients, and both are damped by half the
// buffer. Modes are orthogonal in flux, which makes the reflection at the other
// end the transpose of W and the whole form positive. Few singular values of W
// are large, so conjugate gradients needs few steps.
func (e *expansion) lossRate(j *job, falling []mode, vectors dense.Matrix, buffer float64) (float64, error) {
	const maxSteps = 2000
	up, down := dampings(e.rising, buffer/2), dampings(falling, buffer)
	z := floats.MulTo(make([]float64, len(up)), up, e.coefficients)
	x, ok := dense.ConjugateGradients(j, func(x []float64) []float64 {
		across := vectors.MulVec(e.basis.SolveVec(floats.MulTo(make([]float64, len(x)), up, x)))
		floats.Mul(across, down)
		back := e.basis.VecSolve(vectors.VecMul(across))
		floats.Mul(back, up)
		return floats.SubTo(back, x, back)
	}, z, 1e-10, maxSteps) // the error in the form is the square of that in x
	rate := floats.Dot(z, x)
	switch {
	case !(rate >= 0 && finite(rate)):
		return 0, outOfRange()
	case !ok:
		return 0, unsettled("the loss", maxSteps)
	}
	return rate, j.step()
}

func dampings(modes []mode, distance float64) []float64 {
	factors := make([]float64, len(modes))
	for i, m := range modes {
		factors[i] = math.Exp(-math.Abs(m.exponent) * distance)
	}
	return factors
}
