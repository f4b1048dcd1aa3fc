package network

import (
	"context"
	"errors"
)

func (n Network) solveSarachik(context.Context, reduced) (Result, error) {
	return Result{}, errors.ErrUnsupported
}
