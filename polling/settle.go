package polling

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic"
)

// rounding is the relative error of a short sum of float64 values.
const rounding = 0x1p-50

// fixedPoint seeks positive waits that a pass leaves unchanged. It works on
// their logarithms, which keeps them positive and makes all errors relative.
type fixedPoint struct {
	pass        func(waits, next []float64) error
	tolerance   float64
	waits, next []float64
	passes      int
}

// settle returns the waits that pass changes by less than the relative tolerance.
func settle(guess []float64, tolerance float64, pass func(waits, next []float64) error) ([]float64, error) {
	f := &fixedPoint{pass: pass, tolerance: tolerance, waits: guess, next: make([]float64, len(guess))}
	start := make([]float64, len(guess))
	for i, wait := range guess {
		start[i] = math.Log(wait)
	}
	for _, search := range []func(x []float64) (bool, error){f.anderson, f.newton} {
		switch settled, err := search(slices.Clone(start)); {
		case err != nil:
			return nil, err
		case settled:
			return f.next, nil
		}
	}
	return nil, &teletraffic.NoConvergenceError{Package: "polling", What: "the mean waits", Iterations: f.passes}
}

// residual sets change to what one pass adds to the logarithms x, and returns
// its greatest size, which is NaN if the pass broke down.
func (f *fixedPoint) residual(x, change []float64) (float64, error) {
	for i := range x {
		f.waits[i] = math.Exp(x[i])
	}
	f.passes++
	err := f.pass(f.waits, f.next)
	size := 0.0
	for i := range x {
		change[i] = math.Log(f.next[i] / f.waits[i])
		size = max(size, math.Abs(change[i]))
	}
	return size, err
}

// anderson repeats passes with Anderson's acceleration: each step goes to the
// mixture of the last few results that promises the least residual.
func (f *fixedPoint) anderson(x []float64) (settled bool, err error) {
	const longestLeap = 1
	n := len(x)
	history := newHistory(n)
	change, leap := make([]float64, n), make([]float64, n)
	for range 150 + n {
		size, err := f.residual(x, change)
		if err != nil || !(size >= f.tolerance) {
			return size < f.tolerance, err
		}
		floats.Add(x, change)
		history.record(x, change)
		history.extrapolate(leap)
		floats.AddScaled(x, min(1, longestLeap/floats.Norm(leap, math.Inf(1))), leap)
	}
	return false, nil
}

// history holds the latest results of passes, and their residuals, newest first.
type history struct {
	results, residuals [][]float64
	count              int
	basis, images      [][]float64 // scratch
}

func newHistory(n int) *history {
	depth := min(n, 8)
	space := make([]float64, 4*(depth+1)*n)
	vectors := slices.Collect(slices.Chunk(space, n))
	groups := slices.Collect(slices.Chunk(vectors, depth+1))
	return &history{results: groups[0], residuals: groups[1], basis: groups[2], images: groups[3]}
}

func (h *history) record(result, residual []float64) {
	push := func(list [][]float64, newest []float64) {
		oldest := list[len(list)-1]
		copy(list[1:], list)
		list[0] = append(oldest[:0], newest...)
	}
	push(h.results, result)
	push(h.residuals, residual)
	h.count = min(h.count+1, len(h.results))
}

// extrapolate sets leap to the best step from the newest result. It solves the
// least-squares problem by Gram-Schmidt, and stops at the first past step that
// adds no new direction.
func (h *history) extrapolate(leap []float64) {
	clear(leap)
	for k := range h.count - 1 {
		direction := floats.SubTo(h.basis[k], h.residuals[k], h.residuals[k+1])
		image := floats.SubTo(h.images[k], h.results[k], h.results[k+1])
		before := floats.Dot(direction, direction)
		for l := range k {
			overlap := floats.Dot(h.basis[l], direction)
			floats.AddScaled(direction, -overlap, h.basis[l])
			floats.AddScaled(image, -overlap, h.images[l])
		}
		after := floats.Dot(direction, direction)
		if !(after > 1e-8*before) {
			return
		}
		floats.Scale(1/math.Sqrt(after), direction)
		floats.Scale(1/math.Sqrt(after), image)
		floats.AddScaled(leap, -floats.Dot(direction, h.residuals[0]), image)
	}
}

// newton is the slow and sure search: plain passes, then Newton's method with
// short steps. Each costs a pass per queue, so a large system is given up.
func (f *fixedPoint) newton(x []float64) (settled bool, err error) {
	const maxSteps, longestStep, maxSize = 300, 0.5, 128
	n := len(x)
	if n > maxSize {
		return false, nil
	}
	plainPasses := n + 30
	change, step := mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
	for k := range plainPasses + maxSteps {
		size, err := f.residual(x, change.RawVector().Data)
		if err != nil || !(size >= f.tolerance) {
			return size < f.tolerance, err
		}
		if k < plainPasses {
			floats.Add(x, change.RawVector().Data)
			continue
		}
		slopes, err := f.slopes(x, change.RawVector().Data)
		if err != nil {
			return false, err
		}
		// Where the Jacobian is nearly singular, this shift keeps the step going
		// the way that plain passes would (pseudo-transient continuation).
		for i := range n {
			slopes.Set(i, i, slopes.At(i, i)-size/longestStep)
		}
		if step.SolveVec(slopes.T(), change) != nil {
			return false, nil
		}
		floats.AddScaled(x, -min(1, longestStep/step.Norm(math.Inf(1))), step.RawVector().Data)
	}
	return false, nil
}

// slopes returns the transposed Jacobian of the residual, which is change at x.
func (f *fixedPoint) slopes(x, change []float64) (*mat.Dense, error) {
	const nudge = 1e-5
	slopes := mat.NewDense(len(x), len(x), nil)
	for i, was := range x {
		row := slopes.RawRowView(i)
		x[i] += nudge
		if _, err := f.residual(x, row); err != nil {
			return nil, err
		}
		x[i] = was
		floats.Sub(row, change)
		floats.Scale(1/nudge, row)
	}
	return slopes, nil
}
