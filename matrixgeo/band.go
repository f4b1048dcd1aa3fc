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
	decay, tilt float64   // the first is a little under the tail's decay rate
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

// resolutions lists, coarser first, a number of frequencies for each e-fold of the
// poles' range and a residual for conjugate gradients. The error then falls only as
// fast as the tilt, and depth is how much further the tail may fall before that
// shows in its fifth digit. The figures come from comparison with strips.
var resolutions = []struct{ density, residual, depth float64 }{{4, 1e-12, 1e6}, {6, 1e-15, 1e9}}

// queue also returns the probability below which the tail is in doubt, or 0.
func (s *symmetrised) queue(j *job) (queue Distribution, doubt float64, err error) {
	// The fluid decay rate is near enough to judge the size before any long work.
	if err := limit("bytes", s.solver(s.decayRate(), resolutions[0].density).bytes(), maxBandBytes); err != nil {
		return queue, 0, err
	}
	decay, above := s.bracketDecay(j, 0.025)
	if !(decay > 0 && finite(above)) {
		return queue, 0, outOfRange()
	}
	for i, resolution := range resolutions {
		b := s.solver(decay, resolution.density)
		if i > 0 && (doubt == 0 || b.bytes() > maxBandBytes) {
			break
		}
		if queue, err = b.solve(j, resolution.residual); err != nil {
			return queue, 0, err
		}
		doubt = b.doubt(queue, resolution.depth)
	}
	return queue, doubt, nil
}

// deepestTail is the least probability whose digits are promised.
const deepestTail = 1e-30

func (b *bandSolver) doubt(queue Distribution, depth float64) float64 {
	for floor, decays := queue.Survival(0)/depth, 2.0; decays < trustedDecay; decays += 4 {
		level := math.Ceil(decays / b.decay)
		if least := floor * math.Exp(-b.tilt*level); least > deepestTail && queue.Survival(level) < least {
			return least
		}
	}
	return 0
}

// bytes returns the memory that the batches take.
func (b *bandSolver) bytes() float64 {
	return 8 * float64(len(b.poles)) * float64(len(b.steps)) * float64(b.width+3)
}

func (b *bandSolver) solve(j *job, residual float64) (Distribution, error) {
	const maxSteps = 300
	b.batches = make([]*batch, len(b.poles)/(2*dense.Lanes))
	if err := parallel.For(j, len(b.batches), func(i int) error {
		b.batches[i] = b.factor(j, i*dense.Lanes)
		return nil
	}); err != nil {
		return Distribution{}, err
	}
	rootLaw, target := b.law(0.5), make([]float64, len(b.steps))
	for i := range target {
		target[i] = float64(b.side(i)) * math.Sqrt(b.speeds[i]) * rootLaw[i]
	}
	boundary, ok := dense.ConjugateGradients(j, func(y []float64) []float64 { return b.apply(j, y) }, target, residual, maxSteps)
	if !ok {
		return Distribution{}, unsettled("the band solver", maxSteps)
	}
	b.apply(j, boundary)
	return b.distribution(j, b.coefficients(rootLaw))
}

// solver tilts the steps and spreads the poles, on a logarithmic scale, over all
// the rates at which parts of the tail can decay.
func (s *symmetrised) solver(decay, density float64) *bandSolver {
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
	b.poles = make([]float64, 2*dense.Lanes*int(math.Ceil(density*(span+2)/dense.Lanes)))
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
