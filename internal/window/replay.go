package window

import "math"

// replayed is the mean backlog, in bits, of one trace alone at a server.
type replayed struct {
	// overTime counts what is left of the packet being sent. The others are
	// what arrivals find, averaged over packets and over bits.
	overTime, byPacket, byBit float64
}

// replay plays the trace through a server that is faster than its mean rate by
// slack > 0.
func (tr *Trace) replay(slack float64) (r replayed) {
	n := len(tr.times)
	speed := tr.before[n]/tr.period + slack
	// The queue is empty for the packet before which the surplus is least.
	start, least := 0, math.Inf(1)
	for i, at := range tr.times {
		if surplus := tr.before[i] - speed*at; surplus < least {
			start, least = i, surplus
		}
	}
	var backlog, squares float64
	for k := range n {
		i := start + k
		if i >= n {
			i -= n
		}
		bits, next := tr.before[i+1]-tr.before[i], tr.period
		if i+1 < n {
			next = tr.times[i+1]
		}
		r.byPacket += backlog
		r.byBit += backlog * bits
		squares += bits * bits
		backlog = max(0, backlog+bits-speed*(next-tr.times[i]))
	}
	r.overTime = (r.byBit + squares/2) / speed / tr.period
	r.byPacket /= float64(n)
	r.byBit /= tr.before[n]
	return r
}

// correctByReplay mends the shares of traces. Four cumulants describe a trace
// poorly where one copy's own peaks cause the backlog, but just that part can be
// had exactly, by replaying the copy with all other traffic held steady.
func (in *Integrator) correctByReplay(streams []Stream, members []int32, slack float64, shares []Share, total *Surplus) {
	before := total.Burst[0]
	for k, m := range members {
		s := streams[m]
		if s.Curve == nil || s.Curve.trace == nil || s.Kept == 0 {
			continue
		}
		if in.alone == nil {
			in.alone = new(Integrator)
		}
		in.alone.Grid, in.alone.Span, in.alone.Forwarded = in.Grid, in.Span, in.Forwarded
		scale := s.Kept * (1 - s.Shaved)
		if scale < 1e-9 {
			continue
		}
		one := []Stream{{Poisson: s.Poisson.Times(1 / (s.Sources * s.Kept)), Curve: s.Curve, Sources: 1, Kept: 1}}
		poisson, _ := in.alone.add(one, []int32{0})
		modelled := in.alone.integrate(poisson, slack/scale, true)
		missed := s.Curve.trace.replay(slack/scale).overTime - (poisson[1]*scale/(2*slack) + modelled.Smooth + modelled.Burst[0])
		missed *= s.Sources * scale

		burst := max(missed, -max(0, shares[k].Burst))
		shares[k].Burst, total.Burst[0] = shares[k].Burst+burst, total.Burst[0]+burst
		shares[k].Smooth, total.Smooth = shares[k].Smooth+missed-burst, total.Smooth+missed-burst
	}
	if ratio := total.Burst[0] / before; before > 0 && ratio > 0 && ratio != 1 {
		total.Burst[1] *= ratio * math.Sqrt(ratio)
		total.Burst[2] *= ratio * ratio
	}
}

// ShortPacketRelief returns by how many seconds less a stream's average packet
// waits than its average bit. That is zero but for a trace, whose long packets
// may come when it is busiest. own is the wait that the stream brings on its own
// bits, at a server of the given speed and slack.
func (s *Stream) ShortPacketRelief(own, speed, slack float64) float64 {
	if s.Curve == nil || s.Curve.trace == nil || slack >= speed {
		return 0
	}
	// One copy alone at the same load shows what share of its excess a packet meets.
	tr := s.Curve.trace
	rate, load := tr.before[len(tr.times)]/tr.period, 1-slack/speed
	r := tr.replay(rate * (1 - load) / load)
	// Both excesses are counted from that of evenly spaced packets.
	residual := s.Poisson[1] / (2 * s.Poisson[0])
	return (r.byBit - r.byPacket) * max(0, own+residual/speed/s.Sources) / ((1 - load) * (r.byBit + residual))
}
