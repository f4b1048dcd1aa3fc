package network

import (
	"strconv"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
)

// FrameRelayContract is what a customer has bought for a permanent virtual
// circuit (PVC). A contract is a ceiling, not a description: reading it as
// traffic is an assumption, which measured traffic should replace.
type FrameRelayContract struct {
	_ [0]func()
	// CommittedBitRate is the committed information rate (CIR) in bit/s, > 0.
	CommittedBitRate float64
	// CommittedBurstBytes (Bc) is what may be sent at any pace in each interval
	// Tc = Bc/CIR, > 0. Contracts usually state it in bits.
	CommittedBurstBytes float64
	// ExcessBurstBytes (Be) is what may be sent beyond that in each interval, >= 0.
	ExcessBurstBytes float64
	// ExcessUse is the share of Be that the customer is taken to use, from 0 to 1.
	// The default is none, which is the traffic that the carrier has promised
	// to carry.
	ExcessUse float64
	// AccessBitRate is the speed of the access line in bit/s, at least the CIR.
	AccessBitRate float64
	// PacketBytes is the length of a frame on the line, headers included.
	PacketBytes teletraffic.Dist
}

// Circuit returns one PVC under the contract. Its source sends at the speed of
// the access line, in bursts that average Bc bytes and begin once in Tc on
// average. Excess use lengthens the bursts and raises the mean rate in proportion,
// up to the speed of the line. Some bursts are longer than a policer would allow.
func (f FrameRelayContract) Circuit(from, to string) (Circuit, error) {
	c := check.New(packageName)
	c.Positive("CommittedBitRate", f.CommittedBitRate)
	checkRate(c, "CommittedBitRate", f.CommittedBitRate)
	checkBytes(c, "CommittedBurstBytes", f.CommittedBurstBytes)
	c.Between("ExcessBurstBytes", f.ExcessBurstBytes, 0, maxBytes)
	c.Between("ExcessUse", f.ExcessUse, 0, 1)
	c.Between("AccessBitRate", f.AccessBitRate, minLinkBitRate, maxBitRate)
	c.That(f.AccessBitRate >= f.CommittedBitRate, "AccessBitRate", f.AccessBitRate, "at least CommittedBitRate")
	c.Dist("PacketBytes", f.PacketBytes)
	checkBytes(c, "PacketBytes mean", f.PacketBytes.Mean())
	bytes := f.CommittedBurstBytes + f.ExcessUse*f.ExcessBurstBytes
	traffic := OnOff{
		PeakBitRate: f.AccessBitRate, MeanBitRate: min(f.AccessBitRate, f.CommittedBitRate*(bytes/f.CommittedBurstBytes)),
		BurstSeconds: 8 * bytes / f.AccessBitRate,
	}
	if checkDuration(c, "the time to send a burst", traffic.BurstSeconds); c.Err() != nil {
		return Circuit{}, c.Err()
	}
	return Circuit{From: from, To: to, Traffic: traffic, PacketBytes: f.PacketBytes}, nil
}

// FrameRelayClass is one of the classes of traffic of Sarachik and others.
type FrameRelayClass string

// The classes. Those of a LAN were measured at Bellcore in about 1990, and the
// paper gives only their lengths, so we take their frames as Poisson. Today's
// traffic is different: the classes are for examples and for the paper's cases.
const (
	// ClassTCP has frames of 50, 500 and 1000 bytes, in the ratio 8:1:1.
	ClassTCP FrameRelayClass = "tcp"
	// ClassUDP has frames of 150 and 1500 bytes, in the ratio 8:1. The paper's
	// shares, 80% and 10%, leave a tenth unexplained.
	ClassUDP FrameRelayClass = "udp"
	// ClassNetworkDisk has frames of 1550 and 50 bytes, in the ratio 4:1.
	ClassNetworkDisk FrameRelayClass = "network-disk"
	// ClassVideo has evenly spaced frames of 1500 bytes. The paper's rate is
	// 1.5 Mbit/s, which is more than a T1 line carries.
	ClassVideo FrameRelayClass = "video"
	// ClassTeletex sends pages of 20 kbit at 9.6 kbit/s, in frames of 1500 bytes.
	ClassTeletex FrameRelayClass = "teletex"
	// ClassImaging sends images at 500 kbit/s, in frames of 1530 bytes. The paper
	// says that one takes minutes; we take two.
	ClassImaging FrameRelayClass = "imaging"
)

// Circuit returns a circuit of the class between two nodes, with the given mean
// rate in bit/s. That of teletex or imaging sets how long the source is idle,
// and cannot pass the rate at which it sends.
func (class FrameRelayClass) Circuit(from, to string, meanBitRate float64) (Circuit, error) {
	c := check.New(packageName)
	checkRate(c, "meanBitRate", meanBitRate)
	circuit := Circuit{From: from, To: to, Traffic: Poisson{BitRate: meanBitRate}, PacketBytes: teletraffic.Constant(1500)}
	bursts := func(peakBitRate, seconds float64) {
		c.Between("meanBitRate", meanBitRate, 0, peakBitRate)
		circuit.Traffic = OnOff{PeakBitRate: peakBitRate, MeanBitRate: meanBitRate, BurstSeconds: seconds}
	}
	switch class {
	case ClassTCP:
		circuit.PacketBytes = teletraffic.Table([]float64{50, 500, 1000}, []float64{8, 1, 1})
	case ClassUDP:
		circuit.PacketBytes = teletraffic.Table([]float64{150, 1500}, []float64{8, 1})
	case ClassNetworkDisk:
		circuit.PacketBytes = teletraffic.Table([]float64{50, 1550}, []float64{1, 4})
	case ClassVideo:
		circuit.Traffic = ConstantRate{BitRate: meanBitRate}
	case ClassTeletex:
		bursts(9600, 20_000.0/9600)
	case ClassImaging:
		bursts(500_000, 120)
		circuit.PacketBytes = teletraffic.Constant(1530)
	default:
		c.Fail("FrameRelayClass", strconv.Quote(string(class)), "one of this package's Class constants")
	}
	if c.Err() != nil {
		return Circuit{}, c.Err()
	}
	return circuit, nil
}
