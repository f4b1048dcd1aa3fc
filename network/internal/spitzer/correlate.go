package spitzer

import "math"

// The correlations of two waits that the same flows cause in full, fitted to
// simulation: of their packet-scale parts, by the speed of the earlier link; of
// the earlier one with bunching here; and of their burst-scale parts.
const afterFasterLink, afterSlowerLink, ofBunching, ofBursts = 0.15, 0.45, 0.25, 0.35

// correlate sets the covariance of each visit's wait at a link with its waits
// at earlier links. Two queues move together as far as the flows that cross
// both are to blame for each.
func (s *solver) correlate(_ *workspace, q *queue) {
	for _, g := range q.tree.Groups {
		members := q.tree.Members(g)
		var packetHere, packetThere, burstHere, burstThere float64
		for _, m := range members {
			v := &q.visits[m]
			there := &s.routes[v.flow][v.hop-g.Depth].wait
			packetHere, burstHere = packetHere+v.wait.packetBlame, burstHere+v.wait.burstBlame
			packetThere, burstThere = packetThere+there.packetBlame, burstThere+there.burstBlame
		}
		ratio := min(1, q.BitRate/s.queues[g.Link].BitRate)
		packet := math.Sqrt(packetHere*packetThere) * (afterFasterLink*(1-ratio) + afterSlowerLink*ratio*q.carried/q.BitRate)
		burst := ofBursts * math.Sqrt(burstHere*burstThere)
		// A packet that is behind a long one here probably was there too.
		bunching := ofBunching * math.Sqrt(packetThere)
		for _, m := range members {
			v := &q.visits[m]
			here, there := &v.wait, &s.routes[v.flow][v.hop-g.Depth].wait
			correlation := packet
			if here.rule.MeanBunching > 0 {
				correlation += bunching * here.rule.MeanBunching / here.rule.MeanWait
			}
			v.covariance += correlation*here.packetSD*there.packetSD + burst*here.burstSD*there.burstSD
		}
	}
}
