package qna

import (
	"cmp"
	"context"
	"fmt"
	"reflect"
	"strconv"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
)

const packageName = "qna"

// The bounds on times, rates and SCVs keep every product that the formulas
// form inside floating-point range.
const (
	minSize, maxSize = 1e-30, 1e30
	maxSCV           = 1e12
	maxMultiplier    = 1e6
	maxServers       = 100_000_000
	maxNodes         = 2e6
	maxArcs          = 2e7
)

// checkFields checks all but the routing probabilities.
func (n *Network) checkFields(ctx context.Context, c *check.Checker) error {
	n.checkShape(c)
	for j := 0; j < len(n.Nodes) && c.Err() == nil && ctx.Err() == nil; j++ {
		c.At("Nodes", j, n.Nodes[j].Name)
		n.checkNode(c, n.Nodes[j])
	}
	for k := 0; k < len(n.Sources) && c.Err() == nil && ctx.Err() == nil; k++ {
		c.At("Sources", k, n.Sources[k].Name)
		n.checkIndex(c, "Node", n.Sources[k].Node)
		checkSource(c, n.Sources[k])
	}
	for k := 0; k < len(n.Flows) && c.Err() == nil && ctx.Err() == nil; k++ {
		c.At("Flows", k, n.Flows[k].Name)
		n.checkFlow(c, n.Flows[k])
	}
	return cmp.Or(c.Err(), ctx.Err())
}

func (n *Network) checkShape(c *check.Checker) {
	n.Method.validate(c)
	c.AtLeast("len(Nodes)", len(n.Nodes), 1)
	c.Limit("nodes", float64(len(n.Nodes)), maxNodes)
	size := len(n.Arcs)
	for _, flow := range n.Flows {
		size += len(flow.Route)
	}
	c.Limit("arcs or visits", float64(size), maxArcs)
	if len(n.Flows) > 0 && (len(n.Sources) > 0 || len(n.Arcs) > 0 || n.Routing != nil) {
		c.Fail("Flows", "given beside Sources, Arcs or Routing", "one kind of routing")
	}
	if len(n.Flows) == 0 && len(n.Sources) == 0 {
		c.Fail("Sources", "empty", "at least one source, or else Flows")
	}
	if n.Routing == nil {
		return
	}
	if len(n.Arcs) > 0 {
		c.Fail("Routing", "given beside Arcs", "only one of them")
	}
	if v := reflect.ValueOf(n.Routing); v.Kind() == reflect.Pointer && v.IsNil() {
		c.Fail("Routing", "a nil pointer", "a matrix, or nil itself")
	} else if rows, columns := n.Routing.Dims(); rows != len(n.Nodes) || columns != len(n.Nodes) {
		c.Fail("Routing", fmt.Sprintf("%d by %d", rows, columns), fmt.Sprintf("%d by %[1]d, a row and a column for each node", len(n.Nodes)))
	}
}

func (n *Network) checkNode(c *check.Checker, node Node) {
	checkServers(c, "Servers", node.Servers)
	if len(n.Flows) == 0 || !node.Service.IsZero() {
		checkService(c, "Service", node.Service)
	}
	if node.multiplies() {
		c.Between("Multiplier", node.Multiplier, 1/maxMultiplier, maxMultiplier)
		c.That(len(n.Flows) == 0, "Multiplier", node.Multiplier, "1 with fixed routes")
		c.That(n.Method != Dispersion, "Multiplier", node.Multiplier, "1 with the Dispersion method")
	}
}

func (n *Network) checkFlow(c *check.Checker, flow Flow) {
	checkSource(c, flow.source())
	c.AtLeast("len(Route)", len(flow.Route), 1)
	for i := 0; i < len(flow.Route) && c.Err() == nil; i++ {
		if n.checkIndex(c, "Node", flow.Route[i].Node); c.Err() == nil {
			checkService(c, "Service", n.serviceAt(flow.Route[i]))
		}
		// Naming the visit only after a fault keeps a valid route free of formatting.
		if fault, ok := c.Err().(*teletraffic.InvalidError); ok {
			fault.Field = fmt.Sprintf("Route[%d].%s", i, fault.Field)
		}
	}
}

// source returns the stream with which the route enters the network.
func (r Flow) source() Source {
	s := Source{Arrivals: r.Arrivals, Bursts: r.Bursts, Count: r.Count}
	if len(r.Route) > 0 {
		s.Node = r.Route[0].Node
	}
	return s
}

func (n *Network) checkIndex(c *check.Checker, field string, j int) {
	if j < 0 || j >= len(n.Nodes) {
		c.Fail(field, strconv.Itoa(j), fmt.Sprintf("an index into Nodes, from 0 to %d", len(n.Nodes)-1))
	}
}

func checkServers(c *check.Checker, field string, servers int) {
	c.AtLeast(field, servers, 0)
	c.Limit("servers", float64(servers), maxServers)
}

func checkService(c *check.Checker, field string, service teletraffic.Dist) {
	checkLaw(c, field, service)
	if mean := service.Mean(); !inRange(mean) {
		c.Between(field+" mean", mean, minSize, maxSize)
	}
}

func checkGaps(c *check.Checker, field string, gaps teletraffic.Dist) {
	checkLaw(c, field, gaps)
	if rate := gaps.Rate(); !inRange(rate) {
		checkSizeOrZero(c, field+" rate", rate)
	}
}

func checkLaw(c *check.Checker, field string, d teletraffic.Dist) {
	c.Dist(field, d)
	if scv := d.SCV(); !(scv <= maxSCV) {
		c.Between(field+" SCV", scv, 0, maxSCV)
	}
}

func checkSizeOrZero(c *check.Checker, field string, x float64) {
	c.That(x == 0 || inRange(x), field, x, "0, or from 1e-30 to 1e+30")
}

func inRange(x float64) bool { return x >= minSize && x <= maxSize }
