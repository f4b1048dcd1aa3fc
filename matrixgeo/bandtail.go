package matrixgeo

import (
	"context"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic/internal/dense"
)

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
	t := &bandTail{decay: sync.OnceValue(b.symmetrised.exactDecay), tilt: b.tilt, coefficients: coefficients, start: cayley.SolveVec(start)}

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
	decay               func() float64
	tilt, horizon       float64
	coefficients, start []float64
	// changes[k] is the matrix that moves 2^k levels, less the identity, which
	// would swamp it.
	changes []dense.Matrix
}

func (t *bandTail) decayRate() float64 { return t.decay() }

func (t *bandTail) survival(x float64) float64 {
	level, v := min(x, t.horizon), t.start
	for rest := level; rest >= 1; {
		k := math.Ilogb(rest)
		v, rest = plus(v, t.changes[k].MulVec(v)), rest-math.Ldexp(1, k)
	}
	survival := floats.Dot(t.coefficients, v) * math.Exp(-t.tilt*(level+1))
	if x > level {
		survival *= math.Exp(-t.decay() * (x - level))
	}
	return survival
}
