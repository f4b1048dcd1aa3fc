package network

import (
	"math"
	"strconv"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
)

const (
	aal5TrailerBytes = 8
	maxAAL5Bytes     = 65_535
)

// AAL5Cells returns the number of cells that carry a packet of the given length
// under AAL5, which adds a trailer of 8 bytes and pads the last cell. A length that
// is not above zero takes none.
func AAL5Cells(packetBytes float64) float64 {
	if !(packetBytes > 0) {
		return 0
	}
	return math.Ceil((packetBytes + aal5TrailerBytes) / CellPayloadBytes)
}

// AAL5 is a Poisson stream of packets that are cut into cells by ATM adaptation
// layer 5, and sent one after another at a peak rate.
type AAL5 struct {
	// BitRate is the mean rate of the packets themselves, in bit/s, > 0.
	BitRate float64
	// PacketBytes is their length, at most 65,535.
	PacketBytes teletraffic.Dist
	// PeakCellRate is in cells a second, and must exceed their mean rate.
	PeakCellRate float64
}

// Traffic returns the cells, with their headers, trailers and padding, for
// [ATMCircuit]. The mean rate is exact. The bursts are exponential, of the length
// that gives the count of cells over a long time its true variance.
//
// The time that a packet waits to be cut up is not part of a circuit's delay, and a
// packet is lost with any one of its cells.
func (a AAL5) Traffic() (OnOff, error) {
	c := check.New(packageName)
	c.Positive("BitRate", a.BitRate)
	checkCellRate(c, "PeakCellRate", a.PeakCellRate)
	if c.PositiveDist("PacketBytes", a.PacketBytes); c.Err() != nil {
		return OnOff{}, c.Err()
	}
	// A law with no upper bound will do, if it as good as never passes the limit.
	tooLong := a.PacketBytes.Survival(maxAAL5Bytes)
	c.That(tooLong <= 1e-6, "the share of PacketBytes over 65,535", tooLong, "0")
	cells, squares := 1.0, 1.0
	for k := 1.0; k < AAL5Cells(maxAAL5Bytes); k++ {
		longer := a.PacketBytes.Survival(k*CellPayloadBytes - aal5TrailerBytes)
		cells, squares = cells+longer, squares+(2*k+1)*longer
	}
	cellRate := cells * a.BitRate / (8 * a.PacketBytes.Mean())
	c.That(a.PeakCellRate > cellRate, "PeakCellRate", a.PeakCellRate, "more than the mean cell rate, "+strconv.FormatFloat(cellRate, 'g', 6, 64))
	idle := 1 - cellRate/a.PeakCellRate
	traffic := cellBursts(a.PeakCellRate, cellRate, squares/cells/(2*idle*idle))
	if traffic.validate(c); c.Err() != nil {
		return OnOff{}, c.Err()
	}
	return traffic, nil
}
