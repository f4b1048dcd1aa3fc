package network_test

import (
	"context"
	"fmt"
	"log"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
)

// What delay will the video suffer, and which link is to blame?
func ExampleNetwork_Solve() {
	n := network.Network{
		Links: []network.Link{
			{From: "Paris", To: "Lyon", BitRate: 155e6, PropagationSeconds: 0.002},
			{From: "Lyon", To: "Nice", BitRate: 34e6, PropagationSeconds: 0.0015},
		},
		Circuits: []network.Circuit{
			{
				Name: "video", From: "Paris", To: "Nice", Count: 12, PacketBytes: teletraffic.Constant(1500),
				Traffic: network.OnOff{PeakBitRate: 6e6, MeanBitRate: 2e6, BurstSeconds: 0.02},
			},
			{
				Name: "data", From: "Paris", To: "Lyon", PacketBytes: teletraffic.Uniform(64, 1500),
				Traffic: network.Poisson{BitRate: 90e6},
			},
		},
	}
	res, err := n.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	video := res.Circuits[0]
	fmt.Printf("mean %.1f ms, 99%% within %.0f ms\n", 1e3*video.DelaySeconds.Mean(), 1e3*video.DelaySeconds.Quantile(0.99))
	for _, hop := range video.Hops {
		link := res.Links[hop.Link]
		fmt.Printf("%s, at load %.2f, queues it for %.1f ms\n", link.Name, link.Load, 1e3*hop.WaitSeconds)
	}
	// Output:
	// mean 5.3 ms, 99% within 17 ms
	// Paris-Lyon, at load 0.74, queues it for 0.1 ms
	// Lyon-Nice, at load 0.71, queues it for 1.3 ms
}

// How much would priority spare the calls, and what would it cost the data?
func ExampleDiscipline() {
	n := network.Network{
		Links: []network.Link{{From: "A", To: "B", BitRate: 10e6}},
		Circuits: []network.Circuit{
			{From: "A", To: "B", Count: 25, Traffic: network.ConstantRate{BitRate: 80e3}, PacketBytes: teletraffic.Constant(200)},
			{From: "A", To: "B", Priority: 1, Traffic: network.Poisson{BitRate: 7e6}, PacketBytes: teletraffic.Constant(1500)},
		},
	}
	for _, discipline := range []network.Discipline{network.FIFO, network.Priority} {
		n.Links[0].Discipline = discipline
		res, err := n.Solve(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		calls, data := res.Circuits[0].DelaySeconds, res.Circuits[1].DelaySeconds
		fmt.Printf("calls %.1f ms with jitter %.1f ms, data %.1f ms\n", 1e3*calls.Mean(), 1e3*calls.StdDev(), 1e3*data.Mean())
	}
	// Output:
	// calls 4.4 ms with jitter 4.5 ms, data 5.4 ms
	// calls 0.7 ms with jitter 0.4 ms, data 6.5 ms
}

// What does a larger buffer save in loss, and add in delay?
func ExampleLink_buffer() {
	for _, packets := range []int{50, 200, 800} {
		res, err := network.Network{
			Links: []network.Link{{From: "A", To: "B", BitRate: 100e6, BufferPackets: packets}},
			Circuits: []network.Circuit{{
				From: "A", To: "B", Count: 40, PacketBytes: teletraffic.Constant(1000),
				Traffic: network.OnOff{PeakBitRate: 10e6, MeanBitRate: 2e6, BurstSeconds: 0.02},
			}},
		}.Solve(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%3d packets: loss %.0e, mean delay %.1f ms\n", packets, res.Circuits[0].Loss, 1e3*res.Circuits[0].DelaySeconds.Mean())
	}
	// Output:
	// 50 packets: loss 2e-02, mean delay 1.0 ms
	// 200 packets: loss 2e-03, mean delay 1.8 ms
	// 800 packets: loss 1e-06, mean delay 2.1 ms
}

// How long would ten copies of a measured stream wait on one link?
func ExampleFrameTrace() {
	// A minute of video in which every twelfth frame is large.
	trace := network.FrameTrace{FramesPerSecond: 25}
	for frame := range 1500 {
		bytes := 4000.0
		if frame%12 == 0 {
			bytes = 30_000
		}
		trace.FrameBytes = append(trace.FrameBytes, bytes)
	}
	res, err := network.Network{
		Links:    []network.Link{{From: "A", To: "B", BitRate: 16e6}},
		Circuits: []network.Circuit{{From: "A", To: "B", Count: 10, Traffic: trace}},
	}.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("load %.2f, mean wait %.0f ms\n", res.Links[0].Load, 1e3*res.Links[0].WaitSeconds)
	// Output:
	// load 0.77, mean wait 4 ms
}

// One link is overloaded. What becomes of the rest of the network?
func ExampleResult_overload() {
	packets := teletraffic.Constant(1000)
	res, err := network.Network{
		Links: []network.Link{{From: "A", To: "B", BitRate: 10e6}, {From: "B", To: "C", BitRate: 100e6}},
		Circuits: []network.Circuit{
			{From: "A", To: "C", Traffic: network.Poisson{BitRate: 12e6}, PacketBytes: packets},
			{From: "B", To: "C", Traffic: network.Poisson{BitRate: 40e6}, PacketBytes: packets},
		},
	}.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(res.Warnings[0])
	for _, c := range res.Circuits {
		fmt.Printf("%s: %.2f ms\n", c.Name, 1e3*c.DelaySeconds.Mean())
	}
	// Output:
	// Links[0] "A-B": overloaded at load 1.2: its queue grows without bound
	// A-C: +Inf ms
	// B-C: 0.12 ms
}
