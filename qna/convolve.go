package qna

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic"
)

const (
	latticeCells = 512
	maxLattices  = 128
	// maxAddends caps the terms convolved. Each costs time and blurs the sum.
	maxAddends = 32
	// deepestTail is where the table ends and its last slope takes over.
	deepestTail = 1e-18
)

// addend is one term of a sum, less its least value.
type addend struct {
	mean, variance float64
	positive       float64                 // the probability of exceeding 0
	excess         func(t float64) float64 // the integral of survival from t up
}

func serviceAddend(d teletraffic.Dist) addend {
	least, _ := d.Bounds()
	return addend{
		mean: max(0, d.Mean()-least), variance: d.Variance(), positive: d.Survival(least),
		excess: func(t float64) float64 { return d.Excess(least + t) },
	}
}

// tailTable is a survival function, log-linear between its points.
type tailTable struct {
	least, greatest float64
	offsets, tails  []float64 // the survival at least + offset
}

// convolve tabulates the sum of independent stages. The sum's tail below some
// time depends only on the terms below it, so each doubling of the range gets a
// lattice of its own, and the relative resolution is the same at every scale.
func convolve(stages []stage) *tailTable {
	table := new(tailTable)
	var addends []addend
	for _, visit := range stages {
		least, greatest := visit.service.Bounds()
		table.least += least
		table.greatest += greatest
		if greatest > least {
			addends = append(addends, serviceAddend(visit.service))
		}
		if w := visit.wait; w.mean > 0 {
			table.greatest = math.Inf(1)
			addends = append(addends, addend{mean: w.mean, variance: w.Variance(), positive: w.probability, excess: w.excess})
		}
	}
	addends = lumpSmallest(addends)
	var mean, positive float64
	for _, a := range addends {
		mean += a.mean
		positive += (1 - positive) * a.positive
	}
	if !(mean > 0 && positive > 0) { // the spread is below rounding
		table.greatest = table.least
		return table
	}
	table.offsets, table.tails = []float64{0}, []float64{positive}
	cell := mean / positive / 4 / latticeCells
	for range maxLattices {
		if table.extend(latticeTails(addends, cell), cell) <= deepestTail*positive {
			break
		}
		cell *= 2
	}
	return table
}

// lumpSmallest replaces the least variable terms of a long sum by one gamma
// with their mean and variance.
func lumpSmallest(addends []addend) []addend {
	if len(addends) <= maxAddends {
		return addends
	}
	slices.SortStableFunc(addends, func(a, b addend) int { return cmp.Compare(b.variance, a.variance) })
	var mean, variance float64
	for _, a := range addends[maxAddends-1:] {
		mean += a.mean
		variance += a.variance
	}
	lump := teletraffic.Gamma(mean, min(max(variance/mean/mean, 1e-6), maxSCV))
	return append(addends[:maxAddends-1], serviceAddend(lump))
}

// latticeTails moves each term onto multiples of cell, keeping its mean, and
// returns the probability that the sum exceeds each multiple. The convolution
// adds only positive numbers, so small tails keep their digits.
func latticeTails(addends []addend, cell float64) []float64 {
	sum, next := make([]float64, latticeCells), make([]float64, latticeCells)
	for _, a := range addends {
		clear(next)
		above, excess := 1.0, a.excess(0)
		for k := 0; k < latticeCells && above > 0; k++ {
			beyond := a.excess(float64(k+1) * cell)
			tail := min(above, max(0, excess-beyond)/cell)
			next[k] += tail
			floats.AddScaled(next[k:], above-tail, sum[:latticeCells-k])
			above, excess = tail, beyond
		}
		sum, next = next, sum
	}
	return sum
}

// extend adds the lattice's points that lie beyond the table, and returns the
// last tail.
func (t *tailTable) extend(tails []float64, cell float64) (last float64) {
	last = t.tails[len(t.tails)-1]
	for k, tail := range tails {
		if offset := (float64(k) + 0.5) * cell; offset > t.offsets[len(t.offsets)-1] {
			last = min(last, tail)
			t.offsets, t.tails = append(t.offsets, offset), append(t.tails, last)
		}
	}
	return last
}

func (t *tailTable) survival(time float64) float64 {
	switch {
	case time >= t.greatest:
		return 0
	case !(time >= t.least):
		return 1
	}
	offset := time - t.least
	k := min(max(sort.SearchFloat64s(t.offsets, offset), 1), len(t.offsets)-1)
	along := (offset - t.offsets[k-1]) / (t.offsets[k] - t.offsets[k-1])
	if t.tails[k-1] == 0 {
		return 0
	}
	return t.tails[k-1] * math.Pow(t.tails[k]/t.tails[k-1], along)
}
