package network

import (
	"context"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network/internal/fabric"
	"github.com/teletraffic/teletraffic/network/internal/spitzer"
	"github.com/teletraffic/teletraffic/network/internal/waitlaw"
)

// switched is a network with its switches in the solvers' terms.
type switched struct {
	fabric.Model
	nodes []int // by switch: its index in Nodes
	// inputs and outputs hold, by switch and module, the first link of the module.
	inputs, outputs [][]int
}

func (n Network) hasSwitches() bool {
	return slices.ContainsFunc(n.Nodes, func(node Node) bool { return node.Switch != nil })
}

func (n Network) withSwitches(links spitzer.Model) switched {
	s := switched{Model: fabric.Model{Model: links}}
	byName := make(map[string]int)
	for i, node := range n.Nodes {
		if node.Switch != nil {
			byName[node.Name], s.nodes = len(s.nodes), append(s.nodes, i)
		}
	}
	s.Entries, s.inputs = n.ports(byName, func(l Link) string { return l.To })
	s.Exits, s.outputs = n.ports(byName, func(l Link) string { return l.From })
	for i, node := range s.nodes {
		sw := n.Nodes[node].Switch
		s.Switches = append(s.Switches, fabric.Switch{
			InputSeconds: sw.InputSeconds, OutputSeconds: sw.OutputSeconds, BusBitRate: sw.BusBitRate, PollSeconds: sw.PollSeconds,
			Inputs: len(s.inputs[i]), Outputs: len(s.outputs[i]),
		})
	}
	return s
}

// ports returns the module at one end of each link, and each module's first link.
func (n Network) ports(switches map[string]int, end func(Link) string) (ports []fabric.Port, first [][]int) {
	type module struct {
		at   int
		name string
	}
	named := make(map[module]int)
	ports, first = make([]fabric.Port, len(n.Links)), make([][]int, len(switches))
	for j, l := range n.Links {
		at, isSwitch := switches[end(l)]
		if !isSwitch {
			ports[j].Switch = fabric.NoSwitch
			continue
		}
		index, known := named[module{at, l.Module}]
		if !known || l.Module == "" {
			index, first[at] = len(first[at]), append(first[at], j)
			named[module{at, l.Module}] = index
		}
		ports[j] = fabric.Port{Switch: at, Module: index}
	}
	return ports, first
}

// solveSwitched is the default method for a network with switches.
func (n Network) solveSwitched(ctx context.Context, model reduced) (Result, error) {
	frames, err := n.countingFrames(ctx, model)
	if err != nil {
		return Result{}, err
	}
	s := n.withSwitches(model.Model)
	solution, err := s.Solve(ctx, frames.Flows)
	if err != nil {
		return Result{}, err
	}
	res := n.report(model, solution.Solution)
	n.reportSwitches(model, s, solution, nil, &res)
	res.Warnings = slices.Concat(res.Warnings, n.spitzerWarnings(model, solution.Solution), n.switchDoubts(s, solution, res))
	return res, nil
}

// countingFrames returns the network with every frame one bit long, which is
// how a processor sees its traffic.
func (n Network) countingFrames(ctx context.Context, model reduced) (reduced, error) {
	const bit = 1.0 / 8
	routes, traces := make([][]int, len(n.Circuits)), make(map[traceKey]PacketTrace)
	n.Circuits = slices.Clone(n.Circuits)
	for i := range n.Circuits {
		c := &n.Circuits[i]
		routes[i] = model.Flows[i].Route
		if key, isTrace := keyOfTrace(c.Traffic); isTrace {
			if _, known := traces[key]; !known {
				trace, err := packetsOf(c.Traffic)
				if err != nil {
					return reduced{}, err
				}
				trace.PacketBytes = slices.Repeat([]float64{bit}, len(trace.PacketBytes))
				traces[key] = trace
			}
			c.Traffic = traces[key]
			continue
		}
		if _, byGaps := c.Traffic.(Renewal); !byGaps {
			c.Traffic = c.Traffic.Scale(bit / c.PacketBytes.Mean())
		}
		c.PacketBytes = teletraffic.Constant(bit)
	}
	return n.reduce(ctx, routes)
}

// addSwitches gives the result of a method that knows only links the switches
// of Sarachik and others.
func (n Network) addSwitches(ctx context.Context, model reduced, res *Result) error {
	if res.Switches != nil || !n.hasSwitches() {
		return nil
	}
	s, solution, waits, err := n.sarachik(ctx, model)
	if err != nil {
		return err
	}
	n.reportSwitches(model, s, solution, waits, res)
	res.Warnings = append(res.Warnings, teletraffic.Warning{
		Kind: teletraffic.WarnWeakMethod, Message: "the method knows only links, so the waits in switches are those of Sarachik's method",
	})
	overloaded := slices.ContainsFunc(res.Switches, func(r SwitchResult) bool { return r.Overloaded })
	res.Warnings = append(res.Warnings, ignoring("the method", "that an overloaded switch holds traffic back from the links", overloaded)...)
	return nil
}

// reportSwitches adds the switches to a result. waits holds each circuit's total
// wait in them, or is nil if the circuits' delays include that already.
func (n Network) reportSwitches(model reduced, s switched, solution fabric.Solution, waits []waitlaw.Wait, res *Result) {
	if len(s.nodes) == 0 {
		return
	}
	res.Exact = false
	for i := range res.Circuits {
		c := &res.Circuits[i]
		bits := c.DelaySeconds.meanBits(model.lengths[i])
		var fixed, perBit float64
		for k := 1; k < len(c.Hops); k++ {
			at := s.Exits[c.Hops[k].Link].Switch
			if at == fabric.NoSwitch {
				continue
			}
			sw, wait := n.Nodes[s.nodes[at]].Switch, solution.Waits[i][k]
			processing, transfers := sw.InputSeconds+sw.OutputSeconds, 0.0
			if sw.TransferBitRate > 0 {
				transfers = 2 / sw.TransferBitRate
			}
			fixed, perBit = fixed+processing, perBit+transfers+1/sw.BusBitRate
			c.Hops[k].Switch = SwitchDelay{
				InputWaitSeconds: wait.Input, BusWaitSeconds: wait.Bus, OutputWaitSeconds: wait.Output,
				ProcessingSeconds: processing, TransferSeconds: bits * transfers, BusSeconds: bits / sw.BusBitRate,
			}
		}
		var wait waitlaw.Wait
		if waits != nil {
			wait = waits[i]
		}
		c.Overloaded = c.Overloaded || math.IsInf(wait.Mean, 1)
		c.DelaySeconds = c.DelaySeconds.plus(fixed, perBit, model.lengths[i], wait)
	}
	for i, state := range solution.Switches {
		busiest := func(loads []float64) float64 { return slices.Max(append(loads, 0)) }
		overloads := n.switchOverloads(s, i, state)
		res.Warnings = append(res.Warnings, overloads...)
		res.Switches = append(res.Switches, SwitchResult{
			Name: n.Nodes[s.nodes[i]].Name, Overloaded: len(overloads) > 0,
			InputLoad: busiest(state.Inputs), BusLoad: state.Bus, OutputLoad: busiest(state.Outputs),
		})
	}
}
