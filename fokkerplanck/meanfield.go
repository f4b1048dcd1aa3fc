package fokkerplanck

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic"
)

// solveMeanField approximates physical walls, which push on one port alone.
// Such a push is written as a co-normal push plus a remainder, and the
// remainder is replaced by its mean, a constant drift. That leaves a closed
// form, whose slopes must agree with the mean fills that they give:
//
//	slopes = 2 W⁻¹ drift + correction(mean fills),
//
// with W from wallVariances. Each port then conserves traffic exactly.
func (f *fabric) solveMeanField(ctx context.Context) (Result, error) {
	walls, n := f.wallVariances(), len(f.drift)
	base := make([]float64, n)
	for i, drift := range f.drift {
		base[i] = 2 * drift / walls[i]
	}
	var law *switchLaw
	balance := func(slopes []float64) (residuals []float64, jacobian func() *mat.Dense, err error) {
		if law, err = f.integrate(ctx, slopes); err != nil {
			return nil, nil, err
		}
		residuals = floats.SubTo(make([]float64, n), slopes, base)
		floats.Sub(residuals, f.correction(law.mean, walls))
		return residuals, func() *mat.Dense { return f.balanceJacobian(law.covariance(), walls) }, nil
	}
	size := 1 + floats.Norm(base, 2) + floats.Dot(f.scale, f.scale)
	settled, err := newton(ctx, balance, slices.Clone(base), 1e-11*size)
	if err != nil {
		return Result{}, err
	}
	if !settled {
		return Result{}, &teletraffic.NoConvergenceError{Package: packageName, What: "the ports' balance of traffic", Iterations: maxNewtonSteps}
	}
	r := law.result(walls)
	r.Method = meanField
	if floats.Max(f.leveling) == 0 {
		r.warn(teletraffic.WarnIgnored, "each port's fill and loss are exact, but the covariance between ports is left out")
	} else {
		r.warn(teletraffic.WarnWeakMethod, "physical walls with both correlated inputs and feedback have no exact solution: the loss can be out by a factor of 3, and by more below 1e-5")
	}
	return r, nil
}

// wallVariances sizes the co-normal part of each push. A port's own variance is
// exact without feedback, and its column sum is exact when feedback locks the
// fills together. In between, each other port counts by the share of a push on
// it that feedback passes on before its walls, taken as a linear restoring
// force, undo it.
func (f *fabric) wallVariances() []float64 {
	passedOn := make([]float64, len(f.drift))
	for i, variance := range f.variance {
		restoring := variance / (2 * newKernel(2*f.drift[i]/variance, 0, 0).variance)
		passedOn[i] = f.leveling[i] / (f.leveling[i] + restoring)
	}
	walls, total := make([]float64, len(f.drift)), floats.Sum(passedOn)
	for i, variance := range f.variance {
		walls[i] = max(variance+f.shared*(total-passedOn[i]), min(variance, f.columnSum[i]))
	}
	return walls
}

// correction returns 2 (S⁻¹ - W⁻¹) B fills, for covariance S and feedback B.
func (f *fabric) correction(fills, walls []float64) []float64 {
	shed := floats.MulTo(make([]float64, len(fills)), f.leveling, fills)
	floats.AddConst(-floats.Sum(shed)/float64(len(shed)), shed)
	out := f.slopes(shed)
	for i, wall := range walls {
		out[i] -= 2 * shed[i] / wall
	}
	return out
}

// balanceJacobian uses the fact that the derivative of the mean fills with
// respect to the slopes is their covariance.
func (f *fabric) balanceJacobian(covariance *mat.Dense, walls []float64) *mat.Dense {
	jacobian := mat.NewDense(len(walls), len(walls), nil)
	for j := range walls {
		column := f.correction(covariance.RawRowView(j), walls)
		floats.Scale(-1, column)
		column[j]++
		jacobian.SetCol(j, column)
	}
	return jacobian
}
