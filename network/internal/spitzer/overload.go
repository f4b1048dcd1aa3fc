package spitzer

import (
	"context"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/window"
)

const maxOverloadSweeps = 10_000

// settleOverload finds the traffic that reaches each link when links pass on no
// more than their speed. Routes may form cycles, so it iterates.
func (s *solver) settleOverload(ctx context.Context) error {
	for sweep := range maxOverloadSweeps {
		if err := ctx.Err(); err != nil {
			return err
		}
		step, change := damping(sweep), 0.0
		for j := range s.queues {
			change = max(change, s.shedExcess(&s.queues[j], step))
		}
		if change < 1e-12 {
			s.total()
			return nil
		}
		s.thin()
	}
	return &teletraffic.NoConvergenceError{Package: "network", What: "the traffic through the overloaded links", Iterations: maxOverloadSweeps}
}

// damping returns the share of the way that a sweep moves. Full steps settle a
// network without cycles at once; short ones stop a cycle from swinging.
func damping(sweep int) float64 {
	if sweep < 8 {
		return 1
	}
	return 6 / (4 + math.Sqrt(float64(sweep)))
}

// shedExcess moves the link's losses towards those of a fluid, and returns how
// far from them they were. Without a buffer limit the higher classes are served
// first; with one, all classes are lost alike.
func (s *solver) shedExcess(q *queue, step float64) (change float64) {
	room := q.BitRate
	for k := range q.classes {
		members := q.members(k)
		if q.limited() {
			members = q.visits
		}
		offered := 0.0
		for i := range members {
			offered += members[i].poisson[0]
		}
		excess := 0.0
		if offered > room {
			excess = 1 - room/offered
		}
		room = max(0, room-offered)
		for i := range members {
			v := &members[i]
			if v.dropped == nil && excess > 0 {
				v.dropped = make([]float64, len(s.Flows[v.flow].Lengths.Bits))
			}
			for l, dropped := range v.dropped {
				change = max(change, math.Abs(excess-dropped))
				v.dropped[l] += step * (excess - dropped)
			}
		}
		if q.limited() {
			break
		}
	}
	return change
}

// thin carries every flow's losses along its route.
func (s *solver) thin() {
	for i, route := range s.routes {
		f := &s.Flows[i]
		for k, v := range route[1:] {
			before := route[k]
			if before.reached == nil && before.dropped == nil {
				continue
			}
			if v.reached == nil {
				v.reached = make([]float64, len(f.Lengths.Bits))
			}
			for l := range v.reached {
				if v.reached[l] = before.passed(l); v.reached[l] < 1e-60 {
					v.reached[l] = 0 // before its powers underflow
				}
			}
			v.rate, v.poisson = f.thinned(func(l int) float64 { return v.reached[l] })
		}
	}
}

// passed returns the share of the flow's packets of length l that leave the link.
func (v *visit) passed(l int) float64 {
	share := 1.0
	if v.reached != nil {
		share = v.reached[l]
	}
	if v.dropped != nil {
		share *= 1 - v.dropped[l]
	}
	return share
}

// thinned returns the packet rate, and that times the raw moments of length, of
// what is left of the flow when the share kept(l) of each length remains.
func (f *Flow) thinned(kept func(l int) float64) (rate float64, poisson window.Cumulants) {
	var whole window.Cumulants
	for l, bits := range f.Lengths.Bits {
		powers := window.Cumulants{1, 1, 1, 1}.Scaled(bits).Times(f.Lengths.Shares[l])
		share := kept(l)
		rate += share * f.Lengths.Shares[l]
		whole, poisson = whole.Plus(powers), poisson.Plus(powers.Times(share))
	}
	all := f.Sources * f.Rate
	for n := range poisson {
		poisson[n] *= all * f.Lengths.Moments[n] / whole[n]
	}
	return all * rate, poisson
}

// rateOf returns the rate at which the flow's packets of length l arrive at a visit.
func (f *Flow) rateOf(v *visit, l int) float64 {
	rate := f.Sources * f.Rate * f.Lengths.Shares[l]
	if v.reached != nil {
		rate *= v.reached[l]
	}
	return rate
}

// queueing returns the traffic of a visit, without the packets that can never fit
// in the link's buffer, and the law of its lengths.
func (f *Flow) queueing(v *visit, l Link) (window.Cumulants, teletraffic.Dist) {
	bits := f.Lengths.Bits
	alike := v.reached == nil || slices.Max(v.reached)-slices.Min(v.reached) < lossTolerance*v.reached[0]
	if v.rate == 0 || alike && l.fits(bits[len(bits)-1]) {
		return v.poisson, f.Lengths.Table
	}
	rates := make([]float64, len(bits))
	for k := range rates {
		if l.fits(bits[k]) {
			rates[k] = f.rateOf(v, k)
		}
	}
	_, poisson := f.thinned(func(k int) float64 { return rates[k] / (f.Sources * f.Rate * f.Lengths.Shares[k]) })
	if !(poisson[0] > 0) {
		return window.Cumulants{}, f.Lengths.Table
	}
	return poisson, teletraffic.Table(bits, rates)
}

// sent is rate and poisson for the packets that the link sends.
func (s *solver) sent(v *visit) (rate float64, poisson window.Cumulants) {
	if v.dropped == nil {
		return v.rate, v.poisson
	}
	return s.Flows[v.flow].thinned(v.passed)
}

// total adds up what each link is offered and carries.
func (s *solver) total() {
	for j := range s.queues {
		q := &s.queues[j]
		q.offered, q.sent, q.carried, q.arrivals = window.Cumulants{}, window.Cumulants{}, 0, 0
		for k := range q.classes {
			members := q.members(k)
			for i := range members {
				_, sent := s.sent(&members[i])
				q.offered, q.sent = q.offered.Plus(members[i].poisson), q.sent.Plus(sent)
				q.arrivals += members[i].rate
				q.carried += sent[0]
			}
			if Saturates(q.offered[0], q.BitRate) && !q.limited() || q.carried > q.BitRate {
				q.carried = q.BitRate
			}
			q.classes[k].upTo = q.carried
		}
		s.upstream[j] = q.asUpstream()
	}
}

// Saturates reports whether the offered rate is the speed or more. A load
// within rounding error of 1 counts as 1.
func Saturates(offered, speed float64) bool { return offered > speed*(1-1e-11) }

// Throughput is Solve with every wait left at zero: it finds only the traffic
// that gets through when links pass on no more than their speed.
func (m Model) Throughput(ctx context.Context) (Solution, error) {
	s, err := newSolver(ctx, m)
	if err != nil {
		return Solution{}, err
	}
	return s.solution(ctx)
}
