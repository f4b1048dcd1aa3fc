package polling_test

import (
	"context"
	"fmt"
	"log"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/polling"
)

// bus has three modules that send one frame each time they are polled. Times
// are in milliseconds.
func bus(trunkRate float64) polling.System {
	frame, poll := teletraffic.Exponential(1), teletraffic.Constant(0.05)
	return polling.System{Queues: []polling.Queue{
		{Name: "trunk", Arrivals: teletraffic.Poisson(trunkRate), Service: frame, Switchover: poll},
		{Name: "office", Arrivals: teletraffic.Moments(5, 4), Service: frame, Switchover: poll}, // bursty
		{Name: "alarms", Arrivals: teletraffic.Poisson(0.01), Service: frame, Switchover: poll},
	}}
}

// How long does a frame wait for a polled bus?
func ExampleSystem() {
	result, err := bus(0.45).Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	for _, q := range result.Queues {
		fmt.Printf("%-6s waits %.1f ms\n", q.Name, q.MeanWait)
	}
	// Output:
	// trunk  waits 3.6 ms
	// office waits 2.8 ms
	// alarms waits 1.0 ms
}

// If one module floods the bus, what happens to the others?
func ExampleSystem_overload() {
	result, err := bus(2).Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	for _, q := range result.Queues {
		fmt.Printf("%-6s sends %.2f frames per ms and waits %.1f ms\n", q.Name, q.Throughput, q.MeanWait)
	}
	fmt.Println(result.Warnings[0])
	// Output:
	// trunk  sends 0.69 frames per ms and waits +Inf ms
	// office sends 0.20 frames per ms and waits 3.8 ms
	// alarms sends 0.01 frames per ms and waits 1.3 ms
	// Queues[0] "trunk": overloaded: 2 arrive per unit time and 0.687 are served
}

// By how much can all the traffic grow before each module is overloaded?
func ExampleSystem_Stability() {
	stability, err := bus(0.45).Stability()
	if err != nil {
		log.Fatal(err)
	}
	for _, q := range stability.Queues {
		fmt.Printf("%-6s %.1f times\n", q.Name, 1/q.Stress)
	}
	// Output:
	// trunk  1.4 times
	// office 2.3 times
	// alarms 31.7 times
}

// A machine makes two products, with a set-up between them. Should it finish
// every order for a product before it changes over, or only those on hand when
// the run began? Times are in hours.
func ExampleDiscipline() {
	job, setUp := teletraffic.Erlang(4, 1), teletraffic.Constant(2)
	for _, discipline := range []polling.Discipline{polling.Exhaustive, polling.Gated} {
		result, err := polling.System{Queues: []polling.Queue{
			{Arrivals: teletraffic.Poisson(0.6), Service: job, Switchover: setUp, Discipline: discipline},
			{Arrivals: teletraffic.Poisson(0.2), Service: job, Switchover: setUp, Discipline: discipline},
		}}.Solve(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: orders wait %.1f h and %.1f h (exact: %v)\n",
			discipline, result.Queues[0].MeanWait, result.Queues[1].MeanWait, result.Exact)
	}
	// Output:
	// exhaustive: orders wait 5.9 h and 12.2 h (exact: true)
	// gated: orders wait 18.7 h and 14.0 h (exact: true)
}
