package matrixgeo

import (
	"cmp"
	"math"
	"slices"
)

// group is [MiniSources] in the terms of the solvers.
type group struct {
	count int
	// onRate is the rate at which one that is off turns on, and offRate the reverse.
	onRate, offRate float64
	cellRate        float64
}

func (m MiniSources) group() group {
	return group{count: max(m.Count, 1), onRate: 1 / m.OffTime, offRate: 1 / m.OnTime, cellRate: m.Rate}
}

func (g group) size() float64 { return float64(g.count) }

// activity returns the shares of time that a mini-source is on and off.
func (g group) activity() (on, off float64) {
	return g.onRate / (g.onRate + g.offRate), g.offRate / (g.onRate + g.offRate)
}

func (g group) peak() float64 { return g.size() * g.cellRate }

func (g group) mean() float64 {
	on, _ := g.activity()
	return g.size() * on * g.cellRate
}

func (g group) variance() float64 {
	_, off := g.activity()
	return g.mean() * off * g.cellRate
}

// logBinomial returns the logarithm of the number of ways to choose k of the group.
func (g group) logBinomial(k int) float64 {
	all, _ := math.Lgamma(g.size() + 1)
	chosen, _ := math.Lgamma(float64(k + 1))
	rest, _ := math.Lgamma(float64(g.count - k + 1))
	return all - chosen - rest
}

// logLaw returns the logarithm of the probability that k of the group are on.
func (g group) logLaw(k int) float64 {
	return g.logBinomial(k) - float64(k)*math.Log1p(g.offRate/g.onRate) - float64(g.count-k)*math.Log1p(g.onRate/g.offRate)
}

// groups holds distinct groups, smallest first.
type groups []group

// merged returns the groups of t, in an order that does not depend on its own.
func (t Traffic) merged() groups {
	all := make(groups, len(t.Groups))
	for i, g := range t.Groups {
		all[i] = g.group()
	}
	byRates := func(a, b group) int {
		return cmp.Or(cmp.Compare(a.cellRate, b.cellRate), cmp.Compare(a.onRate, b.onRate), cmp.Compare(a.offRate, b.offRate))
	}
	slices.SortFunc(all, byRates)
	distinct := all[:0]
	for _, g := range all {
		if last := len(distinct) - 1; last >= 0 && byRates(g, distinct[last]) == 0 {
			distinct[last].count += g.count
		} else {
			distinct = append(distinct, g)
		}
	}
	slices.SortStableFunc(distinct, func(a, b group) int { return cmp.Compare(a.count, b.count) })
	return distinct
}

func (gs groups) sum(of func(group) float64) (total float64) {
	for _, g := range gs {
		total += of(g)
	}
	return total
}

func (gs groups) phases() float64 {
	phases := 1.0
	for _, g := range gs {
		phases *= g.size() + 1
	}
	return phases
}
