package network_test

import (
	"fmt"
	"testing"

	"github.com/teletraffic/teletraffic/network"
)

// backbone returns a sparse mesh of 750 nodes, like the largest in the Topology
// Zoo, with circuits between random ends. Every link is loaded from 0.3 to 0.9.
func backbone(circuits int, bursty bool) network.Network {
	const nodes = 750
	d := newDice(1)
	var n network.Network
	join := func(a, b int) {
		l := network.Link{Name: fmt.Sprint(len(n.Links)), From: fmt.Sprint(a), To: fmt.Sprint(b), BitRate: 1e6}
		n.Links = append(n.Links, l, l.Reverse())
	}
	for b := 1; b < nodes; b++ {
		join(max(0, b-1-d.IntN(25)), b)
		if b > 100 && b%5 == 0 {
			join(b-26-d.IntN(50), b)
		}
	}
	for range circuits {
		from := d.IntN(nodes)
		c := network.Circuit{
			From: fmt.Sprint(from), To: fmt.Sprint((from + 1 + d.IntN(nodes-1)) % nodes),
			Traffic: network.Poisson{BitRate: d.spread(1e5, 1e6)}, PacketBytes: lengthMixes[len(lengthMixes)-1],
		}
		if rate := c.BitRate(); bursty {
			c.Traffic = network.OnOff{PeakBitRate: rate * d.between(2, 10), MeanBitRate: rate, BurstSeconds: d.spread(0.01, 0.1)}
		}
		n.Circuits = append(n.Circuits, c)
	}
	// Propagation breaks the ties between routes, so that speeds do not.
	for j := range n.Links {
		n.Links[j].PropagationSeconds = d.between(1e-4, 1e-3)
	}
	routes, err := n.Routes()
	if err != nil {
		panic(err)
	}
	offered := make([]float64, len(n.Links))
	for i, route := range routes {
		for _, j := range route {
			offered[j] += n.Circuits[i].BitRate()
		}
	}
	for j := range n.Links {
		n.Links[j].BitRate = max(1e6, offered[j]/d.between(0.3, 0.9))
	}
	return n
}

// BenchmarkBackbone times Solve, routing included, as circuits grow tenfold.
func BenchmarkBackbone(b *testing.B) {
	for _, kind := range []string{"poisson", "bursty"} {
		for _, circuits := range []int{1000, 10_000, 100_000} {
			b.Run(fmt.Sprint(kind, "/", circuits), func(b *testing.B) { benchmarkSolve(b, backbone(circuits, kind == "bursty")) })
		}
	}
}
