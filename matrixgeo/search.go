package matrixgeo

import (
	"math"

	"github.com/teletraffic/teletraffic/internal/roots"
)

// wholeSearch closes in on the boundary between whole numbers that pass and those
// that fail. Either may be the greater.
type wholeSearch struct {
	passes, fails float64
	// tried holds the last two numbers, and margins their margins.
	tried, margins [2]float64
	tries          int
}

func (s *wholeSearch) open() bool { return math.Abs(s.fails-s.passes) > 1 }

// middle halves the bracket, on a logarithmic scale if that is very wide.
func (s *wholeSearch) middle() float64 {
	lo, hi := min(s.passes, s.fails), max(s.passes, s.fails)
	if hi > 1000*(lo+2) {
		return 16 * (lo + 2)
	}
	return lo + math.Floor((hi-lo)/2)
}

func (s *wholeSearch) record(n, margin float64) {
	if margin <= 0 {
		s.passes = n
	} else {
		s.fails = n
	}
	s.tried, s.margins = [2]float64{s.tried[1], n}, [2]float64{s.margins[1], margin}
	s.tries++
}

// next proposes a number inside the bracket. Margins are nearly linear, so it
// follows their secant, and halves now and then in case they are not.
func (s *wholeSearch) next() float64 {
	last, lo, hi := s.tried[1], min(s.passes, s.fails), max(s.passes, s.fails)
	n := last - s.margins[1]*(last-s.tried[0])/(s.margins[1]-s.margins[0])
	switch {
	case s.tries == 1 && last == lo:
		n = 1.02 * last
	case s.tries == 1:
		n = 0.98 * last
	case !(n >= lo && n <= hi) || !finite(s.margins[0]) || s.tries > 5 && s.tries%2 == 0:
		n = s.middle()
	}
	return min(max(math.Round(n), lo+1), hi-1)
}

// bestWhole returns the result for the passing number next to the boundary, or for
// the last that it tried if none passes. The ends of the bracket are never tried.
func (p *planner) bestWhole(s wholeSearch, guess float64, try func(float64) (PlanResult, error)) (PlanResult, error) {
	var best PlanResult
	passed := false
	for n := guess; s.open(); n = s.next() {
		result, err := try(n)
		if err != nil {
			return result, err
		}
		if passes := result.Achieved <= p.target.Probability; passes || !passed {
			best, passed = result, passes
		}
		s.record(n, p.margin(result.Achieved))
	}
	return best, nil
}

// leastCapacity searches on the logarithm of the capacity's excess over the least
// that could do. It starts near the answer, because a lower capacity has more
// phases in overload and costs more to solve.
func (p *planner) leastCapacity(l *link, buffer float64) (PlanResult, error) {
	floor, ceiling := l.mean/p.mostLoad(), l.peak
	switch l.method {
	case Rikli:
		floor = min(floor, l.constant+l.groups.sum(group.mean)/1e3) // it can lose less than overload must
		if p.target.Criterion == Overflow {
			floor = l.mean
		}
	case MMPP:
		ceiling = 2 * l.peak / p.target.Probability // where even one cell is rare enough
	}
	at := func(logExcess float64) *link {
		candidate := *l
		candidate.capacity = min(floor+math.Exp(logExcess), ceiling)
		return &candidate
	}
	lo := math.Log(capacityTolerance * floor)
	hi := math.Log(max(ceiling-floor, capacityTolerance*floor)) + 1e-9
	guess := roots.Brent(func(x float64) float64 { return bounded(p.roughMargin(at(x), buffer)) }, lo, hi, 1e-3)

	best := PlanResult{Capacity: math.Inf(1)}
	var failure error
	margins := map[float64]float64{}
	margin := func(x float64) float64 {
		if _, known := margins[x]; !known && failure == nil {
			var result PlanResult
			result, failure = p.try(at(x), buffer)
			if result.Achieved <= p.target.Probability && result.Capacity < best.Capacity {
				best = result
			}
			// Aim a hair inside the target, so that the root itself passes.
			margins[x] = bounded(p.margin(result.Achieved) + tie)
		}
		return margins[x]
	}
	below, above := guess, guess
	for step := 0.05; margin(above) > 0 && above < hi; step *= 3 {
		below, above = above, min(above+step, hi)
	}
	for step := 0.05; margin(below) <= 0 && below > lo && failure == nil; step *= 3 {
		below, above = max(below-step, lo), below
	}
	if failure == nil && margin(below) > 0 {
		roots.Brent(margin, below, above, capacityTolerance)
	}
	if failure == nil {
		failure = limit("cells per unit time", best.Capacity, math.MaxFloat64)
	}
	return best, failure
}

const capacityTolerance = 5e-10

// bounded keeps a margin finite, for a root finder.
func bounded(margin float64) float64 { return min(max(margin, -1000), 1000) }
