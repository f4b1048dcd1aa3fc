package spitzer

import (
	"math"
	"slices"

	"github.com/teletraffic/teletraffic/internal/history"
	"github.com/teletraffic/teletraffic/internal/window"
)

// Fitted to simulation.
const (
	// unpushedShare of a link's other traffic keeps its place during a group's burst.
	unpushedShare = 0.75
	// peakNeed is the peak, in slacks, that a group needs to cause all the bursts.
	peakNeed = 1.2
	// spacedPower and ratePower say how far smoothness overlaps with spacing.
	spacedPower, ratePower = 1.6, 0.5
)

// surplus is what the traffic of some classes adds to a link's backlog.
type surplus struct {
	// fresh is as if no flow had queued at an earlier link.
	fresh window.Surplus
	// left is what remains of its mean after the earlier links.
	left window.Share
}

// shadowing finds what earlier links take away from the surplus of the classes
// down to one, at one link.
type shadowing struct {
	*solver
	*workspace
	q     *queue
	class class
	slack float64
}

// surplus returns the classes' surplus, and sets each visit's part of what is
// left in shares.
func (s shadowing) surplus() surplus {
	end := s.class.end
	s.shares, s.relief, s.trial = sized(s.shares, end), sized(s.relief, end), sized(s.trial, end)
	s.all = s.all[:0]
	for i := range end {
		s.all, s.streams[i].Shaved = append(s.all, int32(i)), 0
	}
	result := surplus{fresh: s.integrator.Surplus(s.streams, s.all, s.slack, s.shares)}
	if result.fresh == (window.Surplus{}) {
		return result
	}
	if result.fresh.Burst[0] > 0 && s.shave(result.fresh.Burst[0]) {
		result.fresh = s.integrator.Surplus(s.streams, s.all, s.slack, s.shares)
	}
	s.relieve()
	for i := range s.shares {
		share := &s.shares[i]
		share.Smooth = min(0, share.Smooth-s.relief[i].Smooth)
		share.Burst = max(0, share.Burst-s.relief[i].Burst)
		result.left.Smooth += share.Smooth
		result.left.Burst += share.Burst
	}
	return result
}

// gather sets members to the group's visits of the classes in hand, and returns
// their bit rate and their part in the bursts.
func (s shadowing) gather(g history.Group) (rate, burst float64) {
	s.members = s.members[:0]
	for _, m := range s.q.tree.Members(g) {
		if int(m) < s.class.end {
			s.members = append(s.members, m)
			rate += s.streams[m].Poisson[0]
			burst += max(0, s.shares[m].Burst)
		}
	}
	return rate, burst
}

// headroom returns by how much a group of the given rate can pass it on leaving
// its link, and the load that it competes with there, its own included.
func (s shadowing) headroom(g history.Group, rate float64) (room, load float64) {
	there := &s.queues[g.Link]
	competing := there.carried
	if s.q.Priority {
		competing = there.competing(s.class.number)
	}
	// A burst in a FIFO queue pushes some of the other traffic aside.
	return max(0, there.BitRate-rate-unpushedShare*max(0, competing-rate)), competing / there.BitRate
}

// shave lowers the peaks of the flows that come through a link too slow to let
// them play their part in the bursts here. It reports whether there are any.
func (s shadowing) shave(allBursts float64) (shaved bool) {
	var rate, burst float64
	for i, g := range s.q.tree.Groups {
		if i == 0 || !g.SameFlows(s.q.tree.Groups[i-1]) {
			rate, burst = s.gather(g)
		}
		room, _ := s.headroom(g, rate)
		if need := peakNeed * s.slack * burst / allBursts; room < need {
			for _, m := range s.members {
				s.streams[m].Shaved = max(s.streams[m].Shaved, 1-room/need)
			}
			shaved = true
		}
	}
	return shaved
}

// relieve sets the part of each flow's share that earlier links have dealt with.
//
// A burst that has queued upstream does not queue again in full. Each group of
// flows that came the same way is put through a shadow of the link that it
// shared, and a flow is let off the most that it causes in any shadow.
func (s shadowing) relieve() {
	// least[d] is the least slack of the shadows that hold the group of depth d.
	// With more slack and no more flows, a group can cause no more backlog.
	var least [memory + 1]float64
	least[0] = math.Inf(1)
	groups := s.q.tree.Groups
	for i := 0; i < len(groups); {
		first := groups[i]
		rate, burst := s.gather(first)
		spaced := 0.0
		// Only the tightest shadow of the same flows counts.
		for ; i < len(groups) && groups[i].SameFlows(first); i++ {
			g := groups[i]
			room, load := s.headroom(g, rate)
			least[g.Depth] = min(least[g.Depth-1], max(room, s.slack))
			spaced = max(spaced, s.spacing(g, rate, load))
		}
		if slack := least[groups[i-1].Depth]; burst > 0 && slack < least[first.Depth-1] {
			s.integrator.BurstSurplus(s.streams, s.members, slack, s.trial)
			for k, m := range s.members {
				s.relief[m].Burst = max(s.relief[m].Burst, s.trial[k].Burst)
			}
		}
		// Regular sources gain nothing from being spaced out again.
		again := math.Pow(spaced, spacedPower) * math.Pow(min(1, rate/(s.q.BitRate-s.slack)), ratePower)
		for _, m := range s.members {
			s.relief[m].Smooth = min(s.relief[m].Smooth, again*s.shares[m].Smooth)
		}
	}
}

// spacing returns the share of a group's Poisson wait that the network rule
// credits to the link that it crossed, whose load is given.
func (s shadowing) spacing(g history.Group, rate, load float64) float64 {
	if s.q.Lines > 1 {
		return 0
	}
	speed := s.q.BitRate
	ratio := min(1, speed/s.upstream[g.Link].Speed)
	others := max(0, speed-s.slack-ratio*rate)
	return ratio * ratio * s.slack / (s.slack + others*(1-load)*speed/(others+s.slack))
}

// sized returns buffer with n zero elements.
func sized[T any](buffer []T, n int) []T {
	buffer = slices.Grow(buffer[:0], n)[:n]
	clear(buffer)
	return buffer
}
