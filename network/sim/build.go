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
	if classes > 1 {
		q := newPriorityQueue(&l.line, newBuffer(from.Link), classes, len(e.timers))
		l.queue, e.timers = q, append(e.timers, q)
		return
	}
	l.queue = &fifoQueue{line: &l.line, buffer: newBuffer(from.Link), held: newRing[departure]()}
	l.plain = !from.limited()
}

func (e *engine) buildCircuit(c *circuit, from *circuitLayout, classes [][]int) {
	c.firstHop = int32(from.firstHop)
	for k, j := range from.route {
		l, last := &e.links[j], k == len(from.route)-1
		class, _ := slices.BinarySearch(classes[j], from.priority)
		e.hops[from.firstHop+k] = hop{link: l, circuit: c, position: int32(k), class: int32(class), last: last}
		if k > 0 && e.layout.links[j].limited() {
			c.log.width = int32(len(from.route))
		}
		if from.sources == 0 {
			continue // the clock was not chosen to fit this route
		}
		c.leastDelay += l.line.sendingTime(from.leastBytes)
		if !last {
			c.leastDelay += l.line.propagation
		}
	}
	c.delays = e.layout.newHistogram(from, e.plan.ticksPerSecond)
}
