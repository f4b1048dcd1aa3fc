package qna

import (
	"context"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/flowgraph"
)

// model is a valid network in the form that the methods share. Solve fills it
// in by stages: structure, rates, variability.
type model struct {
	*Network
	method   Method
	stations []station
	streams  []stream // one for each source or route
	// graph's weights are the shares of a node's departures that take each arc.
	graph      *flowgraph.Graph
	components *flowgraph.Components
	// carried holds the rate at which each visit of each route is served.
	carried  [][]float64
	reported float64 // the progress last reported
}

// station is a node as the formulas see it. Under random routing a customer's
// immediate repeats are folded into one long service, called a stay.
type station struct {
	servers     float64
	meanService float64 // of one visit
	serviceSCV  float64 // of one stay
	moveOn      float64 // the chance that a visit ends the stay
	multiplier  float64

	external   float64 // arrivals from outside per unit time
	rate       float64 // stays completed per unit time
	load       float64
	overloaded bool

	arrivalSCV float64
	// feedback is the chance of coming back so soon that it prolongs the stay.
	feedback float64
}

// negligibleRate is the rate below which a node counts as idle. Rates that die
// away along a chain would otherwise underflow in the formulas.
const negligibleRate = 1e-150

// queues reports whether the station has traffic and a steady state.
func (s *station) queues() bool { return s.rate > 0 && !s.overloaded }

func (s *station) meanStay() float64 { return s.meanService / s.moveOn }

// capacity returns the most stays that the station can complete per unit time.
func (s *station) capacity() float64 { return s.servers / s.meanStay() }

// prolongedSCV returns the SCV of a run of services, each of which is followed
// by another with the given probability.
func prolongedSCV(scv, repeat float64) float64 { return scv + repeat*(1-scv) }

func (m *model) fixedRoutes() bool { return len(m.Flows) > 0 }

func (m *model) place(j int) string { return check.Place("Nodes", j, m.Nodes[j].Name) }

// compile validates the network and lays out its structure.
func (n *Network) compile(ctx context.Context) (*model, error) {
	c := check.New(packageName)
	if err := n.checkFields(ctx, c); err != nil {
		return nil, err
	}
	m := &model{Network: n, method: n.Method.resolve(n.Nodes), stations: make([]station, len(n.Nodes))}
	for j, node := range n.Nodes {
		m.stations[j] = newStation(node)
	}
	m.streams = slices.Grow(m.streams, len(n.Sources)+len(n.Flows))
	for _, source := range n.Sources {
		m.streams = append(m.streams, newStream(source))
	}
	for _, flow := range n.Flows {
		m.streams = append(m.streams, newStream(flow.source()))
	}
	for _, s := range m.streams {
		m.stations[s.node].external += s.totalRate()
	}
	if m.fixedRoutes() {
		return m, nil
	}
	return m, m.readRouting(ctx, c)
}

func newStation(node Node) station {
	s := station{
		servers: float64(max(node.Servers, 1)), meanService: node.Service.Mean(), serviceSCV: node.Service.SCV(),
		moveOn: 1, multiplier: 1, arrivalSCV: 1,
	}
	if node.multiplies() {
		s.multiplier = node.Multiplier
	}
	return s
}

func (m *model) setGraph(ctx context.Context, arcs []flowgraph.Arc) error {
	if m.graph = flowgraph.New(len(m.stations), arcs); ctx.Err() == nil {
		m.components = m.graph.Components()
	}
	return ctx.Err()
}

// system returns equations on the network's arcs, with gains yet to be set.
// Unknowns smaller than floor are found only to an absolute accuracy.
func (m *model) system(unknown string, floor float64) *flowgraph.System {
	return &flowgraph.System{
		Graph: m.graph, Components: m.components, Gain: make([]float64, len(m.graph.From)), Floor: floor,
		Failure: teletraffic.NoConvergenceError{Package: packageName, What: unknown},
	}
}

// arcShare returns the share of node j's arrivals that come by arc a.
func (m *model) arcShare(a, j int32) float64 {
	from := &m.stations[m.graph.From[a]]
	return from.rate * from.multiplier * m.graph.Weight[a] / m.stations[j].rate
}

// inFlowOrder returns a copy whose nodes are numbered in the order of a sweep.
// On a large network that spares most cache misses.
func (m *model) inFlowOrder() *model {
	ordered, n := *m, *m.Network
	ordered.Network, ordered.stations, ordered.streams = &n, make([]station, len(m.stations)), slices.Clone(m.streams)
	ordered.graph, ordered.components = m.components.Renumber(m.graph)
	for j, s := range m.stations {
		ordered.stations[m.components.Rank(int32(j))] = s
	}
	for k, source := range m.streams {
		ordered.streams[k].node = m.components.Rank(source.node)
	}
	// Nodes is dropped, so that nothing can read it by the new numbers.
	n.Nodes, n.Flows = nil, slices.Clone(m.Flows)
	for k, flow := range m.Flows {
		n.Flows[k].Route = make([]Visit, len(flow.Route))
		for i, visit := range flow.Route {
			n.Flows[k].Route[i] = Visit{Node: int(m.components.Rank(int32(visit.Node))), Service: m.serviceAt(visit)}
		}
	}
	return &ordered
}

// report passes on progress, in steps of at least one per cent.
func (m *model) report(done float64) {
	if m.Progress != nil && done >= m.reported+0.01 {
		m.reported = done
		m.Progress(done)
	}
}
