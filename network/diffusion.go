package network

import (
	"context"
	"errors"
)

func (n Network) solveDiffusion(context.Context, reduced) (Result, error) {
	return Result{}, errors.ErrUnsupported
}
