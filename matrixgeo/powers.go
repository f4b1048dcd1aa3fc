package matrixgeo

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic/internal/dense"
)

// powers raises a matrix to any power by repeated squaring, and keeps the squares.
type powers struct {
	// unit is the power, itself a power of 2, that the first square stands for.
	unit float64
	// live is the number of states that count. Any other is absorbing, and lets
	// each square be rescaled to rows of sum 1. Without that, rounding would grow
	// in proportion to the power.
	live   int
	first  func() dense.Matrix
	square func(dense.Matrix) dense.Matrix

	mu      sync.Mutex
	squares []dense.Matrix
	decay   func() float64
}

func newPowers(unit float64, live int, first func() dense.Matrix) *powers {
	p := &powers{unit: unit, live: live, first: first}
	p.square = func(m dense.Matrix) dense.Matrix {
		square := dense.Mul(context.Background(), m, m)
		if m.Rows > live {
			square.NormaliseRows()
		} else {
			square.Flush()
		}
		return square
	}
	p.decay = sync.OnceValue(p.findDecay)
	return p
}

// at returns the live part of square k, and false if that has vanished.
func (p *powers) at(k int) (dense.Matrix, bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.squares == nil {
		p.squares = []dense.Matrix{p.first()}
	}
	for len(p.squares) <= k {
		last := p.squares[len(p.squares)-1]
		if norm := last.Slice(0, p.live, 0, p.live).Norm(); norm == 0 || !finite(norm) {
			return dense.Matrix{}, false
		}
		p.squares = append(p.squares, p.square(last))
	}
	return p.squares[k].Slice(0, p.live, 0, p.live), true
}

// advance multiplies the row v by the matrix to the power x, rounded down to
// whole units.
func (p *powers) advance(v []float64, x float64) []float64 {
	for x >= p.unit {
		k := math.Ilogb(x) - math.Ilogb(p.unit)
		square, ok := p.at(k)
		if !ok {
			return make([]float64, len(v))
		}
		v, x = square.VecMul(v), x-math.Ldexp(p.unit, k)
	}
	return v
}

// findDecay returns minus the logarithm of the spectral radius, from the way
// that the norm shrinks on squaring.
func (p *powers) findDecay() float64 {
	m, _ := p.at(0)
	span := p.unit
	for k := 1; m.Norm() > 1e-3; k++ {
		next, ok := p.at(k)
		if !ok || !finite(2*span) {
			return 0
		}
		m, span = next, 2*span
	}
	m = m.Clone()
	logScale, estimate := 0.0, math.Inf(1)
	for range 64 {
		norm := m.Norm()
		if norm == 0 {
			return math.Inf(1)
		}
		m.Scale(1 / norm)
		m.Flush()
		logScale += math.Log(norm)
		m = dense.Mul(context.Background(), m, m)
		before := estimate
		estimate = -(logScale + math.Log(m.Norm())) / span
		if logScale < -100 && math.Abs(estimate-before) <= 1e-13*before {
			break
		}
		logScale, span = 2*logScale, 2*span
	}
	return estimate
}

// absorbing returns m with one more state, entered with the given weights.
func absorbing(m dense.Matrix, exit []float64) dense.Matrix {
	whole := dense.New(m.Rows+1, m.Rows+1)
	whole.Slice(0, m.Rows, 0, m.Rows).Set(m)
	for i, weight := range exit {
		whole.Row(i)[m.Rows] = weight
	}
	return whole
}

// absorption is the time that a Markov chain takes to be absorbed, from any start.
type absorption struct {
	*powers
	// visits and doubleVisits are the mean time to absorption from each state,
	// and the mean integral of that time along the way.
	visits, doubleVisits []float64
	// In continuous time the chain is uniformised: it takes a step of jump at
	// the given rate. In discrete time the rate is 0.
	jump dense.Matrix
	rate float64
}

// taylorTerms leaves an error under 1e-21 when jumps are expected 1/8 of a time.
const taylorTerms = 12

// newAbsorption takes the probabilities of a step or the rates, of moving
// between states and of being absorbed.
func newAbsorption(ctx context.Context, moves dense.Matrix, exit []float64, discrete bool) *absorption {
	n := moves.Rows
	times := dense.Occupancy(ctx, moves, exit)
	a := &absorption{visits: times.RowSums(), jump: absorbing(moves, exit)}
	a.doubleVisits = times.MulVec(a.visits)
	if discrete {
		a.jump.Row(n)[n] = 1
		a.powers = newPowers(1, n, func() dense.Matrix { return a.jump })
		return a
	}
	a.jump.SetDiagonal(0)
	leave := a.jump.RowSums()
	a.rate = 2 * floats.Max(leave)
	for i := range leave {
		a.jump.Row(i)[i] = a.rate - leave[i]
	}
	a.jump.Scale(1 / a.rate)
	a.powers = newPowers(math.Ldexp(1, math.Ilogb(0.125/a.rate)), n, a.firstExponential)
	return a
}

func (a *absorption) firstExponential() dense.Matrix {
	identity := dense.Diagonal(dense.Ones(a.jump.Rows))
	sum := identity
	for k := taylorTerms; k > 0; k-- {
		next := identity.Clone()
		next.AddMul(context.Background(), a.rate*a.unit/float64(k), a.jump, sum)
		next.Flush()
		sum = next
	}
	sum.NormaliseRows()
	return sum
}

// from returns the distribution of the time to absorption from the law start,
// whose missing mass is absorbed already.
func (a *absorption) from(start []float64) (Distribution, error) {
	d := Distribution{tail: absorptionTail{absorption: a, start: start}, whole: a.rate == 0}
	d.mean, d.meanSquare = floats.Dot(start, a.visits), 2*floats.Dot(start, a.doubleVisits)
	if d.whole {
		d.meanSquare -= d.mean
	}
	return d.checked()
}

type absorptionTail struct {
	unbounded
	*absorption
	start []float64
}

func (t absorptionTail) decayRate() float64 { return t.decay() }

func (t absorptionTail) survival(x float64) float64 {
	term := slices.Clone(t.advance(t.start, x))
	sum, jumps := floats.Sum(term), t.rate*math.Mod(x, t.unit)
	for k := 1; k <= taylorTerms && jumps > 0; k++ {
		term = t.jump.Slice(0, t.live, 0, t.live).VecMul(term)
		floats.Scale(jumps/float64(k), term)
		sum += floats.Sum(term)
	}
	return sum * math.Exp(-jumps)
}
