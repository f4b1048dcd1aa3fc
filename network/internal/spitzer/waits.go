package spitzer

import (
	"context"
	"math"

	"github.com/teletraffic/teletraffic/internal/window"
	"github.com/teletraffic/teletraffic/network/internal/waitlaw"
	"github.com/teletraffic/teletraffic/tandem"
)

var P = []float64{
	8, 0.5, // 0 grid, 1 shadow
	0.5, 0.2, // 2 shadow size exponent, 3 bias size exponent
	0.8, 0.7, // 4 smooth phi drop, 5 chance exponent
	0.3, 1, 0, // 6 bunch extra, 7 cross, 8 R drop
	0.6, 0.5, 0.5, // 9 burst corr, 10,11 exps
	0.3, 0.1, 0.4, 0.5, // 12 fast->slow, 13 load, 14 bunch, 15 exp
	2,         // 16 third exponent
	1, 0.5, 1, // 17,18,19 priority
	0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
}

// workspace is one goroutine's scratch memory.
type workspace struct {
	integrator              window.Integrator
	streams                 []window.Stream
	paths                   [][]int
	flows                   []tandem.JunctionFlow
	members                 []int32
	shares, shadowed, trial []window.Share
}

// hopWait is the wait of one flow at one link: a packet-scale part, which
// depends on the packet's length, plus a burst-scale part.
type hopWait struct {
	rule tandem.FlowWait
	// scale turns the rule's waits into the packet-scale part.
	scale    float64
	shape    packetShape
	burst    waitlaw.Wait
	infinite bool
	// packetBlame and burstBlame are the flow's shares in causing each part.
	packetBlame, burstBlame float64
	packetSD, burstSD       float64
}

// packetShape gives the higher moments of a packet-scale wait from its mean.
type packetShape struct {
	// residual and residualSquare are the ratios of the second and third moments
	// to the mean in light traffic, when a wait is the rest of one packet.
	residual, residualSquare float64
	// spread is 2 for Poisson arrivals, and less for smooth ones.
	spread float64
	// poisson is the mean wait, and busy the chance of one, of Poisson traffic.
	poisson, busy float64
}

// wait returns the packet-scale wait with the given mean, of which bunched is
// spent behind packets that were caught up earlier.
func (p *packetShape) wait(mean, bunched float64) waitlaw.Wait {
	if !(mean > 0) {
		return waitlaw.Wait{}
	}
	queued := mean - bunched
	extra := 1 + P[6]*bunched/mean
	residual := p.residual * extra
	depth := p.spread*queued*queued/mean + 2*P[7]*queued*bunched/mean
	chance := p.busy
	if ratio := mean / p.poisson; ratio < 1 {
		chance *= ratio / (P[5] + (1-P[5])*ratio)
	}
	third := p.residualSquare*extra*extra + 3*depth*residual + depth*depth*(2-1/p.spread)
	return waitlaw.FromRaw(chance, mean, mean*(residual+depth), mean*third)
}

// of returns the wait of a packet of the given length.
func (h *hopWait) of(bits float64) waitlaw.Wait {
	mean := h.rule.MeanWaitOf(bits)
	bunched := max(0, mean-(h.rule.MeanWait-h.rule.MeanBunching))
	return h.shape.wait(h.scale*mean, h.scale*bunched).Plus(h.burst)
}

// findWaits sets the wait of every visit to a link.
func (s *solver) findWaits(ctx context.Context, w *workspace, q *queue) error {
	w.streams, w.paths, w.flows = w.streams[:0], w.paths[:0], w.flows[:0]
	// The rule needs a stable link. At an overloaded one, only its ratios for
	// the classes that are still served will be used.
	easing := min(1, (1-1e-12)*q.BitRate/q.offered[0])
	if q.carried >= q.BitRate {
		easing = 0.9 * q.BitRate / q.offered[0]
	}
	for i := range q.visits {
		v := &q.visits[i]
		f := &s.Flows[v.flow]
		stream := window.Stream{Poisson: v.poisson, Curve: s.curves[v.flow], Sources: f.Sources}
		if v.rate > 0 {
			stream.Kept = v.poisson[0] / (f.Sources * f.Rate * f.Lengths.Moments[0])
		}
		w.streams, w.paths = append(w.streams, stream), append(w.paths, s.path(v))
		w.flows = append(w.flows, tandem.JunctionFlow{Rate: easing * v.rate, Length: v.lengths, Path: s.path(v)})
	}
	if q.offered[0] == 0 {
		return nil
	}
	rule, err := tandem.Junction{Speed: q.BitRate, Upstream: s.upstream, Flows: w.flows, Resolution: MaxLengths}.Solve(ctx)
	if err != nil {
		return err
	}
	q.tree.Build(w.paths)
	w.integrator.Grid, w.integrator.Span = s.grid, q.span

	// Any packet that the link sends may be the one that an arrival finds there.
	var sent window.Cumulants
	for i := range q.visits {
		_, poisson := s.sent(&q.visits[i])
		sent = sent.Plus(poisson)
	}
	for i := range q.visits {
		q.visits[i].wait = hopWait{rule: rule.Flows[i], packetBlame: q.visits[i].poisson[1] / q.offered[1]}
	}
	var above classLevel
	for k, c := range q.classes {
		members := q.members(k)
		if c.upTo >= q.BitRate {
			for i := range members {
				members[i].wait.infinite = true
			}
			continue
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		level := classLevel{poisson: above.poisson}
		for i := range members {
			level.poisson = level.poisson.Plus(members[i].poisson)
		}
		// A class with no traffic to speak of is given a trickle, to measure
		// what one more bit of it would add to the backlog.
		slack := q.BitRate - c.upTo
		rate := level.poisson[0] - above.poisson[0]
		trickle := max(0, 1e-4*slack-rate)
		level.surplus = s.findSurplus(w, q, c, slack-trickle)
		classWaits(q, members, w.shares[c.end-len(members):], above, level, rate+trickle, sent, rule.IsolatedMeanWait)
		for i, share := range w.shares {
			if level.left.Burst > 0 {
				q.visits[i].wait.burstBlame = share.Burst / level.left.Burst
			}
		}
		above = level
	}
	return nil
}

// classLevel is the traffic of one class and of all those above it.
type classLevel struct {
	poisson window.Cumulants
	surplus
}

func classWaits(q *queue, members []visit, shares []window.Share, above, level classLevel, rate float64, sent window.Cumulants, isolated float64) {
	c := q.BitRate
	sent = sent.Scaled(1 / c)
	high, all := above.poisson.Scaled(1/c), level.poisson.Scaled(1/c)
	free, idle := 1-high[0], 1-all[0]
	cobham := sent[1] / (2 * free * idle)
	// Kesten and Runnenburg's second moment.
	interrupted := high[1] / (free * free)
	shape := packetShape{
		residual: 2*sent[2]/(3*sent[1])/free + interrupted,
		poisson:  cobham, busy: sent[0],
	}
	first := 2 * sent[2] / (3 * sent[1]) / free
	shape.residualSquare = sent[3]/(2*sent[1])/(free*free) + 3*first*interrupted + 3*interrupted*interrupted + high[2]/(free*free*free)
	spread := 2 * all[1] / sent[1]
	_ = spread

	var pooled window.Share
	for _, share := range shares {
		pooled.Smooth += share.Smooth
		pooled.Burst += share.Burst
	}
	commonSmooth := (level.left.Smooth - above.left.Smooth - idle*pooled.Smooth) / rate
	commonBurst := max(0, (level.left.Burst-above.left.Burst-idle*pooled.Burst)/rate)
	fresh := level.fresh.Burst
	for i := range members {
		v := &members[i]
		h := &v.wait
		smooth, burst := commonSmooth, commonBurst
		if v.poisson[0] > 0 {
			smooth += idle * shares[i].Smooth / v.poisson[0]
			burst += idle * shares[i].Burst / v.poisson[0]
		}
		packet := cobham * h.rule.MeanWait / isolated
		if smooth < -packet {
			burst = max(0, burst+smooth+packet)
			smooth = -packet
		}
		h.shape = shape
		h.shape.spread = 2
		if packet > 0 {
			h.scale = cobham / isolated * (packet + smooth) / packet
			h.shape.spread -= P[4] * min(1, max(0, -smooth/packet))
		}
		h.shape.spread *= all[1] / sent[1]
		h.shape.spread = max(h.shape.spread, 0.6)
		if r := (packet + smooth) / cobham; r < 1 {
			h.shape.residual *= 1 - P[8]*(1-r)
			h.shape.residualSquare *= (1 - P[8]*(1-r)) * (1 - P[8]*(1-r))
		}
		if burst > 0 && fresh[0] > 0 && level.left.Burst > 0 {
			raw := waitlaw.Wait{Mean: fresh[0] / c, Variance: max(0, fresh[1]) / c / c, Third: max(0, fresh[2]) / c / c / c}
			size := raw.Second() / raw.Mean
			ratio := min(max(raw.Cubed()*raw.Mean/raw.Second()/raw.Second(), 1.3), 100)
			size *= math.Pow(level.left.Burst/fresh[0], P[2])
			seen := level.left.Burst / c
			// Higher classes stretch a wait.
			highShare := min(1, above.left.Burst/level.left.Burst)
			stretch := 1 / (free - P[18]*highShare*idle)
			size = size * math.Pow(stretch, P[19]) * (1 + P[20]*highShare)
			ratio *= 1 + P[21]*highShare
			size *= math.Pow(max(burst/(seen*stretch), 1e-3), P[3])
			size += P[17] * interrupted
			size = max(size*(1+P[22]), 1.3*burst)
			h.burst = waitlaw.FromRaw(min(1, 2*max(0, burst-commonBurst)/size), burst, burst*size, burst*size*size*ratio*(1+P[23]))
		}
		h.packetSD = math.Sqrt(h.shape.wait(h.scale*h.rule.MeanWait, h.scale*h.rule.MeanBunching).Variance)
		h.burstSD = math.Sqrt(h.burst.Variance)
	}
}
