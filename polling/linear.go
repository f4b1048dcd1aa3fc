package polling

import (
	"context"

	"gonum.org/v1/gonum/floats"
)

// solveDominant overwrites b with the solution of a x = b, and destroys a, which
// is square and stored by rows. The pair method's matrices are diagonally
// dominant once their rows are weighted by load, so no pivoting is needed; and
// unlike a LAPACK call, this can be cancelled.
func solveDominant(ctx context.Context, a, b []float64) error {
	n := len(b)
	for k := range n {
		if k%32 == 31 && ctx.Err() != nil {
			return ctx.Err()
		}
		pivot := a[k*n+k : (k+1)*n]
		for i := k + 1; i < n; i++ {
			row := a[i*n+k : (i+1)*n]
			factor := -row[0] / pivot[0]
			floats.AddScaled(row[1:], factor, pivot[1:])
			b[i] += factor * b[k]
		}
	}
	for k := n - 1; k >= 0; k-- {
		b[k] = (b[k] - floats.Dot(a[k*n+k+1:(k+1)*n], b[k+1:])) / a[k*n+k]
	}
	return nil
}
