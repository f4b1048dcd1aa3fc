package qna

import "context"

// SolveOnGrid is Solve with another density of dispersion curves.
func (n Network) SolveOnGrid(ctx context.Context, density int) (Result, error) {
	return n.solve(ctx, density)
}
