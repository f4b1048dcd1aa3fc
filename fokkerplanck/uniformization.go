package fokkerplanck

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/poisson"
)

const (
	// maxUpdates bounds the cells times steps of one grid's transient.
	maxUpdates = 1e10
	// maxCrossings bounds a grid's steps, in units of the cells² that noise takes
	// to cross a buffer. A transient is usually over within 10. The coarsest
	// grid meets this limit first, so a hopeless one is refused quickly.
	maxCrossings = 2000
	// settledGap is how near every probability must be to its stationary value
	// for the transient to be over. The widest relative gap never grows.
	settledGap = 1e-7
)

// walker carries a chain's law forward in time by uniformization: the chain
// takes a Poisson number of discrete steps. Nothing is subtracted, so rare
// states keep their digits.
type walker struct {
	rate       float64   // steps a second
	stay       []float64 // the chance that a step leaves each state alone
	arrivals   []stride  // the chances of a step into each state, going up and going down
	margin     int       // zeros at both ends of now and next, which spare a test for the edges
	now, next  []float64
	stationary []float64
	updates    float64 // cells times steps, so far
	budget     float64 // the most updates allowed
}

func newWalker(c *chain, start, stationary []float64, times int) *walker {
	exits, margin := c.exitRates(), c.links[0].length
	// A little over the fastest exit, so that the steps cannot oscillate.
	w := &walker{rate: 1.02 * floats.Max(exits), stay: exits, margin: margin, stationary: stationary}
	// Each of the times costs a tail of Poisson steps too.
	w.budget = min(maxUpdates, float64(c.states)*(maxCrossings*square(float64(c.cells))+200*float64(times)))
	for i, exit := range exits {
		w.stay[i] = 1 - exit/w.rate
	}
	for _, s := range c.links {
		into := stride{s.length, make([]float64, c.states), make([]float64, c.states)}
		floats.ScaleTo(into.up[s.length:], 1/w.rate, s.up[:c.states-s.length])
		floats.ScaleTo(into.down[:c.states-s.length], 1/w.rate, s.down[s.length:])
		w.arrivals = append(w.arrivals, into)
	}
	w.now, w.next = make([]float64, c.states+2*margin), make([]float64, c.states+2*margin)
	copy(w.law(), start)
	return w
}

func (w *walker) law() []float64 { return w.now[w.margin : len(w.now)-w.margin] }

func (w *walker) step() {
	law := w.law()
	next, stay := w.next[w.margin:][:len(law)], w.stay[:len(law)]
	for i, p := range law {
		next[i] = stay[i] * flush(p)
	}
	for _, s := range w.arrivals {
		below, above := w.now[w.margin-s.length:][:len(next)], w.now[w.margin+s.length:][:len(next)]
		up, down := s.up[:len(next)], s.down[:len(next)]
		for i := range next {
			next[i] += up[i]*below[i] + down[i]*above[i]
		}
	}
	w.now, w.next = w.next, w.now
	w.updates += float64(len(law))
}

func (w *walker) settled() bool {
	for i, p := range w.law() {
		if math.Abs(p-w.stationary[i]) > settledGap*w.stationary[i]+1e-200 {
			return false
		}
	}
	return true
}

// walk advances by the given time and returns the law then. It tells advance
// of each share of that time as it is covered.
func (w *walker) walk(ctx context.Context, time float64, advance func(share float64)) ([]float64, error) {
	const stepsBetweenChecks = 32
	mean := clamp(w.rate*time, 1e-300, 1e30)
	// Earlier steps have Poisson weights that underflow.
	first, last := mean-36*math.Sqrt(mean), mean+12*math.Sqrt(mean)+40
	law := make([]float64, len(w.stay))
	var weights float64
	for count := 0; float64(count) <= last; count++ {
		if count%stepsBetweenChecks == 0 {
			if err := w.interrupted(ctx); err != nil {
				return nil, err
			}
			if weights < 0.5 && w.settled() {
				floats.AddScaled(law, 1-weights, w.stationary)
				advance(1 - float64(count)/last)
				break
			}
			advance(min(stepsBetweenChecks, last-float64(count)) / last)
		}
		if k := float64(count); k >= first {
			weight := flush(poisson.Mass(k, mean))
			floats.AddScaled(law, weight, w.law())
			weights += weight
		}
		w.step()
	}
	floats.Scale(1/floats.Sum(law), law)
	copy(w.law(), law)
	return law, nil
}

func (w *walker) interrupted(ctx context.Context) error {
	if w.updates > w.budget {
		return &teletraffic.TooLargeError{Package: packageName, What: "cell updates before the last of Times or the steady state", Size: w.updates, Limit: w.budget}
	}
	return ctx.Err()
}
