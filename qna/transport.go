package qna

import (
	"context"

	"gonum.org/v1/gonum/floats"
)

// transport carries dispersion curves from node to node. A node's input is
// linear in the inputs of the nodes that feed it.
type transport interface {
	// arrive sets input to node j's input, given what has been sent so far.
	arrive(j int32, input []float64)
	// send records node j's input and its transparency at each window.
	send(j int32, input, open []float64)
	// gain returns how much of its origin's input arc a into j would pass on,
	// were that node fully transparent.
	gain(a, j int32) float64
}

// randomTransport serves random routing, where splitting a flow scales its
// curve and merging flows averages theirs.
type randomTransport struct {
	grid
	*model
	gains             []float64
	external, leaving curves
}

func newRandomTransport(ctx context.Context, m *model, g grid) (*randomTransport, error) {
	n := len(m.stations)
	t := &randomTransport{
		grid: g, model: m, gains: make([]float64, len(m.graph.From)),
		external: g.newCurves(n), leaving: g.newCurves(n),
	}
	for k := 0; k < len(m.streams) && ctx.Err() == nil; k++ {
		source := &m.streams[k]
		if s := &m.stations[source.node]; s.queues() {
			g.addStream(t.external.at(source.node), source.totalRate()/s.rate, source)
		}
	}
	for j := range int32(n) {
		for a, end := m.graph.Into(j); a < end && m.stations[j].queues(); a++ {
			t.gains[a] = m.arcShare(a, j) * m.graph.Weight[a]
		}
	}
	return t, ctx.Err()
}

func (t *randomTransport) gain(a, _ int32) float64 { return t.gains[a] }

func (t *randomTransport) arrive(j int32, input []float64) {
	copy(input, t.external.at(j))
	for a, end := t.graph.Into(j); a < end; a++ {
		floats.AddScaled(input, t.gains[a], t.leaving.at(t.graph.From[a]))
	}
}

func (t *randomTransport) send(j int32, input, open []float64) {
	leaving := t.leaving.at(j)
	clear(leaving)
	t.addTerm(leaving, 1, t.stations[j].serviceTerm())
	for k := range leaving {
		leaving[k] += open[k] * (input[k] - leaving[k])
	}
}

// routeTransport serves fixed routes. It follows work, not customers, and a
// route keeps its own burstiness wherever the queues are transparent.
type routeTransport struct {
	*model
	own    curves    // by node: its input if all queues were transparent
	change curves    // by node: what the queues upstream add to that
	open   curves    // by node: its transparency
	opaque curves    // by arc: what it adds where its origin is not transparent
	ratio  []float64 // by arc: the work that it brings per unit of its origin's
}

func newRouteTransport(ctx context.Context, m *model, g grid) (*routeTransport, error) {
	nodes, arcs := len(m.stations), len(m.graph.From)
	t := &routeTransport{
		model: m, own: g.newCurves(nodes), change: g.newCurves(nodes), open: g.newCurves(nodes),
		opaque: g.newCurves(arcs), ratio: make([]float64, arcs),
	}
	joint := make([]float64, arcs)
	source := make([]float64, len(g.times))
	for k := 0; k < len(m.Flows) && ctx.Err() == nil; k++ {
		clear(source)
		g.addStream(source, 1, &m.streams[k])
		t.addRoute(k, source, joint)
	}
	for j := int32(0); int(j) < nodes && ctx.Err() == nil; j++ {
		for a, end := m.graph.Into(j); a < end && m.stations[j].queues(); a++ {
			// Until now opaque has held the covariance of the work at the two ends.
			i, opaque := m.graph.From[a], t.opaque.at(a)
			from, ratio := &m.stations[i], t.ratio[a]
			cross := -2 * ratio / m.stations[j].workScale()
			floats.Scale(cross, opaque)
			floats.AddScaled(opaque, t.gain(a, j), t.own.at(i))
			excess := t.gain(a, j)*(1+from.serviceSCV) + cross*joint[a]
			g.addTerm(opaque, 1, dispersionTerm{excess: excess, decay: from.serviceTerm().decay})
		}
	}
	return t, ctx.Err()
}

// addRoute adds route k, whose arrivals have the given curve, to the sums by
// node and by arc. joint sums the rate times the mean services at both ends.
func (t *routeTransport) addRoute(k int, source, joint []float64) {
	visits := t.Flows[k].Route
	for i, visit := range visits {
		rate, mean, s := t.carried[k][i], t.serviceAt(visit).Mean(), &t.stations[visit.Node]
		if rate == 0 {
			return
		}
		floats.AddScaled(t.own.at(int32(visit.Node)), rate*mean*mean/s.workScale(), source)
		if i+1 < len(visits) {
			a, _ := t.graph.Find(int32(visit.Node), int32(visits[i+1].Node))
			onward := rate * t.serviceAt(visits[i+1]).Mean()
			t.ratio[a] += onward / (s.rate * s.meanService)
			joint[a] += onward * mean
			floats.AddScaled(t.opaque.at(a), onward*mean, source)
		}
	}
}

// workScale turns an index of dispersion into a variance of work per unit time.
func (s *station) workScale() float64 { return s.rate * s.meanService * s.meanService }

func (t *routeTransport) gain(a, j int32) float64 {
	return t.ratio[a] * t.stations[t.graph.From[a]].workScale() / t.stations[j].workScale() * t.ratio[a]
}

func (t *routeTransport) arrive(j int32, input []float64) {
	copy(input, t.own.at(j))
	for a, end := t.graph.Into(j); a < end; a++ {
		i, gain := t.graph.From[a], t.gain(a, j)
		change, open, opaque := t.change.at(i), t.open.at(i), t.opaque.at(a)
		for k := range input {
			input[k] += open[k]*gain*change[k] + (1-open[k])*opaque[k]
		}
	}
}

func (t *routeTransport) send(j int32, input, open []float64) {
	floats.SubTo(t.change.at(j), input, t.own.at(j))
	copy(t.open.at(j), open)
}
