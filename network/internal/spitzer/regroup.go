package spitzer

import (
	"math"

	"github.com/teletraffic/teletraffic/internal/window"
	"github.com/teletraffic/teletraffic/network/internal/waitlaw"
)

// Fitted to simulation: the share of the diffusion estimate that is realised, and
// the most and the typical backlog as shares of what an earlier link held back.
const regroupShare, regroupMost, regroupSize = 0.3, 0.75, 0.5

// findRegrouping sets the waits that earlier links cause at this one. A flow
// that is held up by other flows' bursts leaves in a burst of its own.
func (s *solver) findRegrouping(w *workspace, q *queue) {
	if q.isolated == 0 || q.span == (window.Span{}) {
		return
	}
	easing := q.easing()
	var rate, above float64
	for k, c := range q.classes {
		members := q.members(k)
		if members[0].wait.infinite {
			return
		}
		added := 0.0
		for i := range members {
			added += easing * members[i].poisson[0]
		}
		rate += added
		slack := q.BitRate - rate
		w.rates = sized(w.rates, c.end)
		backlog, size := s.regroup(q, c, slack, w.rates)
		if backlog == 0 {
			continue
		}
		// As in serveClass, a flow bears a part of what it causes.
		idle, common := slack/q.BitRate, backlog-above
		own := w.rates[c.end-len(members):]
		for i := range members {
			common -= idle * own[i] * easing * members[i].poisson[0]
		}
		above = backlog
		for i := range members {
			mean := max(0, common)/max(added, trickleShare*slack) + idle*own[i]
			size := max(size/(slack+added), members[i].wait.shape.residual, leastBurstRatio*mean)
			members[i].regrouped = waitlaw.FromRaw(0, mean, mean*size, 1.5*mean*size*size)
		}
	}
}

// regroup returns the backlog that regrouping adds for the classes down to c,
// and its typical size when there is any. It sets each visit's part over its bit rate.
func (s *solver) regroup(q *queue, c class, slack float64, perRate []float64) (backlog, size float64) {
	// room[d] is how far the group of depth d can pass its rate on its way here.
	var room [memory + 1]float64
	room[0] = math.Inf(1)
	for _, g := range q.tree.Groups {
		members, link := q.tree.Members(g), &s.queues[g.Link]
		var rate, held, spread, blame float64
		for _, m := range members {
			if v := &q.visits[m]; int(m) < c.end {
				there := &s.routes[v.flow][v.hop-g.Depth].wait
				rate, blame = rate+v.poisson[0], blame+there.burstBlame
				held, spread = held+v.poisson[0]*there.burst.Mean, spread+v.poisson[0]*there.burst.Second()
			}
		}
		room[g.Depth] = min(room[g.Depth-1], link.BitRate-rate)
		if !(held > 0 && room[g.Depth] > slack) {
			continue
		}
		// The group's bits held there wander by swing, with a variance per second
		// that follows from their mean, as in a Brownian queue.
		swing := rate * min(spread/held, link.capacityBits()/link.BitRate)
		variance := 2 * min(held, swing/2) * max(0, 1-blame) * rate * max(1e-3, 1-link.carried/link.BitRate)
		caused := regroupShare * variance / (2 * slack) * math.Sqrt(1-slack/room[g.Depth])
		caused /= 1 + caused/(regroupMost*swing)
		backlog, size = backlog+caused, size+caused*regroupSize*swing
		for _, m := range members {
			if int(m) < c.end {
				perRate[m] += caused / rate
			}
		}
	}
	if !(backlog > 0) {
		return 0, 0
	}
	return backlog, size / backlog
}
