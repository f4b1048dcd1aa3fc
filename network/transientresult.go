package network

import (
	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/fluid"
	"github.com/teletraffic/teletraffic/internal/infjson"
)

// TransientResult is the course of a [Network] over time. Every curve in it has
// one value for each of TimeSeconds, and is a mean over all the ways that
// chance could go, as if over very many simulations.
type TransientResult struct {
	// Method is the roughest that any link needed, never the default.
	Method fluid.Method
	// Exact reports that the only error is that of the time step, as it is for
	// Poisson circuits of one link each on links that the method covers fully.
	Exact bool
	// Stiff reports that the horizon spans so many packets that the equations
	// of [fluid.SharmaTipper] went to an implicit integrator.
	Stiff bool
	// Warnings lists what the model leaves out, and whatever else deserves doubt.
	Warnings []teletraffic.Warning
	// TimeSeconds is that of the [Transient], or its default.
	TimeSeconds []float64
	// Circuits and Links are in the order of the network's.
	Circuits []TransientCircuit
	Links    []TransientLink
}

// TransientCircuit is the course of one circuit, from end to end.
type TransientCircuit struct {
	// Name is the circuit's label.
	Name string
	// DelaySeconds is the mean delay of a packet that enters now and gets
	// through: its waits, its sending and the propagation of all its links.
	DelaySeconds []float64
	// Loss is the chance that a packet which enters now does not get through.
	Loss []float64
	// LostPackets is the number lost since time 0, on all links.
	LostPackets []float64
	// OfferedBitRate is what the circuit's sources send now, and CarriedBitRate
	// what the last link finishes sending of it now, in bit/s.
	OfferedBitRate, CarriedBitRate []float64
	// Hops follow the route.
	Hops []TransientHop
}

// MarshalJSON writes an infinite delay as the string "+Inf".
func (c TransientCircuit) MarshalJSON() ([]byte, error) { return infjson.Marshal(c) }

// TransientHop is the course of one circuit at one link.
type TransientHop struct {
	// Link is an index into the network's Links.
	Link int
	// BacklogPackets is the number of the circuit's packets that the link
	// holds, counting those being sent.
	BacklogPackets []float64
	// WaitSeconds is the time in the queue of a packet that reaches this link
	// now and is admitted. It is +Inf if higher priorities, at the rates that
	// they have at the horizon, would shut the packet out for good.
	WaitSeconds []float64
	// LostPackets is the number of the circuit's packets lost here since time 0.
	LostPackets []float64
}

// MarshalJSON writes an infinite wait as the string "+Inf".
func (h TransientHop) MarshalJSON() ([]byte, error) { return infjson.Marshal(h) }

// TransientLink is the course of one link, all circuits together.
type TransientLink struct {
	// Name is the link's label.
	Name string
	// Utilisation is the share of the link's lines that are sending, from 0 to 1.
	Utilisation []float64
	// CarriedBitRate is what the link finishes sending now, in bit/s.
	CarriedBitRate []float64
	// BacklogPackets is the number of packets that the link holds, counting
	// those being sent.
	BacklogPackets []float64
	// WaitSeconds is the time in the queue of a packet that arrives now and is
	// admitted. Under [Priority] it is that of the class which goes last.
	WaitSeconds []float64
	// Loss is the chance that a packet which arrives now is lost.
	Loss []float64
	// LostPackets is the number lost since time 0.
	LostPackets []float64
}

// MarshalJSON writes an infinite wait as the string "+Inf".
func (l TransientLink) MarshalJSON() ([]byte, error) { return infjson.Marshal(l) }
