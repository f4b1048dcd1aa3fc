package network_test

import (
	"context"
	"fmt"
	"log"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
)

// Where do small frames lose their time, on lines that are only a fifth full?
func ExampleSwitch() {
	old := network.Switch{InputSeconds: 0.0015, OutputSeconds: 0.0005, BusBitRate: 4e6, PollSeconds: 20e-6}
	res, err := network.Network{
		Nodes: []network.Node{{Name: "bank"}, {Name: "Albany", Switch: &old}, {Name: "exchange"}},
		Links: []network.Link{
			{From: "bank", To: "Albany", BitRate: network.T1BitRate},
			{From: "Albany", To: "exchange", BitRate: network.T1BitRate},
		},
		Circuits: []network.Circuit{{From: "bank", To: "exchange", Traffic: network.Poisson{BitRate: 270e3}, PacketBytes: teletraffic.Constant(64)}},
	}.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	pvc := res.Circuits[0]
	fmt.Printf("load: line %.2f, input processor %.2f\n", res.Links[0].Load, res.Switches[0].InputLoad)
	fmt.Printf("delay %.0f ms, of which %.0f ms waiting for that processor\n", 1e3*pvc.DelaySeconds.Mean(), 1e3*pvc.Hops[1].Switch.InputWaitSeconds)
	// Output:
	// load: line 0.20, input processor 0.79
	// delay 6 ms, of which 3 ms waiting for that processor
}

// Is there room on a channelised line for one more customer?
func ExampleT1() {
	line := network.T1{Name: "line 1", Switch: "Boston"}
	for _, customer := range []string{"clinic", "library", "school", "hotel"} {
		line.Channels = append(line.Channels, network.T1Channel{Node: customer, BitRate: 384e3})
	}
	links, err := line.Links()
	fmt.Println(len(links), "links, error", err)

	line.Channels = append(line.Channels, network.T1Channel{Node: "shop", BitRate: 56e3})
	_, err = line.Links()
	fmt.Println(err)
	// Output:
	// 8 links, error <nil>
	// network: Channels[4] "shop": BitRate is 56000, want one that fits in the 0 slots that are left
}

// Can a T1 trunk take twelve PVCs of 64 kbit/s if their customers use the excess too?
func ExampleFrameRelayContract() {
	contract := network.FrameRelayContract{
		CommittedBitRate: 64e3, CommittedBurstBytes: 8000, ExcessBurstBytes: 8000,
		AccessBitRate: 384e3, PacketBytes: teletraffic.Constant(500),
	}
	for _, contract.ExcessUse = range []float64{0, 0.5, 1} {
		pvc, err := contract.Circuit("Buffalo", "Albany")
		if err != nil {
			log.Fatal(err)
		}
		pvc.Count = 12
		res, err := network.Network{
			Links:    []network.Link{{From: "Buffalo", To: "Albany", BitRate: network.T1BitRate}},
			Circuits: []network.Circuit{pvc},
		}.Solve(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("excess use %.1f: load %.2f, mean delay under 100 ms: %v\n", contract.ExcessUse, res.Links[0].Load, res.Circuits[0].DelaySeconds.Mean() < 0.1)
	}
	// Output:
	// excess use 0.0: load 0.57, mean delay under 100 ms: true
	// excess use 0.5: load 0.86, mean delay under 100 ms: false
	// excess use 1.0: load 1.14, mean delay under 100 ms: false
}

// How long do a LAN's frames take on a 384 kbit/s channel that they half fill?
func ExampleFrameRelayClass() {
	for _, class := range []network.FrameRelayClass{network.ClassTCP, network.ClassNetworkDisk} {
		pvc, err := class.Circuit("office", "Boston", 192e3)
		if err != nil {
			log.Fatal(err)
		}
		res, err := network.Network{
			Links:    []network.Link{{From: "office", To: "Boston", BitRate: 384e3}},
			Circuits: []network.Circuit{pvc},
		}.Solve(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: %.1f ms\n", class, 1e3*res.Circuits[0].DelaySeconds.Mean())
	}
	// Output:
	// tcp: 10.9 ms
	// network-disk: 42.1 ms
}
