package network

import (
	"context"
	"errors"
)

func (n Network) refineCellLoss(context.Context, reduced, *Result) error {
	for _, l := range n.Links {
		if l.ATM {
			return errors.ErrUnsupported
		}
	}
	return nil
}
