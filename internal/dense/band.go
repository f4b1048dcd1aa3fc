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

// Band holds the LDL' factors of [Lanes] complex symmetric band matrices that
// differ only in their diagonals. A narrow band gives vector units little to
// do within one matrix, so they work across matrices instead.
type Band struct {
	width    int
	lower    []Quad // by columns, each from the entry just below the diagonal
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

// column returns the part of column i of L that is below the diagonal and inside the matrix.
func (b *Band) column(i int) []Quad {
	return b.lower[i*b.width:][:min(b.width, len(b.inverses)-1-i)]
}

// Factor factors the matrices without pivoting, which is safe if their real
// parts are positive definite.
func (b *Band) Factor(ctx context.Context, diagonal []Quad, below []Subdiagonal) {
	// The columns under elimination, each from its diagonal entry, take turns in a
	// window that stays in the cache.
	size := b.width + 1
	window := make([]Quad, size*size)
	load := func(column []Quad, i int) {
		clear(column)
		if i < len(diagonal) {
			column[0] = diagonal[i]
		}
		for _, sub := range below {
			if row := i + sub.Offset; row < len(diagonal) {
				x := sub.Values[row]
				column[sub.Offset].Re = [Lanes]float64{x, x, x, x}
			}
		}
	}
	for i := range size {
		load(window[i*size:][:size], i)
	}
	for i := range b.inverses {
		if i%16 == 0 && ctx.Err() != nil {
			return
		}
		at := i % size * size
		current, column := window[at:][:size], b.column(i)
		inverse := &b.inverses[i]
		for lane := range Lanes {
			re, im := current[0].Re[lane], current[0].Im[lane]
			scale := 1 / (re*re + im*im)
			inverse.Set(lane, complex(re*scale, -im*scale))
		}
		for j := range column {
			column[j] = *inverse
		}
		best.multiply(column, current[1:])
		for j := range column {
			if at += size; at == len(window) {
				at = 0
			}
			best.subScaled(window[at:], &current[j+1], column[j:])
		}
		load(current, i+size)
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
		best.subScaled(x[i+1:], &x[i], b.column(i))
	}
	best.multiply(x, b.inverses)
	for i := len(x) - 2; i >= 0; i-- {
		best.subDot(&x[i], b.column(i), x[i+1:])
	}
}
