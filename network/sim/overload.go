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
func (n *layout) measuredOverload(links []LinkResult) error {
	for j, l := range links {
		if n.links[j].mayOverflow() && l.Load.Value-2*l.Load.HalfWidth > 1 && l.WaitSeconds.Value > 0 {
			return n.unstable(j, l.Load.Value)
		}
	}
	return nil
}

// checkRoom ends a replication that has outgrown its memory or its clock.
func (e *engine) checkRoom(now tick) error {
	held, latest := 0, tick(0)
	worst, worstBacklog := -1, 0.0
	for j := range e.links {
		l := &e.links[j]
		held += l.queue.stored()
		latest = max(latest, l.line.freeAt)
		if backlog := l.queue.backlog(now); e.layout.links[j].mayOverflow() && backlog > worstBacklog {
			worst, worstBacklog = j, backlog
		}
	}
	for _, l := range e.lines {
		held += l.sent.len()
	}
	switch {
	case held <= MaxPackets && latest < endOfTime:
		return nil
	case worstBacklog > 1e-6*float64(now):
		// The link has been busy nearly all along, and is behind by the rest.
		return e.layout.unstable(worst, min(1+worstBacklog/float64(now), e.layout.links[worst].load))
	case held > MaxPackets:
		return &teletraffic.TooLargeError{Package: packageName, What: "packets in the network at once", Size: float64(held), Limit: MaxPackets}
	}
	seconds := float64(endOfTime) / e.plan.ticksPerSecond
	return &teletraffic.TooLargeError{Package: packageName, What: "seconds or more of backlog on a link", Size: seconds, Limit: seconds}
}
