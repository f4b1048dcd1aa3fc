package sim

import (
	"slices"

	"github.com/teletraffic/teletraffic/internal/parallel"
	"github.com/teletraffic/teletraffic/network"
)

// newEngine wires up a network for one batch.
func newEngine(n *layout, p plan, r *random, meter *parallel.Meter) *engine {
	e := &engine{
		layout: n, plan: p, meter: meter,
		links:    make([]link, len(n.links)),
		circuits: make([]circuit, len(n.circuits)),
		hops:     make([]hop, n.hops),
		feed:     newFeed(n, p.ticksPerSecond, r),
	}
	e.measureFrom = round(p.warmUp * p.ticksPerSecond)
	e.measureTo = e.measureFrom + round(p.span*p.ticksPerSecond)
	e.giveUp = round(p.giveUp() * p.ticksPerSecond)

	classes := n.classes()
	for j := range e.links {
		e.buildLink(&e.links[j], &n.links[j], len(classes[j]))
	}
	for i := range n.switches {
		f := newFabric(&n.switches[i], p.ticksPerSecond, len(e.timers))
		e.fabrics, e.timers = append(e.fabrics, f), append(e.timers, f)
	}
	for i := range e.circuits {
		e.buildCircuit(&e.circuits[i], &n.circuits[i], classes)
	}
	for i, l := range e.lines {
		l.slot = len(e.timers) + i
	}
	e.calendar = newCalendar(len(e.timers) + len(e.lines))
	return e
}

// classes returns, for each link with priorities, those that it meets, in order.
func (n *layout) classes() [][]int {
	classes := make([][]int, len(n.links))
	for _, c := range n.circuits {
		for _, j := range c.route {
			if n.links[j].Discipline == network.Priority {
				classes[j] = append(classes[j], c.priority)
			}
		}
	}
	for j := range classes {
		slices.Sort(classes[j])
		classes[j] = slices.Compact(classes[j])
	}
	return classes
}

// buildLink gives a link its line and its queue. A new kind of link needs a
// queue and a case here.
func (e *engine) buildLink(l *link, from *linkLayout, classes int) {
	l.line = line{
		ticksPerByte: e.plan.ticksPerSecond * from.secondsPerByte(),
		propagation:  round(e.plan.ticksPerSecond * from.PropagationSeconds),
		sent:         newRing[packet](),
	}
	e.lines = append(e.lines, &l.line)
	switch {
	case from.Lines > 1:
		q := &bundleQueue{line: &l.line, lines: from.Lines, buffer: newBuffer(from.Link), slot: len(e.timers), classes: newWaitingRoom(max(1, classes))}
		l.queue, e.timers = q, append(e.timers, q)
	case classes > 1:
		q := &priorityQueue{line: &l.line, buffer: newBuffer(from.Link), slot: len(e.timers), classes: newWaitingRoom(classes)}
		l.queue, e.timers = q, append(e.timers, q)
	default:
		l.queue = &fifoQueue{line: &l.line, buffer: newBuffer(from.Link), held: newRing[departure]()}
		l.plain = !from.limited()
	}
}

func (e *engine) buildCircuit(c *circuit, from *circuitLayout, classes [][]int) {
	c.firstHop = int32(from.firstHop)
	waits, losesLater := int32(len(from.route)), false
	for k, j := range from.route {
		h := &e.hops[from.firstHop+k]
		class, _ := slices.BinarySearch(classes[j], from.priority)
		*h = hop{entrance: e.links[j].queue, circuit: c, position: int32(k), class: int32(class), last: k == len(from.route)-1}
		if x, crosses := e.layout.crossing(from.route, k); crosses {
			h.entrance = e.fabrics[x.node]
			h.crossing = &crossing{fabric: e.fabrics[x.node], input: int32(x.input), output: int32(x.output), exit: e.links[j].queue, logAt: waits}
			waits += stages
		} else if e.links[j].plain {
			h.direct = &e.links[j].line
		}
		losesLater = losesLater || k > 0 && e.layout.links[j].limited()
		if from.sources > 0 { // or else the clock was not chosen to fit this route
			c.leastDelay += h.leastTime(&e.links[j].line, from.leastBytes)
		}
	}
	if losesLater {
		c.log.width = waits
	}
	c.delays = e.layout.newHistogram(from, e.plan.ticksPerSecond)
}

// leastTime returns a hop's part in its circuit's leastDelay.
func (h *hop) leastTime(l *line, bytes float64) tick {
	least := l.sendingTime(bytes)
	if !h.last {
		least += l.propagation
	}
	if h.crossing != nil {
		least += h.crossing.fabric.leastTime(bytes)
	}
	return least
}
