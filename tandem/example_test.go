package tandem_test

import (
	"context"
	"fmt"
	"log"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/tandem"
)

// How long do short packets wait at the fifth 2 Mbit/s link of a path that they
// share with long ones? Times are in milliseconds.
func ExampleChain() {
	bytes := teletraffic.Table([]float64{50, 1500}, []float64{9, 1})
	res, err := tandem.Chain{Rate: 0.6, Service: bytes.Scale(8 / 2e3), Upstream: 4}.Solve(context.Background())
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
		Rate: 0.6 / service.Mean(), Service: service, Upstream: 5, Method: tandem.LeGall,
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
		Rate: 28_000, PacketBytes: teletraffic.Table([]float64{64, 594, 1518}, []float64{7, 4, 1}),
		ByteRate: 100e6 / 8, TargetLoss: 1e-6,
	}.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("at load %.2f: %d packets, or %.0f kB\n", res.Load, res.Packets, res.Bytes/1e3)
	// Output:
	// at load 0.81: 67 packets, or 31 kB
}

// What share of cells does a port with room for 20 lose as it becomes overloaded?
func ExamplePacketLoss() {
	for _, load := range []float64{0.8, 1, 1.2} {
		loss, err := tandem.PacketLoss(context.Background(), load, teletraffic.Constant(1), 20)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("load %.1f: %.2g\n", load, loss)
	}
	// Output:
	// load 0.8: 4.8e-05
	// load 1.0: 0.025
	// load 1.2: 0.17
}
