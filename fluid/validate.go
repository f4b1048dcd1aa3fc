package fluid

import (
	"fmt"
	"strconv"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
)

const pkg = "fluid"

// Limits on a model. They keep every product in floating-point range.
const (
	minTime, maxTime = 1e-100, 1e100
	maxSCV           = 1e6
	maxServers       = 10_000
	maxBuffer        = 1e9
	maxBacklog       = 1e15
	maxLoad          = 1e9  // customers offered per mean service time
	maxServiceTimes  = 1e15 // in the horizon; past it a service is lost in the rounding of time
	maxCycles        = 1e5  // of a sinusoid, in the horizon
	maxResultValues  = 2e7  // reporting times x (hops + nodes)
)

// Validate reports the first fault in the network's fields. The values of a
// [Func] are checked only as Solve meets them.
func (n Network) Validate() error {
	c := check.New(pkg)
	n.validateSettings(c)
	for i, node := range n.Nodes {
		c.At("Nodes", i, node.Name)
		node.validate(c)
	}
	backlogs, hops := make([]float64, len(n.Nodes)), 0
	for i, flow := range n.Flows {
		c.At("Flows", i, flow.Name)
		validateRate(c, "Rate.", flow.Rate)
		flow.validateRoute(c, len(n.Nodes))
		if c.Err() != nil {
			return c.Err()
		}
		n.validateHops(c, flow, backlogs)
		hops += len(flow.route())
	}
	for i, node := range n.Nodes {
		c.At("Nodes", i, node.Name)
		c.That(node.BufferCustomers == 0 || backlogs[i] <= float64(node.BufferCustomers), "the flows' Backlog", backlogs[i], "at most BufferCustomers")
	}
	c.Limit("values in the result", float64(len(n.Times)+defaultTimes)*float64(hops+len(n.Nodes)), maxResultValues)
	return c.Err()
}

func (n Network) validateSettings(c *check.Checker) {
	c.AtLeast("len(Nodes)", len(n.Nodes), 1)
	c.AtLeast("len(Flows)", len(n.Flows), 1)
	validateTimes(c, "Times", n.Times)
	c.Positive("Horizon", n.horizon())
	c.Between("Horizon", n.horizon(), minTime, maxTime)
	if len(n.Times) > 0 {
		last := n.Times[len(n.Times)-1]
		c.That(last <= n.horizon(), "the last of Times", last, "at most Horizon")
	}
	if n.Step != 0 {
		c.Between("Step", n.Step, minTime, n.horizon())
	}
	switch n.Method {
	case DefaultMethod, Lattice, Uniformization, SharmaTipper:
	default:
		c.Fail("Method", strconv.Quote(string(n.Method)), "one of this package's Method constants")
	}
}

func (n Node) validate(c *check.Checker) {
	if !n.Service.IsZero() {
		validateService(c, "Service", n.Service)
	}
	if !n.Arrivals.IsZero() {
		c.Dist("Arrivals", n.Arrivals)
		c.Between("Arrivals SCV", n.Arrivals.SCV(), 0, maxSCV)
	}
	c.AtLeast("Servers", n.Servers, 0)
	c.Limit("servers at a node", float64(n.Servers), maxServers)
	c.That(n.BufferCustomers == 0 || n.BufferCustomers >= max(n.Servers, 1), "BufferCustomers", float64(n.BufferCustomers), "0, or at least the number of servers")
	c.Limit("places at a node", float64(n.BufferCustomers), maxBuffer)
	if n.Discipline != FIFO && n.Discipline != Priority {
		c.Fail("Discipline", strconv.Quote(string(n.Discipline)), "FIFO or Priority")
	}
}

func validateService(c *check.Checker, field string, service teletraffic.Dist) {
	c.PositiveDist(field, service)
	c.Between(field+" mean", service.Mean(), minTime, maxTime)
	c.Between(field+" SCV", service.SCV(), 0, maxSCV)
}

func (f Flow) validateRoute(c *check.Checker, nodes int) {
	if len(f.Route) == 0 && nodes > 1 {
		c.Fail("Route", "empty", "at least one node, as there are several")
	}
	for _, node := range f.Route {
		c.Between("a node in Route", float64(node), 0, float64(nodes-1))
	}
	optional := func(field string, length, want int) {
		if length != 0 && length != want {
			c.Fail("len("+field+")", strconv.Itoa(length), fmt.Sprintf("0 or %d, to match Route", want))
		}
	}
	optional("TravelTimes", len(f.TravelTimes), len(f.route())-1)
	optional("Service", len(f.Service), len(f.route()))
	optional("Backlog", len(f.Backlog), len(f.route()))
	for _, delay := range f.TravelTimes {
		c.Between("a time in TravelTimes", delay, 0, maxTime)
	}
}

// validateHops checks a flow against the nodes on its route and the horizon,
// and adds to the nodes' backlogs.
func (n Network) validateHops(c *check.Checker, f Flow, backlogs []float64) {
	peak := f.Rate.knownPeak(n.horizon())
	if wave, ok := f.Rate.(Sinusoid); ok {
		c.Limit("cycles of a Sinusoid in the horizon", n.horizon()/wave.Period, maxCycles)
	}
	for hop, node := range f.route() {
		service := f.service(hop, n.Nodes[node])
		validateService(c, "Service (its own or its node's)", service)
		c.Limit("mean service times in the horizon", n.horizon()/service.Mean(), maxServiceTimes)
		c.Limit("customers offered per mean service time", peak*service.Mean(), maxLoad)
		if len(f.Backlog) > 0 {
			c.Between("a count in Backlog", float64(f.Backlog[hop]), 0, maxBacklog)
			backlogs[node] += float64(f.Backlog[hop])
		}
	}
}
