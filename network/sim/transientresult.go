package sim

import "github.com/teletraffic/teletraffic"

// TransientResult is the course of a network over time, as measured. Its fields
// have the names and meanings of those of [network.TransientResult]. Every curve
// has one value for each of TimeSeconds, and is a mean over the replications.
//
// Backlogs, utilisations and numbers lost are those of the very instant. Waits,
// delays, losses and bit rates are means over the window around it, and their
// intervals do not allow for that smoothing. A wait or a loss for which the
// window held no packet is 0, with an infinite interval.
type TransientResult struct {
	// Method is Replications.
	Method Method
	// Exact is false: every figure has a sampling error.
	Exact bool
	// Warnings says where there were too few packets.
	Warnings []teletraffic.Warning
	// TimeSeconds is that of the [Transient], or its default.
	TimeSeconds []float64
	// Circuits and Links are in the order of the network's.
	Circuits []TransientCircuit
	Links    []TransientLink

	// Transmissions is how many times a link sent a measured packet.
	Transmissions int64
	// Replications and WindowSeconds are those of the [Transient], or their defaults.
	Replications  int
	WindowSeconds float64
}

// TransientCircuit is the course of one circuit, from end to end.
type TransientCircuit struct {
	// Name is the circuit's label.
	Name string
	// DelaySeconds is the mean delay of the packets that enter now and get through,
	// switches and propagation included. Where there was none, it is that of a
	// packet of mean length in an empty network, with an infinite interval.
	DelaySeconds []Estimate
	// Loss is the share of the packets that enter now which do not get through.
	Loss []Estimate
	// LostPackets is the number lost since time 0, on all links.
	LostPackets []Estimate
	// OfferedBitRate is what the circuit's sources send now, and CarriedBitRate
	// what the last link sends of it now, in bit/s.
	OfferedBitRate, CarriedBitRate []Estimate
	// Hops follow the route.
	Hops []TransientHop
}

// TransientHop is the course of one circuit at one link.
type TransientHop struct {
	// Link is an index into the network's Links.
	Link int
	// BacklogPackets is the number of the circuit's packets that the link
	// holds, counting those being sent.
	BacklogPackets []Estimate
	// WaitSeconds is the time in the queue of the circuit's packets that reach
	// this link now and are admitted.
	WaitSeconds []Estimate
	// LostPackets is the number of the circuit's packets lost here since time 0.
	LostPackets []Estimate
}

// TransientLink is the course of one link, all circuits together.
type TransientLink struct {
	// Name is the link's label.
	Name string
	// Utilisation is the share of the link's lines that are sending, from 0 to 1.
	Utilisation []Estimate
	// CarriedBitRate is what the link sends now, in bit/s.
	CarriedBitRate []Estimate
	// BacklogPackets is the number of packets that the link holds, counting
	// those being sent.
	BacklogPackets []Estimate
	// WaitSeconds is the time in the queue of the packets that arrive now and are
	// admitted. Under [network.Priority] it is that of the class which goes last.
	WaitSeconds []Estimate
	// Loss is the share of the packets that arrive now which are lost.
	Loss []Estimate
	// LostPackets is the number lost since time 0.
	LostPackets []Estimate
}
