package spitzer

import (
	"context"
	"math"

	"github.com/teletraffic/teletraffic/internal/parallel"
	"github.com/teletraffic/teletraffic/internal/window"
)

// tabulateSources chooses the windows that matter to each link, and tabulates
// every source over those of its route.
func (s *solver) tabulateSources(ctx context.Context) error {
	type kind struct {
		source  window.Source
		lengths *Lengths
		rate    float64
	}
	var kinds []kind
	var bursts []window.Bursts
	index, kindOf := make(map[kind]int), make([]int, len(s.Flows))
	// The grid hangs on the traffic alone, so that answers vary smoothly with
	// the speeds and scale with the unit of time.
	s.grid.Origin = math.Inf(1)
	for i, f := range s.Flows {
		kindOf[i] = -1
		if f.Source == nil || f.Rate == 0 {
			continue
		}
		key := kind{f.Source, f.Lengths, f.Rate}
		if _, known := index[key]; !known {
			index[key], kinds, bursts = len(kinds), append(kinds, key), append(bursts, f.Source.Bursts())
		}
		kindOf[i], s.grid.Origin = index[key], min(s.grid.Origin, 1/f.Rate)
	}
	s.curves, s.bursts = make([]*window.Curve, len(s.Flows)), make([]window.Bursts, len(s.Flows))
	if len(kinds) == 0 {
		return nil
	}

	spans := make([]window.Span, len(kinds))
	for j := range s.queues {
		q := &s.queues[j]
		var most window.Bursts
		for i := range q.visits {
			if flow := q.visits[i].flow; kindOf[flow] >= 0 {
				b := bursts[kindOf[flow]]
				most.VarianceRate += s.Flows[flow].Sources * b.VarianceRate
				most.Bits = max(most.Bits, b.Bits)
			}
		}
		q.span = s.windowsFor(q, most)
		for i := range q.visits {
			if k := kindOf[q.visits[i].flow]; k >= 0 {
				spans[k] = spans[k].Union(q.span)
			}
		}
	}
	curves := make([]*window.Curve, len(kinds))
	err := parallel.For(ctx, len(kinds), func(k int) (err error) {
		curves[k], err = window.NewCurve(ctx, kinds[k].source, kinds[k].lengths.Moments.Times(kinds[k].rate), s.grid, spans[k])
		return err
	})
	for i, k := range kindOf {
		if k >= 0 {
			s.curves[i], s.bursts[i] = curves[k], bursts[k]
		}
	}
	return err
}

// windowsFor returns the windows from a fraction of a packet's sending time to
// far past the time in which the link's queue forgets its state.
func (s *solver) windowsFor(q *queue, bursts window.Bursts) window.Span {
	if q.offered[0] == 0 {
		return window.Span{}
	}
	slack := q.BitRate
	for _, c := range q.classes {
		if c.upTo < q.BitRate {
			slack = q.BitRate - c.upTo
		}
	}
	if q.limited() {
		slack = q.BitRate - q.easing()*q.offered[0]
	}
	typical := q.offered[1] / q.offered[0]
	longest := math.Cbrt(q.offered[3] / q.offered[0])
	relaxation := (q.offered[1]+bursts.VarianceRate)/slack/slack + (longest+bursts.Bits)/slack
	return s.grid.Cover(typical/q.BitRate/8, 32*relaxation)
}
