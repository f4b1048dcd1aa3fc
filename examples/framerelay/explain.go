package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/teletraffic/teletraffic/examples/internal/command"
	"github.com/teletraffic/teletraffic/network"
)

// queue is a place where a PVC waits.
type queue struct {
	name    string
	seconds float64
	// double makes it twice as fast.
	double func(n *network.Network)
}

// queues lists the places where a PVC waits, in the order in which it meets them.
func (c carrier) queues(pvc network.CircuitResult) (queues []queue) {
	for _, hop := range pvc.Hops {
		link := c.Links[hop.Link]
		node := slices.IndexFunc(c.Nodes, func(n network.Node) bool { return n.Name == link.From })
		inSwitch := func(name string, seconds float64, double func(*network.Switch)) queue {
			return queue{name + " at " + link.From, seconds, func(n *network.Network) {
				faster := *n.Nodes[node].Switch
				double(&faster)
				n.Nodes[node].Switch = &faster
			}}
		}
		if hop.Switch.Seconds() > 0 {
			queues = append(queues,
				inSwitch("input processor", hop.Switch.InputWaitSeconds, func(s *network.Switch) { s.InputSeconds /= 2 }),
				inSwitch("bus", hop.Switch.BusWaitSeconds, func(s *network.Switch) { s.BusBitRate *= 2 }),
				inSwitch("output processor", hop.Switch.OutputWaitSeconds, func(s *network.Switch) { s.OutputSeconds /= 2 }))
		}
		queues = append(queues, queue{"line " + link.Label(), hop.WaitSeconds, func(n *network.Network) { n.Links[hop.Link].BitRate *= 2 }})
	}
	return queues
}

// explain finds where the i-th PVC waits longest, and tries doubling the speed there.
func (c carrier) explain(ctx context.Context, out io.Writer, res network.Result, i int) error {
	pvc := res.Circuits[i]
	queues := c.queues(pvc)
	worst := slices.MaxFunc(queues, func(a, b queue) int { return cmp.Compare(a.seconds, b.seconds) })
	fmt.Fprintf(out, "\n%q misses its target. It waits longest at the %s.\n", pvc.Name, worst.name)
	table := command.NewTable(out)
	fmt.Fprintln(table, "queue\tmean wait, ms\t")
	for _, q := range queues {
		fmt.Fprintf(table, "%s\t%.2f\t\n", q.name, 1e3*q.seconds)
	}
	if err := table.Flush(); err != nil {
		return err
	}

	c.Nodes, c.Links = slices.Clone(c.Nodes), slices.Clone(c.Links)
	worst.double(&c.Network)
	mended, err := c.Solve(ctx)
	if err != nil {
		return err
	}
	missed := 0
	for k := range mended.Circuits {
		if c.misses(mended, k) {
			missed++
		}
	}
	fmt.Fprintf(out, "With that twice as fast, 99%% of its frames take under %.0f ms, and %d PVCs miss their targets.\n",
		1e3*mended.Circuits[i].DelaySeconds.Quantile(promised), missed)
	return nil
}
