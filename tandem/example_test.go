package tandem_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/tandem"
)

// How long do short packets wait at the fifth 2 Mbit/s link of a path that they
// share with long ones? Times are in milliseconds.
func ExampleChain() {
	bytes := teletraffic.Table([]float64{50, 1500}, []float64{9, 1})
	res, err := tandem.Chain{Rate: 0.6, Service: bytes.Scale(8 / 2e3), UpstreamHops: 4}.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	short := res.ByLength[0].Wait
	fmt.Printf("load %.2f; mean wait at the first link %.2f ms\n", res.Load, res.IsolatedMeanWait)
	fmt.Printf("short packets at the fifth: mean %.2f ms, at most %.2f ms\n", short.Mean(), short.Quantile(1))
	fmt.Printf("that link never holds more than %.0f packets\n", res.MaxPackets)
	// Output:
	// load 0.47; mean wait at the first link 2.05 ms
	// short packets at the fifth: mean 4.91 ms, at most 5.80 ms
	// that link never holds more than 30 packets
}

// How many T1 lines must share a queue for 99% of 1,000 packets a second to
// wait less than 5 ms?
func ExampleQueue() {
	bytes := teletraffic.Table([]float64{64, 594, 1518}, []float64{7, 4, 1})
	for lines := 2; lines <= 4; lines++ {
		res, err := tandem.Queue{
			Arrivals: teletraffic.Poisson(1000), Service: bytes.Scale(8 / 1.536e6), Servers: lines,
		}.Solve(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%d lines: load %.2f, 99%% wait at most %.1f ms\n", lines, res.Load, 1e3*res.Wait.Quantile(0.99))
	}
	// Output:
	// 2 lines: load 0.94, 99% wait at most 87.5 ms
	// 3 lines: load 0.63, 99% wait at most 7.2 ms
	// 4 lines: load 0.47, 99% wait at most 2.9 ms
}

// Le Gall's example: how much fuller is the sixth link of a signalling path,
// on average, than the M/G/1 formula says?
func ExampleMerge() {
	service := teletraffic.Table([]float64{1, 30}, []float64{120, 1})
	res, err := tandem.Merge{
		Rate: 0.6 / service.Mean(), Service: service, UpstreamHops: 5, Method: tandem.LeGall,
	}.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("isolated wait %.1f, wait in the network %.1f, C = %.1f\n", res.IsolatedWait.Mean(), res.MeanWait, res.OverloadCoefficient)
	// Output:
	// isolated wait 5.1, wait in the network 20.6, C = 3.5
}

// How much memory does a 100 Mbit/s port need to lose one packet in a million?
func ExampleBuffer() {
	res, err := tandem.Buffer{
		Rate: 28_000, Length: teletraffic.Table([]float64{64, 594, 1518}, []float64{7, 4, 1}),
		Speed: 100e6 / 8, TargetLoss: 1e-6,
	}.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("at load %.2f: %d packets, or %.0f kB\n", res.Load, res.Packets, res.Length/1e3)
	// Output:
	// at load 0.81: 67 packets, or 31 kB
}

// What share of cells does a port with room for 20 lose as it becomes overloaded?
func ExampleQueue_Loss() {
	for _, load := range []float64{0.8, 1, 1.2} {
		port := tandem.Queue{Arrivals: teletraffic.Poisson(load), Service: teletraffic.Constant(1)}
		res, err := port.Loss(context.Background(), 20)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("load %.1f: %.2g\n", load, res.Loss)
	}
	// Output:
	// load 0.8: 4.8e-05
	// load 1.0: 0.025
	// load 1.2: 0.17
}

// Voice and file transfers share two 2 Mbit/s hops, and web traffic joins the
// second. How long does each flow wait? Lengths are in bytes, times in milliseconds.
func ExampleNetwork() {
	network := tandem.Network{
		Links: []tandem.Link{{Name: "A-B", Speed: 250}, {Name: "B-C", Speed: 250}},
		Flows: []tandem.Flow{
			{Name: "voice", Rate: 0.5, Length: teletraffic.Constant(80), Route: []int{0, 1}},
			{Name: "files", Rate: 0.05, Length: teletraffic.Constant(1500), Route: []int{0, 1}},
			{Name: "web", Rate: 0.05, Length: teletraffic.Table([]float64{64, 1500}, []float64{1, 1}), Route: []int{1}},
		},
	}
	res, err := network.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	for _, flow := range res.Flows {
		last := flow.Hops[len(flow.Hops)-1]
		fmt.Printf("%s: %.1f ms, of which %.1f at B-C\n", flow.Name, flow.MeanWait, last.MeanWait)
	}
	fmt.Printf("the M/G/1 formula gives them all %.1f ms there\n", res.Links[1].IsolatedMeanWait)
	// Output:
	// voice: 6.6 ms, of which 4.9 at B-C
	// files: 3.7 ms, of which 2.0 at B-C
	// web: 3.3 ms, of which 3.3 at B-C
	// the M/G/1 formula gives them all 3.6 ms there
}

// mergingTrunks is a 100 Mbit/s port that takes half the traffic of each of two
// busy trunks as fast as itself. Lengths are in bytes, times in microseconds.
func mergingTrunks() tandem.Junction {
	bytes := teletraffic.Table([]float64{64, 594, 1518}, []float64{7, 4, 1})
	return tandem.Junction{
		Speed:    12.5,
		Upstream: []tandem.UpstreamLink{{Speed: 12.5, Load: 0.7}, {Speed: 12.5, Load: 0.7}},
		Flows: []tandem.JunctionFlow{
			{Rate: 0.012, Length: bytes, Path: []int{0}},
			{Rate: 0.012, Length: bytes, Path: []int{1}},
		},
	}
}

// Do short packets wait longer than long ones where two trunks merge?
func ExampleJunction() {
	res, err := mergingTrunks().Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	wait := res.Flows[0]
	fmt.Printf("load %.2f: 64 bytes wait %.0f µs, and 1518 bytes %.0f µs\n", res.Load, wait.MeanWaitOf(64), wait.MeanWaitOf(1518))
	// Output:
	// load 0.69: 64 bytes wait 86 µs, and 1518 bytes 53 µs
}

// What wait does one packet in a hundred exceed where two trunks merge?
func ExampleJunction_Tail() {
	res, err := mergingTrunks().Tail(context.Background(), 0.01)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("about %.0f µs\n", res.Waits[0])
	// Output:
	// about 463 µs
}

// What buffer keeps the loss there to one packet in a thousand?
func ExampleJunction_Room() {
	res, err := mergingTrunks().Room(context.Background(), 1e-3)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d packets, or %.0f kB\n", res.Packets, res.Length/1e3)
	// Output:
	// 40 packets, or 11 kB
}

// What buffer does each link of a path need? Lengths are in bytes, times in
// milliseconds.
func ExampleNetwork_Junction() {
	bytes := teletraffic.Table([]float64{64, 594, 1518}, []float64{7, 4, 1})
	network := tandem.Network{
		Links: []tandem.Link{{Name: "A-B", Speed: 250}, {Name: "B-C", Speed: 250}},
		Flows: []tandem.Flow{{Rate: 0.3, Length: bytes, Route: []int{0, 1}}, {Rate: 0.2, Length: bytes, Route: []int{1}}},
	}
	for i, link := range network.Links {
		junction, err := network.Junction(i)
		if err != nil {
			log.Fatal(err)
		}
		room, err := junction.Room(context.Background(), 1e-4)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: %d packets\n", link.Name, room.Packets)
	}
	// Output:
	// A-B: 12 packets
	// B-C: 59 packets
}

// What are the mean wait and the jitter at a port that is 80% full of cells which
// take 2.8 µs each?
func ExampleQueue_Moments() {
	port := tandem.Queue{Arrivals: teletraffic.Poisson(0.8 / 2.8), Service: teletraffic.Constant(2.8)}
	wait, err := port.Moments(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("mean %.1f µs, standard deviation %.1f µs\n", wait.MeanWait, math.Sqrt(wait.WaitVariance))
	// Output:
	// mean 5.6 µs, standard deviation 6.5 µs
}
