package sim

import (
	"github.com/teletraffic/teletraffic"
)

// fullLoad is 1, less the rounding error in a sum of loads.
const fullLoad = 1 - 1e-12

// mayOverflow reports a link that has no steady state unless enough of its
// traffic is lost before it.
func (l *linkLayout) mayOverflow() bool { return !l.limited() && l.load >= fullLoad }

func (n *layout) unstable(link int, load float64) error {
	return &teletraffic.UnstableError{Package: packageName, Place: n.linkPlace(link), Load: load}
}

// certainOverload returns an error for a link with no buffer limit that is
// overloaded by traffic that cannot have been lost. Other overloads show only
// in a run.
func (n *layout) certainOverload() error {
	// An overloaded link holds back traffic from those after it, so look first
	// for one that is overloaded with no help from any such.
	for _, pastOverloads := range []bool{false, true} {
		load := make([]float64, len(n.links))
		for _, c := range n.circuits {
			for _, j := range c.route[:c.lossless] {
				load[j] += c.loadOn(&n.links[j])
				if n.links[j].mayOverflow() && !pastOverloads {
					break
				}
			}
		}
		for j := range load {
			if load[j] >= fullLoad {
				return n.unstable(j, load[j])
			}
		}
	}
	return nil
}

// measuredOverload returns an error for a link with no buffer limit whose load
// a run has shown to be above 1, beyond reasonable doubt.
func (n *layout) measuredOverload(links []LinkResult, p plan) error {
	for j, l := range links {
		from, excess := &n.links[j], l.Load.Value-1
		// While a large buffer upstream is still filling, it has lost nothing and
		// the load here looks too high. So the excess must also have piled up.
		piledUp := l.BacklogBytes.Value*from.secondsPerByte() > excess*p.span/4
		if from.mayOverflow() && excess > 2*l.Load.HalfWidth && piledUp {
			return n.unstable(j, l.Load.Value)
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
	for _, l := range e.lines {
		held += l.sent.len()
		latest = max(latest, l.freeAt)
	}
	if held <= e.layout.room && latest < endOfTime {
		return nil
	}
	if err := e.runawayQueue(now); err != nil {
		return err
	}
	if held > e.layout.room {
		return &teletraffic.TooLargeError{Package: packageName, What: "packets in the network at once", Size: float64(held), Limit: float64(e.layout.room)}
	}
	seconds := float64(endOfTime) / e.plan.ticksPerSecond
	return &teletraffic.TooLargeError{Package: packageName, What: "seconds or more of backlog on a link", Size: seconds, Limit: seconds}
}

// runawayQueue returns an error for a link whose overload is why a replication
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
			return e.layout.unstable(j, min(1+backlog/float64(now), from.load))
		}
	}
	return nil
}
