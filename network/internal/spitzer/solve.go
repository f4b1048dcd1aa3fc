package spitzer

import (
	"context"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic/internal/history"
	"github.com/teletraffic/teletraffic/internal/parallel"
	"github.com/teletraffic/teletraffic/internal/window"
	"github.com/teletraffic/teletraffic/network/internal/waitlaw"
	"github.com/teletraffic/teletraffic/tandem"
)

// memory is how many links back a flow's history is followed.
const memory = 64

// solver holds the state of one solve.
type solver struct {
	Model
	grid     window.Grid
	curves   []*window.Curve // by flow
	bursts   []window.Bursts // by flow
	queues   []queue         // by link
	upstream []tandem.UpstreamLink
	// routes[f][k] is flow f's visit to the k-th link of its route.
	routes [][]*visit
}

// queue is one link and its traffic.
type queue struct {
	Link
	visits  []visit // in order of class
	classes []class
	tree    history.Tree
	span    window.Span
	longest float64 // the longest packet, in bits
	// offered is the sum of the visits' poisson, and sent the part of it that
	// gets through. carried is the bit rate of that, and arrivals the packet
	// rate offered.
	offered, sent     window.Cumulants
	carried, arrivals float64

	// What findWaits found for all classes, and the bit rate that it found it at.
	surplus            surplus
	isolated, waitedAt float64
	buffer             *buffer
}

// unbounded reports that some class queues without bound.
func (q *queue) unbounded() bool { return !q.limited() && q.carried >= q.BitRate }

// class is a run of visits that are served in order of arrival.
type class struct {
	number int
	end    int     // visits[:end] are this class and those above it
	upTo   float64 // their bit rate, as carried
}

// visit is one flow's passage through one link.
type visit struct {
	flow, hop int32
	// rate is in packets a second on arrival, and poisson is that times the raw
	// moments of their lengths.
	rate    float64
	poisson window.Cumulants
	// reached is, by length, the share of the flow's packets that arrive here,
	// and dropped the share of those that are lost here. Nil means all and none.
	reached, dropped []float64

	wait hopWait
	// regrouped is the part of the wait that is due to bursts made by earlier links.
	regrouped waitlaw.Wait
	// covariance is that of the wait with the waits at earlier hops.
	covariance float64
}

// Solve analyses the model. Its only failures are the context's and a
// [teletraffic.NoConvergenceError].
func (m Model) Solve(ctx context.Context) (Solution, error) {
	s, err := newSolver(ctx, m)
	if err != nil {
		return Solution{}, err
	}
	if err := s.tabulateSources(ctx); err != nil {
		return Solution{}, err
	}
	err = parallel.ForWith(ctx, len(s.queues), func(w *workspace, j int) error {
		q := &s.queues[j]
		err := s.findWaits(ctx, w, q)
		if q.waitedAt = q.offered[0]; err == nil && q.limited() {
			s.fitBuffer(w, q)
		}
		return err
	})
	if err == nil && slices.ContainsFunc(m.Links, Link.limited) {
		err = s.applyBuffers(ctx)
	}
	if err != nil {
		return Solution{}, err
	}
	// Each step reads what the one before left at other links.
	for _, step := range []func(*workspace, *queue){s.findRegrouping, s.finishWaits, s.correlate} {
		if err := parallel.ForWith(ctx, len(s.queues), func(w *workspace, j int) error { step(w, &s.queues[j]); return nil }); err != nil {
			return Solution{}, err
		}
	}
	out, err := s.solution(ctx)
	for j := range out.Links {
		out.Links[j].Doubts = s.doubts(&s.queues[j], out.Links[j].Loss, out.Flows)
	}
	return out, err
}

// finishWaits adds what earlier links cause, and applies the buffer limit.
func (s *solver) finishWaits(_ *workspace, q *queue) {
	for i := range q.visits {
		if v := &q.visits[i]; v.regrouped.Mean > 0 {
			v.wait.burst = v.wait.burst.Plus(v.regrouped)
			v.wait.measureSpread()
		}
	}
	if q.limited() {
		q.limitWaits()
	}
}

// applyBuffers finds the losses, and the waits of the traffic that is left.
func (s *solver) applyBuffers(ctx context.Context) error {
	if err := s.settleLosses(ctx); err != nil {
		return err
	}
	return parallel.ForWith(ctx, len(s.queues), func(w *workspace, j int) error {
		q := &s.queues[j]
		if math.Abs(q.offered[0]-q.waitedAt) > lossTolerance*math.Abs(q.BitRate-q.offered[0]) {
			return s.findWaits(ctx, w, q)
		}
		return nil
	})
}

// newSolver lays out the visits, and finds the traffic that gets past overloaded links.
func newSolver(ctx context.Context, m Model) (*solver, error) {
	s := &solver{
		Model: m, queues: make([]queue, len(m.Links)),
		upstream: make([]tandem.UpstreamLink, len(m.Links)), routes: make([][]*visit, len(m.Flows)),
	}
	counts, hops := make([]int, len(m.Links)), 0
	for _, f := range m.Flows {
		hops += len(f.Route)
		for _, j := range f.Route {
			counts[j]++
		}
	}
	visits := make([]visit, hops)
	for j, n := range counts {
		s.queues[j] = queue{Link: m.Links[j], visits: visits[:0:n]}
		visits = visits[n:]
	}
	byClass := make([]int, len(m.Flows))
	for i := range byClass {
		byClass[i] = i
	}
	slices.SortStableFunc(byClass, func(a, b int) int { return m.Flows[a].Class - m.Flows[b].Class })
	pointers := make([]*visit, hops)
	for _, i := range byClass {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		f := &m.Flows[i]
		s.routes[i], pointers = pointers[:len(f.Route)], pointers[len(f.Route):]
		for k, j := range f.Route {
			s.routes[i][k] = s.queues[j].admit(f, i, k)
		}
	}
	return s, s.settleOverload(ctx)
}

// admit adds a visit by a flow whose class is no higher than any before it.
func (q *queue) admit(f *Flow, flow, hop int) *visit {
	rate := f.Sources * f.Rate
	if rate > 0 {
		q.longest = max(q.longest, f.Lengths.Longest)
	}
	q.visits = append(q.visits, visit{
		flow: int32(flow), hop: int32(hop), rate: rate, poisson: f.Lengths.Moments.Times(rate),
	})
	if last := len(q.classes) - 1; last < 0 || q.Priority && q.classes[last].number != f.Class {
		q.classes = append(q.classes, class{number: f.Class})
	}
	q.classes[len(q.classes)-1].end = len(q.visits)
	return &q.visits[len(q.visits)-1]
}

// members returns the visits of class k.
func (q *queue) members(k int) []visit {
	if k == 0 {
		return q.visits[:q.classes[0].end]
	}
	return q.visits[q.classes[k-1].end:q.classes[k].end]
}

// competing returns the bit rate that the link sends ahead of, or among, the
// packets of the given class.
func (q *queue) competing(number int) float64 {
	if !q.Priority {
		return q.carried
	}
	rate := 0.0
	for _, c := range q.classes {
		if c.number <= number {
			rate = c.upTo
		}
	}
	return rate
}

// path returns the links that the visit's flow has crossed before it.
func (s *solver) path(v *visit) []int {
	return s.Flows[v.flow].Route[max(0, v.hop-memory):v.hop]
}
