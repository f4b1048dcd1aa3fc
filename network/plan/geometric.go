package plan

import (
	"context"
	"math"
)

// moveRange is how far a dial may move, and what its present slack costs.
type moveRange struct{ lo, hi, cost float64 }

const (
	priceRounds = 200
	// priceSpread bounds a price to this factor either side of its first guess,
	// so that a limit which was slack can come back, and one out of reach does
	// not overflow.
	priceSpread = 1e9
)

// cheapestMoves minimises the sum of cost * exp(move) while no law passes 1. That
// is a geometric program, which it solves through its dual: each law has a price,
// each dial moves to where its cost balances the prices that it relieves, and a
// price is multiplied by the strain that its law then shows.
func cheapestMoves(ctx context.Context, laws []law, ranges []moveRange) ([]float64, error) {
	moves, prices, guesses := make([]float64, len(ranges)), make([]float64, len(laws)), make([]float64, len(laws))
	// pull is the priced relief from a move, and stiffness how fast that fades.
	pull, stiffness := make([]float64, len(ranges)), make([]float64, len(ranges))
	for _, l := range laws {
		for _, t := range l.terms {
			pull[t.dial]++
		}
	}
	for i, l := range laws {
		for _, t := range l.terms {
			guesses[i] += ranges[t.dial].cost / pull[t.dial]
		}
		prices[i] = guesses[i]
	}
	var parts []float64
	for range priceRounds {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		clear(pull)
		clear(stiffness)
		for i, l := range laws {
			strain := l.strain
			parts = parts[:0]
			for _, t := range l.terms {
				part := t.part * math.Exp(-t.steepness*moves[t.dial])
				strain, parts = strain+(part-t.part), append(parts, part)
			}
			prices[i] = min(max(prices[i]*min(max(strain, 0.5), 2), guesses[i]/priceSpread), guesses[i]*priceSpread)
			for h, t := range l.terms {
				relief := prices[i] * min(parts[h], priceSpread) * t.steepness
				pull[t.dial], stiffness[t.dial] = pull[t.dial]+relief, stiffness[t.dial]+relief*t.steepness
			}
		}
		for k, r := range ranges {
			move := r.lo
			if pull[k] > 0 {
				move = moves[k] + (math.Log(pull[k]/r.cost)-moves[k])/(1+stiffness[k]/pull[k])
			}
			moves[k] = min(max(move, r.lo), r.hi)
		}
	}
	return moves, nil
}
