package cellloss

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic/internal/parallel"
)

// A busy link holds a smooth flow back while others send, and lets it go in a rush when
// they pause. That can overflow a small buffer further on, which the flow as its source
// sent it would never fill.

// origin is the queue that one class meets at a link.
type origin struct{ link, class int }

func (s *solver) origin(flow, link int) origin {
	if s.Links[link].Priority {
		return origin{link, s.Flows[flow].Class}
	}
	return origin{link, 0}
}

// backlog describes an origin's queue, with those of the classes above it.
type backlog struct {
	// The chance of over x cells is about busy*exp(-burstDecay*x) + exp(-cellDecay*x).
	busy, burstDecay, cellDecay float64
	// filling is the class's rate while the queue is built. A flow has a share of the
	// cells that is its own rate over that.
	filling float64
	// spread is the sum of the streams' spreads.
	spread float64
}

// describeBacklogs covers every origin that a flow meets before a Wanted link.
func (s *solver) describeBacklogs(ctx context.Context) error {
	var origins []origin
	s.backlogs = map[origin]*backlog{}
	for f, flow := range s.Flows {
		wanted := false
		for _, hop := range slices.Backward(flow.Hops) {
			if o := s.origin(f, hop.Link); wanted && s.backlogs[o] == nil {
				origins, s.backlogs[o] = append(origins, o), new(backlog)
			}
			wanted = wanted || s.Links[hop.Link].Wanted
		}
	}
	return parallel.For(ctx, len(origins), func(i int) (err error) {
		*s.backlogs[origins[i]], err = s.backlog(ctx, origins[i])
		return err
	})
}

// competitors returns the streams of an origin's class and of those above it, but for
// the flows that are marked.
func (s *solver) competitors(o origin, except map[int]bool) (equal, higher []stream) {
	for _, v := range s.visits[o.link] {
		switch class := s.origin(v.flow, o.link).class; {
		case except[v.flow]:
		case class == o.class:
			equal = append(equal, s.stream(v))
		case class < o.class:
			higher = append(higher, s.stream(v))
		}
	}
	return equal, higher
}

func (s *solver) backlog(ctx context.Context, o origin) (backlog, error) {
	equal, higher := s.competitors(o, nil)
	q, m, above := queue{capacity: s.Links[o.link].CellRate}, newMix(slices.Concat(equal, higher)), newMix(higher)
	parts, random := m.parts(), sum(m.Random, Part.mean)
	b := backlog{
		burstDecay: q.decay(m.Source), spread: m.spread(), filling: m.mean() - above.mean(),
		cellDecay: q.decay(Source{Paced: []Part{Steady(m.mean() - random)}, Random: []Part{Steady(random)}}),
	}
	if len(above.Random) == 0 {
		b.filling = max(b.filling, q.capacity-sum(above.Paced, Part.peak))
	}
	// What a link with no buffer would lose is what a queue gains and then drains.
	lost, err := q.bufferless(ctx, parts)
	pace := min(q.capacity-m.mean(), math.Sqrt(sum(parts, Part.variance))/2)
	noise := 1 - q.slowing(newGrowth(m.Source, 0), parts)
	if b.busy = 1; pace > 0 {
		b.busy = min(1, max(2*lost*m.mean()/pace, noise*noise))
	}
	return b, err
}

// rush is the streams at a link that have passed one origin.
type rush struct {
	origin
	members []int // indices into the link's streams
	rate    float64
	// held is their share of the origin's backlog, as far as other flows cause it.
	// Their own bursts are in their traffic already.
	held float64
	// worst is what they add to the link's loss if nothing limits their rate.
	worst float64
}

// added returns what a rush adds to the loss of a link, which would be saturated if
// the rush went on for ever. A rush of x cells does no more harm than that, nor than
// the loss of x places.
func (s *solver) added(r rush, q queue, loss, saturated float64) (most float64) {
	b := s.backlogs[r.origin]
	for x := min(q.buffer, r.held*s.Links[r.link].Buffer); x > 0.5; x *= 0.95 {
		chance := min(1, b.busy*math.Exp(-b.burstDecay*x/r.held)+math.Exp(-b.cellDecay*x/r.held))
		most = max(most, chance*(min(saturated, math.Pow(loss, 1-x/q.buffer))-loss))
	}
	return most
}

// rushes returns those at link j that might matter beside the given loss, the worst first.
func (s *solver) rushes(j int, q queue, streams []stream, loss float64) (rushes []rush) {
	index := map[origin]int{}
	for i, v := range s.visits[j] {
		for _, hop := range s.Flows[v.flow].Hops[:v.hop] {
			o := s.origin(v.flow, hop.Link)
			if _, known := index[o]; !known {
				index[o], rushes = len(rushes), append(rushes, rush{origin: o})
			}
			rushes[index[o]].members = append(rushes[index[o]].members, i)
		}
	}
	for k := range rushes {
		r, b, spread := &rushes[k], s.backlogs[rushes[k].origin], 0.0
		for _, i := range r.members {
			r.rate, spread = r.rate+streams[i].rate(), spread+streams[i].sources*streams[i].spread()
		}
		if r.rate > 0 && spread < 0.999*b.spread {
			r.held = min(1, r.rate/b.filling) * math.Sqrt(1-spread/b.spread)
			r.worst = s.added(*r, q, loss, 1)
		}
	}
	rushes = slices.DeleteFunc(rushes, func(r rush) bool { return r.worst <= 0.01*loss })
	slices.SortStableFunc(rushes, func(a, b rush) int { return cmp.Compare(b.worst, a.worst) })
	return rushes
}

// mostRushes is how many of a link's rushes are looked at closely.
const mostRushes = 3

// addBunching adds to the losses of link j's streams, whose mean is loss.
func (s *solver) addBunching(ctx context.Context, j int, q queue, streams []stream, loss float64, losses []float64) error {
	mean, highest := floats.Sum(ratesOf(streams)), 0.0
	for k, r := range s.rushes(j, q, streams, loss) {
		saturated := highest
		if k < mostRushes {
			lost, err := s.saturatedLoss(ctx, j, q, streams, r)
			if err != nil {
				return err
			}
			saturated, highest = lost/mean, max(highest, lost/mean)
		}
		extra := s.added(r, q, loss, saturated)
		// While the rush overflows the link, it brings whatever the others do not.
		own := max(1, (q.capacity-mean+r.rate)/q.capacity*mean/r.rate)
		for _, i := range r.members {
			losses[i] += (own - 1) * extra
		}
		for i := range losses {
			losses[i] = min(1, losses[i]+extra)
		}
	}
	return nil
}

// saturatedLoss returns the cells a second that link j would lose if a rush's origin
// never ran dry. The rush then has its share of whatever its competitors leave, so it
// sends most when they send least.
func (s *solver) saturatedLoss(ctx context.Context, j int, q queue, streams []stream, r rush) (float64, error) {
	flows := map[int]bool{}
	for _, i := range r.members {
		flows[s.visits[j][i].flow] = true
	}
	equalStreams, higherStreams := s.competitors(r.origin, flows)
	equal, higher := newMix(equalStreams), newMix(higherStreams)
	share, spare := r.rate/(r.rate+equal.mean()), max(0, s.Links[r.link].CellRate-higher.mean())
	// Its share rises ever faster as its equals fall silent, so take the slope in a lull.
	lull := max(sum(equal.parts(), Part.floor), equal.mean()-3*math.Sqrt(sum(equal.parts(), Part.variance)))
	slope := share * spare / (r.rate + lull)

	noise := share * share * (sum(equal.Random, Part.mean) + sum(higher.Random, Part.mean))
	saturated := slices.Clone(streams)
	for _, i := range r.members {
		noise -= share * (1 - share) * streams[i].sources * sum(streams[i].Random, Part.mean)
		saturated[i].Source = streams[i].scaled(1 - share)
	}
	m := newMix(append(saturated, stream{sources: 1, Source: Source{
		Paced:  slices.Concat(pauses(equal.parts(), slope), pauses(higher.parts(), share)),
		Random: []Part{Steady(max(0, noise))},
	}}))
	// The link's speed makes up for what the mean rate of all that is out by.
	others := floats.Sum(ratesOf(streams)) - r.rate
	offered := others + share*spare
	if q.capacity = min(q.capacity+m.mean()-offered, greatestRate); q.capacity < leastRate {
		return offered - s.Links[j].CellRate, nil
	}
	l, err := q.loss(ctx, m, maxRandomPhases)
	return min(l.total()*m.mean(), offered), err
}

// pauses returns parts that are on when the given ones are off, at factor times their rate.
func pauses(parts []Part, factor float64) []Part {
	parts = slices.DeleteFunc(parts, Part.steady)
	for i := range parts {
		parts[i].Rate, parts[i].Activity = factor*parts[i].Rate, 1-parts[i].Activity
	}
	return parts
}
