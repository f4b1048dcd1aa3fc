package network

import (
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/infjson"
)

// Switch is the inside of a frame-relay switch, as modelled by Sarachik and
// others. A frame that crosses the node from one link to the next passes, in turn:
//
//  1. the processor of its input module, first come first served;
//  2. a transfer, to that module's queue for the bus;
//  3. the bus, which polls the input modules in a ring, in the order in which
//     they first appear in the network's Links, and takes at most one frame a visit;
//  4. a transfer, to its output module;
//  5. the processor of that module, first come first served.
//
// It then joins the queue of the outgoing link. Nothing inside a switch is lost
// or has priority. A circuit does not cross the nodes at its own ends. See
// [Link.Module] for which links share a module. Circuits may enter by at most 1024
// input modules. docs/framerelay.md gives the methods and their accuracy.
type Switch struct {
	_ [0]func()
	// InputSeconds and OutputSeconds are the times that each processor takes for
	// a frame of any length, >= 0.
	InputSeconds, OutputSeconds float64
	// TransferBitRate is the speed of a transfer in bit/s, for which frames do
	// not queue. If a frame is copied several times, divide by their number.
	// Zero means that transfers take no time.
	TransferBitRate float64
	// BusBitRate is the speed of the bus in bit/s, > 0.
	BusBitRate float64
	// PollSeconds is the time that the bus takes to move from one input module
	// to the next, >= 0.
	PollSeconds float64
}

func (s Switch) validate(c *check.Checker) {
	c.Between("Switch.InputSeconds", s.InputSeconds, 0, maxSeconds)
	c.Between("Switch.OutputSeconds", s.OutputSeconds, 0, maxSeconds)
	if s.TransferBitRate != 0 {
		c.Between("Switch.TransferBitRate", s.TransferBitRate, minLinkBitRate, maxBitRate)
	}
	c.Positive("Switch.BusBitRate", s.BusBitRate)
	c.Between("Switch.BusBitRate", s.BusBitRate, minLinkBitRate, maxBitRate)
	c.Between("Switch.PollSeconds", s.PollSeconds, 0, maxSeconds)
}

// SwitchDelay is a circuit's mean time in one [Switch], stage by stage.
type SwitchDelay struct {
	_ [0]func()
	// InputWaitSeconds, BusWaitSeconds and OutputWaitSeconds are spent queueing.
	InputWaitSeconds, BusWaitSeconds, OutputWaitSeconds float64
	// ProcessingSeconds is spent in the two processors, TransferSeconds in the
	// two transfers, and BusSeconds on the bus.
	ProcessingSeconds, TransferSeconds, BusSeconds float64
}

// Seconds returns the sum of the stages.
func (d SwitchDelay) Seconds() float64 {
	return d.InputWaitSeconds + d.BusWaitSeconds + d.OutputWaitSeconds + d.ProcessingSeconds + d.TransferSeconds + d.BusSeconds
}

// MarshalJSON writes an infinite wait as the string "+Inf".
func (d SwitchDelay) MarshalJSON() ([]byte, error) { return infjson.Marshal(d) }

// SwitchResult is the state of one [Switch].
type SwitchResult struct {
	_ [0]func()
	// Name is the node's.
	Name string
	// InputLoad and OutputLoad are those of the busiest processor of each kind,
	// and BusLoad is that of the frames offered to the bus, polling aside. Polling
	// takes time too, so a module can overload a bus whose load is below 1.
	InputLoad, BusLoad, OutputLoad float64
	// Overloaded reports that some queue in the switch grows without bound.
	Overloaded bool
}
