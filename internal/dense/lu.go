package dense

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic/internal/parallel"
)

const (
	// leafOrder is where the recursive algorithms change to plain loops.
	leafOrder = 12
	// solveCols is how many right-hand sides one thread takes at a time.
	solveCols = 256
)

// LU holds the triangular factors of a square matrix. If that was singular,
// solutions hold infinities or NaN.
type LU struct {
	factors Matrix
	swaps   []int // row i was exchanged with row swaps[i]; nil without pivoting
}

// Factor overwrites a with its factors, found with partial pivoting by
// Toledo's recursion, which leaves nearly all the work to the matrix product.
func Factor(ctx context.Context, a Matrix) LU {
	lu := LU{factors: a, swaps: make([]int, a.Rows)}
	lu.factor(ctx, 0, a.Rows)
	return lu
}

// FactorUnpivoted is [Factor] for an M-matrix. Exchanging no rows keeps the
// signs of its factors, so that solving for a positive vector never subtracts.
func FactorUnpivoted(ctx context.Context, a Matrix) LU {
	lu := LU{factors: a}
	lu.factor(ctx, 0, a.Rows)
	return lu
}

// half splits n near its middle, at a whole number of tiles if it can.
func half(n int) int {
	if n <= 3*maxTileCols/2 {
		return n / 2
	}
	return (n + maxTileCols) / (2 * maxTileCols) * maxTileCols
}

// factor eliminates the columns from left up to right.
func (lu LU) factor(ctx context.Context, left, right int) {
	if ctx.Err() != nil {
		return
	}
	if right-left <= leafOrder {
		lu.factorLeaf(left, right)
		return
	}
	k := half(right - left)
	done, beside, below, rest := lu.factors.Slice(left, lu.factors.Rows, left, right).Split(k)
	lu.factor(ctx, left, left+k)
	solveLower(ctx, done, beside)
	rest.AddMul(ctx, -1, below, beside)
	lu.factor(ctx, left+k, right)
}

func (lu LU) factorLeaf(left, right int) {
	a := lu.factors
	for j := left; j < right; j++ {
		if lu.swaps != nil {
			lu.pivot(j)
		}
		top := a.Row(j)[j:right]
		inverse := 1 / top[0]
		for i := j + 1; i < a.Rows; i++ {
			row := a.data[i*a.stride+j:][:len(top)]
			multiplier := row[0] * inverse
			for k, x := range top {
				row[k] -= multiplier * x
			}
			row[0] = multiplier
		}
	}
}

// pivot brings the largest remaining entry of column j to the diagonal.
func (lu LU) pivot(j int) {
	a, at, largest := lu.factors, j, 0.0
	for i := j; i < a.Rows; i++ {
		if size := math.Abs(a.data[i*a.stride+j]); size > largest {
			at, largest = i, size
		}
	}
	lu.swaps[j] = at
	a.swapRows(j, at)
}

func (m Matrix) swapRows(i, j int) {
	if i == j {
		return
	}
	a, b := m.Row(i), m.Row(j)
	for k := range a {
		a[k], b[k] = b[k], a[k]
	}
}

// Solve overwrites b with the inverse of the factored matrix times b.
func (lu LU) Solve(ctx context.Context, b Matrix) {
	_ = parallel.For(ctx, ceilDiv(b.Cols, solveCols), func(part int) error { // the caller checks ctx
		x := b.Slice(0, b.Rows, part*solveCols, min((part+1)*solveCols, b.Cols))
		for i, j := range lu.swaps {
			x.swapRows(i, j)
		}
		solveLower(ctx, lu.factors, x)
		solveUpper(ctx, lu.factors, x)
		return nil
	})
}

// solveLower solves with the lower triangle of l and a diagonal of ones.
func solveLower(ctx context.Context, l, b Matrix) {
	if l.Rows <= leafOrder {
		for i := range l.Rows {
			for j, x := range l.Row(i)[:i] {
				floats.AddScaled(b.Row(i), -x, b.Row(j))
			}
		}
		return
	}
	if ctx.Err() != nil {
		return
	}
	k := halfInTileRows(l.Rows)
	first, _, below, second := l.Split(k)
	top, bottom := b.Slice(0, k, 0, b.Cols), b.Slice(k, b.Rows, 0, b.Cols)
	solveLower(ctx, first, top)
	bottom.AddMul(ctx, -1, below, top)
	solveLower(ctx, second, bottom)
}

// solveUpper solves with the upper triangle of u.
func solveUpper(ctx context.Context, u, b Matrix) {
	if u.Rows <= leafOrder {
		for i := u.Rows - 1; i >= 0; i-- {
			row := u.Row(i)
			for j := i + 1; j < u.Rows; j++ {
				floats.AddScaled(b.Row(i), -row[j], b.Row(j))
			}
			floats.Scale(1/row[i], b.Row(i))
		}
		return
	}
	if ctx.Err() != nil {
		return
	}
	k := halfInTileRows(u.Rows)
	first, beside, _, second := u.Split(k)
	top, bottom := b.Slice(0, k, 0, b.Cols), b.Slice(k, b.Rows, 0, b.Cols)
	solveUpper(ctx, second, bottom)
	top.AddMul(ctx, -1, beside, bottom)
	solveUpper(ctx, first, top)
}

func halfInTileRows(n int) int { return (n + tileRows) / (2 * tileRows) * tileRows }

// SolveVec returns the inverse of the factored matrix times the column b.
func (lu LU) SolveVec(b []float64) []float64 {
	x := append([]float64(nil), b...)
	for i, j := range lu.swaps {
		x[i], x[j] = x[j], x[i]
	}
	for i := range x {
		x[i] -= floats.Dot(lu.factors.Row(i)[:i], x[:i])
	}
	for i := len(x) - 1; i >= 0; i-- {
		row := lu.factors.Row(i)
		x[i] = (x[i] - floats.Dot(row[i+1:], x[i+1:])) / row[i]
	}
	return x
}

// VecSolve returns the row b times the inverse of the factored matrix.
func (lu LU) VecSolve(b []float64) []float64 {
	x := append([]float64(nil), b...)
	for i := range x {
		row := lu.factors.Row(i)
		x[i] /= row[i]
		floats.AddScaled(x[i+1:], -x[i], row[i+1:])
	}
	for i := len(x) - 1; i >= 0; i-- {
		floats.AddScaled(x[:i], -x[i], lu.factors.Row(i)[:i])
	}
	for i := len(lu.swaps) - 1; i >= 0; i-- {
		x[i], x[lu.swaps[i]] = x[lu.swaps[i]], x[i]
	}
	return x
}
