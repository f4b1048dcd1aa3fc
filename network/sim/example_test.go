package sim_test

import (
	"context"
	"fmt"
	"log"

	"github.com/teletraffic/teletraffic"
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
