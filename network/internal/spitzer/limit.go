package spitzer

import (
	"math"

	"github.com/teletraffic/teletraffic/internal/window"
)

// limitWaits cuts the waits at a link down to what its buffer allows.
//
// The finite queue knows the buffer, and the unlimited analysis knows the
// traffic better. So the finite queue's answer is corrected by the ratio of the
// two with no limit, and the more so the less the limit matters.
func (s *solver) limitWaits(q *queue) {
	b := q.buffer
	if b.meanBits == 0 {
		return
	}
	easing := q.easing()
	eased := b.queue
	eased.Load *= easing
	eased.Modulation.Rate = eased.Modulation.Rate.Scaled(easing)
	eased.Crowding = q.crowding(eased.Load)
	unlimited := eased.Unlimited()
	unit := b.meanBits / q.BitRate

	// pooled is the link as one FIFO stream; classes are told apart afterwards.
	var pooled window.Moments
	for i := range q.visits {
		v := &q.visits[i]
		wait := v.wait.whole()
		for n, moment := range [3]float64{wait.Mean, wait.Second(), wait.Cubed()} {
			pooled[n] += moment * v.poisson[0] / q.offered[0]
		}
	}
	cut := func(raw window.Moments, gain, bunching float64) (factors window.Moments) {
		limited, free := b.outcome.Wait(gain/b.queue.Load), unlimited.Wait(gain/eased.Load)
		if !(raw[0] > 0 && limited[0] > 0 && free[0] > 0) {
			return factors
		}
		limited[0] += P[30] * bunching / unit
		free[0] += P[30] * bunching / unit
		trust := math.Pow(min(limited[0]/free[0], free[0]/limited[0]), P[24])
		known := window.Moments{raw[0], raw[1] / raw[0], raw[2] / raw[1]}
		moment, least := 1.0, 0.0
		for n := range factors {
			ratio := max(least, unit*limited[n]*math.Pow(known[n]/(unit*free[n]), trust))
			moment, least = moment*ratio, ratio
			factors[n] = moment / raw[n]
		}
		return factors
	}
	if len(q.classes) > 1 {
		q.limitClasses(cut(pooled, 1, 0), pooled[0])
		return
	}
	for i := range q.visits {
		h := &q.visits[i].wait
		wait := h.whole()
		h.cutBy(1, cut(window.Moments{wait.Mean, wait.Second(), wait.Cubed()}, b.gains[i], h.scale*h.rule.MeanBunching))
	}
}

// limitClasses shares out the cut that the buffer makes in the backlog of a
// priority link. The higher classes seldom fill the buffer, so feel it least.
func (q *queue) limitClasses(cut window.Moments, meanWait float64) {
	var before float64 // the share of the backlog that the higher classes hold
	for k := range q.classes {
		members, upTo := q.members(k), before
		for i := range members {
			if v := &members[i]; meanWait > 0 {
				upTo += v.wait.whole().Mean / meanWait * v.poisson[0] / q.offered[0]
			}
		}
		var factors window.Moments
		if cut[0] > 0 {
			limited := func(share float64) float64 { return share / (1 + (1/cut[0]-1)*math.Pow(min(share, 1), P[26])) }
			lo := min(before, 1-1e-6)
			hi := max(upTo, lo+1e-6)
			factors[0] = (limited(hi) - limited(lo)) / (hi - lo)
			felt := math.Pow(min(upTo, 1), P[26])
			factors[1] = factors[0] * factors[0] * math.Pow(cut[1]/cut[0]/cut[0], felt)
			factors[2] = factors[0] * factors[0] * factors[0] * math.Pow(cut[2]/cut[0]/cut[0]/cut[0], felt)
		}
		for i := range members {
			members[i].wait.cutBy(1, factors)
		}
		before = upTo
	}
}
