package teletraffic

import "math"

// Discretize returns a [Table] of at most n values, 2 <= n <= 100,000, that
// stands in for d. A table that is small enough is returned as it is.
// Otherwise the range is cut into cells that are finer in the tail, and each
// becomes one value. The mean is kept, and so is the variance unless that
// would take a value outside d's bounds.
func (d Dist) Discretize(n int) Dist {
	if d.law == nil {
		return d
	}
	if n < 2 || n > 100_000 {
		return badDist("Discretize n", float64(n), "from 2 to 100,000")
	}
	if t, ok := d.law.(*tableLaw); ok && len(t.values) <= n {
		return d
	}
	if !positive(d.Mean()) {
		return badDist("Discretize mean", d.Mean(), "finite")
	}
	values, weights := d.cellMeans(n)
	lo, hi := d.Bounds()
	return Table(stretch(Table(values, weights), values, d.SCV(), lo, hi), weights)
}

// cellMeans returns the conditional mean and the probability of n cells.
func (d Dist) cellMeans(n int) (values, weights []float64) {
	// Cutting at tails (1 - i/n)^3 is the least-squares choice for an
	// exponential tail. A bounded law needs no such favour.
	power := 3.0
	if _, hi := d.Bounds(); hi < 5*d.Mean() {
		power = 1
	}
	cut, above, massAbove := 0.0, 1.0, d.Mean()
	for i := 1; i <= n; i++ {
		next, nextAbove, nextMass := math.Inf(1), 0.0, 0.0
		if i < n {
			next = d.InverseSurvival(math.Pow(1-float64(i)/float64(n), power))
			nextAbove = d.Survival(next)
			nextMass = d.Excess(next) + next*nextAbove
		}
		if weight := above - nextAbove; weight > 0 {
			values = append(values, min(next, max(cut, (massAbove-nextMass)/weight)))
			weights = append(weights, weight)
			cut, above, massAbove = next, nextAbove, nextMass
		}
	}
	return values, weights
}

// stretch moves the values of coarse away from their mean to restore the
// variance that was lost within cells, as far as the bounds allow.
func stretch(coarse Dist, values []float64, scv, lo, hi float64) []float64 {
	mean := coarse.Mean()
	if coarse.SCV() == 0 {
		return values
	}
	// Keep the least value off the bound, which may be a length of zero.
	room := min(1+0.9*(values[0]-lo)/(mean-values[0]), (hi-mean)/(values[len(values)-1]-mean))
	factor := max(1, min(math.Sqrt(scv/coarse.SCV()), room))
	for i, v := range values {
		values[i] = min(hi, max(lo, mean+factor*(v-mean)))
	}
	return values
}
