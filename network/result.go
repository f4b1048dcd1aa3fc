package network

import (
	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/infjson"
)

// Result is the steady state of a [Network].
type Result struct {
	// Method is the method that was used, never DefaultMethod.
	Method Method
	// Exact reports whether the mean delays and the losses are exact for the
	// network given, as they are for Poisson circuits of one link each with no
	// buffer limit. Jitter and percentiles are always approximate.
	Exact bool
	// Warnings lists overloaded links and whatever else deserves doubt.
	Warnings []teletraffic.Warning
	// Circuits and Links are in the order of the network's.
	Circuits []CircuitResult
	Links    []LinkResult
	// Switches follows those of the network's Nodes that have a Switch.
	Switches []SwitchResult
}

// CircuitResult is what the packets of one circuit suffer.
type CircuitResult struct {
	// Name is the circuit's label.
	Name string
	// DelaySeconds is the time from a packet's arrival at the first link until
	// its last bit reaches the end of the last, over the packets that get
	// through. Its StdDev is the jitter.
	DelaySeconds Delay
	// Loss is the share of packets that do not get through.
	Loss float64
	// OfferedBitRate and CarriedBitRate are the mean rates of all the circuit's
	// sources together, at the start and at the end of the route, in bit/s.
	OfferedBitRate, CarriedBitRate float64
	// Overloaded reports that the circuit's packets queue without bound at some
	// link or switch, so that its delay is +Inf.
	Overloaded bool
	// Hops holds the parts of the mean delay, link by link along the route.
	Hops []Hop
}

// Hop is one link's part in a circuit's delay. The times are means over the
// packets that get to the end of the route, so they add up to the mean delay.
type Hop struct {
	_ [0]func()
	// Link is an index into the network's Links.
	Link int
	// Switch is the time in the [Switch] before the link, if there is one.
	Switch SwitchDelay
	// WaitSeconds is the time in the queue, before sending starts.
	WaitSeconds float64
	// SendingSeconds is the time to put the packet on the line.
	SendingSeconds float64
	// PropagationSeconds is the link's own.
	PropagationSeconds float64
	// Loss is the share of the circuit's packets arriving here that are lost here.
	// It includes those that never leave an overloaded switch before the link.
	Loss float64
}

// Seconds returns the hop's whole part in the mean delay.
func (h Hop) Seconds() float64 {
	return h.Switch.Seconds() + h.WaitSeconds + h.SendingSeconds + h.PropagationSeconds
}

// MarshalJSON writes an infinite wait as the string "+Inf".
func (h Hop) MarshalJSON() ([]byte, error) { return infjson.Marshal(h) }

// LinkResult is the state of one link.
type LinkResult struct {
	_ [0]func()
	// Name is the link's label.
	Name string
	// Load is the bit rate that reaches the link over its capacity. It may pass 1.
	Load float64
	// Overloaded reports a Load of 1 or more. Unless the link has a buffer
	// limit, its backlog then grows without bound.
	Overloaded bool
	// CarriedBitRate is the mean rate that the link sends, in bit/s.
	CarriedBitRate float64
	// Loss is the share of arriving packets that the link does not send.
	Loss float64
	// WaitSeconds is the mean time in the queue of the packets that are sent.
	WaitSeconds float64
	// BacklogPackets and BacklogBytes are the time averages of what the link
	// holds, counting the whole of the packet being sent.
	BacklogPackets, BacklogBytes float64
}

// MarshalJSON writes an infinite wait or backlog as the string "+Inf".
func (l LinkResult) MarshalJSON() ([]byte, error) { return infjson.Marshal(l) }
