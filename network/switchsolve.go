package network

import (
	"context"
	"errors"
)

func (n Network) addSwitches(context.Context, reduced, *Result) error {
	for _, node := range n.Nodes {
		if node.Switch != nil {
			return errors.ErrUnsupported
		}
	}
	return nil
}
