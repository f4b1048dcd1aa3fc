// Package spitzer is the default analysis of a network: the network rule of
// package tandem for Poisson traffic, Spitzer's integral for what burstiness and
// smoothness add to that, and a finite queue where a buffer is limited.
// docs/network.md explains it, and says which constants were fitted.
//
// Units are bits and seconds. The input must already be valid.
package spitzer

import (
	"math"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/window"
	"github.com/teletraffic/teletraffic/network/internal/waitlaw"
)

// Model is a network reduced to numbers.
type Model struct {
	Links []Link
	Flows []Flow
}

// Link is one queue. A buffer of zero is unlimited.
type Link struct {
	// BitRate is that of all the Lines >= 1 together.
	BitRate       float64
	Lines         int
	Priority      bool
	BufferPackets int
	BufferBits    float64
}

func (l Link) limited() bool { return l.BufferPackets > 0 || l.BufferBits > 0 }

// holds returns the bits in a buffer that is full of packets of the given length.
func (l Link) holds(packetBits float64) float64 {
	bits := math.Inf(1)
	if l.BufferBits > 0 {
		bits = l.BufferBits
	}
	if l.BufferPackets > 0 {
		bits = min(bits, float64(l.BufferPackets)*packetBits)
	}
	return bits
}

// Flow is some equal sources on one route.
type Flow struct {
	Route   []int
	Class   int
	Sources float64
	// Rate is the packets a second of one source.
	Rate    float64
	Lengths *Lengths
	// Source is nil for Poisson traffic. Flows with equal sources and lengths
	// share the work of tabulating them.
	Source window.Source
}

// MaxLengths is the most values that stand for a law of packet lengths.
const MaxLengths = 16

// Lengths is a law of packet lengths.
type Lengths struct {
	// Moments holds the raw moments of the true law.
	Moments window.Cumulants
	// Longest is its upper bound, which may be +Inf.
	Longest float64
	// Table has at most MaxLengths values; Bits and Shares are its atoms.
	Table        teletraffic.Dist
	Bits, Shares []float64
}

// Solution is the steady state of a [Model].
type Solution struct {
	Links []LinkState
	Flows []FlowState
}

// LinkState is the state of one link.
type LinkState struct {
	// OfferedBitRate reaches the link, and CarriedBitRate leaves it.
	OfferedBitRate, CarriedBitRate float64
	// MeanBits is the mean length of the arriving packets, or 0 if there are none.
	MeanBits                    float64
	Loss, Wait                  float64
	BacklogPackets, BacklogBits float64
	// Relaxation is about how long the queue takes to forget its state.
	Relaxation float64
	// Doubts lists the reasons to expect a larger error than usual.
	Doubts []Doubt
}

// FlowState is what a flow suffers.
type FlowState struct {
	// Unbounded reports an infinite wait at some hop.
	Unbounded bool
	// Loss is the share of packets that never arrive.
	Loss float64
	// MaxWait bounds the total wait. It is +Inf unless every link is limited.
	MaxWait float64
	Hops    []Hop
	// ByLength follows the flow's Lengths.Bits.
	ByLength []Delivery

	meanDelay float64 // waiting and sending
}

// Hop is a flow's mean wait at one link, over the packets that get to the end
// of the route, the variance of that wait, and the share of its arrivals that the
// link loses.
type Hop struct{ Wait, Variance, Loss float64 }

// Delivery is the fate of a flow's packets of one length.
type Delivery struct {
	// Kept is the share that gets through.
	Kept float64
	// Wait is their total over the route.
	Wait waitlaw.Wait
}
