package sim

import (
	"slices"

	"github.com/teletraffic/teletraffic"
)

// fullLoad is 1, less the rounding error in a sum of loads.
const fullLoad = 1 - 1e-12

// mayOverflow reports a link that has no steady state unless enough of its
// traffic is lost before it.
func (l *linkLayout) mayOverflow() bool { return !l.limited() && l.load >= fullLoad }

func (s *stationLayout) mayOverflow() bool { return s.load >= fullLoad }

func (n *layout) mayOverflow() bool {
	return slices.ContainsFunc(n.links, func(l linkLayout) bool { return l.mayOverflow() }) ||
		slices.ContainsFunc(n.stations, func(s stationLayout) bool { return s.mayOverflow() })
}

func unstable(place string, load float64) error {
	return &teletraffic.UnstableError{Package: packageName, Place: place, Load: load}
}

// certainOverload returns an error for a queue with no limit that is overloaded
// by traffic that cannot have been lost. Other overloads show only in a run.
func (n *layout) certainOverload() error {
	// An overloaded queue holds back traffic from those after it, so look first
	// for one that is overloaded with no help from any such.
	for _, pastOverloads := range []bool{false, true} {
		load, switched := make([]float64, len(n.links)), n.newSwitchTraffic()
		for i := range n.circuits {
			n.offerLossless(&n.circuits[i], load, switched, pastOverloads)
		}
		for j := range load {
			if load[j] >= fullLoad {
				return unstable(n.linkPlace(j), load[j])
			}
		}
		worst, place := 0.0, ""
		for i, s := range n.stations {
			if work := switched.work(i); work > worst {
				worst, place = work, s.place
			}
		}
		if worst >= fullLoad {
			return unstable(place, worst)
		}
	}
	return nil
}

// offerLossless adds a circuit's traffic to the queues that all of it reaches.
func (n *layout) offerLossless(c *circuitLayout, load []float64, switched switchTraffic, pastOverloads bool) {
	for k, j := range c.route {
		if x, crosses := n.crossing(c.route, k); crosses {
			for _, i := range x.stations {
				switched.add(i, c.packetRate, c.packetRate*c.meanBytes)
				if n.stations[i].mayOverflow() && !pastOverloads {
					return
				}
			}
		}
		if k == c.lossless {
			return
		}
		load[j] += c.loadOn(&n.links[j])
		if n.links[j].mayOverflow() && !pastOverloads {
			return
		}
	}
}

// measuredOverload returns an error for a queue with no limit whose load
// a run has shown to be above 1, beyond reasonable doubt.
func (n *layout) measuredOverload(s *summary, links []LinkResult, p plan) error {
	for j, l := range links {
		from, excess := &n.links[j], l.Load.Value-1
		// While a large buffer upstream is still filling, it has lost nothing and
		// the load here looks too high. So the excess must also have piled up.
		piledUp := l.BacklogBytes.Value*from.workPerByte() > excess*p.span/4
		if from.mayOverflow() && excess > 2*l.Load.HalfWidth && piledUp {
			return unstable(n.linkPlace(j), l.Load.Value)
		}
	}
	for i, station := range s.stations {
		from, load := &n.stations[i], station.load.estimate()
		if excess := load.Value - 1; from.mayOverflow() && excess > 2*load.HalfWidth && station.wait.value() > excess*p.span/4 {
			return unstable(from.place, load.Value)
		}
	}
	return nil
}

// checkRoom ends a replication that has outgrown its memory or its clock.
func (e *engine) checkRoom(now tick) error {
	held, latest := 0, tick(0)
	for j := range e.links {
		held += e.links[j].queue.stored()
	}
	for _, f := range e.fabrics {
		held += f.stored()
	}
	for _, l := range e.lines {
		held += l.sent.len()
		latest = max(latest, l.freeAt)
	}
	if held <= e.layout.room && latest < endOfTime {
		return nil
	}
	if err := e.runawayQueue(now); err != nil && e.course == nil { // a Transient seeks no steady state
		return err
	}
	if held > e.layout.room {
		return &teletraffic.TooLargeError{Package: packageName, What: "packets in the network at once", Size: float64(held), Limit: float64(e.layout.room)}
	}
	seconds := float64(endOfTime) / e.plan.ticksPerSecond
	return &teletraffic.TooLargeError{Package: packageName, What: "seconds or more of backlog on a link", Size: seconds, Limit: seconds}
}

// runawayQueue returns an error for a queue whose overload is why a replication
// ran out of room, if there is one.
func (e *engine) runawayQueue(now tick) error {
	for j := range e.links {
		from, backlog := &e.layout.links[j], e.links[j].queue.backlog(now)
		if !from.mayOverflow() {
			continue
		}
		packets := backlog / e.plan.ticksPerSecond * from.packetRate / from.load
		if packets > float64(e.layout.room)/100 || backlog > float64(endOfTime/2) {
			// The link has been busy nearly all along, and is behind by the rest.
			return unstable(e.layout.linkPlace(j), min(1+backlog/float64(now), from.load))
		}
	}
	for node, f := range e.fabrics {
		for stage, stations := range e.layout.switches[node].stations {
			for module, i := range stations {
				from, frames := &e.layout.stations[i], f.queued(stage, module, now)
				if from.mayOverflow() && frames > float64(e.layout.room)/100 {
					backlog := frames * from.load / from.packetRate * e.plan.ticksPerSecond
					return unstable(from.place, min(1+backlog/float64(now), from.load))
				}
			}
		}
	}
	return nil
}
