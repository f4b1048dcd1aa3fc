package tandem

import (
	"cmp"
	"context"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/parallel"
)

// Network is a set of FIFO links and of Poisson flows on fixed
// routes, whose packets keep their lengths. It is solved by the network rule:
// earlier links space packets out, which shortens the wait, and gather short
// packets behind long ones, which lengthens it. The rule is this library's own.
// It is exact on a chain and to first order in load, and heuristic elsewhere.
type Network struct {
	// Links lists at least one link. Routes refer to them by index.
	Links []Link
	// Flows lists the traffic.
	Flows []Flow
	// Resolution is as in [Junction].
	Resolution int
	// Method is [NetworkRule], the default, or [CountedLinks].
	Method Method
	// Progress, if not nil, is told what share of the links is solved.
	Progress teletraffic.Progress `json:"-"`
}

var _ teletraffic.Model[NetworkResult] = Network{}

// Link is one link of a [Network].
type Link struct {
	_ [0]func()
	// Name is optional, and appears in results, warnings and errors.
	Name string
	// Speed is the length that one server sends in unit time, > 0.
	Speed float64
	// Servers is the number of lines that share the queue, up to 100,000; 0 means
	// 1. The rule is for single lines. A bundle is solved as an isolated [Queue],
	// and flows leave it as if they started there.
	Servers int
}

// Flow is a Poisson stream of packets through a [Network].
type Flow struct {
	// Name is optional, and appears in results and errors.
	Name string
	// Rate is in packets per unit time, >= 0.
	Rate float64
	// Length is the packet length.
	Length teletraffic.Dist
	// Route lists from 1 to 1000 links, as indices into Links.
	Route []int
}

// NetworkResult is the steady state of a [Network].
type NetworkResult struct {
	// Method is [NetworkRule].
	Method Method
	// Exact reports that every link is M/G/1: it has one server, and its flows
	// start there.
	Exact bool
	// Warnings name the links at which the rule is weak.
	Warnings []teletraffic.Warning
	// Links and Flows are in the order of the network's.
	Links []LinkResult
	Flows []FlowResult
}

// LinkResult is the state of one link of a [Network].
type LinkResult struct {
	_ [0]func()
	// Name is the link's name.
	Name string
	// Load is the share of time for which each server is busy.
	Load float64
	// MeanWait is over all the link's packets.
	MeanWait float64
	// IsolatedMeanWait is that of a [Queue] with the same traffic.
	IsolatedMeanWait float64
}

// FlowResult is what one flow of a [Network] suffers.
type FlowResult struct {
	// Name is the flow's name.
	Name string
	// MeanWait is the sum of the waits along the route.
	MeanWait float64
	// MeanSojourn adds the time spent sending.
	MeanSojourn float64
	// Hops holds the wait at each link of the route.
	Hops []HopResult
}

// Validate reports the first fault in the network's fields.
func (n Network) Validate() error {
	c := check.New("tandem")
	checkRuleSettings(c, n.Resolution, n.Method)
	c.AtLeast("the number of Links", len(n.Links), 1)
	for i, l := range n.Links {
		c.At("Links", i, l.Name)
		checkRuleSpeed(c, l.Speed)
		checkServers(c, l.Servers, maxServers)
	}
	for i, f := range n.Flows {
		c.At("Flows", i, f.Name)
		c.AtLeast("the length of Route", len(f.Route), 1)
		checkRuleFlow(c, f.Rate, f.Length, "Route", f.Route, len(n.Links))
	}
	return c.Err()
}

// Solve returns the mean wait of every flow at every link. A link at a load of
// 1 or more is an [teletraffic.UnstableError]; package network answers for the
// rest of such a network.
func (n Network) Solve(ctx context.Context) (NetworkResult, error) {
	junctions, hops, err := n.junctions()
	if err != nil {
		return NetworkResult{}, err
	}
	links := make([]JunctionResult, len(n.Links))
	meter := parallel.NewMeter(n.Progress, float64(len(n.Links)))
	err = parallel.For(ctx, len(n.Links), func(j int) (err error) {
		if n.isBundle(j) {
			links[j], err = solveBundle(ctx, junctions[j], junctions[j].Upstream[j].Load, n.Links[j].Servers)
		} else {
			links[j], err = junctions[j].Solve(ctx)
		}
		meter.Add(1)
		return err
	})
	if err != nil {
		return NetworkResult{}, err
	}

	res := NetworkResult{Method: cmp.Or(n.Method, NetworkRule), Exact: true, Links: make([]LinkResult, len(n.Links)), Flows: make([]FlowResult, len(n.Flows))}
	for i, f := range n.Flows {
		res.Exact = res.Exact && len(f.Route) == 1
		res.Flows[i] = FlowResult{Name: f.Name, Hops: make([]HopResult, len(f.Route))}
	}
	for j, link := range links {
		res.Exact = res.Exact && link.Exact
		res.Links[j] = LinkResult{Name: n.Links[j].Name, Load: link.Load, MeanWait: link.MeanWait, IsolatedMeanWait: link.IsolatedMeanWait}
		for _, w := range append(link.Warnings, n.bundleWarnings(j, hops[j])...) {
			w.Place = check.Place("Links", j, n.Links[j].Name)
			res.Warnings = append(res.Warnings, w)
		}
		for i, h := range hops[j] {
			flow, wait := &res.Flows[h.flow], link.Flows[i]
			flow.Hops[h.step] = wait
			flow.MeanWait += wait.MeanWait
			flow.MeanSojourn += wait.MeanWait + n.Flows[h.flow].Length.Mean()/n.Links[j].Speed
		}
	}
	return res, nil
}

// Junction returns one single-server link of a stable network as a model of its
// own, for [Junction.Tail] and [Junction.Room]. It has a flow for each time that
// one of the network's crosses the link, in the network's order.
func (n Network) Junction(link int) (Junction, error) {
	junctions, _, err := n.junctions()
	if err != nil {
		return Junction{}, err
	}
	if link < 0 || link >= len(n.Links) || n.isBundle(link) {
		c := check.New("tandem")
		c.That(false, "link", float64(link), "the index of a link with one server")
		return Junction{}, c.Err()
	}
	j := junctions[link]
	for i, f := range j.Flows {
		j.Flows[i].Path = slices.Clone(f.Path)
	}
	return j, nil
}

// hop is one step of one flow's route.
type hop struct{ flow, step int }

// junctions returns every link of a valid, stable network as a junction, and the
// hop that each of its flows stands for. Paths share the routes' memory.
func (n Network) junctions() ([]Junction, [][]hop, error) {
	if err := n.Validate(); err != nil {
		return nil, nil, err
	}
	upstream := make([]UpstreamLink, len(n.Links))
	junctions, hops := make([]Junction, len(n.Links)), make([][]hop, len(n.Links))
	for i, f := range n.Flows {
		start := 0
		for k, j := range f.Route {
			l := n.Links[j]
			upstream[j].Load += f.Rate * (f.Length.Mean() / l.Speed) / float64(max(1, l.Servers))
			junctions[j].Flows = append(junctions[j].Flows, JunctionFlow{Rate: f.Rate, Length: f.Length, Path: f.Route[start:k]})
			hops[j] = append(hops[j], hop{i, k})
			if n.isBundle(j) {
				start = k + 1
			}
		}
	}
	for j, l := range n.Links {
		if upstream[j].Speed = l.Speed; upstream[j].Load >= 1 {
			return nil, nil, &teletraffic.UnstableError{Package: "tandem", Place: check.Place("Links", j, l.Name), Load: upstream[j].Load}
		}
		junctions[j].Speed, junctions[j].Upstream, junctions[j].Resolution = l.Speed, upstream, n.Resolution
		junctions[j].Method = n.Method
	}
	return junctions, hops, nil
}
