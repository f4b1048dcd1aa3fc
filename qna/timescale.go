package qna

import (
	"math"

	"github.com/teletraffic/teletraffic/internal/roots"
)

// response is how a queue sees its input.
type response struct {
	scale  float64 // the length of the windows that matter to it
	excess float64 // the input's curve, averaged around that length
	// The scale moves by the share step of what is asked, which shrinks if it swings.
	step, lastMove float64
}

// variability adds the dispersion of the station's input to its service SCV.
func (s *station) variability(excess float64) float64 {
	return max(leastVariability, 1+excess+prolongedSCV(s.serviceSCV, s.feedback))
}

func (s *station) timeScale(excess float64) float64 {
	return s.variability(excess) * s.relaxation() / (1 - s.feedback)
}

// findScale solves for the time scale that agrees with the input's average at
// that scale. It returns the logarithm of its ratio to start, and the average.
// Newton's steps are kept in a bracket.
func (d *dispersion) findScale(s *station, input []float64, start float64) (move, excess float64) {
	below, above := math.Inf(-1), math.Inf(1)
	for range 400 {
		scale := start * math.Exp(move)
		var slope float64
		excess, slope = d.average(input, scale)
		gap, steepness := math.Log(s.timeScale(excess)/scale), 1.0
		if variability := s.variability(excess); variability > leastVariability {
			steepness = max(0.2, 1-slope/variability)
		}
		step := min(max(gap/steepness, -1), 1)
		if math.Abs(step) < 1e-4 { // the error after it is its square
			return move + step, excess + slope*step
		}
		if gap > 0 {
			below = move
		} else {
			above = move
		}
		if move += step; move <= below || move >= above {
			move = (below + above) / 2
		}
	}
	return move, excess
}

// equivalentSCV returns the SCV of the renewal process to which the station
// would respond in the same way.
func (r response) equivalentSCV(s *station) float64 {
	if r.excess >= 0 {
		return min(1+r.excess/s.load, maxArrivalSCV)
	}
	arrivals := s.rate * (1 - s.feedback) * r.scale
	gap := func(scv float64) float64 {
		x := 12 * arrivals / (1 + scv)
		root := 1 + math.Sqrt(1+x)
		return (scv-1)*x/(root*root) - r.excess
	}
	if gap(0) >= 0 {
		return 0
	}
	return roots.Brent(gap, 0, 1, 1e-12)
}
