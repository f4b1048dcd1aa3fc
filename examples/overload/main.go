// Overload follows a circuit over three links while other traffic overloads the
// first, after Figures 7 to 9 of Sharma and Tipper, "Approximate Models for the
// Study of Nonstationary Queues and Their Applications to Communication
// Networks". It sets the default method and the paper's equations beside a
// simulation.
//
// Usage:
//
//	go run ./examples/overload [-figures DIR] [-runs N]
//
// The paper's unit of time is the sending of one packet, here a millisecond.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/examples/internal/command"
	"github.com/teletraffic/teletraffic/fluid"
	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/sim"
)

func main() {
	runs := flag.Int("runs", 10_000, "how many times to simulate the overload")
	command.Main("overload", func(ctx context.Context, out io.Writer, figures string) error { return run(ctx, out, *runs, figures) })
}

const (
	bitRate        = 8e6
	horizonSeconds = 0.4
)

// overloaded returns the paper's network. Circuit 0 crosses all the links, and
// circuit j+1 is the background traffic of link j.
func overloaded() network.Network {
	poisson := func(name, from, to string, load float64) network.Circuit {
		return network.Circuit{
			Name: name, From: from, To: to, Traffic: network.Poisson{BitRate: load * bitRate}, PacketBytes: teletraffic.Constant(1000),
		}
	}
	n := network.Network{Circuits: []network.Circuit{poisson("circuit", "A", "D", 0.1)}}
	for _, ends := range [][2]string{{"A", "B"}, {"B", "C"}, {"C", "D"}} {
		n.Links = append(n.Links, network.Link{From: ends[0], To: ends[1], BitRate: bitRate, PropagationSeconds: 0.01})
		n.Circuits = append(n.Circuits, poisson("background", ends[0], ends[1], 0.5))
	}
	n.Circuits[1].Profile = fluid.Steps{Times: []float64{0, 0.05, 0.125}, Values: []float64{1, 3, 1}}
	return n
}

// answers holds the three opinions on one network.
type answers struct {
	best, paper network.TransientResult
	simulated   sim.TransientResult
}

func solve(ctx context.Context, runs int) (a answers, err error) {
	model := network.Transient{Network: overloaded(), HorizonSeconds: horizonSeconds}
	if a.best, err = model.Solve(ctx); err != nil {
		return a, err
	}
	model.Method = fluid.SharmaTipper
	if a.paper, err = model.Solve(ctx); err != nil {
		return a, err
	}
	a.simulated, err = sim.Transient{Network: model.Network, HorizonSeconds: horizonSeconds, Replications: runs}.Solve(ctx)
	return a, err
}

// curve is one quantity over time, in all three opinions.
type curve struct {
	name        string
	best, paper []float64
	simulated   []sim.Estimate
}

// backlog returns the packets that a circuit has at one link of its route.
func (a answers) backlog(circuit, hop int) curve {
	c := a.best.Circuits[circuit]
	return curve{
		fmt.Sprintf("%s at %s", c.Name, a.best.Links[c.Hops[hop].Link].Name), c.Hops[hop].BacklogPackets,
		a.paper.Circuits[circuit].Hops[hop].BacklogPackets, a.simulated.Circuits[circuit].Hops[hop].BacklogPackets,
	}
}

// errorOf returns the mean distance of values from the simulation, over its mean.
func (c curve) errorOf(values []float64) float64 {
	var distance, total float64
	for k, e := range c.simulated {
		distance, total = distance+math.Abs(values[k]-e.Value), total+e.Value
	}
	return distance / total
}

func run(ctx context.Context, out io.Writer, runs int, figures string) error {
	a, err := solve(ctx, runs)
	if err != nil {
		return err
	}
	fmt.Fprintln(out, "A circuit takes a tenth of three 8 Mbit/s links, A-B-C-D, and background traffic half of each.")
	fmt.Fprintln(out, "From 50 to 125 ms the background on A-B triples, which loads that link to 1.6.")
	table := command.NewTable(out)
	a.printDelays(table)
	a.printErrors(table)
	if err := table.Flush(); err != nil {
		return err
	}
	for _, w := range slices.Concat(a.best.Warnings, a.simulated.Warnings) {
		fmt.Fprintln(out, "warning:", w)
	}
	if figures == "" {
		return nil
	}
	return a.draw(figures)
}

func (a answers) printDelays(table io.Writer) {
	fmt.Fprintln(table, "\nThe mean delay of the circuit's packets in ms, of which 33 are propagation and sending")
	fmt.Fprintf(table, "sent at\tdefault\tpaper's equations\t%d simulations\t\n", a.simulated.Replications)
	for k := 20; k < len(a.best.TimeSeconds); k += 20 {
		simulated := a.simulated.Circuits[0].DelaySeconds[k]
		fmt.Fprintf(table, "%.0f ms\t%.1f\t%.1f\t%.1f ± %.1f\t\n", 1000*a.best.TimeSeconds[k],
			1000*a.best.Circuits[0].DelaySeconds[k], 1000*a.paper.Circuits[0].DelaySeconds[k], 1000*simulated.Value, 1000*simulated.HalfWidth)
	}
}

func (a answers) printErrors(table io.Writer) {
	fmt.Fprintln(table, "\nPackets held, and each method's mean distance from the simulation, whose noise is part of it")
	fmt.Fprintln(table, "\tpeak\tat\tdefault\tpaper's equations\t")
	for j := range a.best.Links {
		for _, c := range []curve{a.backlog(j+1, 0), a.backlog(0, j)} {
			peak := slices.Max(c.best)
			fmt.Fprintf(table, "%s\t%.2f\t%.0f ms\t%.1f%%\t%.1f%%\t\n",
				c.name, peak, 1000*a.best.TimeSeconds[slices.Index(c.best, peak)], 100*c.errorOf(c.best), 100*c.errorOf(c.paper))
		}
	}
}
