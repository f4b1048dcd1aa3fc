package network_test

import (
	"context"
	"fmt"
	"log"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/fluid"
	"github.com/teletraffic/teletraffic/network"
)

// A backup quadruples its rate for two seconds on a 2 Mbit/s line that also
// carries a branch's transactions. How slow do those get, for how long, and how
// many are lost?
func ExampleTransient() {
	packets := teletraffic.Constant(1000)
	res, err := network.Transient{
		Network: network.Network{
			Links: []network.Link{{From: "Branch", To: "Office", BitRate: 2e6, PropagationSeconds: 0.005, BufferPackets: 200}},
			Circuits: []network.Circuit{
				{Name: "transactions", From: "Branch", To: "Office", Traffic: network.Poisson{BitRate: 0.6e6}, PacketBytes: packets},
				{
					Name: "backup", From: "Branch", To: "Office", Traffic: network.Poisson{BitRate: 0.6e6}, PacketBytes: packets,
					Profile: fluid.Steps{Times: []float64{0, 1, 3}, Values: []float64{1, 4, 1}},
				},
			},
		},
		TimeSeconds: []float64{1, 2, 3, 4, 5, 6},
	}.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	transactions := res.Circuits[0]
	for k, seconds := range res.TimeSeconds {
		fmt.Printf("%.0f s: delay %3.0f ms, %2.0f lost so far\n", seconds, 1000*transactions.DelaySeconds[k], transactions.LostPackets[k])
	}
	// Output:
	// 1 s: delay  12 ms,  0 lost so far
	// 2 s: delay 515 ms,  0 lost so far
	// 3 s: delay 799 ms, 11 lost so far
	// 4 s: delay 400 ms, 11 lost so far
	// 5 s: delay  34 ms, 11 lost so far
	// 6 s: delay  12 ms, 11 lost so far
}

// At which hour is each circuit slowest?
func ExampleSeries() {
	circuit := func(from, to string, bitRate float64) network.Circuit {
		return network.Circuit{From: from, To: to, Traffic: network.Poisson{BitRate: bitRate}, PacketBytes: teletraffic.Exponential(1250)}
	}
	series := network.Series{
		Network: network.Network{Links: []network.Link{{From: "Paris", To: "Lyon", BitRate: 10e6}, {From: "Lyon", To: "Paris", BitRate: 10e6}}},
		Intervals: []network.Interval{
			{Name: "09:00", Circuits: []network.Circuit{circuit("Paris", "Lyon", 8e6), circuit("Lyon", "Paris", 3e6)}},
			{Name: "14:00", Circuits: []network.Circuit{circuit("Paris", "Lyon", 6e6), circuit("Lyon", "Paris", 5e6)}},
			{Name: "23:00", Circuits: []network.Circuit{circuit("Lyon", "Paris", 9e6)}},
		},
	}
	res, err := series.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	for _, c := range res.Circuits {
		fmt.Printf("%s: %.0f ms at %s\n", c.Name, 1000*c.Worst.DelaySeconds.Mean(), series.Intervals[c.WorstInterval].Name)
	}
	// Output:
	// Paris-Lyon: 5 ms at 09:00
	// Lyon-Paris: 10 ms at 23:00
}
