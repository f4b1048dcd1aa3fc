package matrixgeo

import (
	"context"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic/internal/dense"
	"github.com/teletraffic/teletraffic/internal/parallel"
	"github.com/teletraffic/teletraffic/internal/roots"
)

// The band solver never forms R. It writes the tail, with most of its decay
// taken out, as a sum of about a hundred exponentials with fixed rates, the poles.
// Galerkin's equations for their weights come apart into one complex band system
// for each of half as many frequencies. The boundary condition ties those together,
// and conjugate gradients meets it. docs/matrixgeo.md has the equations.

// bandSolver is the state of one such solution.
type bandSolver struct {
	*symmetrised
	decay, tilt float64
	speeds      []float64 // the size of each phase's rate of steps, after the tilt
	poles       []float64
	batches     []*batch
}

// batch holds the systems of as many frequencies as there are lanes.
type batch struct {
	frequencies, weights [dense.Lanes]float64
	// lags holds the factor that a whole step, rather than a flow, puts on each
	// frequency: for phases that fall, then for those that rise.
	lags     [2][dense.Lanes]complex128
	factors  *dense.Band
	solution []dense.Quad
	share    []float64 // of the last product
}

func (s *symmetrised) queue(j *job) (Distribution, error) {
	const leastFrequencies, maxSteps = 8, 300
	if err := limit("bytes", s.bytes(leastFrequencies), maxBandBytes); err != nil {
		return Distribution{}, err
	}
	// The fluid decay rate is near enough to judge the size before any long work.
	if err := limit("bytes", s.bytes(len(s.solver(s.decayRate()).poles)/2), maxBandBytes); err != nil {
		return Distribution{}, err
	}
	decay, err := s.findDecay(j)
	if err != nil {
		return Distribution{}, err
	}
	b := s.solver(decay)
	b.batches = make([]*batch, len(b.poles)/(2*dense.Lanes))
	if err := parallel.For(j, len(b.batches), func(i int) error {
		b.batches[i] = b.factor(j, i*dense.Lanes)
		return nil
	}); err != nil {
		return Distribution{}, err
	}
	rootLaw, target := s.law(0.5), make([]float64, len(s.steps))
	for i := range target {
		target[i] = float64(b.side(i)) * math.Sqrt(b.speeds[i]) * rootLaw[i]
	}
	boundary, ok := dense.ConjugateGradients(j, func(y []float64) []float64 { return b.apply(j, y) }, target, 1e-13, maxSteps)
	if !ok {
		return Distribution{}, unsettled("the band solver", maxSteps)
	}
	b.apply(j, boundary)
	return b.distribution(j, b.coefficients(rootLaw))
}

// solver tilts the steps and spreads the poles, on a logarithmic scale, over all
// the rates at which parts of the tail can decay.
func (s *symmetrised) solver(decay float64) *bandSolver {
	b := &bandSolver{symmetrised: s, decay: decay, tilt: 0.9 * decay, speeds: make([]float64, len(s.steps))}
	slowest, growth := decay-b.tilt, math.Exp(min(b.tilt, 300))
	fastest := 2 * slowest
	for i, step := range s.steps {
		b.speeds[i] = -step / growth
		if step > 0 {
			b.speeds[i] = step * growth
			fastest = max(fastest, 2*s.leave[i]/(b.speeds[i]+s.leave[i]))
		}
	}
	span := math.Log(fastest / slowest)
	b.poles = make([]float64, 2*dense.Lanes*int(math.Ceil(3*(span+2)/dense.Lanes)))
	for l := range b.poles {
		angle := math.Pi * (float64(l) + 0.5) / float64(2*len(b.poles))
		b.poles[l] = slowest * math.Exp(span*(1-math.Cos(angle)))
	}
	return b
}

// side returns 1 for a phase that rises and 0 for any other.
func (b *bandSolver) side(phase int) int {
	if b.steps[phase] > 0 {
		return 1
	}
	return 0
}

// frequency returns node k of the quadrature that is exact for the poles, and its weight.
func (b *bandSolver) frequency(k int) (frequency, weight float64) {
	count := float64(len(b.poles))
	frequency = math.Exp(roots.Brent(func(logFrequency float64) float64 {
		frequency, angle := math.Exp(logFrequency), -(float64(k)+0.5)*math.Pi
		for _, pole := range b.poles {
			angle += math.Atan(frequency / pole)
		}
		return angle
	}, math.Log(b.poles[0]/count), math.Log(count*b.poles[len(b.poles)-1]), 1e-15))
	for _, pole := range b.poles {
		weight += pole / (pole*pole + frequency*frequency)
	}
	return frequency, 1 / weight
}

// factor returns the batch whose frequencies start at first.
func (b *bandSolver) factor(ctx context.Context, first int) *batch {
	n := len(b.steps)
	t := &batch{factors: dense.NewBand(n, b.width), solution: make([]dense.Quad, n), share: make([]float64, n)}
	diagonal, up, down := t.solution, math.Expm1(b.tilt), math.Expm1(-b.tilt)
	for lane := range dense.Lanes {
		t.frequencies[lane], t.weights[lane] = b.frequency(first + lane)
		var turns [2]complex128
		for side, sign := range [...]float64{-1, 1} {
			t.lags[side][lane] = 1 / complex(1, sign*t.frequencies[lane]/2)
			turns[side] = complex(0, sign*t.frequencies[lane]) * t.lags[side][lane]
		}
		for i := range diagonal {
			diagonal[i].Set(lane, complex(b.diagonal(i, up, down), 0)+turns[b.side(i)]*complex(b.speeds[i], 0))
		}
	}
	t.factors.Factor(ctx, diagonal, b.below)
	return t
}

// apply returns the boundary operator times y, and leaves each frequency's
// solution in its batch. Shares are added in order, whichever thread made them.
func (b *bandSolver) apply(j *job, y []float64) []float64 {
	_ = parallel.For(j, len(b.batches), func(i int) error { // the caller checks j
		b.applyBatch(b.batches[i], y)
		return nil
	})
	product := floats.ScaleTo(make([]float64, len(y)), 0.5, y)
	for _, t := range b.batches {
		floats.Add(product, t.share)
	}
	_ = j.step()
	return product
}

func (b *bandSolver) applyBatch(t *batch, y []float64) {
	for i := range y {
		drive, x := math.Sqrt(b.speeds[i])*y[i], &t.solution[i]
		for lane, lag := range &t.lags[b.side(i)] {
			x.Re[lane], x.Im[lane] = real(lag)*drive, imag(lag)*drive
		}
	}
	t.factors.Solve(t.solution)
	for i := range y {
		root, x, share := math.Sqrt(b.speeds[i]), &t.solution[i], 0.0
		for lane, lag := range &t.lags[b.side(i)] {
			share += t.weights[lane] * (root*real(lag*x.At(lane)) + real(lag)*y[i]/2)
		}
		t.share[i] = share
	}
}

// coefficients returns the tail in the orthonormal basis that the poles span.
func (b *bandSolver) coefficients(rootLaw []float64) []float64 {
	coefficients := make([]float64, len(b.poles))
	for _, t := range b.batches {
		for lane, frequency := range t.frequencies {
			var transform complex128
			for i, root := range rootLaw {
				transform += complex(root, 0) * t.solution[i].At(lane)
			}
			allPass := complex(t.weights[lane], 0)
			for l, pole := range b.poles {
				allPass /= complex(pole, frequency)
				coefficients[l] += math.Sqrt(2*pole) * real(transform*cmplx.Conj(allPass))
				allPass *= complex(-pole, frequency)
			}
		}
	}
	return coefficients
}

// distribution takes the basis from continuous to whole levels, by a Cayley transform.
func (b *bandSolver) distribution(ctx context.Context, coefficients []float64) (Distribution, error) {
	k := len(b.poles)
	start, change := make([]float64, k), dense.New(k, k)
	for l, pole := range b.poles {
		start[l] = math.Sqrt(2 * pole)
		floats.ScaleTo(change.Row(l)[:l], -start[l], start[:l])
		change.Row(l)[l] = -pole
	}
	resolvent := func(shift, factor float64) dense.LU {
		m := dense.New(k, k)
		m.SetDiagonal(shift)
		m.Add(-factor, change)
		return dense.FactorUnpivoted(ctx, m)
	}
	cayley := resolvent(1, 0.5)
	cayley.Solve(ctx, change)
	t := &bandTail{decay: b.decay, tilt: b.tilt, coefficients: coefficients, start: cayley.SolveVec(start)}

	sums := resolvent(math.Expm1(b.tilt), 1)
	once := sums.SolveVec(t.start)
	d := Distribution{tail: t, whole: true, mean: floats.Dot(coefficients, once)}
	d.meanSquare = 2*math.Exp(b.tilt)*floats.Dot(coefficients, sums.SolveVec(once)) - d.mean

	t.horizon = math.Floor(trustedDecay / b.decay)
	for span := 1.0; span <= t.horizon; span *= 2 {
		t.changes = append(t.changes, change)
		next := dense.Mul(ctx, change, change)
		next.Add(2, change)
		change = next
	}
	return d.checked()
}

// trustedDecay is how many times the tail may fall by e before the expansion is
// worth less than a straight line on a logarithmic scale.
const trustedDecay = 100

type bandTail struct {
	unbounded
	decay, tilt, horizon float64
	coefficients, start  []float64
	// changes[k] is the matrix that moves 2^k levels, less the identity, which
	// would swamp it.
	changes []dense.Matrix
}

func (t *bandTail) decayRate() float64 { return t.decay }

func (t *bandTail) survival(x float64) float64 {
	level, v := min(x, t.horizon), t.start
	for rest := level; rest >= 1; {
		k := math.Ilogb(rest)
		v, rest = plus(v, t.changes[k].MulVec(v)), rest-math.Ldexp(1, k)
	}
	return floats.Dot(t.coefficients, v) * math.Exp(-t.tilt*(level+1)-t.decay*(x-level))
}
