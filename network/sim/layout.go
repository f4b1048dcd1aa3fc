package sim

import (
	"cmp"
	"context"
	"math"

	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/network"
)

// layout is a valid network with its routes and traffic worked out. It is
// shared between goroutines.
type layout struct {
	links    []linkLayout
	circuits []circuitLayout
	switches []switchLayout
	stations []stationLayout
	// hops counts the links on all routes. Hops are numbered circuit by circuit.
	hops    int
	sources int
	// transmissionRate is the transmissions a second, if nothing is lost.
	transmissionRate float64
	// profiled reports that some circuit has a load profile.
	profiled bool
	// room is the most packets that a replication may hold.
	room int
}

type linkLayout struct {
	network.Link
	from, to port
	// load is what the link would be offered if nothing were lost on the way.
	load float64
	// packetRate is the packets a second on the same terms.
	packetRate float64
	// workVariance is the variance that the work offered gains in a second, in
	// square seconds.
	workVariance float64
}

type circuitLayout struct {
	traffic
	name     string
	route    []int
	firstHop int
	priority int
	// propagation, processing and secondsPerByte are sums along the route, its
	// switches included.
	propagation, processing, secondsPerByte float64
	// lossless is how many links the route crosses before one that can lose.
	lossless int
}

func (l *linkLayout) limited() bool           { return l.BufferPackets > 0 || l.BufferBytes > 0 }
func (l *linkLayout) secondsPerByte() float64 { return 8 / l.BitRate }

// workPerByte is the time that a byte takes from all the link's lines together.
func (l *linkLayout) workPerByte() float64 { return 8 / l.Capacity() }

// meanBytes returns the mean length of the packets offered, or 1 if there is none.
func (l *linkLayout) meanBytes() float64 {
	if l.load == 0 {
		return 1
	}
	return l.load / l.packetRate / l.workPerByte()
}

// servingSeconds returns the time that a packet spends being sent or processed.
func (c *circuitLayout) servingSeconds(bytes float64) float64 {
	return c.processing + bytes*c.secondsPerByte
}

// loadOn returns the circuit's part in a link's load, if nothing is lost.
func (c *circuitLayout) loadOn(l *linkLayout) float64 {
	return c.packetRate * c.meanBytes * l.workPerByte()
}

func (n *layout) linkPlace(j int) string { return check.Place("Links", j, n.links[j].Label()) }

func newLayout(ctx context.Context, net network.Network) (*layout, error) {
	routes, err := net.Routes()
	if err != nil {
		return nil, err
	}
	n := &layout{links: make([]linkLayout, len(net.Links)), room: MaxPackets}
	for j, l := range net.Links {
		n.links[j].Link = l
	}
	n.addSwitches(net.Nodes)
	c, traces := check.New(packageName), traceCache{}
	for i, circuit := range net.Circuits {
		first, last := &net.Links[routes[i][0]], &net.Links[routes[i][len(routes[i])-1]]
		name := cmp.Or(circuit.Name, first.From+"-"+last.To)
		c.At("Circuits", i, name)
		n.add(circuitLayout{traffic: describe(c, circuit, traces), name: name, route: routes[i], priority: circuit.Priority})
		n.profiled = n.profiled || circuit.Profile != nil
		c.Limit("sources to simulate", float64(n.sources), MaxSources)
		c.Limit("links on all routes", float64(n.hops), MaxHops)
		if err := c.Err(); err != nil {
			return nil, err
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	n.loadSwitches()
	return n, nil
}

func (n *layout) add(c circuitLayout) {
	c.firstHop, c.lossless = n.hops, len(c.route)
	for k, j := range c.route {
		l := &n.links[j]
		work := c.meanBytes * l.workPerByte()
		l.load += c.loadOn(l)
		l.packetRate += c.packetRate
		l.workVariance += c.packetRate * work * work * c.dispersion
		c.propagation += l.PropagationSeconds
		c.secondsPerByte += l.secondsPerByte()
		if x, crosses := n.crossing(c.route, k); crosses {
			s := &n.switches[x.node]
			c.processing += s.processingSeconds()
			c.secondsPerByte += 2*s.transferSecondsPerByte() + s.busSecondsPerByte()
		}
		if l.limited() {
			c.lossless = min(c.lossless, k)
		}
	}
	n.hops += len(c.route)
	n.sources += c.sources
	n.transmissionRate += c.packetRate * float64(len(c.route))
	n.circuits = append(n.circuits, c)
}

// timeScales returns the speed of the fastest link in use, and the shortest
// mean time to send a packet or between a source's packets.
func (n *layout) timeScales() (fastestBitRate, shortest float64) {
	shortest = math.Inf(1)
	for _, c := range n.circuits {
		if c.sources == 0 {
			continue
		}
		shortest = min(shortest, float64(c.sources)/c.packetRate)
		fastest, bytes := 0.0, c.meanBytes
		for _, j := range c.route {
			l := &n.links[j]
			fastest = max(fastest, l.BitRate)
			if l.BufferBytes > 0 { // nothing longer gets through
				bytes = min(bytes, l.BufferBytes)
			}
		}
		fastestBitRate, shortest = max(fastestBitRate, fastest), min(shortest, 8*bytes/fastest)
	}
	return fastestBitRate, shortest
}
