package sim

import (
	"context"
	"math"
)

// plan is the shape of one run. Its times are simulated seconds. The rules of
// thumb in this file decide how long to simulate, and enter no result.
type plan struct {
	replications int // in each batch
	// Each replication discards warmUp and measures the packets born in span.
	warmUp, span   float64
	ticksPerSecond float64
}

func (p plan) measured() float64 { return batches * float64(p.replications) * p.span }

// giveUp is when a replication silences its sources, so that measured packets
// that others have starved can get through.
func (p plan) giveUp() float64 { return 3 * (p.warmUp + p.span) }

// spanPerWarmUp is the usual ratio of the time measured to the time discarded.
const spanPerWarmUp = 10

// planner fits runs to a network, and learns from each.
type planner struct {
	*layout
	periodic bool
	// transit is the longest time for a mean packet to be sent by its last link
	// in the empty network, and burst the longest that any traffic asks for.
	transit, burst float64
	// period is, by link, the longest period of the sources that cross it.
	period []float64
	// settling is the warm-up that the network needs, as far as is known, and
	// slowest the place that needs it, if one stands out.
	settling float64
	slowest  string
}

func newPlanner(ctx context.Context, n *layout) (*planner, error) {
	p := &planner{layout: n, period: make([]float64, len(n.links))}
	for _, c := range n.circuits {
		if c.sources == 0 {
			continue
		}
		busiest, last := 0.0, c.route[len(c.route)-1]
		transit := c.servingSeconds(c.meanBytes)
		for k, j := range c.route {
			if x, crosses := n.crossing(c.route, k); crosses {
				transit += n.switches[x.node].roundSeconds()
			}
			if l := &n.links[j]; l.Lines > 1 { // its lines must fill, even if nothing waits
				p.burst = max(p.burst, 4*c.longBytes*l.secondsPerByte())
			}
			busiest = max(busiest, n.links[j].load)
			p.period[j] = max(p.period[j], c.periodSeconds)
			if j != last {
				transit += n.links[j].PropagationSeconds
			}
		}
		p.transit = max(p.transit, transit)
		p.burst = max(p.burst, c.memorySeconds)
		p.periodic = p.periodic || c.periodSeconds > 0
		if c.burstSeconds != nil {
			p.burst = max(p.burst, c.burstSeconds(min(1, busiest)))
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	p.settling = p.transit + p.burst
	return p, nil
}

// plan shares out the given number of measured transmissions.
func (p *planner) plan(transmissions float64) (plan, error) {
	perBatch := transmissions / batches
	replications := 1.0
	if p.periodic {
		// Averaging over phases calls for many replications, and safety from
		// the empty start for long ones. As a run grows it gets more of both.
		affordable := perBatch / p.transmissionRate / (spanPerWarmUp / 2 * p.settling)
		replications = max(1, math.Floor(min(math.Pow(affordable, 0.8), perBatch/p.leastWork())))
	}
	return p.shape(perBatch, replications)
}

// leastWork returns the transmissions below which much of a replication's work
// would go into starting it.
func (p *planner) leastWork() float64 { return float64(4*feedAhead + 10*p.sources + len(p.links)) }

// shape plans batches of the given transmissions and replications.
func (p *planner) shape(transmissions, replications float64) (plan, error) {
	fastest, shortest := p.timeScales()
	seconds := transmissions / p.transmissionRate
	// Sparse traffic is cut into more replications, to fit the clock.
	longest := maxTimeRatio * shortest / 16
	replications = max(replications, math.Ceil(min(seconds/longest, transmissions/p.leastWork())))
	out := plan{replications: int(replications), span: min(seconds/replications, longest)}
	out.warmUp = min(out.span, max(out.span/spanPerWarmUp, 2*p.settling))

	horizon := out.giveUp() + p.transit + p.longestBacklog(out.giveUp())
	var err error
	out.ticksPerSecond, err = chooseClock(fastest, shortest, horizon)
	return out, err
}

// longestBacklog returns the most work, in seconds, that steady overload can
// leave in a buffer within the given time.
func (p *planner) longestBacklog(seconds float64) float64 {
	longest := 0.0
	for _, l := range p.links {
		if !l.limited() || l.load <= 1 {
			continue
		}
		backlog := l.load * seconds
		if l.BufferBytes > 0 {
			backlog = min(backlog, l.BufferBytes*l.workPerByte())
		}
		if l.BufferPackets > 0 {
			backlog = min(backlog, float64(l.BufferPackets)*l.load/l.packetRate)
		}
		longest = max(longest, backlog)
	}
	return longest
}

// learn revises the warm-up from the waits and loads of a run.
func (p *planner) learn(s *summary) {
	wait := make([]float64, len(p.links))
	for j := range wait {
		wait[j] = s.links[j].wait.value()
	}
	queueing := 0.0
	for _, c := range p.circuits {
		total := 0.0
		for k, j := range c.route {
			// A low priority settles later than its link's mean suggests.
			if h := s.hops[c.firstHop+k].wait; h.y >= fairSample {
				wait[j] = max(wait[j], h.value())
				total += h.value()
			}
			if x, crosses := p.crossing(c.route, k); crosses {
				for _, i := range x.stations {
					total += s.stations[i].wait.value()
				}
			}
		}
		queueing = max(queueing, total)
	}
	memory := p.burst
	p.slowest = ""
	for j := range p.links {
		load := s.links[j].offeredBytes.value() * p.links[j].workPerByte()
		if t := p.relaxation(j, min(load, p.links[j].load), wait[j]); t > memory {
			if memory = t; t > p.transit {
				p.slowest = p.linkPlace(j)
			}
		}
	}
	for i, station := range s.stations {
		from := &p.stations[i]
		if t := 4 * station.wait.value() / drift(min(station.load.value(), from.load)); t > memory {
			if memory = t; t > p.transit {
				p.slowest = from.place
			}
		}
	}
	p.settling = p.transit + queueing + memory
}

func drift(load float64) float64 { return max(math.Abs(1-load), 1e-9) }

// relaxation returns about how long a link takes to forget that it started
// empty. For Brownian motion with drift -d and variance v, reflected at 0, that
// is 2v/d², or 4/d times the mean. The mean is the better guide, except that a
// buffer limit or periodic traffic can cut the memory short. A mean measured too
// early is too low, but still gives a time longer than the run.
func (p *planner) relaxation(j int, load, wait float64) float64 {
	if wait == 0 {
		return 0
	}
	l := &p.links[j]
	d := drift(load)
	t := 4 * wait / d
	if load < 1 {
		t = min(t, 2*l.workVariance/(d*d)+p.period[j])
	}
	if l.limited() {
		t = min(t, 4*wait*(1+wait/l.workVariance))
	}
	return t
}
