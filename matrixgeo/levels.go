package matrixgeo

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/dense"
)

func (c chain) solve(j *job) (QBDResult, error) {
	result := QBDResult{Method: byLevelReduction, Exact: true}
	var above *passage
	var err error
	if c.repeating != nil {
		if result.Load, err = c.repeating.load(j); err != nil {
			return result, err
		}
		if above, err = c.repeating.descend(j); err != nil {
			return result, err
		}
	}
	probabilities, err := c.reduceLevels(j, above)
	if err != nil {
		return result, err
	}
	result.levels = &levelLaw{probabilities: probabilities}
	if above != nil {
		r := dense.Mul(j, c.repeating.up, above.times)
		result.Method, result.R, result.G = byCyclicReduction, r.Gonum(), above.landing.Gonum()
		result.levels.continueWith(j, r)
	}
	result.Queue, err = result.levels.distribution()
	if above != nil && result.Queue.mean > 0 {
		// A power of R loses one rounding for each level, and a tail of 1e-12 lies
		// some fifteen times the ratio of these moments out.
		result.Warnings = roundingWarnings(50 * epsilon * result.Queue.meanSquare / result.Queue.mean)
	}
	return result, err
}

// load returns the load of a repeating level, or an error if it is unstable.
func (m *moves) load(j *job) (float64, error) {
	law, err := steadyState(j, repeatingPhases, sum(m.down, m.local, m.up))
	if err != nil {
		return 0, err
	}
	up, down := floats.Dot(law, m.up.RowSums()), floats.Dot(law, m.down.RowSums())
	if up == 0 && down == 0 {
		return 0, &teletraffic.InvalidError{Package: packageName, Field: "Repeating", Got: "reducible",
			Want: "a level that can be left"}
	}
	return up / down, requireStable(up / down)
}

// passage describes the stay in a level and above, until the level below is reached.
type passage struct {
	times   dense.Matrix // spent in each phase of the level itself
	landing dense.Matrix // the phase in which the level below is reached: G
}

// reduceLevels censors the chain's own levels from the top down, then unfolds
// their probabilities from the bottom up, in proportion only. If there is a
// repeating level above them, it is the last of those returned.
func (c chain) reduceLevels(j *job, above *passage) ([][]float64, error) {
	times := make([]dense.Matrix, len(c.levels), len(c.levels)+1)
	if above != nil {
		times = append(times, above.times)
	}
	var censored dense.Matrix
	for x := len(c.levels) - 1; ; x-- {
		level := c.levels[x]
		censored = level.local.Clone()
		if above != nil {
			censored.AddMul(j, 1, level.up, above.landing)
		}
		if x == 0 {
			break
		}
		times[x] = dense.Occupancy(j, censored, level.down.RowSums())
		above = &passage{landing: dense.Mul(j, times[x], level.down)}
		above.landing.NormaliseRows()
		if !finite(above.landing.Norm()) {
			return nil, &teletraffic.InvalidError{Package: packageName, Place: check.Place("Levels", x, ""),
				Field: "the chain", Got: "reducible", Want: "a way down from every phase"}
		}
		if j.report(j.done + (1-j.done)/float64(x+2)); j.Err() != nil {
			return nil, j.Err()
		}
	}
	law, err := steadyState(j, "the chain", censored)
	if err != nil {
		return nil, err
	}
	return c.unfold(law, times), nil
}

// unfold keeps each level's scale apart, as a power of two, because a long
// overloaded queue spans more than floating point can.
func (c chain) unfold(bottom []float64, times []dense.Matrix) [][]float64 {
	laws, scales, largest := [][]float64{bottom}, []int{0}, 0
	for x := 1; x < len(times); x++ {
		law := times[x].VecMul(c.levels[x-1].up.VecMul(laws[x-1]))
		_, scale := math.Frexp(floats.Sum(law))
		for i := range law {
			law[i] = math.Ldexp(law[i], -scale)
		}
		laws, scales = append(laws, law), append(scales, scales[x-1]+scale)
		largest = max(largest, scales[x])
	}
	for x, law := range laws {
		floats.Scale(math.Ldexp(1, scales[x]-largest), law)
	}
	return laws
}

// levelLaw is the steady state of a chain, and the tail of its level.
type levelLaw struct {
	// probabilities covers the first levels. In an infinite chain each later one
	// has those of the level before, times R.
	probabilities [][]float64
	survivals     []float64 // of all those levels but the last
	r             *powers
	// sums[k] is (I-R)^-(k+1) times a column of ones.
	sums [3][]float64
}

func (l *levelLaw) continueWith(j *job, r dense.Matrix) {
	r.Flush()
	l.r = newPowers(1, r.Rows, func() dense.Matrix { return r })
	complement := dense.Diagonal(dense.Ones(r.Rows))
	complement.Add(-1, r)
	lu, column := dense.FactorUnpivoted(j, complement), dense.Ones(r.Rows)
	for k := range l.sums {
		column = lu.SolveVec(column)
		l.sums[k] = column
	}
}

// distribution normalises the probabilities and sums them, from the top down
// so that the tail keeps its digits.
func (l *levelLaw) distribution() (Distribution, error) {
	last := len(l.probabilities) - 1
	top := l.probabilities[last]
	total := floats.Sum(top)
	if l.r != nil {
		if total = floats.Dot(top, l.sums[0]); !(floats.Min(l.sums[0]) > 0) {
			return Distribution{}, outOfRange()
		}
	}
	l.survivals = make([]float64, last)
	for x := last - 1; x >= 0; x-- {
		l.survivals[x] = total
		total += floats.Sum(l.probabilities[x])
	}
	floats.Scale(1/total, l.survivals)
	for _, law := range l.probabilities {
		floats.Scale(1/total, law)
	}
	d := Distribution{tail: l, whole: true}
	for x, s := range l.survivals {
		d.mean += s
		d.meanSquare += float64(2*x+1) * s
	}
	if l.r != nil {
		next := l.r.advance(top, 1)
		rest := floats.Dot(next, l.sums[1])
		d.mean += rest
		d.meanSquare += float64(2*last-1)*rest + 2*floats.Dot(next, l.sums[2])
	}
	return d.checked()
}

func (l *levelLaw) at(level int) []float64 {
	last := len(l.probabilities) - 1
	switch {
	case level <= last:
		return l.probabilities[level]
	case l.r == nil:
		return nil
	}
	return l.r.advance(l.probabilities[last], float64(level-last))
}

func (l *levelLaw) survival(x float64) float64 {
	last := len(l.survivals)
	if x < float64(last) {
		return l.survivals[int(x)]
	}
	return floats.Dot(l.r.advance(l.probabilities[last], x+1-float64(last)), l.sums[0])
}

func (l *levelLaw) decayRate() float64 {
	if l.r == nil {
		return math.Inf(1)
	}
	return l.r.decay()
}

func (l *levelLaw) top() float64 {
	if l.r == nil {
		return float64(len(l.survivals))
	}
	return math.Inf(1)
}
