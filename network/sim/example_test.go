package sim_test

import (
	"context"
	"fmt"
	"log"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/fluid"
	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/sim"
)

// With priority on a busy 10 Mbit/s line, do 99% of voice packets arrive within
// 5 ms, and how much data does a buffer of 20 packets lose?
func ExampleSimulation() {
	net := network.Network{
		Links: []network.Link{{
			From: "Paris", To: "Lyon", BitRate: 10e6, PropagationSeconds: 0.002,
			Discipline: network.Priority, BufferPackets: 20,
		}},
		Circuits: []network.Circuit{{
			Name: "voice", From: "Paris", To: "Lyon", Count: 25,
			Traffic: network.ConstantRate{BitRate: 80e3}, PacketBytes: teletraffic.Constant(200),
		}, {
			Name: "data", From: "Paris", To: "Lyon", Priority: 1,
			Traffic: network.Poisson{BitRate: 7.5e6}, PacketBytes: teletraffic.Constant(1500),
		}},
	}
	res, err := sim.Simulation{Network: net}.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	voice := res.Circuits[0].DelaySeconds.QuantileEstimate(0.99)
	fmt.Printf("99%% of voice within %.1f ms; surely under 5 ms: %t\n", 1e3*voice.Value, voice.Value+voice.HalfWidth < 0.005)
	fmt.Printf("data lost: %.0f%%\n", 100*res.Circuits[1].Loss.Value)
	fmt.Println("warnings:", len(res.Warnings))
	// Output:
	// 99% of voice within 3.4 ms; surely under 5 ms: true
	// data lost: 1%
	// warnings: 0
}

// Frames from four access lines cross a frame-relay switch to a bundle of two
// trunks. At which stage do they queue longest?
func ExampleSimulation_switch() {
	const t1 = 1.536e6
	net := network.Network{
		Nodes: []network.Node{{Name: "far"}, {Name: "hub", Switch: &network.Switch{
			InputSeconds: 0.0005, OutputSeconds: 0.0008, BusBitRate: 10e6, PollSeconds: 0.00001,
		}}},
		Links: []network.Link{{From: "hub", To: "far", BitRate: t1, Lines: 2}},
	}
	for _, site := range []string{"north", "south", "east", "west"} {
		net.Nodes = append(net.Nodes, network.Node{Name: site})
		net.Links = append(net.Links, network.Link{From: site, To: "hub", BitRate: t1})
		net.Circuits = append(net.Circuits, network.Circuit{
			From: site, To: "far", Traffic: network.Poisson{BitRate: 400e3}, PacketBytes: teletraffic.Exponential(200),
		})
	}
	res, err := sim.Simulation{Network: net, Transmissions: 400_000}.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	trunk := res.Circuits[0].Hops[1]
	fmt.Printf("input %.1f ms, bus %.1f ms, output %.1f ms, trunks %.1f ms\n", 1e3*trunk.Switch.InputWaitSeconds.Value,
		1e3*trunk.Switch.BusWaitSeconds.Value, 1e3*trunk.Switch.OutputWaitSeconds.Value, 1e3*trunk.WaitSeconds.Value)
	fmt.Printf("load of the output processor: %.2f\n", res.Switches[0].OutputLoad.Value)
	// Output:
	// input 0.0 ms, bus 0.1 ms, output 1.7 ms, trunks 0.1 ms
	// load of the output processor: 0.80
}

// The traffic on a 1 Mbit/s line triples for a second. How bad does it get, and
// how soon is it over?
func ExampleTransient() {
	net := network.Network{
		Links: []network.Link{{From: "Paris", To: "Lyon", BitRate: 1e6, BufferPackets: 40}},
		Circuits: []network.Circuit{{
			From: "Paris", To: "Lyon", Traffic: network.Poisson{BitRate: 0.6e6}, PacketBytes: teletraffic.Constant(1250),
			Profile: fluid.Steps{Times: []float64{0, 1, 2}, Values: []float64{1, 3, 1}},
		}},
	}
	res, err := sim.Transient{Network: net, TimeSeconds: []float64{0.9, 1.9, 2.5, 4}, Replications: 2000}.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	link, circuit := res.Links[0], res.Circuits[0]
	for k, seconds := range res.TimeSeconds {
		fmt.Printf("%.1f s: backlog %2.0f, delay %.2f s, lost so far %2.0f\n",
			seconds, link.BacklogPackets[k].Value, circuit.DelaySeconds[k].Value, link.LostPackets[k].Value)
	}
	// Output:
	// 0.9 s: backlog  1, delay 0.02 s, lost so far  0
	// 1.9 s: backlog 39, delay 0.39 s, lost so far 34
	// 2.5 s: backlog 19, delay 0.19 s, lost so far 42
	// 4.0 s: backlog  1, delay 0.02 s, lost so far 42
}
