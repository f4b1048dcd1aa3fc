package network

import (
	"context"
	"errors"
)

func (n Network) solveLeGall(context.Context, reduced) (Result, error) {
	return Result{}, errors.ErrUnsupported
}
