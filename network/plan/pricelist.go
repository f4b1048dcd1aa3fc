package plan

import (
	"cmp"
	"math"
	"slices"
)

// offer is a size that can be bought.
type offer struct {
	size, cost float64
	// counts follows the span's Modules.
	counts []float64
}

// catalogue is all the sizes on sale for one thing.
type catalogue interface {
	// atLeast returns the cheapest offer of at least the given size, and of
	// equally cheap ones the largest.
	atLeast(size float64) offer
	// below returns the next steps down from an offer, largest first. They all
	// cost less.
	below(o offer) []offer
	// unitCost returns the least cost of one more unit of size.
	unitCost() float64
}

// fineStep is the share by which a size that can be anything is stepped down.
const fineStep = 0.01

// anySpeed sells speed at a price for each bit/s above what is installed.
type anySpeed struct{ installed, price float64 }

func (a anySpeed) atLeast(size float64) offer {
	size = max(size, a.installed)
	return offer{size: size, cost: (size - a.installed) * a.price}
}

func (a anySpeed) below(o offer) []offer {
	if o.size <= a.installed {
		return nil
	}
	return []offer{a.atLeast(o.size * (1 - fineStep))}
}

func (a anySpeed) unitCost() float64 { return a.price }

// wholeUnits sells packets or bytes of buffer, at 1 each.
type wholeUnits struct{}

func (wholeUnits) atLeast(size float64) offer {
	return offer{size: math.Ceil(size), cost: math.Ceil(size)}
}

func (w wholeUnits) below(o offer) []offer {
	return []offer{w.atLeast(min(o.size-1, o.size*(1-fineStep)))}
}

func (wholeUnits) unitCost() float64 { return 1 }

// priceList sells speed in modules.
type priceList struct {
	installed float64
	modules   []Module
	// useful lists the modules that no multiple of another beats, by rising
	// price for each bit/s.
	useful []int
}

const (
	// sameCost is the relative difference within which two sums of prices tie.
	sameCost = 1e-12
	// maxBranches caps the search for one mix of modules. Its first branch is
	// within one module's price of the best.
	maxBranches = 20_000
)

func newPriceList(installed float64, modules []Module) *priceList {
	p := &priceList{installed: installed, modules: modules}
	order := make([]int, len(modules))
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(p.price(a), p.price(b)), cmp.Compare(modules[a].BitRate, modules[b].BitRate))
	})
	for _, k := range order {
		beaten := slices.ContainsFunc(p.useful, func(u int) bool {
			return math.Ceil(modules[k].BitRate/modules[u].BitRate)*modules[u].Cost <= modules[k].Cost
		})
		if !beaten {
			p.useful = append(p.useful, k)
		}
	}
	return p
}

func (p *priceList) price(module int) float64 {
	return p.modules[module].Cost / p.modules[module].BitRate
}

func (p *priceList) unitCost() float64 { return p.price(p.useful[0]) }

// mix returns the offer that has the given number of each module.
func (p *priceList) mix(counts []float64) offer {
	o := offer{size: p.installed, counts: slices.Clone(counts)}
	for k, n := range counts {
		o.size, o.cost = o.size+n*p.modules[k].BitRate, o.cost+n*p.modules[k].Cost
	}
	return o
}

// atLeast solves the covering knapsack problem by branch and bound.
func (p *priceList) atLeast(size float64) offer {
	best, counts, branches := offer{cost: math.Inf(1)}, make([]float64, len(p.modules)), 0
	var fill func(depth int, lacking, cost float64)
	fill = func(depth int, lacking, cost float64) {
		if branches++; lacking <= 0 {
			if o := p.mix(counts); cheaper(o, best) || !cheaper(best, o) && o.size > best.size {
				best = o
			}
			return
		}
		k := p.useful[depth]
		m := p.modules[k]
		enough := math.Ceil(lacking / m.BitRate)
		counts[k] = enough
		fill(depth+1, 0, cost+enough*m.Cost)
		for n := enough - 1; n >= 0 && depth+1 < len(p.useful) && branches < maxBranches; n-- {
			left, spent := lacking-n*m.BitRate, cost+n*m.Cost
			if spent+left*p.price(p.useful[depth+1]) > best.cost*(1+sameCost) {
				break
			}
			counts[k] = n
			fill(depth+1, left, spent)
		}
		counts[k] = 0
	}
	fill(0, size-p.installed, 0)
	return best
}

func cheaper(a, b offer) bool { return a.cost < b.cost*(1-sameCost) }

// below returns the largest offer that costs less, and then the offer less each
// of its modules. These are no larger, but a prediction need not always improve
// with speed.
func (p *priceList) below(o offer) (steps []offer) {
	for k, n := range o.counts {
		if n > 0 {
			counts := slices.Clone(o.counts)
			counts[k]--
			steps = append(steps, p.mix(counts))
		}
	}
	if len(steps) == 0 {
		return nil
	}
	slices.SortStableFunc(steps, func(a, b offer) int { return cmp.Compare(b.size, a.size) })
	next := steps[0]
	for tooDear := o.size; tooDear-next.size > 1e-6*(o.size-steps[0].size)+sameCost*o.size; {
		middle := (next.size + tooDear) / 2
		if trial := p.atLeast(middle); cheaper(trial, o) {
			next = trial
		} else {
			tooDear = middle
		}
	}
	if next.size > steps[0].size {
		steps = slices.Insert(steps, 0, next)
	}
	return steps
}
