package plan_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/plan"
)

// threeCities is a triangle of 155 Mbit/s lines that carries bursty traffic out of
// Paris, 99% of which must arrive within 10 ms.
func threeCities() plan.Design {
	var n network.Network
	for _, line := range []network.Link{
		{From: "Paris", To: "Lyon", BitRate: 155e6, PropagationSeconds: 0.002},
		{From: "Paris", To: "Nantes", BitRate: 155e6, PropagationSeconds: 0.002},
		{From: "Lyon", To: "Nantes", BitRate: 155e6, PropagationSeconds: 0.003},
	} {
		n.Links = append(n.Links, line, line.Reverse())
	}
	source := network.OnOff{PeakBitRate: 10e6, MeanBitRate: 1e6, BurstSeconds: 0.005}
	packets := teletraffic.Constant(1500)
	n.Circuits = []network.Circuit{
		{Name: "offices", From: "Paris", To: "Lyon", Count: 90, Traffic: source, PacketBytes: packets},
		{Name: "shops", From: "Paris", To: "Nantes", Count: 50, Traffic: source, PacketBytes: packets},
		{Name: "backup", From: "Paris", To: "Lyon", Count: 20, Traffic: source, PacketBytes: packets},
	}
	return plan.Design{Network: n, Target: plan.Target{TailDelaySeconds: 0.010}, Margin: 0.1}
}

// The offices have grown. Can routing alone make room for them?
func ExampleAudit() {
	design := threeCities()
	design.Network.Circuits[0].Count = 130
	design.Target.TailDelaySeconds = 0.015
	for _, design.Routing = range []plan.Routing{plan.LeastWeight, plan.LeastDelay} {
		res, err := plan.Audit{Design: design}.Solve(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println("backup takes", res.Network.Circuits[2].Route, "and", len(res.Misses), "circuits miss their targets")
	}
	// Output:
	// backup takes [Paris-Lyon] and 2 circuits miss their targets
	// backup takes [Paris-Nantes Nantes-Lyon] and 0 circuits miss their targets
}

// Which modules should we lease, and what does it cost to survive any one cut?
func ExampleSpeeds() {
	design := threeCities()
	design.Spans = plan.Duplexes(design.Network)
	for i := range design.Spans {
		design.Spans[i].Modules = []plan.Module{{BitRate: 45e6, Cost: 400}, {BitRate: 155e6, Cost: 1000}}
	}
	for _, survive := range []bool{false, true} {
		res, err := plan.Speeds{Design: design, Survive: survive}.Solve(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("survive %v: cost %.0f\n", survive, res.Cost)
		for _, p := range res.Purchases {
			fmt.Printf("  %-12s %d x 45 + %d x 155 Mbit/s\n", p.Name, p.Counts[0], p.Counts[1])
		}
	}
	// Output:
	// survive false: cost 1800
	//   Paris-Lyon   0 x 45 + 1 x 155 Mbit/s
	//   Paris-Nantes 2 x 45 + 0 x 155 Mbit/s
	//   Lyon-Nantes  0 x 45 + 0 x 155 Mbit/s
	// survive true: cost 3800
	//   Paris-Lyon   1 x 45 + 1 x 155 Mbit/s
	//   Paris-Nantes 1 x 45 + 1 x 155 Mbit/s
	//   Lyon-Nantes  0 x 45 + 1 x 155 Mbit/s
}

// How much memory does each port need, to lose at most one packet in a million?
func ExampleBuffers() {
	design := threeCities()
	design.Target.Loss = 1e-6
	res, err := plan.Buffers{Design: design}.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	for _, j := range res.Sized {
		link, port := res.Network.Links[j], 64
		for port < link.BufferPackets {
			port *= 4
		}
		fmt.Printf("%s: a port of %d packets will do\n", link.Label(), port)
	}
	// Output:
	// Paris-Lyon: a port of 256 packets will do
	// Paris-Nantes: a port of 64 packets will do
}

// How long until the next upgrade, and where will it be?
func ExampleHeadroom() {
	design := threeCities()
	res, err := plan.Headroom{Design: design, MoreSources: true}.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("at %.1f times today's traffic, %s fails on %s\n", res.Factor, res.First.Measure, design.Network.Links[res.First.Link].Label())
	// Output:
	// at 1.2 times today's traffic, tail-delay fails on Paris-Lyon
}

// Which cuts would hurt?
func ExampleFailures() {
	design := threeCities()
	res, err := plan.Failures{Design: design}.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	for _, cut := range res.Cuts {
		fmt.Printf("%-12s %d rerouted, %d miss; %s at load %.2f\n",
			cut.Name, len(cut.Rerouted), len(cut.Misses), design.Network.Links[cut.BusiestLink].Label(), cut.Load)
	}
	// Output:
	// Paris-Lyon   2 rerouted, 3 miss; Paris-Nantes at load 1.03
	// Paris-Nantes 1 rerouted, 3 miss; Paris-Lyon at load 1.03
	// Lyon-Nantes  0 rerouted, 0 miss; Paris-Lyon at load 0.71
}

// Which links are bought and cut together, if we do not say?
func ExampleDuplexes() {
	n := threeCities().Network
	for _, span := range plan.Duplexes(n) {
		fmt.Println(n.Links[span.Links[0]].Label(), "with", n.Links[span.Links[1]].Label())
	}
	// Output:
	// Paris-Lyon with Lyon-Paris
	// Paris-Nantes with Nantes-Paris
	// Lyon-Nantes with Nantes-Lyon
}

// Can we promise 4 ms even when a line is cut?
func ExampleUnmetError() {
	design := threeCities()
	design.Target.TailDelaySeconds = 0.004
	_, err := plan.Speeds{Design: design, Survive: true}.Solve(context.Background())
	if unmet, ok := errors.AsType[*plan.UnmetError](err); ok {
		fmt.Println(unmet.Cause)
		fmt.Println(unmet)
	}
	// Output:
	// propagation
	// plan: target cannot be met: with Spans[0] "Paris-Lyon" cut, Circuits[0] "offices": tail delay is 0.005 s, limit 0.004 s: on its route, propagation alone takes that long
}
