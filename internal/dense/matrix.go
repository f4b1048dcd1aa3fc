// Package dense is linear algebra at the speed of the processor's vector
// units: a blocked, threaded matrix product and the factorisations that rest
// on it.
//
// Kernels for AVX2 and AVX-512 are chosen at run time. Each has a twin in Go,
// which serves other processors and the purego build tag. On one machine
// results are the same, bit for bit, at any GOMAXPROCS.
//
// A function that takes a context gives up soon after it is cancelled and
// leaves rubbish in its result, so callers check the context before they use
// one. Shapes are the caller's duty; any dimension may be zero.
package dense

import (
	"math"

	"gonum.org/v1/gonum/blas/gonum"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Matrix is a view of numbers stored by rows. Copies share their storage.
type Matrix struct {
	Rows, Cols int
	stride     int
	data       []float64
}

// New returns a matrix of zeros.
func New(rows, cols int) Matrix {
	return Matrix{Rows: rows, Cols: cols, stride: cols, data: make([]float64, rows*cols)}
}

// Diagonal returns the square matrix with d on its diagonal.
func Diagonal(d []float64) Matrix {
	m := New(len(d), len(d))
	for i, x := range d {
		m.Row(i)[i] = x
	}
	return m
}

// Ones returns a vector of n ones.
func Ones(n int) []float64 {
	v := make([]float64, n)
	floats.AddConst(1, v)
	return v
}

// From returns a copy of a.
func From(a mat.Matrix) Matrix {
	m := New(a.Dims())
	if len(m.data) > 0 {
		mat.NewDense(m.Rows, m.Cols, m.data).Copy(a)
	}
	return m
}

// Gonum returns a copy of m, or nil if m is empty.
func (m Matrix) Gonum() *mat.Dense {
	if m.Rows == 0 || m.Cols == 0 {
		return nil
	}
	return mat.NewDense(m.Rows, m.Cols, m.Clone().data)
}

// Row returns row i, not a copy of it.
func (m Matrix) Row(i int) []float64 { return m.data[i*m.stride:][:m.Cols] }

// Slice returns a view of the rows from top and the columns from left, up to
// but not including bottom and right.
func (m Matrix) Slice(top, bottom, left, right int) Matrix {
	if top == bottom || left == right {
		return Matrix{Rows: bottom - top, Cols: right - left}
	}
	return Matrix{Rows: bottom - top, Cols: right - left, stride: m.stride, data: m.data[top*m.stride+left:]}
}

// Split returns views of the four blocks of m, the first of them square and
// of order k.
func (m Matrix) Split(k int) (topLeft, topRight, bottomLeft, bottomRight Matrix) {
	return m.Slice(0, k, 0, k), m.Slice(0, k, k, m.Cols), m.Slice(k, m.Rows, 0, k), m.Slice(k, m.Rows, k, m.Cols)
}

// Pick returns a copy of the given rows and columns.
func (m Matrix) Pick(rows, cols []int) Matrix {
	picked := New(len(rows), len(cols))
	for i, row := range rows {
		from, to := m.Row(row), picked.Row(i)
		for j, col := range cols {
			to[j] = from[col]
		}
	}
	return picked
}

// Clone returns a copy of m.
func (m Matrix) Clone() Matrix {
	c := New(m.Rows, m.Cols)
	c.Set(m)
	return c
}

// Set copies a into m.
func (m Matrix) Set(a Matrix) {
	for i := range m.Rows {
		copy(m.Row(i), a.Row(i))
	}
}

// Clear sets m to zero.
func (m Matrix) Clear() {
	for i := range m.Rows {
		clear(m.Row(i))
	}
}

// Add adds factor times a to m.
func (m Matrix) Add(factor float64, a Matrix) {
	for i := range m.Rows {
		floats.AddScaled(m.Row(i), factor, a.Row(i))
	}
}

// Scale multiplies m by factor.
func (m Matrix) Scale(factor float64) {
	for i := range m.Rows {
		floats.Scale(factor, m.Row(i))
	}
}

// SetDiagonal sets the whole diagonal of a square matrix to x.
func (m Matrix) SetDiagonal(x float64) {
	for i := range m.Rows {
		m.Row(i)[i] = x
	}
}

// Negligible is the size below which Flush discards an entry. The product of
// two entries that survive is still a normal number, and arithmetic on
// subnormal ones can be a hundred times slower.
const Negligible = 1e-150

// Flush sets the [Negligible] entries of m to zero.
func (m Matrix) Flush() {
	for i := range m.Rows {
		row := m.Row(i)
		for j, x := range row {
			if math.Abs(x) < Negligible {
				row[j] = 0
			}
		}
	}
}

// RowSums returns the sum of each row.
func (m Matrix) RowSums() []float64 {
	return m.MulVec(Ones(m.Cols))
}

// NormaliseRows scales each row to sum to 1, then flushes m.
func (m Matrix) NormaliseRows() {
	for i, sum := range m.RowSums() {
		floats.Scale(1/sum, m.Row(i))
	}
	m.Flush()
}

// Norm returns the greatest sum of magnitudes in a row. It is NaN if any entry is.
func (m Matrix) Norm() float64 {
	norm := 0.0
	for i := range m.Rows {
		norm = max(norm, gonum.Implementation{}.Dasum(m.Cols, m.Row(i), 1))
	}
	return norm
}

// MulVec returns the product of m and the column x.
func (m Matrix) MulVec(x []float64) []float64 {
	y := make([]float64, m.Rows)
	for i := range y {
		y[i] = floats.Dot(m.Row(i), x)
	}
	return y
}

// VecMul returns the product of the row x and m.
func (m Matrix) VecMul(x []float64) []float64 {
	y := make([]float64, m.Cols)
	for i, weight := range x {
		if weight != 0 {
			floats.AddScaled(y, weight, m.Row(i))
		}
	}
	return y
}
