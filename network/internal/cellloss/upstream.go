package cellloss

import (
	"context"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic/internal/parallel"
)

// An earlier link changes traffic in two ways. It caps the rate, which can only help.
// And it holds back smooth flows during the bursts of others, and lets them go in a
// rush, which can overflow a small buffer further on.

// backlog describes the queue that one class meets at a link.
type backlog struct {
	// draining is the share of the time for which it falls, at the rate drain,
	// from a mean height of cells.
	draining, drain, cells float64
	// rate is the class's own rate meanwhile, and filling its rate while the queue
	// was built. A steady flow's share of the drain and of the cells follow from them.
	rate, filling float64
	// variance is that of the rate of all the traffic that builds it.
	variance float64
}

// class returns the class that a flow has at link j.
func (s *solver) class(flow, j int) int {
	if s.Links[j].Priority {
		return s.Flows[flow].Class
	}
	return 0
}

// describeBacklogs covers every link and class that a flow meets before a Wanted link.
func (s *solver) describeBacklogs(ctx context.Context) error {
	s.backlogs = make([]map[int]backlog, len(s.Links))
	return parallel.For(ctx, len(s.Links), func(j int) (err error) {
		s.backlogs[j] = map[int]backlog{}
		for _, v := range s.visits[j] {
			class := s.class(v.flow, j)
			if _, known := s.backlogs[j][class]; known {
				continue
			}
			if slices.ContainsFunc(s.Flows[v.flow].Hops[v.hop+1:], func(h Hop) bool { return s.Links[h.Link].Wanted }) {
				if s.backlogs[j][class], err = s.backlog(ctx, j, class); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

func (s *solver) backlog(ctx context.Context, j, class int) (b backlog, err error) {
	var streams []stream
	var own, higherPeak float64
	for _, v := range s.visits[j] {
		if c := s.class(v.flow, j); c <= class {
			st := s.stream(v)
			if streams = append(streams, st); c == class {
				own += st.rate()
			} else {
				higherPeak += st.sources * sum(st.parts(), Part.peak)
			}
		}
	}
	q, m := queue{s.Links[j].CellRate, s.Links[j].Buffer}, newMix(streams)
	parts := m.parts()
	overflow, err := q.bufferless(ctx, parts)
	if b.variance = sum(parts, Part.variance); err != nil || overflow == 0 || b.variance == 0 {
		return backlog{}, err
	}
	lull := max(sum(parts, Part.floor), m.mean()-math.Sqrt(b.variance))
	if lull >= q.capacity {
		return backlog{}, nil
	}
	// What a bufferless link would lose is what a queue must later drain.
	b.drain, b.cells = q.capacity-lull, min(1/q.decay(m.Source), q.buffer/2, maxBacklog)
	b.draining = min(0.5, overflow*m.mean()/b.drain)
	b.rate, b.filling = max(0, own-(m.mean()-lull)), max(own, q.capacity-higherPeak)
	return b, nil
}

// maxBacklog stands for the queue of an overloaded link with no limit, in cells.
const maxBacklog = 1e12

// origin is a queue that some of a link's flows have passed.
type origin struct{ link, class int }

// rushes returns on-off sources that stand for the cells that earlier links let go.
// Only the part of a backlog that other flows cause counts: a flow's own bursts are
// in its traffic already. most bounds the cells that they can hold back.
func (s *solver) rushes(j int, streams []stream) (rushes []Part, most float64) {
	type passed struct{ rate, variance float64 }
	var origins []origin
	from := map[origin]passed{}
	for i, v := range s.visits[j] {
		variance := streams[i].sources * sum(streams[i].parts(), Part.variance)
		for _, hop := range s.Flows[v.flow].Hops[:v.hop] {
			o := origin{hop.Link, s.class(v.flow, hop.Link)}
			p, known := from[o]
			if !known {
				origins = append(origins, o)
			}
			from[o] = passed{p.rate + streams[i].rate(), p.variance + variance}
		}
	}
	for _, o := range origins {
		b, p := s.backlogs[o.link][o.class], from[o]
		if b.draining == 0 || p.rate == 0 {
			continue
		}
		if foreign := math.Sqrt(max(0, 1-p.variance/b.variance)); foreign > 0.01 {
			held := foreign * min(1, p.rate/b.filling)
			rate, cells := foreign*min(1, p.rate/b.rate)*b.drain, held*b.cells
			most += held * s.Links[o.link].Buffer
			rushes = append(rushes, Part{Count: 1, Rate: rate, Activity: b.draining, SwitchRate: rate / cells / (1 - b.draining)})
		}
	}
	return rushes, most
}

// leastLoss returns the lower of two estimates for link j. One takes the streams as
// their sources send them, with the rushes. The other takes each link that feeds j
// to send without pause.
func (s *solver) leastLoss(ctx context.Context, j int, q queue, streams []stream, m mix) (loss, error) {
	l, err := q.loss(ctx, m)
	if err != nil || m.mean() == 0 {
		return l, err
	}
	if rushes, most := s.rushes(j, streams); len(rushes) > 0 && q.buffer > 0 {
		if l, err = q.withRushes(ctx, m, rushes, most, l); err != nil {
			return l, err
		}
	}
	capped, helps := s.capped(j, streams)
	if !helps {
		return l, nil
	}
	bound, err := q.loss(ctx, capped)
	scale := capped.mean() / m.mean()
	bound.burst, bound.cell = bound.burst*scale, bound.cell*scale
	if bound.total() < l.total() {
		return bound, err
	}
	return l, err
}

// withRushes raises the loss l of m by as much as the rushes raise its approximation,
// but by no more than if the most that they can bring were taken from the buffer.
func (q queue) withRushes(ctx context.Context, m mix, rushes []Part, most float64, l loss) (loss, error) {
	// The cells of a rush are not new, so the link speeds up to make room for them.
	faster := queue{min(q.capacity+sum(rushes, Part.mean), greatestRate), q.buffer}
	rushed := newMix([]stream{{Source: m.Source, sources: 1}, {Source: Source{Paced: rushes}, sources: 1}})
	rushed.clocks = m.clocks
	after, err := solve(ctx, faster.multiplexer(rushed.parts()), faster.fluidRoom(rushed), 0)
	if err != nil {
		return loss{}, err
	}
	before, err := solve(ctx, q.multiplexer(m.parts()), q.fluidRoom(m), 0)
	if err != nil {
		return loss{}, err
	}
	// The approximation errs high, but less so for the rushes than for the rest.
	trust := min(1, math.Sqrt((l.burst+1e-300)/(before.burst+1e-300)))
	extra := trust * max(0, after.burst*rushed.mean()/m.mean()-before.burst)
	if extra > l.total()/10 && most < q.buffer-1 {
		bound, err := queue{q.capacity, math.Floor(q.buffer - most)}.loss(ctx, m)
		if err != nil {
			return loss{}, err
		}
		extra = min(extra, max(l.total()/10, bound.total()-l.total()))
	}
	l.burst += extra
	return l, nil
}

// capped replaces the streams that come by each link of cells with one at that link's
// speed. It reports whether there were any, and j can take the result.
func (s *solver) capped(j int, streams []stream) (m mix, helps bool) {
	var capped []stream
	var feeders []int
	for i, v := range s.visits[j] {
		if hops := s.Flows[v.flow].Hops; v.hop > 0 && s.Links[hops[v.hop-1].Link].Cells {
			feeders = append(feeders, hops[v.hop-1].Link)
		} else {
			capped = append(capped, streams[i])
		}
	}
	slices.Sort(feeders)
	for _, feeder := range slices.Compact(feeders) {
		capped = append(capped, stream{Source: Source{Paced: []Part{Steady(s.Links[feeder].CellRate)}}, sources: 1})
	}
	m = newMix(capped)
	return m, len(feeders) > 0 && m.mean() <= (1+1e-12)*s.Links[j].CellRate
}
