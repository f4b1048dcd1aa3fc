package spitzer

import (
	"context"
	"math"

	"github.com/teletraffic/teletraffic/internal/parallel"
)

// flowsPerTask amortises the cost of handing out work.
const flowsPerTask = 32

func (s *solver) solution(ctx context.Context) (Solution, error) {
	out := Solution{Links: make([]LinkState, len(s.queues)), Flows: make([]FlowState, len(s.Flows))}
	err := parallel.For(ctx, (len(s.Flows)+flowsPerTask-1)/flowsPerTask, func(task int) error {
		for i := task * flowsPerTask; i < min(len(s.Flows), (task+1)*flowsPerTask); i++ {
			out.Flows[i] = s.flowState(i)
		}
		return nil
	})
	if err != nil {
		return Solution{}, err
	}
	for j := range s.queues {
		out.Links[j] = s.linkState(&s.queues[j])
	}
	return out, ctx.Err()
}

// flowState adds up a flow's waits along its route, length by length.
func (s *solver) flowState(flow int) FlowState {
	route, lengths := s.routes[flow], s.Flows[flow].Lengths
	state := FlowState{Hops: make([]Hop, len(route)), ByLength: make([]Delivery, len(lengths.Bits))}
	var weights [MaxLengths]float64 // of the packets that get through
	delivered := 0.0
	for l, share := range lengths.Shares {
		state.ByLength[l].Kept = route[len(route)-1].passed(l)
		weights[l] = share * state.ByLength[l].Kept
		delivered += weights[l]
	}
	if delivered == 0 {
		copy(weights[:], lengths.Shares)
		delivered = 1
	}

	var variance, covariance float64
	for k, v := range route {
		hop := &state.Hops[k]
		hop.Loss = v.loss(lengths)
		state.MaxWait += s.queues[s.Flows[flow].Route[k]].maxWait()
		state.Loss += (1 - state.Loss) * hop.Loss
		if v.wait.infinite {
			state.Unbounded, hop.Wait = true, math.Inf(1)
			continue
		}
		for l, bits := range lengths.Bits {
			wait := v.wait.of(bits)
			state.ByLength[l].Wait = state.ByLength[l].Wait.Plus(wait)
			hop.Wait += weights[l] / delivered * wait.Mean
		}
		hop.Variance = v.wait.packetSD*v.wait.packetSD + v.wait.burstSD*v.wait.burstSD
		variance += hop.Variance
		covariance += v.covariance
	}
	for k, j := range s.Flows[flow].Route {
		state.meanDelay += state.Hops[k].Wait + lengths.Moments[0]*float64(s.Links[j].Lines)/s.Links[j].BitRate
	}
	if variance > 0 {
		widening := max(0.5, 1+2*covariance/variance)
		for l := range state.ByLength {
			wait := &state.ByLength[l].Wait
			wait.Variance *= widening
			wait.Third *= widening * math.Sqrt(widening)
		}
	}
	return state
}

// maxWait returns the time to send a full buffer, if no later packet can overtake.
func (q *queue) maxWait() float64 {
	if len(q.classes) > 1 {
		return math.Inf(1)
	}
	return q.holds(q.longest) / q.BitRate
}

// loss returns the share of the visit's arrivals that the link loses.
func (v *visit) loss(lengths *Lengths) float64 {
	var arrived, lost float64
	for l, dropped := range v.dropped {
		share := lengths.Shares[l]
		if v.reached != nil {
			share *= v.reached[l]
		}
		arrived += share
		lost += share * dropped
	}
	if arrived == 0 {
		return 0
	}
	return min(1, lost/arrived)
}

// linkState averages over a link's flows, and finds its backlog by Little's law.
func (s *solver) linkState(q *queue) LinkState {
	state := LinkState{OfferedBitRate: q.offered[0], CarriedBitRate: q.carried}
	var arrived, sent, waiting float64
	for i := range q.visits {
		v := &q.visits[i]
		f := &s.Flows[v.flow]
		arrived += v.rate
		state.Loss += v.rate * v.loss(f.Lengths)
		if v.wait.infinite && v.rate > 0 {
			waiting, state.BacklogBits = math.Inf(1), math.Inf(1)
		}
		if wait := v.wait.whole(); wait.Mean > 0 && v.rate > 0 {
			state.Relaxation = max(state.Relaxation, wait.Second()/wait.Mean)
		}
		rate, poisson := s.sent(v)
		sent += rate
		state.BacklogBits += poisson[1] * float64(q.Lines) / q.BitRate
		for l, bits := range f.Lengths.Bits {
			packets := f.Sources * f.Rate * f.Lengths.Shares[l] * v.passed(l) * v.wait.meanOf(bits)
			waiting += packets
			state.BacklogBits += packets * bits
		}
	}
	if state.Relaxation > 0 {
		state.Relaxation /= max(1e-3, 1-q.easing()*q.offered[0]/q.BitRate)
	}
	if arrived > 0 {
		state.Loss, state.MeanBits = min(1, state.Loss/arrived), q.offered[0]/arrived
	}
	if sent > 0 {
		state.Wait = waiting / sent
	}
	state.BacklogPackets = waiting + float64(q.Lines)*q.carried/q.BitRate
	return state
}
