package fluid_test

import (
	"cmp"
	"fmt"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/fluid"
)

// overload is Sharma and Tipper's circuit under a sudden overload, repeated in
// time and along a line of nodes. One repeat of each is their Figures 7 to 9.
func overload(bursts, circuits int) fluid.Network {
	n := fluid.Network{Horizon: 400 * float64(bursts)}
	burst := fluid.Steps{Times: []float64{0}, Values: []float64{0.5}}
	for i := range bursts {
		burst.Times = append(burst.Times, 400*float64(i)+50, 400*float64(i)+125)
		burst.Values = append(burst.Values, 1.5, 0.5)
	}
	through := fluid.Flow{Rate: fluid.Constant(0.1)}
	for node := range 3 * circuits {
		n.Nodes = append(n.Nodes, fluid.Node{Service: teletraffic.Constant(1)})
		n.Flows = append(n.Flows, fluid.Flow{Rate: fluid.Constant(0.5), Route: []int{node}})
		if node%3 == 0 {
			n.Flows[node].Rate = burst
		}
		through.Route, through.TravelTimes = append(through.Route, node), append(through.TravelTimes, 10)
	}
	through.TravelTimes = through.TravelTimes[1:]
	n.Flows = append(n.Flows, through)
	return n
}

func benchmark(b *testing.B, name string, n fluid.Network) {
	b.Run(name, func(b *testing.B) {
		for b.Loop() {
			solve(b, n)
		}
	})
}

func BenchmarkOverload(b *testing.B) {
	for _, method := range methods {
		name := cmp.Or(method, "default")
		for _, size := range [][2]int{{1, 1}, {10, 1}, {1, 10}} {
			n := overload(size[0], size[1])
			n.Method = method
			benchmark(b, fmt.Sprintf("%s/horizon=%g/nodes=%d", name, n.Horizon, len(n.Nodes)), n)
		}
	}
}

// day is a ring of 10 Gbit/s links with 1000-packet buffers, on which each node
// sends three hops at a rate that changes every five minutes.
func day(nodes int, peakLoad float64) fluid.Network {
	const service = 1.2e-6
	n := fluid.Network{Horizon: 86400}
	wave := fluid.Sinusoid{Mean: 0.6, Amplitude: 0.4, Period: 86400}
	for i := range nodes {
		var rate fluid.Steps
		for t := 0.0; t < n.Horizon; t += 300 {
			rate.Times = append(rate.Times, t)
			rate.Values = append(rate.Values, wave.At(t+900*float64(i))*peakLoad/service/float64(min(3, nodes)))
		}
		n.Nodes = append(n.Nodes, fluid.Node{Service: teletraffic.Constant(service), BufferCustomers: 1000})
		flow := fluid.Flow{Rate: rate}
		if nodes > 1 {
			flow.Route, flow.TravelTimes = []int{i, (i + 1) % nodes, (i + 2) % nodes}, []float64{0.004, 0.007}
		}
		n.Flows = append(n.Flows, flow)
	}
	return n
}

func BenchmarkDay(b *testing.B) {
	for _, nodes := range []int{1, 10} {
		for _, peakLoad := range []float64{0.9, 1.1} {
			benchmark(b, fmt.Sprintf("nodes=%d/peak=%g", nodes, peakLoad), day(nodes, peakLoad))
		}
	}
}
