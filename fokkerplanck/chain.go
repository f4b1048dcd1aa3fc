package fokkerplanck

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// chain is a Markov chain on the cells of a grid of one or two fills. The state
// of cell (i, j) is i*cells + j, so every move changes it by one of a few strides.
type chain struct {
	cells  int
	states int
	links  []stride // the widest first
}

// stride holds the rates, from each state, of the moves up and down by length.
type stride struct {
	length   int
	up, down []float64
}

func newChain(cells, states int, lengths ...int) *chain {
	c := &chain{cells: cells, states: states}
	for _, length := range lengths {
		c.links = append(c.links, stride{length, make([]float64, states), make([]float64, states)})
	}
	return c
}

func (c *chain) addRate(from, to int, rate float64) {
	for _, s := range c.links {
		switch to - from {
		case s.length:
			s.up[from] += rate
		case -s.length:
			s.down[from] += rate
		}
	}
}

// moveRate returns the rate of a move by one cell, in a direction with the given
// variance, along which a reversible log density would rise by rise. It is the
// fitting of Scharfetter and Gummel (1969): never negative, and exact for an
// exponential density however steep.
func moveRate(variance float64, cells int, rise float64) float64 {
	// The floor keeps every cell within reach of the others.
	const leastRise = -100
	return variance * square(float64(cells)) / 2 * math.Exp(-logMeanExp(-max(rise, leastRise)))
}

// tiny is the size below which a probability is taken as zero, since arithmetic
// on subnormal numbers is many times slower.
const tiny = 1e-280

// stationary returns the chain's stationary law by the elimination of Grassmann,
// Taksar and Heyman (1985). It subtracts nothing, so the rarest states keep
// their digits. It tells advance of each share of the work as that is done.
func (c *chain) stationary(ctx context.Context, advance func(share float64)) ([]float64, error) {
	reach := c.links[0].length
	band := c.band()
	// at returns the place in band of the rate from one state to another.
	at := func(from, to int) int { return from*2*reach + reach + to }
	exits := make([]float64, c.states)
	for last := c.states - 1; last > 0; last-- {
		if last%c.cells == 0 {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			advance(float64(c.cells) / float64(c.states))
		}
		first := max(0, last-reach)
		onward := band[at(last, first):at(last, last)]
		exits[last] = max(floats.Sum(onward), 1e-150)
		for i, rate := range onward {
			onward[i] = flush(rate / exits[last])
		}
		for from := first; from < last; from++ {
			if rate := band[at(from, last)]; rate > tiny {
				floats.AddScaled(band[at(from, first):at(from, last)], rate, onward)
			}
		}
	}
	law := make([]float64, c.states)
	law[0] = 1
	live := 0 // the states before this one have underflowed
	for to := 1; to < c.states; to++ {
		for from := max(0, to-reach); from < to; from++ {
			law[to] += law[from] * band[at(from, to)]
		}
		if law[to] /= exits[to]; law[to] > 1e100 {
			floats.Scale(1/law[to], law[live:to+1])
			for law[live] == 0 {
				live++
			}
		}
	}
	floats.Scale(1/floats.Sum(law), law)
	return law, nil
}

// band returns the rates as a band matrix, in units of the fastest exit.
func (c *chain) band() []float64 {
	reach, fastest := c.links[0].length, floats.Max(c.exitRates())
	width := 2*reach + 1
	band := make([]float64, c.states*width)
	for _, s := range c.links {
		for from := range c.states {
			band[from*width+reach+s.length] = s.up[from] / fastest
			band[from*width+reach-s.length] = s.down[from] / fastest
		}
	}
	return band
}

func (c *chain) exitRates() []float64 {
	exits := make([]float64, c.states)
	for _, s := range c.links {
		floats.Add(exits, s.up)
		floats.Add(exits, s.down)
	}
	return exits
}

func flush(p float64) float64 {
	if p < tiny {
		return 0
	}
	return p
}
