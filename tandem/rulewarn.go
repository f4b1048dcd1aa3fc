package tandem

import (
	"math"
	"slices"

	"github.com/teletraffic/teletraffic"
)

// The limits past which the rule's error on random networks is about doubled.
const (
	ruleMostMismatch              = 0.3
	ruleLeastRatio, ruleMostRatio = 0.7, 2
)

// warnings tells where the rule is weak. It runs in other solvers' inner loops,
// so it formats nothing.
func (j Junction) warnings(res JunctionResult) []teletraffic.Warning {
	// mismatch is the mean, by load, of the load of the busiest link of another
	// speed that a packet has crossed.
	mismatch := 0.0
	for _, f := range j.Flows {
		busiest := 0.0
		for _, link := range f.Path {
			if u := &j.Upstream[link]; math.Abs(u.Speed-j.Speed) > 0.1*j.Speed {
				busiest = max(busiest, u.Load)
			}
		}
		mismatch += busiest * f.Rate * f.Length.Mean() / j.Speed
	}
	ratio := res.MeanWait / res.IsolatedMeanWait
	switch {
	case mismatch > ruleMostMismatch*res.Load:
		return []teletraffic.Warning{{Kind: teletraffic.WarnWeakMethod,
			Message: "much of the traffic has crossed a busy link of another speed; the mean wait may be off by half or more"}}
	case (ratio < ruleLeastRatio || ratio > ruleMostRatio) && !j.isChain(res.Load):
		return []teletraffic.Warning{{Kind: teletraffic.WarnWeakMethod,
			Message: "earlier links change the wait greatly, by a rule that is heuristic here; the mean wait may be off by half or more"}}
	}
	return nil
}

// isChain reports whether all the flows, and no others, crossed the same links
// at this one's speed.
func (j Junction) isChain(load float64) bool {
	path := j.Flows[0].Path
	return !slices.ContainsFunc(j.Flows, func(f JunctionFlow) bool { return !slices.Equal(f.Path, path) }) &&
		!slices.ContainsFunc(path, func(link int) bool {
			return j.Upstream[link].Speed != j.Speed || math.Abs(j.Upstream[link].Load-load) > 1e-9*load
		})
}
