package plan

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/network"
)

// Routing is a rule for choosing routes. None of them takes a circuit over an
// ATM link unless it sends cells, or over a link of [UnbuiltBitRate].
type Routing string

const (
	// LeastWeight takes the route of least total [network.Link.Weight], as
	// [network.Network.Routes] does.
	LeastWeight Routing = ""
	// EqualCost splits a circuit equally at each node among the links that lie
	// on a route of least weight, as routers do with ECMP. Poisson traffic is
	// split exactly. Other sources stay whole, as a flow does under hashing, so
	// a circuit of one such source takes one of the routes.
	EqualCost Routing = "equal-cost"
	// LeastDelay gives each circuit one route, chosen by local search to make
	// the mean delay of all packets small. The search sees rates and lengths but
	// neither burstiness nor targets, and its answer need not be the best.
	LeastDelay Routing = "least-delay"
)

func (r Routing) validate(c *check.Checker) {
	if r != LeastWeight && r != EqualCost && r != LeastDelay {
		c.Fail("Routing", strconv.Quote(string(r)), "LeastWeight, EqualCost or LeastDelay")
	}
}

// UnbuiltBitRate is the speed that [Speeds] gives a link on which it buys
// nothing, because no circuit needs it. It is the least that a link may have.
const UnbuiltBitRate = 1e-6

// path is a circuit, or a part of one, on its route. Layouts share paths, so a
// path never changes.
type path struct {
	origin      int // the circuit in the design
	links       []int
	propagation float64
	bitRate     float64
	// circuit has the path's part of the traffic, and its Route.
	circuit network.Circuit
	// lumped reports that the traffic should have been split further.
	lumped bool
}

// layout is where all the traffic goes while some spans, or none, are cut.
type layout struct {
	cuts                   []int
	paths                  []*path // in order of origin
	rerouted, disconnected []int
}

func (l *layout) sameRoutes(m *layout) bool {
	return slices.EqualFunc(l.paths, m.paths, func(a, b *path) bool { return a.origin == b.origin && slices.Equal(a.links, b.links) })
}

func (l *layout) warnings() []teletraffic.Warning {
	i := slices.IndexFunc(l.paths, func(p *path) bool { return p.lumped })
	if i < 0 {
		return nil
	}
	return []teletraffic.Warning{{
		Kind: teletraffic.WarnFallback, Place: check.Place("Circuits", i, l.paths[i].circuit.Label()),
		Message: fmt.Sprintf("too many routes of equal cost: here and wherever else, a part of 1/%d of a circuit or less is not split again", finestSplit),
	}}
}

// router routes a problem's circuits over links of known speeds. It does not
// change once made, so many goroutines may use it.
type router struct {
	*problem
	*graph
	labels  []string // by link
	demands []demand // by circuit
}

// demand is what routing needs to know of a circuit.
type demand struct {
	source, goal int
	bitRate      float64
	// cells reports that it may cross ATM links.
	cells bool
	// flow is filled in only for LeastDelay.
	flow flow
}

func (p *problem) newRouter(ctx context.Context, links []network.Link) (*router, error) {
	r := &router{problem: p, graph: newGraph(links), labels: make([]string, len(links)), demands: make([]demand, len(p.given))}
	for j, l := range links {
		r.labels[j] = l.Label()
	}
	anyATM := slices.ContainsFunc(links, func(l network.Link) bool { return l.ATM })
	for i, c := range p.Network.Circuits {
		route := p.given[i]
		r.demands[i] = demand{source: r.from[route[0]], goal: r.to[route[len(route)-1]], bitRate: c.BitRate(), cells: anyATM && sendsCells(c)}
		if p.Routing == LeastDelay {
			var err error
			if r.demands[i].flow, err = flowOf(c); err != nil {
				return nil, err
			}
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return r, nil
}

// sendsCells reports whether package network lets a valid circuit cross an ATM link.
func sendsCells(c network.Circuit) bool {
	link := network.ATMLink("in", "out", network.OC3CellRate, 0)
	c.From, c.To, c.Route = "", "", []string{link.Label()}
	return network.Network{Links: []network.Link{link}, Circuits: []network.Circuit{c}}.Validate() == nil
}

// usable reports whether a demand may take a link, if it is not cut.
func (r *router) usable(d *demand, link int) bool {
	return r.links[link].BitRate > UnbuiltBitRate && (d.cells || !r.links[link].ATM)
}

// newPath puts the whole of a circuit on a route.
func (r *router) newPath(origin int, links []int) *path {
	p := &path{origin: origin, links: links, bitRate: r.demands[origin].bitRate, circuit: r.Network.Circuits[origin]}
	p.circuit.Route = make([]string, len(links))
	for k, j := range links {
		p.circuit.Route[k] = r.labels[j]
		p.propagation += r.links[j].PropagationSeconds
	}
	return p
}

// route lays the circuits out on the whole network.
func (r *router) route(ctx context.Context, progress teletraffic.Progress) (*layout, error) {
	l, err := r.routeBy(ctx, r.Routing, progress)
	if err != nil || r.Routing != LeastDelay {
		return l, err
	}
	// The search is blind to burstiness, so let the full analysis overrule it.
	plain, err := r.routeBy(ctx, LeastWeight, progress)
	if err != nil || plain.sameRoutes(l) {
		return l, err
	}
	searched, err := r.meanDelay(ctx, l)
	if err != nil {
		return nil, err
	}
	if delay, err := r.meanDelay(ctx, plain); err != nil || delay < searched {
		return plain, err
	}
	return l, nil
}

func (r *router) routeBy(ctx context.Context, rule Routing, progress teletraffic.Progress) (*layout, error) {
	var kept []*path
	var free []int
	for i, c := range r.Network.Circuits {
		if len(c.Route) > 0 {
			kept = append(kept, r.newPath(i, r.given[i]))
		} else {
			free = append(free, i)
		}
	}
	paths, stranded, err := r.place(ctx, rule, kept, free, make([]bool, len(r.links)), progress)
	// Such a circuit has only unbuilt links to take, and shows as an overload.
	for _, i := range stranded {
		paths = append(paths, r.newPath(i, r.given[i]))
	}
	return &layout{paths: inOrder(paths)}, err
}

// reroute moves the circuits that cross the cut spans, and leaves the rest.
func (r *router) reroute(ctx context.Context, whole *layout, cuts []int) (*layout, error) {
	down := make([]bool, len(r.links))
	for _, span := range cuts {
		for _, j := range r.Spans[span].Links {
			down[j] = true
		}
	}
	var free []int
	for _, p := range whole.paths {
		if slices.ContainsFunc(p.links, func(j int) bool { return down[j] }) {
			free = append(free, p.origin)
		}
	}
	free = slices.Compact(free)
	kept := slices.DeleteFunc(slices.Clone(whole.paths), func(p *path) bool { return has(free, p.origin) })
	paths, stranded, err := r.place(ctx, r.Routing, kept, free, down, func(float64) {})
	slices.Sort(stranded)
	moved := slices.DeleteFunc(free, func(i int) bool { return has(stranded, i) })
	return &layout{cuts: cuts, paths: inOrder(paths), rerouted: moved, disconnected: stranded}, err
}

func has(sorted []int, x int) bool {
	_, found := slices.BinarySearch(sorted, x)
	return found
}

func inOrder(paths []*path) []*path {
	slices.SortStableFunc(paths, func(a, b *path) int { return a.origin - b.origin })
	return paths
}

// place adds paths for the free circuits to those kept, avoiding the links that
// are down. It also returns the circuits that have no route.
func (r *router) place(ctx context.Context, rule Routing, kept []*path, free []int, down []bool, progress teletraffic.Progress) (paths []*path, stranded []int, err error) {
	if rule == LeastDelay {
		return r.placeByDelay(ctx, kept, free, down, progress)
	}
	paths, free = kept, slices.Clone(free)
	slices.SortStableFunc(free, func(a, b int) int { return r.demands[a].source - r.demands[b].source })
	var t tree
	var grownFor *demand
	for _, i := range free {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		d := &r.demands[i]
		weight := func(j int) float64 {
			if down[j] || !r.usable(d, j) {
				return barred
			}
			return cmp.Or(r.links[j].Weight, 1)
		}
		if grownFor == nil || grownFor.source != d.source || grownFor.cells != d.cells {
			t.grow(r.graph, d.source, everywhere, weight)
			grownFor = d
		}
		switch route := t.routeTo(r.graph, d.goal); {
		case route == nil:
			stranded = append(stranded, i)
		case rule == EqualCost:
			paths = append(paths, r.split(i, &t, weight)...)
		default:
			paths = append(paths, r.newPath(i, route))
		}
	}
	return paths, stranded, nil
}
