package network

import (
	"fmt"
	"strconv"

	"github.com/teletraffic/teletraffic/internal/check"
)

const packageName = "network"

// Limits on size. A network past one gets [teletraffic.ErrTooLarge].
const (
	// MaxRouteLinks is the most links on one route.
	MaxRouteLinks = 1000
	// MaxHops is the most links on all routes together.
	MaxHops = 50_000_000
	// MaxTracePackets is the most packets in one trace.
	MaxTracePackets = 20_000_000
)

// Limits on values, far outside any real network, which keep fourth powers of
// sizes and times in floating-point range.
const (
	minLinkBitRate = 1e-6
	maxBitRate     = 1e18
	minSeconds     = 1e-15
	maxSeconds     = 1e12
	minBytes       = 1e-6
	maxBytes       = 1e12
	maxSources     = 1e9
	maxLines       = 10_000
)

func checkRate(c *check.Checker, field string, bitRate float64) {
	c.Between(field, bitRate, 0, maxBitRate)
}

func checkDuration(c *check.Checker, field string, seconds float64) {
	c.Positive(field, seconds)
	c.Between(field, seconds, minSeconds, maxSeconds)
}

func checkBytes(c *check.Checker, field string, bytes float64) {
	c.Positive(field, bytes)
	c.Between(field, bytes, minBytes, maxBytes)
}

// Validate reports the first fault in the network, including a circuit that
// has no route. Overload is no fault.
func (n Network) Validate() error {
	_, err := n.Routes()
	return err
}

// checkFields checks all that can be judged without following routes.
func (n Network) checkFields(c *check.Checker) {
	n.Method.validate(c)
	c.AtLeast("the number of Links", len(n.Links), 1)
	nodes := make(map[string]bool, len(n.Nodes))
	for i, node := range n.Nodes {
		c.At("Nodes", i, node.Name)
		if node.Name == "" || nodes[node.Name] {
			c.Fail("Name", strconv.Quote(node.Name), "a name that no other node has")
		}
		nodes[node.Name] = true
		node.validate(c)
	}
	for i, l := range n.Links {
		c.At("Links", i, l.Label())
		checkEnd(c, "From", l.From, nodes)
		checkEnd(c, "To", l.To, nodes)
		l.validate(c)
	}
	for i, circuit := range n.Circuits {
		c.At("Circuits", i, circuit.Label())
		circuit.validate(c)
	}
}

func checkEnd(c *check.Checker, field, name string, nodes map[string]bool) {
	switch {
	case name == "":
		c.Fail(field, "empty", "the name of a node")
	case len(nodes) > 0 && !nodes[name]:
		c.Fail(field, strconv.Quote(name), "a name in Nodes")
	}
}

func (node Node) validate(c *check.Checker) {
	if p := node.Position; p != nil {
		c.Between("Position.Latitude", p.Latitude, -90, 90)
		c.Between("Position.Longitude", p.Longitude, -180, 180)
	}
	if node.Switch != nil {
		node.Switch.validate(c)
	}
}

func (l Link) validate(c *check.Checker) {
	if l.From == l.To {
		c.Fail("To", strconv.Quote(l.To), "a node other than From")
	}
	c.Positive("BitRate", l.BitRate)
	c.Between("BitRate", l.BitRate, minLinkBitRate, maxBitRate)
	c.Between("Lines", float64(l.Lines), 0, maxLines)
	c.That(!l.ATM || l.Lines <= 1, "Lines", float64(l.Lines), "1 on an ATM link")
	c.That(l.BufferPackets <= 0 || l.BufferPackets >= l.Lines, "BufferPackets", float64(l.BufferPackets), "at least Lines, since it counts the packets being sent")
	c.Between("PropagationSeconds", l.PropagationSeconds, 0, maxSeconds)
	if l.Discipline != FIFO && l.Discipline != Priority {
		c.Fail("Discipline", strconv.Quote(string(l.Discipline)), "FIFO or Priority")
	}
	c.AtLeast("BufferPackets", l.BufferPackets, 0)
	c.Between("BufferBytes", l.BufferBytes, 0, 1e18)
	c.Between("Weight", l.Weight, 0, 1e18)
}

func (circuit Circuit) validate(c *check.Checker) {
	c.Between("Count", float64(circuit.Count), 0, maxSources)
	c.AtLeast("Priority", circuit.Priority, 0)
	if circuit.Profile != nil {
		c.Nested("Profile", circuit.Profile.Validate())
	}
	switch circuit.Traffic.(type) {
	case nil:
		c.Fail("Traffic", "nil", "a source, such as network.Poisson{BitRate: 1e6}")
		return
	case PacketTrace, FrameTrace:
		if !circuit.PacketBytes.IsZero() {
			c.Fail("PacketBytes", circuit.PacketBytes.String(), "it unset, because a trace has its own lengths")
		}
	case Poisson, ConstantRate, Renewal, OnOff, MMPP, MultiLevel:
		c.Dist("PacketBytes", circuit.PacketBytes)
		checkBytes(c, "PacketBytes mean", circuit.PacketBytes.Mean())
	default:
		c.Fail("Traffic", fmt.Sprintf("a %T", circuit.Traffic), "a value of one of this package's types, not a pointer")
		return
	}
	circuit.Traffic.validate(c)
}
