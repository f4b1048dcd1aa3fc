package network

import (
	"fmt"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/network/internal/fabric"
)

func (n Network) switchWarning(kind teletraffic.WarningKind, s switched, i int, message string) teletraffic.Warning {
	return teletraffic.Warning{Kind: kind, Place: check.Place("Nodes", s.nodes[i], n.Nodes[s.nodes[i]].Name), Message: message}
}

// switchOverloads warns of each overloaded queue in the i-th switch.
func (n Network) switchOverloads(s switched, i int, state fabric.SwitchState) (warnings []teletraffic.Warning) {
	warn := func(queue string, loads []float64, first []int) {
		for module, load := range loads {
			if !fabric.Overloaded(load) {
				continue
			}
			l := n.Links[first[module]]
			name := fmt.Sprintf("link %q", l.Label())
			if l.Module != "" {
				name = fmt.Sprintf("module %q", l.Module)
			}
			message := fmt.Sprintf("%s %s is overloaded at load %.4g: its queue grows without bound", queue, name, load)
			warnings = append(warnings, n.switchWarning(teletraffic.WarnOverload, s, i, message))
		}
	}
	warn("the input processor of", state.Inputs, s.inputs[i])
	warn("the turn on the bus of", state.Turns, s.inputs[i])
	warn("the output processor of", state.Outputs, s.outputs[i])
	return warnings
}

// switchDoubts warns where the default method is weak, or has not been measured.
func (n Network) switchDoubts(s switched, solution fabric.Solution, res Result) (warnings []teletraffic.Warning) {
	const (
		heavyLoad = 0.9
		busShare  = 1.0 / 3 // of a circuit's delay, propagation aside
	)
	bursty, backedUp, traced := make([]bool, len(s.nodes)), make([]bool, len(s.nodes)), make([]bool, len(s.nodes))
	for i, c := range res.Circuits {
		seconds := 0.0
		for _, hop := range c.Hops {
			hop.PropagationSeconds = 0
			seconds += hop.Seconds()
		}
		flow := s.Flows[i]
		for _, hop := range c.Hops[1:] {
			if at := s.Exits[hop.Link].Switch; at != fabric.NoSwitch && flow.Rate > 0 {
				bursty[at] = bursty[at] || flow.Source != nil && n.Circuits[i].bursty()
				traced[at] = traced[at] || n.Circuits[i].playsTrace()
				backedUp[at] = backedUp[at] || hop.Switch.BusWaitSeconds > busShare*seconds
			}
		}
	}
	for i, state := range solution.Switches {
		busiest := 0.0
		for _, load := range slices.Concat(state.Inputs, state.Turns, state.Outputs, []float64{state.Bus}) {
			if !fabric.Overloaded(load) {
				busiest = max(busiest, load)
			}
		}
		if busiest > heavyLoad {
			warnings = append(warnings, n.switchWarning(teletraffic.WarnWeakMethod, s, i,
				fmt.Sprintf("a queue in the switch has load %.4g: the method has not been measured so close to overload", busiest)))
		}
		if bursty[i] && backedUp[i] {
			warnings = append(warnings, n.switchWarning(teletraffic.WarnWeakMethod, s, i,
				"bursts back up the bus, and its waits are over a third of some delays: those err about twice as much as usual, so simulate"))
		}
		if traced[i] {
			warnings = append(warnings, n.switchWarning(teletraffic.WarnWeakMethod, s, i,
				"a trace crosses it, and the method was fitted only to modelled sources: delays may be off by half, so simulate"))
		}
	}
	for _, j := range solution.Sheltered {
		warnings = append(warnings, n.linkWarning(teletraffic.WarnWeakMethod, j,
			"its loss is found as if the switches before it did not smooth the bursts, so it may be many times too high"))
	}
	return warnings
}
