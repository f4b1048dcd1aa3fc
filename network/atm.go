package network

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
)

const (
	// CellBytes is the length of an ATM cell.
	CellBytes = 53
	// CellPayloadBytes is what a cell carries, after its header.
	CellPayloadBytes = 48
)

const cellBits = 8 * CellBytes

// The cells a second that standard lines carry. Their own framing makes that less
// than their nominal bit rates suggest.
const (
	// E3CellRate is that of a 34.368 Mbit/s line with G.832 framing.
	E3CellRate = 80_000.0
	// DS3CellRate is that of a 44.736 Mbit/s line with PLCP framing.
	DS3CellRate = 96_000.0
	// OC3CellRate is that of a 155.52 Mbit/s line, OC-3c or STM-1: about 353,207.
	OC3CellRate = 149.76e6 / cellBits
	// OC12CellRate is that of a 622.08 Mbit/s line, OC-12c or STM-4.
	OC12CellRate = 4 * OC3CellRate
)

// ATMLink returns a link that sends cellRate cells a second, such as [OC3CellRate],
// in the order of their circuits' [ATMCategory]. All categories share a buffer of
// bufferCells, which counts the cell being sent; zero means no limit.
func ATMLink(from, to string, cellRate float64, bufferCells int) Link {
	return Link{From: from, To: to, BitRate: cellBits * cellRate, Discipline: Priority, BufferPackets: bufferCells, ATM: true}
}

// checkCells requires a circuit that crosses an ATM link to send cells.
func (n Network) checkCells(c *check.Checker, i int, route []int) {
	at := slices.IndexFunc(route, func(j int) bool { return n.Links[j].ATM })
	if at < 0 {
		return
	}
	circuit := n.Circuits[i]
	fail := func(field string, got any, want string) {
		c.At("Circuits", i, circuit.Label())
		c.Fail(field, fmt.Sprint(got), fmt.Sprintf("%s, since %q is an ATM link", want, n.Links[route[at]].Label()))
	}
	switch t := circuit.Traffic.(type) {
	case PacketTrace:
		if k := slices.IndexFunc(t.PacketBytes, func(bytes float64) bool { return bytes != CellBytes }); k >= 0 {
			fail(fmt.Sprintf("Traffic.PacketBytes[%d]", k), t.PacketBytes[k], "53")
		}
	case FrameTrace:
		if t.MaxPacketBytes != CellBytes {
			fail("Traffic.MaxPacketBytes", t.MaxPacketBytes, "53")
		}
		if k := slices.IndexFunc(t.FrameBytes, func(bytes float64) bool { return math.Mod(bytes, CellBytes) != 0 }); k >= 0 {
			fail(fmt.Sprintf("Traffic.FrameBytes[%d]", k), t.FrameBytes[k], "a multiple of 53")
		}
	default:
		if lo, hi := circuit.PacketBytes.Bounds(); lo != CellBytes || hi != CellBytes {
			fail("PacketBytes", circuit.PacketBytes, "a constant 53")
		}
	}
}

// ATMCategory is a service category. The circuits of the four below get a
// [Circuit.Priority] of 0 to 3, in the order in which switches usually serve them.
// More may be added.
type ATMCategory int

const (
	// CBR is constant bit rate.
	CBR ATMCategory = iota
	// RealTimeVBR is variable bit rate, for voice and video.
	RealTimeVBR
	// NonRealTimeVBR is variable bit rate, for data.
	NonRealTimeVBR
	// UBR is unspecified bit rate, which is promised nothing.
	UBR
)

// ATMCircuit returns a circuit of cells, at the priority of its category. The
// traffic's bit rates count all 53 bytes of a cell, and a trace must be one of cells.
func ATMCircuit(from, to string, category ATMCategory, traffic Traffic) Circuit {
	c := Circuit{From: from, To: to, Traffic: traffic, Priority: int(category)}
	if !c.playsTrace() {
		c.PacketBytes = teletraffic.Constant(CellBytes)
	}
	return c
}

// ATMContract is the traffic contract of an ATM connection.
//
// A contract is a ceiling and not a description, so to read it as traffic is an
// assumption. We take CBR to send evenly at PCR, and VBR to send at PCR in bursts
// that average MBS cells, for a mean of SCR. Some of those bursts are longer than a
// policer would allow. Where the traffic has been measured, give it to [ATMCircuit].
type ATMContract struct {
	_ [0]func()
	// Category is the service category. The default is CBR.
	Category ATMCategory
	// PeakCellRate is the PCR in cells a second, > 0.
	PeakCellRate float64
	// SustainableCellRate is the SCR in cells a second, > 0 and at most the PCR,
	// and MaxBurstCells is the MBS, >= 1. For CBR both must be zero. A UBR contract
	// has neither, so give the mean rate and the mean burst that you expect.
	SustainableCellRate, MaxBurstCells float64
}

// Circuit returns one connection under the contract.
func (a ATMContract) Circuit(from, to string) (Circuit, error) {
	c := check.New(packageName)
	checkCellRate(c, "PeakCellRate", a.PeakCellRate)
	var traffic Traffic
	switch a.Category {
	case CBR:
		c.That(a.SustainableCellRate == 0, "SustainableCellRate", a.SustainableCellRate, "0, since Category is CBR")
		c.That(a.MaxBurstCells == 0, "MaxBurstCells", a.MaxBurstCells, "0, since Category is CBR")
		traffic = ConstantRate{BitRate: cellBits * a.PeakCellRate}
	case RealTimeVBR, NonRealTimeVBR, UBR:
		c.Positive("SustainableCellRate", a.SustainableCellRate)
		c.That(a.SustainableCellRate <= a.PeakCellRate, "SustainableCellRate", a.SustainableCellRate, "at most PeakCellRate")
		c.Between("MaxBurstCells", a.MaxBurstCells, 1, maxSeconds*a.PeakCellRate)
		traffic = cellBursts(a.PeakCellRate, a.SustainableCellRate, a.MaxBurstCells)
	default:
		c.Fail("Category", strconv.Itoa(int(a.Category)), "CBR, RealTimeVBR, NonRealTimeVBR or UBR")
	}
	if c.Err() != nil {
		return Circuit{}, c.Err()
	}
	return ATMCircuit(from, to, a.Category, traffic), nil
}

func checkCellRate(c *check.Checker, field string, cellRate float64) {
	c.Positive(field, cellRate)
	c.Between(field, cellRate, 1e-6, 1e14)
}

func cellBursts(peakCellRate, meanCellRate, burstCells float64) OnOff {
	return OnOff{PeakBitRate: cellBits * peakCellRate, MeanBitRate: cellBits * meanCellRate, BurstSeconds: burstCells / peakCellRate}
}
