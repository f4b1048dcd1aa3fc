package qna_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/qna"
)

// Where do the orders of a workshop wait, if inspection sends one in ten back to
// be welded again? Times are in minutes.
func ExampleNetwork() {
	const cut, weld, inspect = 0, 1, 2
	res, err := qna.Network{
		Nodes: []qna.Node{
			cut:     {Name: "cut", Service: teletraffic.Constant(7)},
			weld:    {Name: "weld", Service: teletraffic.Moments(23, 0.5), Servers: 3},
			inspect: {Name: "inspect", Service: teletraffic.Uniform(2, 8)},
		},
		Sources: []qna.Source{{Node: cut, Arrivals: teletraffic.Poisson(0.1)}},
		Arcs: []qna.Arc{
			{From: cut, To: weld, Probability: 1},
			{From: weld, To: inspect, Probability: 1},
			{From: inspect, To: weld, Probability: 0.1},
		},
	}.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	for _, node := range res.Nodes {
		fmt.Printf("%-7s load %.2f, mean wait %4.1f, 95%% within %.0f\n", node.Name, node.Load, node.Wait.Mean(), node.Wait.Quantile(0.95))
	}
	fmt.Printf("an order takes %.0f minutes, and %.1f are in progress\n", res.MeanSojourn, res.MeanCustomers)
	// Output:
	// cut     load 0.70, mean wait  8.2, 95% within 29
	// weld    load 0.85, mean wait 25.7, 95% within 95
	// inspect load 0.56, mean wait  2.1, 95% within 10
	// an order takes 77 minutes, and 7.7 are in progress
}

// How long do the two kinds of patient spend in a clinic? Times are in minutes.
func ExampleNetwork_flows() {
	const desk, doctor, xray = 0, 1, 2
	res, err := qna.Network{
		Nodes: []qna.Node{
			desk:   {Service: teletraffic.Erlang(2, 3)},
			doctor: {Servers: 2},
			xray:   {Service: teletraffic.Constant(12)},
		},
		Flows: []qna.Flow{{
			Name:     "booked",
			Arrivals: teletraffic.Constant(15),
			Route:    []qna.Visit{{Node: desk}, {Node: doctor, Service: teletraffic.Erlang(4, 10)}},
		}, {
			Name:   "injured",
			Bursts: qna.MMPP{Rates: [2]float64{0.03, 0.08}, StayTimes: [2]float64{180, 60}},
			Route:  []qna.Visit{{Node: desk}, {Node: xray}, {Node: doctor, Service: teletraffic.Exponential(18)}},
		}},
	}.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	for _, route := range res.Flows {
		fmt.Printf("%s: mean %.0f, 90%% within %.0f\n", route.Name, route.Sojourn.Mean(), route.Sojourn.Quantile(0.9))
	}
	// Output:
	// booked: mean 25, 90% within 50
	// injured: mean 55, 90% within 94
}

// Can the second line of support cope, if the first passes on 40% of its calls?
func ExampleNetwork_unstable() {
	_, err := qna.Network{
		Nodes: []qna.Node{
			{Name: "first line", Service: teletraffic.Exponential(4), Servers: 10},
			{Name: "second line", Service: teletraffic.Exponential(15), Servers: 10},
		},
		Sources: []qna.Source{{Arrivals: teletraffic.Poisson(2)}},
		Routing: mat.NewDense(2, 2, []float64{
			0, 0.4,
			0, 0,
		}),
	}.Solve(context.Background())
	if unstable, ok := errors.AsType[*teletraffic.UnstableError](err); ok {
		fmt.Printf("%s has load %.1f\n", unstable.Place, unstable.Load)
	}
	// Output:
	// Nodes[1] "second line" has load 1.2
}

// What share of calls do 24 agents answer within 20 seconds, if a call comes
// every 9 seconds and lasts 3 minutes?
func ExampleSingleQueue() {
	res, err := qna.SingleQueue(teletraffic.Poisson(1.0/9), teletraffic.Exponential(180), 24)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f%%\n", 100*res.Wait.CDF(20))
	// Output:
	// 80.9%
}

// How many circuits carry 100 erlangs and lose at most one call in 100?
func ExampleErlangBServers() {
	fmt.Println(qna.ErlangBServers(100, 0.01))
	// Output:
	// 117 <nil>
}

// What share of calls do the 30 circuits of an E1 line lose at 22 erlangs?
func ExampleErlangB() {
	loss, err := qna.ErlangB(30, 22)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f%%\n", 100*loss)
	// Output:
	// 2.1%
}

// How much traffic may be offered to those 30 circuits, for a loss of 1%?
func ExampleErlangBTraffic() {
	erlangs, err := qna.ErlangBTraffic(30, 0.01)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f erlangs\n", erlangs)
	// Output:
	// 20.3 erlangs
}

// What share of callers must wait for one of 24 agents, at 20 erlangs?
func ExampleErlangC() {
	waiting, err := qna.ErlangC(24, 20)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f%%\n", 100*waiting)
	// Output:
	// 29.8%
}

// How many agents answer nine calls in ten at once, at 20 erlangs?
func ExampleErlangCServers() {
	fmt.Println(qna.ErlangCServers(20, 0.1))
	// Output:
	// 27 <nil>
}

// How much traffic can two agents take before one caller in three must wait?
func ExampleErlangCTraffic() {
	erlangs, err := qna.ErlangCTraffic(2, 1.0/3)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f erlangs\n", erlangs)
	// Output:
	// 1.00 erlangs
}

// How regular is the output of a machine that takes exactly 8 minutes a job, if
// jobs come at random every 10 minutes?
func ExampleDepartures() {
	gaps, err := qna.Departures(teletraffic.Exponential(10), teletraffic.Constant(8), 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("a job every %.0f minutes, with SCV %.2f\n", gaps.Mean(), gaps.SCV())
	// Output:
	// a job every 10 minutes, with SCV 0.36
}

// A line makes a part every minute, and one in ten is picked at random for
// inspection. How regular is the inspector's work?
func ExampleSplit() {
	gaps, err := qna.Split(teletraffic.Constant(1), 0.1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("a part every %.0f minutes, with SCV %.1f\n", gaps.Mean(), gaps.SCV())
	// Output:
	// a part every 10 minutes, with SCV 0.9
}

// Two lines each deliver exactly every 10 minutes. How regular do they look to a
// packer who is busy half of the time?
func ExampleMerge() {
	gaps, err := qna.Merge(0.5, teletraffic.Constant(10), teletraffic.Constant(10))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("a part every %.0f minutes, with SCV %.1f\n", gaps.Mean(), gaps.SCV())
	// Output:
	// a part every 5 minutes, with SCV 0.5
}
