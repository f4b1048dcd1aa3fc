package spitzer

import (
	"context"
	"math"

	"github.com/teletraffic/teletraffic/internal/window"
	"github.com/teletraffic/teletraffic/network/internal/waitlaw"
	"github.com/teletraffic/teletraffic/tandem"
)

const (
	// trickleShare is the least share of the slack that a class is taken to offer.
	trickleShare = 1e-4
	// leastBurstRatio is about the ratio of successive moments of a uniform law.
	// No burst-scale wait is taken to be steadier.
	leastBurstRatio = 1.3
)

// Fitted to simulation.
const (
	// shadowedSize is the power of the backlog left by earlier links by which
	// the bursts shrink.
	shadowedSize = 0.3
	// smoothSpread is how much steadier than Poisson's a fully smoothed wait is.
	smoothSpread = 0.6
)

// workspace is one goroutine's scratch memory.
type workspace struct {
	integrator            window.Integrator
	streams               []window.Stream // by visit
	paths                 [][]int
	flows                 []tandem.JunctionFlow
	all, members          []int32
	shares, relief, trial []window.Share
	bits, rates           []float64
}

// load fills the workspace with the link's traffic, thinned to the given share.
// It returns the sum.
func (s *solver) load(w *workspace, q *queue, share float64) (traffic window.Cumulants) {
	w.integrator.Grid, w.integrator.Span, w.integrator.Forwarded = s.grid, q.span, q.forwarded()
	w.streams, w.flows, w.paths = w.streams[:0], w.flows[:0], w.paths[:0]
	for i := range q.visits {
		v := &q.visits[i]
		f := &s.Flows[v.flow]
		poisson, lengths := f.queueing(v, q.Link)
		stream := window.Stream{Poisson: poisson.Times(share), Curve: s.curves[v.flow], Sources: f.Sources}
		if stream.Curve != nil && !math.IsInf(f.Lengths.Longest, 1) {
			stream.Peak, stream.Longest = s.bursts[v.flow].Peak, f.Lengths.Longest
		}
		if v.rate > 0 {
			stream.Kept = stream.Poisson[0] / (f.Sources * f.Rate * f.Lengths.Moments[0])
		}
		traffic = traffic.Plus(stream.Poisson)
		w.streams, w.paths = append(w.streams, stream), append(w.paths, s.path(v))
		w.flows = append(w.flows, tandem.JunctionFlow{Rate: stream.Poisson[0] / lengths.Mean(), Length: lengths})
		if q.Lines == 1 { // the rule is for single lines
			w.flows[i].Path = s.path(v)
		}
	}
	return traffic
}

// forwarded returns the share of a busy link's traffic that comes from other links.
func (q *queue) forwarded() (share float64) {
	for i := range q.visits {
		if v := &q.visits[i]; v.hop > 0 {
			share += v.poisson[0] / q.offered[0]
		}
	}
	return share
}

// findWaits sets the wait of every visit to a link, as if it had no buffer
// limit. The traffic of a limited link is first eased to a load that it could
// bear without one.
func (s *solver) findWaits(ctx context.Context, w *workspace, q *queue) error {
	for i := range q.visits {
		q.visits[i].wait = hopWait{}
	}
	q.isolated = 0
	if q.offered[0] == 0 {
		return nil
	}
	traffic := s.load(w, q, q.easing())
	if traffic[0] == 0 {
		return nil
	}
	if q.tree.Order == nil {
		q.tree.Build(w.paths)
	}
	if q.unbounded() {
		// The rule needs a stable link. Only its ratios will be used, for the
		// classes that are still served.
		for i := range w.flows {
			w.flows[i].Rate *= 0.9 * q.BitRate / q.offered[0]
		}
	}
	rule, err := tandem.Junction{Speed: q.BitRate, Upstream: s.upstream, Flows: w.flows, Resolution: MaxLengths}.Solve(ctx)
	if err != nil {
		return err
	}
	for i := range q.visits {
		v := &q.visits[i]
		v.wait = hopWait{rule: rule.Flows[i], packetBlame: v.poisson[1] / q.offered[1]}
	}

	level := classLevel{speed: q.BitRate, isolated: rule.IsolatedMeanWait, sent: traffic}
	if q.unbounded() {
		level.sent = q.sent
	}
	for k, c := range q.classes {
		if err := ctx.Err(); err != nil {
			return err
		}
		s.serveClass(w, q, k, &level)
		if level.left.Burst > 0 {
			for i, share := range w.shares[:min(c.end, len(w.shares))] {
				q.visits[i].wait.burstBlame = share.Burst / level.left.Burst
			}
		}
	}
	q.surplus, q.isolated = level.surplus, level.isolated
	if q.Lines > 1 {
		return s.spareLines(ctx, w, q, traffic)
	}
	return nil
}

// classLevel is the traffic of one class and of all those above it.
type classLevel struct {
	speed    float64
	isolated float64          // the wait to which the rule's are relative
	sent     window.Cumulants // of all classes: any may be found in service
	poisson  window.Cumulants
	surplus
}

// serveClass sets the waits of class k, and moves level down from the class above.
func (s *solver) serveClass(w *workspace, q *queue, k int, level *classLevel) {
	members, c, above := q.members(k), q.classes[k], *level
	first := c.end - len(members)
	if q.unbounded() && c.upTo >= q.BitRate {
		for i := range members {
			members[i].wait.infinite = true
		}
		return
	}
	rate := 0.0
	for _, stream := range w.streams[first:c.end] {
		level.poisson, rate = level.poisson.Plus(stream.Poisson), rate+stream.Poisson[0]
	}
	// A class with no traffic to speak of is given a trickle, to measure what
	// one more bit of it would add to the backlog.
	slack := q.BitRate - level.poisson[0]
	trickle := max(0, trickleShare*slack-rate)
	level.surplus = shadowing{s, w, q, c, slack - trickle}.surplus()

	// Work is conserved, so the class bears what it adds to the backlog. Of
	// that, each flow bears a part of what it causes, and the rest is common.
	idle := slack / q.BitRate
	common := window.Share{Smooth: level.left.Smooth - above.left.Smooth, Burst: level.left.Burst - above.left.Burst}
	for _, share := range w.shares[first:] {
		common.Smooth -= idle * share.Smooth
		common.Burst -= idle * share.Burst
	}
	common = window.Share{Smooth: common.Smooth / (rate + trickle), Burst: max(0, common.Burst) / (rate + trickle)}
	shape, bursts := level.shapes(&above)
	for i := range members {
		var own window.Share
		if bitRate := w.streams[first+i].Poisson[0]; bitRate > 0 {
			own = window.Share{Smooth: idle * w.shares[first+i].Smooth / bitRate, Burst: idle * w.shares[first+i].Burst / bitRate}
			own.Burst -= w.streams[first+i].ShortPacketRelief(own.Burst+own.Smooth, q.BitRate, slack)
		}
		members[i].wait.set(shape, bursts, level.isolated, common, own, company(&w.streams[first+i], q))
	}
}

// company fades out the wait of a source that has the link to itself and is
// too slow to queue behind its own packets. The integral is right to about a
// hundredth of a packet, which would otherwise show as jitter where there is none.
func company(s *window.Stream, q *queue) float64 {
	share := s.Poisson[0] / s.Sources / (q.easing() * q.offered[0])
	if s.Peak == 0 || share < 0.5 {
		return 1
	}
	// Just past the link's speed, the true wait is as small as that error.
	excess := min(1, max(0, 20*(s.Peak*s.Longest/q.BitRate-1)))
	return 1 - (1-excess)*math.Pow(min(1, share), 32)
}

// burstShape gives the higher moments of a burst-scale wait from its mean.
type burstShape struct {
	// size is the second moment over the first, and growth is the ratio of the
	// third to the second, over size.
	size, growth float64
}

// shapes returns the shapes of the waits of the level's last class.
func (l *classLevel) shapes(above *classLevel) (packet packetShape, burst burstShape) {
	perBit := 1 / l.speed
	sent, high, all := l.sent.Scaled(perBit), above.poisson.Scaled(perBit), l.poisson.Scaled(perBit)
	// Cobham's mean, and Kesten and Runnenburg's second moment: the work that a
	// packet finds is stretched by the higher classes that arrive meanwhile.
	stretch := 1 / (1 - high[0])
	found, interrupted := 2*sent[2]/(3*sent[1])*stretch, high[1]*stretch*stretch
	packet = packetShape{
		poisson: sent[1] * stretch / (2 * (1 - all[0])), busy: min(1, sent[0]),
		residual:       found + interrupted,
		residualSquare: (sent[3]/(2*sent[1])+high[2]*stretch)*stretch*stretch + 3*interrupted*(found+interrupted),
		spread:         2 * all[1] / sent[1],
	}
	if fresh := l.fresh.Burst; fresh[0] > 0 && l.left.Burst > 0 {
		work := waitlaw.Wait{Mean: fresh[0] * perBit, Variance: max(0, fresh[1]) * perBit * perBit, Third: max(0, fresh[2]) * perBit * perBit * perBit}
		size := work.Second() / work.Mean
		burst.growth = min(max(work.Cubed()/work.Second()/size, leastBurstRatio), 100)
		// Earlier links make the bursts here both rarer and smaller.
		burst.size = size*math.Pow(l.left.Burst/fresh[0], shadowedSize)*stretch + interrupted
	}
	return packet, burst
}

// set completes a wait from the seconds that the surplus adds to it, and keeps
// the given share of it.
func (h *hopWait) set(shape packetShape, bursts burstShape, isolated float64, common, own window.Share, kept float64) {
	poisson := shape.poisson * h.rule.MeanWait / isolated
	packet, burst := poisson+common.Smooth+own.Smooth, common.Burst+own.Burst
	if packet < 0 || burst < 0 {
		packet, burst = max(0, packet+min(0, burst)), max(0, burst+min(0, packet))
	}
	packet, burst = kept*packet, kept*burst
	if h.shape = shape; poisson > 0 {
		h.scale = packet / h.rule.MeanWait
		h.shape.spread *= 1 - smoothSpread*max(0, 1-packet/poisson)
	} else {
		burst += packet
	}
	if burst > 0 {
		size, growth := max(bursts.size, shape.residual, leastBurstRatio*burst), max(bursts.growth, leastBurstRatio)
		// A flow meets a busy link more often than others do, by its own bursts.
		h.burst = waitlaw.FromRaw(min(1, 2*max(0, own.Burst)/size), burst, burst*size, burst*size*size*growth)
	}
	h.measureSpread()
}
