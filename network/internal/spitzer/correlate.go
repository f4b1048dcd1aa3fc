package spitzer

import "math"

// correlate sets the covariance of each visit's wait at a link with its waits
// at earlier links. Two queues move together as far as the flows that cross
// both are to blame for each.
func (s *solver) correlate(q *queue) {
	for _, g := range q.tree.Groups {
		members := q.tree.Members(g)
		var packetHere, packetThere, burstHere, burstThere float64
		for _, m := range members {
			v := &q.visits[m]
			there := &s.routes[v.flow][v.hop-g.Depth].wait
			packetHere += v.wait.packetBlame
			burstHere += v.wait.burstBlame
			packetThere += there.packetBlame
			burstThere += there.burstBlame
		}
		ratio := min(1, q.BitRate/s.queues[g.Link].BitRate)
		shared := math.Pow(packetHere*packetThere, P[15])
		packet := shared * (P[12]*(1-ratio) + P[13]*ratio*q.carried/q.BitRate + P[24])
		burst := (P[9] + P[25]*(1-ratio)) * math.Pow(burstHere, P[10]) * math.Pow(burstThere, P[11])
		for _, m := range members {
			v := &q.visits[m]
			here, there := &v.wait, &s.routes[v.flow][v.hop-g.Depth].wait
			bunched := 0.0
			if here.rule.MeanWait > 0 {
				bunched = here.rule.MeanBunching / here.rule.MeanWait
			}
			v.covariance += (packet+P[14]*bunched*math.Sqrt(packetThere))*here.packetSD*there.packetSD + burst*here.burstSD*there.burstSD
			v.covariance += P[26] * math.Sqrt(burstThere*packetHere) * there.burstSD * here.packetSD
			v.covariance += P[27] * math.Sqrt(packetThere*burstHere) * there.packetSD * here.burstSD
		}
	}
}
