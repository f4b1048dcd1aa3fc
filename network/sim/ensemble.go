package sim

import (
	"context"
	"fmt"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/network"
)

// ensemble gathers the courses of the batches of a Transient. Its lists have an
// entry for each time, with waits in seconds.
type ensemble struct {
	*transientPlan
	circuits [][]circuitPoint
	hops     [][]queuePoint
	links    [][]linkPoint
	// lastClass is, by link, the priority whose wait stands for the link's.
	lastClass     []int
	transmissions float64
	cutShort      bool
}

type circuitPoint struct {
	delay, loss      ratio // over packets
	lost             ratio // over replications
	offered, carried ratio // packets of mean length, over time
}

type queuePoint struct {
	held, lost ratio // over replications
	wait       ratio // over packets
}

type linkPoint struct {
	queuePoint
	busy    ratio // over lines and replications
	loss    ratio // over packets
	carried ratio // packets of mean length, over time
}

func grid[T any](rows, columns int) [][]T {
	return slices.Collect(slices.Chunk(make([]T, rows*columns), columns))
}

func newEnsemble(p *transientPlan) *ensemble {
	n, times := p.layout, len(p.times)
	s := &ensemble{
		transientPlan: p, lastClass: make([]int, len(n.links)),
		circuits: grid[circuitPoint](len(n.circuits), times), hops: grid[queuePoint](n.hops, times), links: grid[linkPoint](len(n.links), times),
	}
	for i, c := range n.circuits {
		for _, j := range c.route {
			if p.sends(i, 0, p.horizon) {
				s.lastClass[j] = max(s.lastClass[j], c.priority)
			}
		}
	}
	return s
}

// linkCounts sums the hops of one link at one time, in one batch.
type linkCounts struct{ total, around, lastClass counts }

// add takes in a finished batch.
func (s *ensemble) add(e *engine) {
	runs, marks := float64(e.plan.replications), e.course.marks
	links := grid[linkCounts](len(s.links), len(marks))
	for i, c := range s.layout.circuits {
		hops := e.course.hops[c.firstHop:][:len(c.route)]
		for position, j := range c.route {
			t := hops[position]
			t.accumulate(e.course.edges)
			s.transmissions += t[len(t)-1].sent
			goesLast := s.layout.links[j].Discipline == network.FIFO || c.priority == s.lastClass[j]
			for k, m := range marks {
				l, around := &links[j][k], t.around(m)
				s.hops[c.firstHop+position][k].add(t[m.now], around, runs, s.ticksPerSecond)
				l.total.add(&t[m.now], 1)
				if l.around.add(&around, 1); goesLast {
					l.lastClass.add(&around, 1)
				}
			}
		}
		s.addCircuit(i, e.course, runs)
	}
	for j, from := range s.layout.links {
		for k, m := range marks {
			l, point := &links[j][k], &s.links[j][k]
			point.add(l.total, l.lastClass, runs, s.ticksPerSecond)
			point.busy.add(l.total.started-l.total.sent, runs*float64(max(from.Lines, 1)))
			point.loss.add(l.around.lost, l.around.lost+l.around.admitted)
			point.carried.add(s.bytesSent(j, l.around)/from.meanBytes(), runs*(m.to-m.from))
		}
	}
	s.cutShort = s.cutShort || e.cutShort
}

// bytesSent returns what link j put on its lines, parts of packets included.
func (s *ensemble) bytesSent(j int, c counts) float64 {
	return max(0, c.volume) / s.ticksPerSecond / s.layout.links[j].secondsPerByte()
}

func (q *queuePoint) add(total, around counts, runs, ticksPerSecond float64) {
	q.held.add(total.admitted-total.sent, runs)
	q.lost.add(total.lost, runs)
	q.wait.add(around.wait/ticksPerSecond, around.admitted)
}

func (s *ensemble) addCircuit(i int, course *course, runs float64) {
	c := &s.layout.circuits[i]
	births, hops, last := course.circuits[c.firstHop], course.hops[c.firstHop:][:len(c.route)], len(c.route)-1
	births.accumulate(course.edges)
	for k, m := range course.marks {
		point, born, lost := &s.circuits[i][k], births.around(m), 0.0
		for _, t := range hops {
			lost += t[m.now].lost
		}
		point.delay.add(born.wait/s.ticksPerSecond, born.admitted)
		point.loss.add(born.lost, born.lost+born.admitted)
		point.lost.add(lost, runs)
		point.offered.add(born.volume/c.meanBytes, runs*(m.to-m.from))
		point.carried.add(s.bytesSent(c.route[last], hops[last].around(m))/c.meanBytes, runs*(m.to-m.from))
	}
}

// curve returns an estimate for each point, or exact zeros if the thing measured
// is not possible.
func curve[T any](points []T, possible bool, estimate func(*T) Estimate) []Estimate {
	out := make([]Estimate, len(points))
	for k := range points {
		if possible {
			out[k] = estimate(&points[k])
		}
	}
	return out
}

func (s *ensemble) result(ctx context.Context) (TransientResult, error) {
	res := TransientResult{
		Method: Replications, TimeSeconds: s.times,
		Circuits: make([]TransientCircuit, len(s.circuits)), Links: make([]TransientLink, len(s.links)),
		Replications: s.replications, Transmissions: int64(s.transmissions), WindowSeconds: s.window,
	}
	if s.cutShort {
		res.Warnings = append(res.Warnings, teletraffic.Warning{Kind: teletraffic.WarnShortSample, Message: fmt.Sprintf(
			"some packets were still waiting when the sources stopped, at %.3g s, so late delays may be too low", s.giveUp)})
	}
	for i := range res.Circuits {
		if err := ctx.Err(); err != nil {
			return TransientResult{}, err
		}
		res.Circuits[i] = s.circuitResult(i)
		if doubt := s.doubt(i); doubt != "" {
			res.Warnings = append(res.Warnings, teletraffic.Warning{
				Kind: teletraffic.WarnShortSample, Place: check.Place("Circuits", i, res.Circuits[i].Name), Message: doubt,
			})
		}
	}
	for j := range res.Links {
		res.Links[j] = s.linkResult(j)
	}
	return res, nil
}

// doubt says where a circuit had too few packets to trust, if anywhere.
func (s *ensemble) doubt(i int) string {
	if !s.sends(i, 0, s.horizon) {
		return silentCircuit
	}
	sparse := 0
	for k, seconds := range s.times {
		if s.circuits[i][k].delay.y < batches && s.sends(i, max(0, seconds-s.window/2), seconds+s.window/2) {
			sparse++
		}
	}
	if sparse == 0 {
		return ""
	}
	return fmt.Sprintf("at %d of %d times under %d packets got through, too few to trust; allow more Replications or a wider WindowSeconds",
		sparse, len(s.times), batches)
}

func (s *ensemble) circuitResult(i int) TransientCircuit {
	from, points := &s.layout.circuits[i], s.circuits[i]
	sends, lastLink := from.sources > 0, &s.layout.links[from.route[len(from.route)-1]]
	loses := sends && from.lossless < len(from.route)
	res := TransientCircuit{
		Name: from.name,
		DelaySeconds: curve(points, true, func(p *circuitPoint) Estimate {
			delay := p.delay.estimate()
			if delay.Value += lastLink.PropagationSeconds; p.delay.y == 0 {
				delay.Value = from.propagation + from.servingSeconds(from.meanBytes)
			}
			return delay
		}),
		Loss:           curve(points, from.lossless < len(from.route), func(p *circuitPoint) Estimate { return p.loss.proportion() }),
		LostPackets:    curve(points, loses, func(p *circuitPoint) Estimate { return p.lost.share() }),
		OfferedBitRate: curve(points, sends, func(p *circuitPoint) Estimate { return p.offered.share().times(8 * from.meanBytes) }),
		CarriedBitRate: curve(points, sends, func(p *circuitPoint) Estimate { return p.carried.share().times(8 * from.meanBytes) }),
	}
	for position, j := range from.route {
		hop := s.hops[from.firstHop+position]
		res.Hops = append(res.Hops, TransientHop{
			Link:           j,
			BacklogPackets: curve(hop, sends, func(p *queuePoint) Estimate { return p.held.share() }),
			WaitSeconds:    curve(hop, true, func(p *queuePoint) Estimate { return p.wait.estimate() }),
			LostPackets:    curve(hop, sends && s.layout.links[j].limited(), func(p *queuePoint) Estimate { return p.lost.share() }),
		})
	}
	return res
}

func (s *ensemble) linkResult(j int) TransientLink {
	from, points := &s.layout.links[j], s.links[j]
	used := from.packetRate > 0
	return TransientLink{
		Name:           from.Label(),
		Utilisation:    curve(points, used, func(p *linkPoint) Estimate { return p.busy.proportion() }),
		CarriedBitRate: curve(points, used, func(p *linkPoint) Estimate { return p.carried.share().times(8 * from.meanBytes()) }),
		BacklogPackets: curve(points, used, func(p *linkPoint) Estimate { return p.held.share() }),
		WaitSeconds:    curve(points, used, func(p *linkPoint) Estimate { return p.wait.estimate() }),
		Loss:           curve(points, used && from.limited(), func(p *linkPoint) Estimate { return p.loss.proportion() }),
		LostPackets:    curve(points, used && from.limited(), func(p *linkPoint) Estimate { return p.lost.share() }),
	}
}
