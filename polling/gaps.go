package polling

import (
	"math"
	"math/bits"
)

// gapLaw stands for a queue's gaps between arrivals, fitted to their SCV: two
// exponentials with balanced means above 1, and below it a mixture of Erlang
// laws with stages and stages - 1 stages.
type gapLaw struct {
	scv         float64
	stages      uint
	shortChance float64 // of one stage fewer
}

func newGapLaw(scv float64) gapLaw {
	if scv >= 1 {
		return gapLaw{scv: scv}
	}
	m := math.Ceil(1/scv - 1e-9)
	return gapLaw{scv: scv, stages: uint(m), shortChance: (m*scv - math.Sqrt(max(0, m*(1+scv)-m*m*scv))) / (1 + scv)}
}

// bunching counts the arrivals that follow a given one within an exponential
// time in which a Poisson stream would bring x > 0. It returns their mean number
// over x, and their mean number less x, each without cancellation.
func (g *gapLaw) bunching(x float64) (ratio, surplus float64) {
	if g.scv >= 1 {
		extra := (g.scv - 1) / (g.scv + 1 + 2*x)
		return 1 + extra, extra * x
	}
	// Raise 1 + q to the power of stages by squaring, keeping the terms of
	// first and of higher order apart.
	q := 1 / ((float64(g.stages) - g.shortChance) * x)
	linear, higher := q, 0.0
	for bit := bits.Len(g.stages) - 2; bit >= 0; bit-- {
		sum := linear + higher
		linear, higher = 2*linear, 2*higher+sum*sum
		if g.stages>>bit&1 == 1 {
			linear, higher = linear+q, higher+(linear+higher)*q
		}
	}
	if higher > 1e100 {
		return 0, -x
	}
	scale := 1 / (1 + higher*x)
	return (1 + g.shortChance*q) * scale, (g.shortChance*q - higher*x) * x * scale
}
