package spitzer

import (
	"math"
	"slices"

	"github.com/teletraffic/teletraffic/internal/window"
)

// surplus is what the traffic of some classes adds to a link's backlog.
type surplus struct {
	// fresh is as if no flow had crossed an earlier link.
	fresh window.Surplus
	// left is what remains of its mean after the earlier links.
	left window.Share
}

// findSurplus returns the surplus of q.visits[:end], which leave the link the
// given slack, and sets each one's part of what is left in w.shares.
//
// A burst that has queued upstream does not queue again in full. Each group of
// flows that came the same way is therefore put through a shadow of the link
// that it shared, and a flow is let off the most that it causes in any shadow.
func (s *solver) findSurplus(w *workspace, q *queue, class class, slack float64) surplus {
	end := class.end
	w.shares, w.shadowed, w.trial = sized(w.shares, end), sized(w.shadowed, end), sized(w.trial, end)
	w.members = w.members[:0]
	for i := range end {
		w.members = append(w.members, int32(i))
	}
	result := surplus{fresh: w.integrator.Surplus(w.streams, w.members, slack, w.shares)}
	if result.fresh == (window.Surplus{}) {
		return result
	}

	// least[d] is the least slack of the shadows that hold the group of depth d.
	// With more slack and no more flows, a group can cause no more backlog.
	var least [memory + 1]float64
	least[0] = math.Inf(1)
	groups, run := q.tree.Groups, 0
	var rate, before float64
	for i, g := range groups {
		if i == run {
			w.members, rate, before = w.members[:0], 0, least[g.Depth-1]
			for _, m := range q.tree.Members(g) {
				if int(m) < end {
					w.members, rate = append(w.members, m), rate+w.streams[m].Poisson[0]
				}
			}
		}
		there := &s.queues[g.Link]
		competing := there.carried
		if q.Priority {
			competing = there.competing(class.number)
		}
		room := there.BitRate - rate - P[1]*max(0, competing-rate)
		least[g.Depth] = min(least[g.Depth-1], max(room, slack))
		if i+1 < len(groups) && groups[i+1].SameFlows(g) {
			continue // only the tightest shadow of the same flows counts
		}
		if run = i + 1; least[g.Depth] < before {
			w.castShadow(least[g.Depth])
		}
	}
	for i := range w.shares {
		share := &w.shares[i]
		share.Smooth = min(0, share.Smooth-w.shadowed[i].Smooth)
		share.Burst = max(0, share.Burst-w.shadowed[i].Burst)
		result.left.Smooth += share.Smooth
		result.left.Burst += share.Burst
	}
	return result
}

// castShadow queues w.members alone, and keeps each one's largest surplus.
func (w *workspace) castShadow(slack float64) {
	w.integrator.Surplus(w.streams, w.members, slack, w.trial)
	for i, m := range w.members {
		most := &w.shadowed[m]
		most.Smooth, most.Burst = min(most.Smooth, w.trial[i].Smooth), max(most.Burst, w.trial[i].Burst)
	}
}

// sized returns buffer with n zero elements.
func sized[T any](buffer []T, n int) []T {
	buffer = slices.Grow(buffer[:0], n)[:n]
	clear(buffer)
	return buffer
}
