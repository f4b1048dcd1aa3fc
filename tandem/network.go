package tandem

import (
	"context"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/parallel"
)

// Network is a set of single-server FIFO links and of Poisson flows on fixed
// routes, whose packets keep their lengths. It is solved by the network rule:
// earlier links space packets out, which shortens the wait, and gather short
// packets behind long ones, which lengthens it. The rule is this library's own.
// It is exact on a chain and to first order in load, and heuristic elsewhere.
type Network struct {
	Links []Link
	Flows []Flow
	// Resolution is as in [Junction].
	Resolution int
}

var _ teletraffic.Model[NetworkResult] = Network{}

// Link is one link of a [Network].
type Link struct {
	_ [0]func()
	// Name is optional, and appears in errors.
	Name string
	// Speed is the length sent in unit time, > 0.
	Speed float64
}

// Flow is a Poisson stream of packets through a [Network].
type Flow struct {
	// Name is optional, and appears in errors.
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
	// Exact reports that no flow crosses more than one link.
	Exact    bool
	Warnings []teletraffic.Warning
	// Links and Flows are in the order of the network's.
	Links []LinkResult
	Flows []FlowResult
}

// LinkResult is the state of one link of a [Network].
type LinkResult struct {
	_ [0]func()
	// Load is the share of time for which the link is busy.
	Load float64
	// MeanWait is over all the link's packets.
	MeanWait float64
	// IsolatedMeanWait is that of the M/G/1 queue with the same traffic.
	IsolatedMeanWait float64
}

// FlowResult is what one flow of a [Network] suffers.
type FlowResult struct {
	// MeanWait is the sum of the waits along the route.
	MeanWait float64
	// MeanSojourn adds the time spent sending.
	MeanSojourn float64
	// Hops holds the wait at each link of the route.
	Hops []FlowWait
}

// Validate reports the first fault in the network's fields.
func (n Network) Validate() error {
	c := check.New("tandem")
	checkResolution(c, n.Resolution)
	c.AtLeast("the number of Links", len(n.Links), 1)
	for i, l := range n.Links {
		c.At("Links", i, l.Name)
		checkRuleSpeed(c, l.Speed)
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
	if err := n.Validate(); err != nil {
		return NetworkResult{}, err
	}
	res := NetworkResult{Method: NetworkRule, Exact: true, Links: make([]LinkResult, len(n.Links)), Flows: make([]FlowResult, len(n.Flows))}
	upstream := make([]UpstreamLink, len(n.Links))
	flows := make([][]JunctionFlow, len(n.Links))
	slots := make([][]*FlowWait, len(n.Links))
	for i, f := range n.Flows {
		res.Exact = res.Exact && len(f.Route) == 1
		res.Flows[i].Hops = make([]FlowWait, len(f.Route))
		for k, j := range f.Route {
			upstream[j].Load += f.Rate * (f.Length.Mean() / n.Links[j].Speed)
			flows[j] = append(flows[j], JunctionFlow{Rate: f.Rate, Length: f.Length, Path: f.Route[:k]})
			slots[j] = append(slots[j], &res.Flows[i].Hops[k])
		}
	}
	for j, l := range n.Links {
		if upstream[j].Speed = l.Speed; upstream[j].Load >= 1 {
			return NetworkResult{}, &teletraffic.UnstableError{Package: "tandem", Place: check.Place("Links", j, l.Name), Load: upstream[j].Load}
		}
	}
	err := parallel.For(ctx, len(n.Links), func(j int) error {
		link, err := Junction{Speed: n.Links[j].Speed, Upstream: upstream, Flows: flows[j], Resolution: n.Resolution}.Solve(ctx)
		res.Links[j] = LinkResult{Load: link.Load, MeanWait: link.MeanWait, IsolatedMeanWait: link.IsolatedMeanWait}
		for i, wait := range link.Flows {
			*slots[j][i] = wait
		}
		return err
	})
	if err != nil {
		return NetworkResult{}, err
	}
	for i, f := range n.Flows {
		flow := &res.Flows[i]
		for k, j := range f.Route {
			flow.MeanWait += flow.Hops[k].MeanWait
			flow.MeanSojourn += flow.Hops[k].MeanWait + f.Length.Mean()/n.Links[j].Speed
		}
	}
	return res, nil
}
