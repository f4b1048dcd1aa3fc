// Framerelay checks a carrier's small frame-relay network against the delays that
// it has promised. It says which PVC misses its target and at which stage, and
// what a remedy at that stage would do.
//
// Usage:
//
//	go run ./examples/framerelay [-figures DIR]
//
// The switches are those of Sarachik, Panwar, Liang, Papavassiliou, Tsaih and
// Tassiulas, "A Modeling Approach for the Performance Management of High Speed
// Network". The paper's own figures are diagrams, so -figures draws its results:
// the waits for the bus in its Tables 1 and 3.
package main

import (
	"context"
	"fmt"
	"io"

	"github.com/teletraffic/teletraffic/examples/internal/command"
	"github.com/teletraffic/teletraffic/network"
)

func main() { command.Main("framerelay", run) }

// promised is the share of frames that must meet a target.
const promised = 0.99

func run(ctx context.Context, out io.Writer, figures string) error {
	c, err := newCarrier()
	if err != nil {
		return err
	}
	res, err := c.Solve(ctx)
	if err != nil {
		return err
	}
	if err := c.printDelays(out, res); err != nil {
		return err
	}
	if err := printSwitches(out, res); err != nil {
		return err
	}
	for _, warning := range res.Warnings {
		fmt.Fprintln(out, "Warning:", warning)
	}
	for i := range res.Circuits {
		if c.misses(res, i) {
			if err := c.explain(ctx, out, res, i); err != nil {
				return err
			}
		}
	}
	if figures == "" {
		return nil
	}
	return drawBus(ctx, figures)
}

func (c carrier) misses(res network.Result, i int) bool {
	return res.Circuits[i].DelaySeconds.Quantile(promised) > c.targets[i]
}

func (c carrier) printDelays(out io.Writer, res network.Result) error {
	fmt.Fprintln(out, "Each PVC's mean wait at each kind of queue, and its whole delay, in ms")
	table := command.NewTable(out)
	fmt.Fprintln(table, "PVC\tinput\tbus\toutput\tlines\tmean delay\t99%\ttarget\tmet\t")
	for i, pvc := range res.Circuits {
		var input, bus, output, lines float64
		for _, hop := range pvc.Hops {
			input, bus, output = input+hop.Switch.InputWaitSeconds, bus+hop.Switch.BusWaitSeconds, output+hop.Switch.OutputWaitSeconds
			lines += hop.WaitSeconds
		}
		met := "yes"
		if c.misses(res, i) {
			met = "NO"
		}
		fmt.Fprintf(table, "%s\t%.1f\t%.1f\t%.1f\t%.1f\t%.1f\t%.0f\t%.0f\t%s\t\n", pvc.Name, 1e3*input, 1e3*bus, 1e3*output, 1e3*lines,
			1e3*pvc.DelaySeconds.Mean(), 1e3*pvc.DelaySeconds.Quantile(promised), 1e3*c.targets[i], met)
	}
	return table.Flush()
}

func printSwitches(out io.Writer, res network.Result) error {
	fmt.Fprintln(out, "\nThe load on each switch's bus and busiest processors")
	table := command.NewTable(out)
	fmt.Fprintln(table, "switch\tinput\tbus\toutput\t")
	for _, s := range res.Switches {
		fmt.Fprintf(table, "%s\t%.2f\t%.2f\t%.2f\t\n", s.Name, s.InputLoad, s.BusLoad, s.OutputLoad)
	}
	return table.Flush()
}
