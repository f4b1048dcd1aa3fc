package fluid

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic"
)

// pmf is a distribution of work, in whole steps. Cell i of the unfinished work
// at a node stands for more than i-1 steps and at most i.
type pmf []float64

// Tails lighter than these are folded away.
const (
	serviceTail = 1e-13
	fifoTail    = 1e-10
	shadowTail  = 1e-8  // for a mere correction
	fineTail    = 1e-15 // where losses are read from the tail, or errors add up
)

// zeroed returns n zeros, in p's memory if they fit.
func (p pmf) zeroed(n int) pmf {
	p = slices.Grow(p[:0], n)[:n]
	clear(p)
	return p
}

// plus adds weight times q, moved up by shift cells, and lengthens p to hold it.
func (p pmf) plus(weight float64, q pmf, shift int) pmf {
	if short := shift + len(q) - len(p); short > 0 {
		p = append(p, make(pmf, short)...)
	}
	floats.AddScaled(p[shift:shift+len(q)], weight, q)
	return p
}

// convolution overwrites p with that of q and kernel, whose zeros cost nothing.
func (p pmf) convolution(q, kernel pmf, work *effort) pmf {
	p = p.zeroed(len(q) + len(kernel) - 1)
	for shift, weight := range kernel {
		if weight != 0 && work.err == nil {
			floats.AddScaled(p[shift:shift+len(q)], weight, q)
			work.spend(len(q))
		}
	}
	return p
}

// trimmed folds a tail lighter than tail into the last cell that remains. It
// also clears vanishing cells at the low end, before they become subnormal.
func (p pmf) trimmed(tail float64) pmf {
	last, folded := len(p)-1, 0.0
	for ; last > 0 && math.Abs(folded+p[last]) < tail; last-- {
		folded += p[last]
	}
	p[last] += folded
	for i := 0; i < last && math.Abs(p[i]) < tiny; i++ {
		p[i] = 0
	}
	return p[:last+1]
}

// drained serves one step's work, in place.
func (p pmf) drained() pmf {
	if len(p) == 1 {
		return p
	}
	p[1] += p[0]
	return p[:copy(p, p[1:])]
}

// meanWork returns the mean in steps, taking each cell at its middle.
func (p pmf) meanWork() (mean float64) {
	for i, mass := range p[1:] {
		mean += (float64(i) + 0.5) * mass
	}
	return mean
}

// servicePMF returns a service time in whole steps, with the right mean and,
// unless the law is nearly constant, the right variance. Rounding adds
// variance, which a small admixture of the constant mean takes out again.
func servicePMF(law teletraffic.Dist, step float64) pmf {
	p, mean := rounded(law, step), law.Mean()/step
	constant := rounded(teletraffic.Constant(law.Mean()), step)
	have, least, want := p.variance(mean), constant.variance(mean), law.SCV()*mean*mean
	if have <= want || want <= 2*least {
		return p
	}
	share := (have - want) / (have - least)
	floats.Scale(1-share, p)
	return p.plus(share, constant, 0)
}

func (p pmf) variance(mean float64) (sum float64) {
	for i, mass := range p {
		sum += mass * (float64(i) - mean) * (float64(i) - mean)
	}
	return sum
}

// rounded shares each value of a law between the two nearest whole numbers of
// steps, so that the mean is kept.
func rounded(law teletraffic.Dist, step float64) pmf {
	if values, probabilities := law.Atoms(); len(values) > 0 {
		var p pmf
		for i, value := range values {
			cell, over := math.Modf(inSteps(value, step))
			if p = p.plus(probabilities[i], pmf{1 - over}, int(cell)); over > 0 {
				p = p.plus(probabilities[i], pmf{over}, int(cell)+1)
			}
		}
		return p
	}
	p := make(pmf, int(law.InverseSurvival(serviceTail)/step)+3)
	above, excess := 1.0, law.Mean() // the mass from this cell up, and Excess at it
	for i := range len(p) - 1 {
		next := law.Excess(float64(i+1) * step)
		beyond := min(above, max(0, (excess-next)/step))
		p[i], above, excess = above-beyond, beyond, next
	}
	p[len(p)-1] = above
	return p
}

// firstServicePMF returns the cell of a service that begins exactly at time 0.
func firstServicePMF(law teletraffic.Dist, step float64) pmf {
	p := make(pmf, int(law.InverseSurvival(serviceTail)/step)+3)
	above := 1.0
	for i := 1; i < len(p)-1; i++ {
		beyond := law.Survival(float64(i) * step * (1 + 1e-9))
		p[i], above = above-beyond, beyond
	}
	p[len(p)-1] = above
	return p.trimmed(fineTail)
}

// services holds a station's service times on its lattice.
type services struct {
	visits []*visit
	laws   []pmf
	first  []pmf // see firstServicePMF; nil if there is no backlog
}

func newServices(s *station, step float64) services {
	all := services{visits: s.visits}
	backlog := s.backlog()
	for _, law := range s.laws {
		all.laws = append(all.laws, servicePMF(law, step))
		if backlog > 0 {
			all.first = append(all.first, firstServicePMF(law, step))
		}
	}
	return all
}

func (s services) of(slot int) pmf { return s.laws[s.visits[slot].law] }

// shortest returns the fewest steps that a service can take.
func (s services) shortest() int {
	shortest := math.MaxInt
	for _, law := range s.laws {
		shortest = min(shortest, slices.IndexFunc(law, func(mass float64) bool { return mass > 0 }))
	}
	return shortest
}

// mixture overwrites p with the mixture of laws, which is s.laws or s.first,
// weighted by the visits' customers. They must not all be 0.
func (s services) mixture(p pmf, laws []pmf, customers []float64) pmf {
	p = p[:0]
	total := floats.Sum(customers)
	for slot, v := range s.visits {
		if customers[slot] > 0 {
			p = p.plus(customers[slot]/total, laws[v.law], 0)
		}
	}
	return p
}

// enter adds customers, spread over the steps from now on, to a calendar.
func enter(calendar []float64, now int, customers float64, spread pmf) {
	if n := min(len(spread), len(calendar)-now); n > 0 && customers != 0 {
		floats.AddScaled(calendar[now:now+n], customers, spread[:n])
	}
}
