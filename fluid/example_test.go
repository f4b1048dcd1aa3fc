package fluid_test

import (
	"context"
	"fmt"
	"log"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/fluid"
)

// A burst overloads the first of three links for 75 ms. How long does a circuit
// that crosses all three go on suffering?
func Example() {
	link := fluid.Node{Service: teletraffic.Constant(1)} // times are in ms
	res, err := fluid.Network{
		Nodes: []fluid.Node{link, link, link},
		Flows: []fluid.Flow{
			{Name: "circuit", Rate: fluid.Constant(0.1), Route: []int{0, 1, 2}, TravelTimes: []float64{10, 10}},
			{Name: "burst", Route: []int{0}, Rate: fluid.Steps{Times: []float64{0, 50, 125}, Values: []float64{0.5, 1.5, 0.5}}},
			{Rate: fluid.Constant(0.5), Route: []int{1}},
			{Rate: fluid.Constant(0.5), Route: []int{2}},
		},
		Times: []float64{50, 125, 200, 300, 400},
	}.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	for i, t := range res.Times {
		fmt.Printf("%.0f ms: %4.1f packets at the first link, %4.1f ms from end to end\n",
			t, res.Nodes[0].MeanCustomers[i], res.Flows[0].MeanSojourn[i])
	}
	// Output:
	// 50 ms:  1.0 packets at the first link, 25.2 ms from end to end
	// 125 ms: 46.9 packets at the first link, 70.8 ms from end to end
	// 200 ms: 17.5 packets at the first link, 41.8 ms from end to end
	// 300 ms:  1.4 packets at the first link, 25.6 ms from end to end
	// 400 ms:  1.1 packets at the first link, 25.2 ms from end to end
}

// Calls to 30 lines surge for ten minutes. How many are turned away?
func ExampleNetwork_loss() {
	res, err := fluid.Network{
		Nodes: []fluid.Node{{Service: teletraffic.Exponential(3), Servers: 30, BufferCustomers: 30}},
		Flows: []fluid.Flow{{Rate: fluid.Linear{Times: []float64{20, 25, 30}, Values: []float64{6, 16, 6}}}},
		Times: []float64{20, 26, 60},
	}.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	for i, t := range res.Times {
		fmt.Printf("minute %.0f: %4.1f%% blocked, %.1f calls lost so far\n", t, 100*res.Nodes[0].Loss[i], res.Nodes[0].Lost[i])
	}
	// Output:
	// minute 20:  0.3% blocked, 0.2 calls lost so far
	// minute 26: 34.5% blocked, 12.4 calls lost so far
	// minute 60:  0.3% blocked, 21.7 calls lost so far
}

// What does the daily peak do to the delay on a 10 Gbit/s link? The day spans
// 72 billion packet times, so the fluid equations answer.
func ExampleNetwork_day() {
	const packetSeconds = 1500 * 8 / 10e9
	daily := fluid.Sinusoid{Mean: 0.55 / packetSeconds, Amplitude: 0.4 / packetSeconds, Period: 86400}
	res, err := fluid.Network{
		Nodes:   []fluid.Node{{Service: teletraffic.Constant(packetSeconds)}},
		Flows:   []fluid.Flow{{Rate: daily}},
		Horizon: 86400,
		Times:   []float64{6 * 3600, 18 * 3600},
	}.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	wait := res.Nodes[0].MeanWait
	fmt.Printf("mean wait: %.2f µs at the peak, %.2f µs in the trough\n", 1e6*wait[0], 1e6*wait[1])
	fmt.Println(res.Method, res.Stiff, res.Warnings[0].Kind)
	// Output:
	// mean wait: 11.40 µs at the peak, 0.11 µs in the trough
	// sharma-tipper true fallback
}
