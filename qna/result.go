package qna

import (
	"context"
	"math"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/infjson"
)

// Result is the steady state of a [Network].
type Result struct {
	// Nodes and Flows follow the order of the network's.
	Nodes []NodeResult
	Flows []FlowResult
	// ArrivalRate is the customers that enter the network per unit time.
	ArrivalRate float64
	// MeanCustomers is the mean number in the network, those in service included.
	MeanCustomers float64
	// MeanSojourn is the mean time from entering the network to leaving it:
	// MeanCustomers over ArrivalRate, or 0 if nothing enters. With multipliers
	// it is the time that all the pieces of one arrival spend, added up.
	MeanSojourn float64
	// Method is the method that was used.
	Method Method
	// Exact reports that the mean waits and sojourns are exact. That is so when
	// all sources are Poisson and every node either has one exponential service
	// for all, or has one server and is the last that its customers visit.
	// Variances and percentiles may still be approximate.
	Exact bool
	// Warnings names the overloaded nodes, and the first node or route with
	// each trait that makes the method weak.
	Warnings []teletraffic.Warning
}

// NodeResult is the steady state of one node.
type NodeResult struct {
	// Name is the node's name.
	Name string
	// Throughput is the visits served per unit time, repeats included.
	Throughput float64
	// Load is the work offered over the capacity of all the servers.
	Load float64
	// Overloaded reports that the node has no steady state; see
	// [Network.AllowOverload].
	Overloaded bool
	// ArrivalSCV is the SCV of the renewal process that stands in for the node's
	// arrivals. It is fitted to this node's load, and is not the SCV of the true
	// gaps. It is 1 at an idle or overloaded node.
	ArrivalSCV float64
	// MeanWait and MeanSojourn are the means of Wait and Sojourn.
	MeanWait, MeanSojourn float64
	// Wait is the wait of one visit, whatever its route.
	Wait Wait
	// Sojourn is the wait and service of one visit. Where routes bring services
	// of their own it uses the first two moments of their mixture.
	Sojourn Sojourn
	// MeanQueued is the mean number that wait, without those in service.
	MeanQueued float64
	// MeanCustomers is the mean number at the node, those in service included.
	MeanCustomers float64
}

// FlowResult is the steady state of one flow. The wait at each of its visits
// is that node's [NodeResult.Wait].
type FlowResult struct {
	// Name is the flow's name.
	Name string
	// Throughput is the customers that finish the route per unit time.
	Throughput float64
	// Overloaded reports that the flow visits an overloaded node.
	Overloaded bool
	// MeanWait is the sum of the mean waits along the route, and MeanSojourn
	// adds the services.
	MeanWait, MeanSojourn float64
	// Sojourn is the time from entering the route to leaving it.
	Sojourn Sojourn
}

// MarshalJSON encodes the result, with an infinity as the string "+Inf".
func (r Result) MarshalJSON() ([]byte, error) { return infjson.Marshal(r) }

// MarshalJSON encodes the result, with an infinity as the string "+Inf".
func (r NodeResult) MarshalJSON() ([]byte, error) { return infjson.Marshal(r) }

// MarshalJSON encodes the result, with an infinity as the string "+Inf".
func (r FlowResult) MarshalJSON() ([]byte, error) { return infjson.Marshal(r) }

func (m *model) result(ctx context.Context) (Result, error) {
	r := Result{Method: m.method, Nodes: make([]NodeResult, len(m.stations)), Exact: m.exact()}
	stages, sums := make([]stage, len(r.Nodes)), make([]lazySum, len(r.Nodes))
	for j := range r.Nodes {
		if err := ctx.Err(); err != nil {
			return Result{}, err
		}
		node := m.nodeResult(j)
		stages[j] = stage{wait: node.Wait, service: m.nodeService(j)}
		node.Sojourn = newSojourn(&sums[j], stages[j:j+1])
		node.MeanWait, node.MeanSojourn = node.Wait.Mean(), node.Sojourn.Mean()
		r.Nodes[j] = node
		r.ArrivalRate += m.stations[j].external
		r.MeanCustomers += node.MeanCustomers
	}
	if r.ArrivalRate > 0 {
		r.MeanSojourn = r.MeanCustomers / r.ArrivalRate
	}
	r.Flows = make([]FlowResult, len(m.Flows))
	for k := range r.Flows {
		if err := ctx.Err(); err != nil {
			return Result{}, err
		}
		r.Flows[k] = m.flowResult(k, r.Nodes)
	}
	if !r.Exact {
		r.Warnings = m.nodeWarnings()
	}
	r.Warnings = append(r.Warnings, m.routeWarnings()...)
	m.report(1)
	return r, nil
}

func (m *model) nodeResult(j int) NodeResult {
	s := &m.stations[j]
	r := NodeResult{
		Name: m.Nodes[j].Name, Throughput: s.rate / s.moveOn, Load: s.load,
		Overloaded: s.overloaded, ArrivalSCV: s.arrivalSCV,
	}
	if s.overloaded {
		r.Wait, r.MeanQueued = endlessWait, endlessWait.mean
	} else if s.rate > 0 {
		// The SCV of a stay with the mean of a visit gives the wait of a visit.
		r.Wait = queue{
			servers: s.servers, load: s.load, meanService: s.meanService,
			arrivalSCV: s.arrivalSCV, serviceSCV: prolongedSCV(s.serviceSCV, s.feedback),
		}.wait(m.method.refinesServers())
		r.MeanQueued = r.Throughput * r.Wait.mean
	}
	r.MeanCustomers = r.MeanQueued + r.Throughput*s.meanService
	return r
}

// nodeService returns the law of one visit's service at node j.
func (m *model) nodeService(j int) teletraffic.Dist {
	s, own := &m.stations[j], m.Nodes[j].Service
	if !m.fixedRoutes() || s.rate == 0 || s.meanService == own.Mean() && math.Abs(s.serviceSCV-own.SCV()) < 1e-12 {
		return own
	}
	return teletraffic.Moments(s.meanService, min(s.serviceSCV, maxSCV))
}

func (m *model) flowResult(k int, nodes []NodeResult) FlowResult {
	flow := m.Flows[k]
	r := FlowResult{Name: flow.Name, Throughput: m.carried[k][len(flow.Route)-1]}
	stages := make([]stage, len(flow.Route))
	for i, visit := range flow.Route {
		stages[i] = stage{wait: nodes[visit.Node].Wait, service: m.serviceAt(visit)}
		r.MeanWait += nodes[visit.Node].MeanWait
		r.Overloaded = r.Overloaded || nodes[visit.Node].Overloaded
	}
	r.Sojourn = newSojourn(new(lazySum), stages)
	r.MeanSojourn = r.Sojourn.Mean()
	return r
}
