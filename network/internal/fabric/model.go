// Package fabric analyses networks whose nodes are frame-relay switches. It lays
// the queues inside the switches out as stages between the links, and hands the
// whole to package spitzer, or to package qna for the published method. The bus
// is left to package polling. docs/framerelay.md explains both ways.
//
// Units are bits and seconds. The input must already be valid.
package fabric

import (
	"github.com/teletraffic/teletraffic/network/internal/spitzer"
)

// Model is a network of links and switches.
type Model struct {
	// Model holds the links, and the flows with their routes over links alone.
	spitzer.Model
	Switches []Switch
	// Entries gives the module by which each link enters a switch, and Exits
	// the one by which it leaves another.
	Entries, Exits []Port
}

// Switch holds what makes frames queue in a switch.
type Switch struct {
	InputSeconds, OutputSeconds float64
	BusBitRate, PollSeconds     float64
	// Inputs and Outputs count the modules. The bus polls the inputs in order.
	Inputs, Outputs int
}

// Port is a module of a switch. Switch is NoSwitch at a plain node.
type Port struct{ Switch, Module int }

// NoSwitch marks the end of a link at a node that is no switch.
const NoSwitch = -1

// Solution is the steady state of a [Model].
type Solution struct {
	// Solution is that of the links, but for each flow's Unbounded and ByLength,
	// which include the waits in switches.
	spitzer.Solution
	// Waits[f][k] is what flow f waits in the switch before its k-th link.
	Waits    [][]Waits
	Switches []SwitchState
	// Sheltered lists the links whose loss is much too high, since it is found
	// as if the switches before them did not smooth their traffic.
	Sheltered []int
}

// Waits holds a flow's mean waits in one switch.
type Waits struct{ Input, Bus, Output float64 }

// Sum returns the wait in all three queues.
func (w Waits) Sum() float64 { return w.Input + w.Bus + w.Output }

// SwitchState holds the loads in one switch.
type SwitchState struct {
	// Inputs and Outputs are the loads of the processors, by module. Turns is
	// each input module's frame rate over the most that the bus would take from it.
	Inputs, Turns, Outputs []float64
	// Bus is the load of the frames offered to the bus, polling aside.
	Bus float64
}

// Overloaded reports whether a queue at the given load grows without bound.
func Overloaded(load float64) bool { return spitzer.Saturates(load, 1) }
