package fokkerplanck

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const maxNewtonSteps = 100

// equations returns the residuals at x, and a function for their Jacobian there.
type equations func(x []float64) (residuals []float64, jacobian func() *mat.Dense, err error)

// newton moves x towards a root of f by Newton's method, halving each step
// until it lowers the residuals. It reports whether their norm fell to
// tolerance, in which case the last call of f was at x.
func newton(ctx context.Context, f equations, x []float64, tolerance float64) (settled bool, err error) {
	residuals, jacobian, err := f(x)
	if err != nil {
		return false, err
	}
	var step mat.VecDense
	for range maxNewtonSteps {
		norm := floats.Norm(residuals, 2)
		if norm <= tolerance {
			return true, nil
		}
		// A warning of ill conditioning still leaves a step worth trying.
		_ = step.SolveVec(jacobian(), mat.NewVecDense(len(x), residuals))
		start := slices.Clone(x)
		for length := 1.0; !(floats.Norm(residuals, 2) < norm); length /= 2 {
			if length < 1e-9 || ctx.Err() != nil {
				copy(x, start)
				return false, ctx.Err()
			}
			floats.AddScaledTo(x, start, -length, step.RawVector().Data)
			if residuals, jacobian, err = f(x); err != nil {
				return false, err
			}
		}
	}
	return false, nil
}
