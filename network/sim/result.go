package sim

import (
	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/infjson"
)

// Method is a way to draw estimates from a simulation.
type Method string

// Replications starts the network afresh many times, and takes its intervals
// from the spread between independent groups of those runs.
const Replications Method = "replications"

// Result is the steady state of a network, as measured. Its fields have the
// names and meanings of those of [network.Result].
type Result struct {
	// Method is Replications.
	Method Method
	// Exact is false: every figure has a sampling error.
	Exact bool
	// Warnings lists overloaded links, and says where the run was too short.
	Warnings []teletraffic.Warning
	// Circuits and Links are in the order of the network's.
	Circuits []CircuitResult
	Links    []LinkResult
	// Switches follows those of the network's Nodes that have a Switch.
	Switches []SwitchResult

	// Precision is the greatest half-width of a circuit's mean delay, as a share
	// of that delay without propagation. Circuits of rate 0 do not count.
	Precision float64
	// Transmissions is how many times a link sent a measured packet.
	Transmissions int64
	// Replications is how many times the network was started afresh.
	Replications int
	// WarmUpSeconds is the simulated time discarded from each replication.
	WarmUpSeconds float64
	// MeasuredSeconds is the simulated time kept, in all replications together.
	MeasuredSeconds float64
}

// MarshalJSON writes an infinite Precision as the string "+Inf".
func (r Result) MarshalJSON() ([]byte, error) { return infjson.Marshal(r) }

// CircuitResult is what the packets of one circuit suffered.
type CircuitResult struct {
	// Name is the circuit's label.
	Name string
	// Packets is how many measured packets got through. If it is 0, the delay
	// is that of a packet of mean length in an empty network, with an infinite
	// interval.
	Packets int64
	// DelaySeconds is the time from a packet's arrival at the first link until
	// its last bit reaches the end of the last, over the packets that get
	// through. Its StdDev is the jitter.
	DelaySeconds Delay
	// Loss is the share of packets that do not get through. Where none was lost
	// the interval supposes that losses come singly; if they come in bursts it
	// is too narrow.
	Loss Estimate
	// OfferedBitRate and CarriedBitRate are the mean rates of all the circuit's
	// sources together, at the start and at the end of the route, in bit/s.
	OfferedBitRate, CarriedBitRate Estimate
	// Hops holds the parts of the mean delay, link by link along the route.
	Hops []Hop
}

// Hop is one link's part in a circuit's delay. The times are means over the
// packets that get to the end of the route, so they add up to the mean delay.
type Hop struct {
	_ [0]func()
	// Link is an index into the network's Links.
	Link int
	// Switch is the time in the [network.Switch] before the link, if there is one.
	Switch SwitchDelay
	// WaitSeconds is the time in the queue, before sending starts.
	WaitSeconds Estimate
	// SendingSeconds is the time to put the packet on the line.
	SendingSeconds Estimate
	// PropagationSeconds is the link's own.
	PropagationSeconds float64
	// Loss is the share of the circuit's packets arriving here that are lost here.
	Loss Estimate
}

// Seconds returns the hop's whole part in the mean delay. Its half-width is the
// sum of those of the parts, which errs on the safe side.
func (h Hop) Seconds() Estimate {
	return sum(h.Switch.Seconds(), h.WaitSeconds, h.SendingSeconds, Estimate{Value: h.PropagationSeconds})
}

// SwitchDelay is a circuit's mean time in one [network.Switch], stage by stage.
type SwitchDelay struct {
	_ [0]func()
	// InputWaitSeconds, BusWaitSeconds and OutputWaitSeconds are spent queueing.
	InputWaitSeconds, BusWaitSeconds, OutputWaitSeconds Estimate
	// ProcessingSeconds is spent in the two processors, TransferSeconds in the
	// two transfers, and BusSeconds on the bus.
	ProcessingSeconds, TransferSeconds, BusSeconds Estimate
}

// Seconds returns the sum of the stages. Its half-width is the sum of theirs,
// which errs on the safe side.
func (d SwitchDelay) Seconds() Estimate {
	return sum(d.InputWaitSeconds, d.BusWaitSeconds, d.OutputWaitSeconds, d.ProcessingSeconds, d.TransferSeconds, d.BusSeconds)
}

// SwitchResult is the state of one [network.Switch]. It has no flag for overload,
// which is an error.
type SwitchResult struct {
	_ [0]func()
	// Name is the node's.
	Name string
	// InputLoad and OutputLoad are those of the busiest processor of each kind,
	// and BusLoad is that of the frames on the bus, polling aside.
	InputLoad, BusLoad, OutputLoad Estimate
}

// LinkResult is the state of one link.
type LinkResult struct {
	_ [0]func()
	// Name is the link's label.
	Name string
	// Load is the bit rate that reaches the link over its capacity. It may pass 1.
	Load Estimate
	// Overloaded reports a Load of 1 or more, on a link with a buffer limit.
	Overloaded bool
	// CarriedBitRate is the mean rate that the link sends, in bit/s.
	CarriedBitRate Estimate
	// Loss is the share of arriving packets that the link does not send.
	Loss Estimate
	// WaitSeconds is the mean time in the queue of the packets that are sent.
	WaitSeconds Estimate
	// BacklogPackets and BacklogBytes are the time averages of what the link
	// holds, counting the whole of the packet being sent.
	BacklogPackets, BacklogBytes Estimate
}
