package dense

import "context"

// Lanes is the number of band systems that are solved side by side.
const Lanes = 4

// Quad holds one complex number for each lane, laid out for vector registers.
type Quad struct{ Re, Im [Lanes]float64 }

// At returns the number in one lane.
func (q *Quad) At(lane int) complex128 { return complex(q.Re[lane], q.Im[lane]) }

// Set sets the number in one lane.
func (q *Quad) Set(lane int, z complex128) { q.Re[lane], q.Im[lane] = real(z), imag(z) }

// setProduct sets q to a times b, lane by lane.
func (q *Quad) setProduct(a, b *Quad) {
	for lane := range Lanes {
		q.Set(lane, a.At(lane)*b.At(lane))
	}
}

// Band holds the LDL' factors of [Lanes] complex symmetric band matrices that
// differ only in their diagonals. A narrow band gives vector units little to
// do within one matrix, so they work across matrices instead.
type Band struct {
	width    int
	lower    []Quad // row i holds columns i-width to i-1 of L
	inverses []Quad // of D
}

// Subdiagonal is one real diagonal of a band matrix, below the main one:
// Values[i] stands in row i and column i-Offset.
type Subdiagonal struct {
	Offset int
	Values []float64
}

// NewBand returns room for matrices of the given order with no entry more than
// width from the diagonal. It takes 64*order*(width+1) bytes.
func NewBand(order, width int) *Band {
	return &Band{width: width, lower: make([]Quad, order*width), inverses: make([]Quad, order)}
}

// row returns row i of L from its first column inside the matrix.
func (b *Band) row(i int) (first int, row []Quad) {
	n := min(i, b.width)
	return i - n, b.lower[(i+1)*b.width-n : (i+1)*b.width]
}

// Factor factors the matrices without pivoting, which is safe if their real
// parts are positive definite.
func (b *Band) Factor(ctx context.Context, diagonal []Quad, below []Subdiagonal) {
	scaled := make([]Quad, b.width) // the current row of L times D
	for i := range b.inverses {
		if i%16 == 0 && ctx.Err() != nil {
			return
		}
		first, row := b.row(i)
		clear(scaled)
		for _, sub := range below {
			if sub.Offset <= len(row) {
				x := sub.Values[i]
				scaled[len(row)-sub.Offset].Re = [Lanes]float64{x, x, x, x}
			}
		}
		for j := range row {
			end := (first + j + 1) * b.width
			best.subDot(&scaled[j], scaled[:j], b.lower[end-j:end])
		}
		for j := range row {
			row[j].setProduct(&scaled[j], &b.inverses[first+j])
		}
		pivot := &b.inverses[i]
		*pivot = diagonal[i]
		best.subDot(pivot, row, scaled)
		for lane := range Lanes {
			re, im := pivot.Re[lane], pivot.Im[lane]
			scale := 1 / (re*re + im*im)
			pivot.Re[lane], pivot.Im[lane] = re*scale, -im*scale
		}
	}
}

// Definite reports whether the real matrix in a lane was positive definite.
func (b *Band) Definite(lane int) bool {
	for i := range b.inverses {
		if !(b.inverses[i].Re[lane] > 0) {
			return false
		}
	}
	return true
}

// Solve overwrites the right-hand sides x with the solutions.
func (b *Band) Solve(x []Quad) {
	for i := range x {
		first, row := b.row(i)
		best.subDot(&x[i], row, x[first:i])
	}
	for i := range x {
		x[i].setProduct(&x[i], &b.inverses[i])
	}
	for i := len(x) - 1; i > 0; i-- {
		first, row := b.row(i)
		best.subScaled(x[first:i], &x[i], row)
	}
}
