package dense

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// ConjugateGradients solves a symmetric positive definite system, given the
// product of its matrix with a vector. It reports whether the residual fell to
// tolerance times the size of b within maxSteps.
func ConjugateGradients(ctx context.Context, apply func([]float64) []float64, b []float64, tolerance float64, maxSteps int) ([]float64, bool) {
	x := make([]float64, len(b))
	size := floats.Norm(b, 2)
	if size == 0 {
		return x, true
	}
	residual := make([]float64, len(b))
	for i := range b {
		residual[i] = b[i] / size // so that squares cannot underflow
	}
	direction, squared := slices.Clone(residual), floats.Dot(residual, residual)
	for step := 0; step < maxSteps && squared > tolerance*tolerance && ctx.Err() == nil; step++ {
		image := apply(direction)
		length := squared / floats.Dot(direction, image)
		floats.AddScaled(x, length, direction)
		floats.AddScaled(residual, -length, image)
		before := squared
		squared = floats.Dot(residual, residual)
		floats.AddScaledTo(direction, residual, squared/before, direction)
	}
	floats.Scale(size, x)
	return x, squared <= tolerance*tolerance
}
