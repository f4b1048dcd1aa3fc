package spitzer

import (
	"math"

	"github.com/teletraffic/teletraffic/internal/window"
)

// Fitted to simulation.
const (
	// bunchingRoom is the share of bunching that a buffer does not cut.
	bunchingRoom = 0.5
	// classExposure is the power by which a class feels a cut in the backlog.
	classExposure = 0.7
)

// limitWaits cuts the waits at a link down to what its buffer allows.
func (q *queue) limitWaits() {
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
	meeting := func(gain float64) limitEffect {
		return limitEffect{b.outcome.Wait(gain / b.queue.Load), unlimited.Wait(gain / eased.Load), b.meanBits / q.BitRate}
	}
	if len(q.classes) > 1 {
		q.limitClasses(meeting(1))
		return
	}
	for i := range q.visits {
		h := &q.visits[i].wait
		wait := h.whole()
		_, bunched := h.packetMeans(h.rule.MeanWait)
		h.cutBy(1, meeting(b.gains[i]).factors(window.Moments{wait.Mean, wait.Second(), wait.Cubed()}, bunched))
	}
}

// limitEffect is a stream's wait in the finite queue, with and without the limit.
// Each holds the mean, and then the ratio of each raw moment to the one before,
// in units of the given seconds.
type limitEffect struct {
	limited, free window.Moments
	seconds       float64
}

// factors returns what the limit multiplies the raw moments of a wait by.
//
// The finite queue knows the buffer, and the unlimited analysis knows the
// traffic better. So the finite queue's answer is corrected by the ratio of the
// two with no limit, and the more so the less the limit matters.
func (e limitEffect) factors(raw window.Moments, bunched float64) (factors window.Moments) {
	limited, free := e.limited, e.free
	if !(raw[0] > 0 && limited[0] > 0 && free[0] > 0) {
		return factors
	}
	// A buffer that is always nearly full leaves nothing to correct.
	scv := max(0, limited[1]/limited[0]-1)
	limited[0] += bunchingRoom * bunched / e.seconds
	free[0] += bunchingRoom * bunched / e.seconds
	agreement := min(limited[0]/free[0], free[0]/limited[0])
	trust := agreement * agreement * min(1, 10*scv)

	known := window.Moments{raw[0], raw[1] / raw[0], raw[2] / raw[1]}
	correction := func(n int) float64 { return math.Pow(known[n]/(e.seconds*free[n]), trust) }
	ofMean := correction(0) * limited[0] / e.limited[0]
	moment, least := 1.0, 0.0
	for n := range factors {
		ratio := e.seconds * e.limited[n] * ofMean
		if n > 0 { // a narrow law keeps its shape
			ratio = max(least, ratio*math.Pow(correction(n)/ofMean, min(1, 2*scv)))
		}
		moment, least = moment*ratio, ratio
		factors[n] = moment / raw[n]
	}
	return factors
}

// limitClasses shares out the cut that the buffer makes in the backlog of a
// priority link. The higher classes seldom fill the buffer, so feel it least.
func (q *queue) limitClasses(e limitEffect) {
	backlogs := make([]float64, len(q.classes)) // of each class and those above
	pooled := 0.0
	for k := range q.classes {
		members := q.members(k)
		for i := range members {
			pooled += members[i].wait.whole().Mean * members[i].poisson[0] / q.offered[0]
		}
		backlogs[k] = pooled
	}
	cut := e.factors(window.Moments{pooled, 1, 1}, 0)[0]
	if !(cut > 0) {
		for i := range q.visits {
			q.visits[i].wait.cutBy(1, window.Moments{})
		}
		return
	}
	limited := func(share float64) float64 { return share / (1 + (1/cut-1)*math.Pow(min(share, 1), classExposure)) }
	shape := func(m window.Moments, n int) float64 { return m[n] / m[0] }
	before := 0.0
	for k, backlog := range backlogs {
		lo := min(before, 1-1e-6)
		hi := max(backlog/pooled, lo+1e-6)
		mean, felt := (limited(hi)-limited(lo))/(hi-lo), math.Pow(min(hi, 1), classExposure)
		members := q.members(k)
		for i := range members {
			h := &members[i].wait
			wait := h.whole()
			if !(wait.Mean > 0) {
				continue
			}
			factors, own := window.Moments{mean}, window.Moments{wait.Mean, wait.Second() / wait.Mean, wait.Cubed() / wait.Second()}
			for n := 1; n < len(factors); n++ {
				// No class's wait is made steadier than that of a FIFO link.
				narrowing := math.Pow(shape(e.limited, n)/shape(e.free, n), felt)
				factors[n] = factors[n-1] * mean * max(narrowing, min(1, shape(e.limited, n)/shape(own, n)))
			}
			h.cutBy(1, factors)
		}
		before = backlog / pooled
	}
}
