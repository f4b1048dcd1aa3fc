package dense

import (
	"context"
	"runtime"
	"sync"

	"github.com/teletraffic/teletraffic/internal/parallel"
)

// The product follows Goto and van de Geijn. A block of the right factor is
// packed so that it stays in the second-level cache, while a few rows of the
// left factor, read in place, stay in the first.
//
// Only blockDepth affects rounding. Threads share out rows and columns, never
// the inner dimension, so their number cannot change a result.
const (
	blockDepth = 256
	blockCols  = 256
	blockRows  = 516

	tinyProduct     = 256     // multiplications below which packing does not pay
	threadedProduct = 1 << 21 // multiplications below which a thread does not pay
)

// Mul returns the product of a and b.
func Mul(ctx context.Context, a, b Matrix) Matrix {
	c := New(a.Rows, b.Cols)
	c.AddMul(ctx, 1, a, b)
	return c
}

// SetMul sets m to the product of a and b, neither of which may overlap it.
func (m Matrix) SetMul(ctx context.Context, a, b Matrix) {
	m.Clear()
	m.AddMul(ctx, 1, a, b)
}

// AddMul adds factor times the product of a and b to m, which neither may overlap.
func (m Matrix) AddMul(ctx context.Context, factor float64, a, b Matrix) {
	if m.Rows*m.Cols*a.Cols <= tinyProduct {
		m.addMulDirect(factor, a, b)
		return
	}
	best.addMul(ctx, m, factor, a, b)
}

func (m Matrix) addMulDirect(factor float64, a, b Matrix) {
	for i := range m.Rows {
		row := m.Row(i)
		for k, x := range a.Row(i) {
			for j, y := range b.Row(k) {
				row[j] += factor * x * y
			}
		}
	}
}

func (k *kernels) addMul(ctx context.Context, c Matrix, factor float64, a, b Matrix) {
	threads := 1
	if work := c.Rows * c.Cols * a.Cols; work >= threadedProduct {
		threads = min(runtime.GOMAXPROCS(0), 2*work/threadedProduct)
	}
	width := share(c.Cols, ceilDiv(c.Cols, blockCols), k.tileCols)
	across := ceilDiv(c.Cols, width)
	down := ceilDiv(c.Rows, blockRows)
	for across*down%threads != 0 && across*down < 4*threads {
		down++
	}
	height := share(c.Rows, down, tileRows)
	blocks := across * ceilDiv(c.Rows, height)
	block := func(i int) error {
		top, left := i/across*height, i%across*width
		bottom, right := min(top+height, c.Rows), min(left+width, c.Cols)
		k.addBlock(ctx, c.Slice(top, bottom, left, right), factor, a.Slice(top, bottom, 0, a.Cols), b.Slice(0, b.Rows, left, right))
		return nil
	}
	if threads > 1 {
		_ = parallel.For(ctx, blocks, block) // the caller checks ctx
		return
	}
	for i := range blocks {
		_ = block(i)
	}
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// share returns the size, in whole units, of each of so many parts of total.
func share(total, parts, unit int) int { return ceilDiv(ceilDiv(total, parts), unit) * unit }

// scratch is one thread's working space. Its size makes the allocator align it
// to a page, and so the packed block to a cache line.
type scratch struct {
	packed   [blockDepth * blockCols]float64
	lastRows [tileRows * blockDepth]float64
	tile     [tileRows * maxTileCols]float64
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// addBlock is addMul on one thread, for at most blockCols columns.
func (k *kernels) addBlock(ctx context.Context, c Matrix, factor float64, a, b Matrix) {
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	step := share(a.Cols, ceilDiv(a.Cols, blockDepth), 1)
	for from := 0; from < a.Cols && ctx.Err() == nil; from += step {
		depth := min(step, a.Cols-from)
		k.packBlock(s.packed[:], b.Slice(from, from+depth, 0, b.Cols))
		for top := 0; top < c.Rows; top += tileRows {
			bottom := min(top+tileRows, c.Rows)
			k.addRows(s, c.Slice(top, bottom, 0, c.Cols), factor, a.Slice(top, bottom, from, from+depth))
		}
	}
}

// packBlock copies b into panels one tile wide, the last of them padded with zeros.
func (k *kernels) packBlock(packed []float64, b Matrix) {
	whole := b.Cols - b.Cols%k.tileCols
	for left := 0; left < whole; left += k.tileCols {
		k.pack(packed[left*b.Rows:], b.data[left:], b.Rows, k.tileCols, b.stride)
	}
	if whole < b.Cols {
		panel := packed[whole*b.Rows:][:k.tileCols*b.Rows]
		clear(panel)
		Matrix{Rows: b.Rows, Cols: b.Cols - whole, stride: k.tileCols, data: panel}.Set(b.Slice(0, b.Rows, whole, b.Cols))
	}
}

// addRows multiplies at most tileRows rows by the packed block. A ragged tile
// goes through the same kernel on a padded copy, so that it rounds alike.
func (k *kernels) addRows(s *scratch, c Matrix, factor float64, a Matrix) {
	depth := a.Cols
	if a.Rows < tileRows {
		padded := Matrix{Rows: a.Rows, Cols: depth, stride: depth, data: s.lastRows[:]}
		padded.Set(a)
		clear(s.lastRows[a.Rows*depth : tileRows*depth])
		a = padded
	}
	for left := 0; left < c.Cols; left += k.tileCols {
		panel := s.packed[left*depth:]
		if c.Rows == tileRows && left+k.tileCols <= c.Cols {
			k.tile(depth, factor, a.data, a.stride, panel, c.data[left:], c.stride)
			continue
		}
		ragged := c.Slice(0, c.Rows, left, min(left+k.tileCols, c.Cols))
		padded := Matrix{Rows: ragged.Rows, Cols: ragged.Cols, stride: k.tileCols, data: s.tile[:]}
		padded.Set(ragged)
		k.tile(depth, factor, a.data, a.stride, panel, padded.data, padded.stride)
		ragged.Set(padded)
	}
}
