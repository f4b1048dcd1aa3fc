package matrixgeo

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"reflect"

	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/dense"
)

const (
	// maxOrder limits the order of a dense matrix.
	maxOrder = 3000
	// maxEntries limits the numbers that a solver holds in its main arrays.
	maxEntries = 1e8
	// Entries of matrices may not pass hugeEntry, and count as zero below tinyEntry.
	hugeEntry, tinyEntry = 1e100, 1e-100
	// rowTolerance is how far a row's sum may be off, relative to its entries.
	rowTolerance = 1e-8
)

// inspector is a Checker that also stops for cancellation, because copying and
// checking large matrices takes a while.
type inspector struct {
	*check.Checker
	ctx context.Context
}

func inspect(ctx context.Context) inspector { return inspector{check.New(packageName), ctx} }

func (c inspector) Err() error { return cmp.Or(c.Checker.Err(), c.ctx.Err()) }

// dims is Dims for a matrix that may be nil, or a nil pointer.
func dims(m mat.Matrix) (rows, cols int) {
	if v := reflect.ValueOf(m); m == nil || v.Kind() == reflect.Pointer && v.IsNil() {
		return 0, 0
	}
	return m.Dims()
}

func absent(m mat.Matrix) bool {
	rows, cols := dims(m)
	return rows == 0 || cols == 0
}

// orderOf returns the number of rows of a matrix that must be given.
func orderOf(c inspector, field string, m mat.Matrix) int {
	if absent(m) {
		c.Fail(field, "empty", "a square matrix")
	}
	rows, _ := dims(m)
	c.Limit("phases", float64(rows), maxOrder)
	return rows
}

// block says what a matrix must look like.
type block struct {
	field      string
	rows, cols int
	signed     bool // its diagonal may be negative
}

// read returns a checked copy of m; an absent one is all zeros. After any
// fault, in this matrix or an earlier one, the copy means nothing.
func (b block) read(c inspector, m mat.Matrix) dense.Matrix {
	if rows, cols := dims(m); !absent(m) && (rows != b.rows || cols != b.cols) {
		c.Fail(b.field, fmt.Sprintf("%d by %d", rows, cols), fmt.Sprintf("%d by %d", b.rows, b.cols))
	}
	switch {
	case c.Err() != nil:
		return dense.Matrix{}
	case absent(m):
		return dense.New(b.rows, b.cols)
	}
	read := dense.From(m)
	for i := range b.rows {
		row := read.Row(i)
		for j, x := range row {
			if x >= tinyEntry && x <= hugeEntry {
				continue
			}
			least := 0.0
			if b.signed && i == j {
				least = -hugeEntry
			}
			if !(x >= least && x <= hugeEntry) {
				c.Between(fmt.Sprintf("%s[%d][%d]", b.field, i, j), x, least, hugeEntry)
				return dense.Matrix{}
			}
			if x > 0 {
				row[j] = 0
			}
		}
	}
	return read
}

// checkRows requires the rows of local and the others to sum to total, 0 or 1.
// It then clears the diagonal of local, which no solver reads.
func checkRows(c inspector, what string, total float64, local dense.Matrix, others ...dense.Matrix) {
	if c.Err() != nil {
		return
	}
	sums := local.RowSums()
	for _, m := range others {
		for i, sum := range m.RowSums() {
			sums[i] += sum
		}
	}
	for i, sum := range sums {
		if math.Abs(sum-total) > rowTolerance*max(total, -local.Row(i)[i])+maxOrder*tinyEntry {
			c.That(false, fmt.Sprintf("the sum of row %d of %s", i, what), sum, fmt.Sprint(total))
			return
		}
	}
	local.SetDiagonal(0)
}

// checkIrreducible requires a chain to have a single steady state.
func checkIrreducible(c inspector, what string, rates dense.Matrix) {
	if c.Err() == nil && dense.ClosedClass(rates) == nil {
		c.Fail(what, "reducible", oneClass)
	}
}

const oneClass = "a chain with a single closed class of states"

// steadyState is dense.Stationary, with its failures as errors.
func steadyState(j *job, what string, rates dense.Matrix) ([]float64, error) {
	if j.Err() != nil {
		return nil, j.Err()
	}
	if !finite(rates.Norm()) {
		return nil, outOfRange()
	}
	law := dense.Stationary(j, rates)
	if law == nil {
		return nil, &teletraffic.InvalidError{Package: packageName, Field: what, Got: "reducible", Want: oneClass}
	}
	for _, p := range law {
		if !finite(p) {
			return nil, outOfRange()
		}
	}
	return law, j.step()
}

// outOfRange reports a model whose numbers floating point cannot hold together.
func outOfRange() error {
	return &teletraffic.InvalidError{Package: packageName, Field: "the model",
		Got: "beyond the range of floating point", Want: "rates and probabilities of less widely different sizes"}
}

// sum returns the sum of matrices of one shape.
func sum(first dense.Matrix, rest ...dense.Matrix) dense.Matrix {
	total := first.Clone()
	for _, m := range rest {
		total.Add(1, m)
	}
	return total
}

// plus returns the sum of two vectors.
func plus(a, b []float64) []float64 {
	total := make([]float64, len(a))
	for i := range a {
		total[i] = a[i] + b[i]
	}
	return total
}

// pick returns the entries of v at the given places.
func pick(v []float64, places []int) []float64 {
	picked := make([]float64, len(places))
	for i, at := range places {
		picked[i] = v[at]
	}
	return picked
}
