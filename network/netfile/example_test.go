package netfile_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/netfile"
)

// What delay does the traffic in one spreadsheet meet on the links in another?
func Example() {
	const links = "From;To;Speed (Mbit/s);Delay (ms)\nParis;Lyon;10;2,5\n"
	const traffic = "From;To;Mbit/s\nParis;Lyon;8\n"
	options := netfile.Options{PacketBytes: teletraffic.Constant(1250)}

	file, err := netfile.Read(strings.NewReader(links), options)
	if err != nil {
		log.Fatal(err)
	}
	series, err := netfile.ReadMatrices(strings.NewReader(traffic), options)
	if err != nil {
		log.Fatal(err)
	}
	if file, err = file.WithTraffic(series[0], options); err != nil {
		log.Fatal(err)
	}
	res, err := file.Network.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.1f ms\n", res.Circuits[0].Name, 1e3*res.Circuits[0].DelaySeconds.Mean())
	for _, a := range file.Assumptions {
		fmt.Println("assumed:", a)
	}
	// Output:
	// Paris-Lyon: 5.5 ms
	// assumed: links are taken as duplex, with the full speed in each direction
	// assumed: no link has a buffer size: queues are taken to have no limit
	// assumed: demands give only mean rates: arrivals are taken as Poisson, and burstier traffic would wait longer
	// assumed: each demand takes one route, that of the fewest links
}

// What rate do measured packets offer? The header gives the units.
func ExampleReadPacketTrace() {
	packets := strings.NewReader("time (ms),length (bytes)\n0,1500\n1,64\n5,936\n6,1500\n")
	trace, _, err := netfile.ReadPacketTrace(packets, netfile.TraceOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(netfile.FormatBitRate(network.Circuit{Traffic: trace}.BitRate()))
	// Output: 4 Mbit/s
}

// What do 20 copies of a film offer, given the sizes of its frames in bits?
func ExampleReadFrameTrace() {
	frames := strings.NewReader("96000\n8000\n8000\n48000\n")
	film, _, err := netfile.ReadFrameTrace(frames, netfile.TraceOptions{BytesPerUnit: 0.125, FramesPerSecond: 25})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(netfile.FormatBitRate(network.Circuit{Traffic: film, Count: 20}.BitRate()))
	// Output: 20 Mbit/s
}

// Which hour of a day's traffic is the busiest?
func ExampleReadMatrices() {
	day := strings.NewReader("time,from,to,Mbit/s\n09:00,Paris,Lyon,4\n09:00,Lyon,Paris,3\n10:00,Paris,Lyon,6\n10:00,Lyon,Paris,2.5\n")
	series, err := netfile.ReadMatrices(day, netfile.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, matrix := range series {
		fmt.Println(matrix.Name, netfile.FormatBitRate(matrix.BitRate()))
	}
	// Output:
	// 09:00 7 Mbit/s
	// 10:00 8.5 Mbit/s
}

// How is a network that was built in Go saved, to be edited by hand?
func ExampleWriteJSON() {
	err := netfile.WriteJSON(os.Stdout, network.Network{
		Links:    []network.Link{{From: "A", To: "B", BitRate: 155e6, PropagationSeconds: 0.002}},
		Circuits: []network.Circuit{{From: "A", To: "B", Traffic: network.Poisson{BitRate: 64e3}, PacketBytes: teletraffic.Constant(200)}},
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// {
	//   "version": 1,
	//   "links": [
	//     {"from": "A", "to": "B", "bitRate": "155 Mbit/s", "propagationSeconds": "2 ms"}
	//   ],
	//   "circuits": [
	//     {"from": "A", "to": "B", "traffic": {"type": "poisson", "bitRate": "64 kbit/s"}, "packetBytes": 200}
	//   ]
	// }
}
