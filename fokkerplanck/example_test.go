package fokkerplanck_test

import (
	"context"
	"fmt"
	"log"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/fokkerplanck"
)

// How much does a gigabit link with a 1 Mbit buffer lose at load 0.9, and how
// much does routing that backs off save?
func ExampleQueue() {
	for _, sensitivity := range []float64{0, 200} {
		r, err := fokkerplanck.Queue{
			Buffer:      1e6,
			In:          fokkerplanck.Stream{Rate: 0.9e9, Variance: 2e13},
			Out:         fokkerplanck.Stream{Rate: 1e9},
			Sensitivity: sensitivity,
		}.Solve(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("loss %.1e, %.0f Mbit/s diverted, %.0f µs in the queue\n", r.Loss, r.DivertedRate/1e6, r.MeanSojourn*1e6)
	}
	// Output:
	// loss 5.0e-06, 0 Mbit/s diverted, 111 µs in the queue
	// loss 2.6e-10, 16 Mbit/s diverted, 88 µs in the queue
}

// How hard can that link be loaded before it loses one bit in a billion?
func ExampleQueue_MaxLoad() {
	in, err := fokkerplanck.PacketStream(teletraffic.Poisson(50_000), teletraffic.Constant(12_000))
	if err != nil {
		log.Fatal(err)
	}
	r, err := fokkerplanck.Queue{Buffer: 1e6, In: in, Out: fokkerplanck.Stream{Rate: 1e9}}.MaxLoad(context.Background(), 1e-9)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("load %.3f, with the buffer under %.0f%% full 99%% of the time\n", r.Load, 100*r.Queues[0].Fill.Quantile(0.99))
	// Output:
	// load 0.900, with the buffer under 25% full 99% of the time
}

// Which of two buffers in series loses more?
func ExampleCascade() {
	r, err := fokkerplanck.Cascade{
		Buffer: 1e6,
		In:     fokkerplanck.Stream{Rate: 900e6, Variance: 9e13},
		Line:   fokkerplanck.Stream{Rate: 1000e6, Variance: 6e13},
		Out:    fokkerplanck.Stream{Rate: 950e6, Variance: 4e13},
	}.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f and %.1f Mbit/s lost, %.1f delivered\n", r.Queues[0].LossRate/1e6, r.Queues[1].LossRate/1e6, r.Throughput/1e6)
	// Output:
	// 35.8 and 19.2 Mbit/s lost, 845.0 delivered
}

// What does balancing the load over eight ports save?
func ExampleSwitch() {
	for _, sensitivity := range []float64{0, 5000} {
		r, err := fokkerplanck.Switch{
			Buffer:        1e6,
			Fabric:        fokkerplanck.Stream{Rate: 7.6e9, Variance: 8 * 4e13},
			InputVariance: 4e13,
			Ports:         slices.Repeat([]fokkerplanck.Stream{{Rate: 1e9}}, 8),
			Sensitivity:   sensitivity,
		}.Solve(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("loss %.1e\n", r.Loss)
	}
	// Output:
	// loss 4.7e-03
	// loss 1.2e-03
}

// How long does a full buffer take to drain?
func ExampleQueueTransient() {
	r, err := fokkerplanck.QueueTransient{
		Queue:     fokkerplanck.Queue{Buffer: 1e6, In: fokkerplanck.Stream{Rate: 0.9e9, Variance: 2e13}, Out: fokkerplanck.Stream{Rate: 1e9}},
		StartFill: 1,
		Times:     []float64{0.005, 0.01, 0.02},
	}.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	for _, at := range r.Instants {
		fmt.Printf("%2.0f ms: %.0f%% full\n", at.Time*1e3, 100*at.Queues[0].Fill.Mean())
	}
	// Output:
	// 5 ms: 42% full
	// 10 ms: 17% full
	// 20 ms: 10% full
}

// What does a backlog in the first buffer do to the second as it drains?
func ExampleCascadeTransient() {
	r, err := fokkerplanck.CascadeTransient{
		Cascade: fokkerplanck.Cascade{
			Buffer: 1e6,
			In:     fokkerplanck.Stream{Rate: 700e6, Variance: 9e13},
			Line:   fokkerplanck.Stream{Rate: 1000e6, Variance: 6e13},
			Out:    fokkerplanck.Stream{Rate: 900e6, Variance: 4e13},
			Cells:  32,
		},
		StartFills: [2]float64{1, 0},
		Times:      []float64{0.001, 0.003, 0.02},
	}.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	for _, at := range r.Instants {
		fmt.Printf("%2.0f ms: %.0f%% and %.0f%% full\n", at.Time*1e3, 100*at.Queues[0].Fill.Mean(), 100*at.Queues[1].Fill.Mean())
	}
	// Output:
	// 1 ms: 53% and 29% full
	//  3 ms: 27% and 32% full
	// 20 ms: 23% and 24% full
}

// Three ports stand in a row, and each can pass traffic only to its neighbours.
// Which loses least?
func ExampleReversible() {
	r, err := fokkerplanck.Reversible{
		Buffer:     1e6,
		InRate:     2.85e9,
		Drift:      []float64{-50e6, -50e6, -50e6},
		Covariance: mat.NewDiagDense(3, []float64{4e13, 4e13, 4e13}),
		Feedback: mat.NewDense(3, 3, []float64{
			100, -100, 0,
			-100, 200, -100,
			0, -100, 100,
		}),
	}.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	for _, q := range r.Queues {
		fmt.Printf("%.1f Mbit/s\n", q.LossRate/1e6)
	}
	// Output:
	// 1.8 Mbit/s
	// 0.8 Mbit/s
	// 1.8 Mbit/s
}

// What does a flow meet on two links, the second shared with bursty traffic?
func ExampleNetwork() {
	length := teletraffic.Exponential(8000)
	r, err := fokkerplanck.Network{
		Links: []fokkerplanck.Link{{Speed: 1e9, BufferPackets: 40}, {Speed: 2e9, BufferLength: 500e3}},
		Flows: []fokkerplanck.Flow{
			{Arrivals: teletraffic.Poisson(115_000), Length: length, Route: []int{0, 1}},
			{Arrivals: teletraffic.Moments(1/120e3, 3), Length: length, Route: []int{1}},
		},
	}.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("loss %.2f%% and %.2f%% at the links\n", 100*r.Links[0].Loss, 100*r.Links[1].Loss)
	fmt.Printf("loss %.2f%% and %.0f µs from end to end\n", 100*r.Flows[0].Loss, r.Flows[0].MeanSojourn*1e6)
	// Output:
	// loss 0.29% and 0.55% at the links
	// loss 0.84% and 167 µs from end to end
}

// How hard can two queues in series be loaded before they lose one bit in a million?
func ExampleCascade_MaxLoad() {
	line := fokkerplanck.Stream{Rate: 1e9, Variance: 5e12}
	r, err := fokkerplanck.Cascade{
		Buffer: 1e6, In: fokkerplanck.Stream{Rate: 0.9e9, Variance: 2e13}, Line: line, Out: line,
		Cells: 32, // a coarse grid is enough for two digits
	}.MaxLoad(context.Background(), 1e-6)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("load %.2f\n", r.Load)
	// Output:
	// load 0.86
}

// How much more can eight ports carry, at a loss of one in a million, if routing
// avoids the fuller ones?
func ExampleSwitch_MaxLoad() {
	for _, sensitivity := range []float64{0, 2e4} {
		r, err := fokkerplanck.Switch{
			Buffer:        1e6,
			Fabric:        fokkerplanck.Stream{Rate: 7.6e9, Variance: 8 * 4e13},
			InputVariance: 4e13,
			Ports:         slices.Repeat([]fokkerplanck.Stream{{Rate: 1e9}}, 8),
			Sensitivity:   sensitivity,
		}.MaxLoad(context.Background(), 1e-6)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("load %.2f\n", r.Load)
	}
	// Output:
	// load 0.79
	// load 0.93
}
