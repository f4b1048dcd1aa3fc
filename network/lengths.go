package network

import (
	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/window"
	"github.com/teletraffic/teletraffic/network/internal/spitzer"
)

// fineLengths is the most lengths over which a delay's distribution is mixed.
const fineLengths = 128

// lengthLaw is a circuit's packet lengths in bits, as a coarse table for the
// solver and a fine one for percentiles.
type lengthLaw struct {
	spitzer.Lengths
	fineBits, fineShares []float64
}

func newLengthLaw(bytes teletraffic.Dist) *lengthLaw {
	fine := bytes.Discretize(fineLengths).Scale(8)
	l := &lengthLaw{}
	l.Moments = window.Cumulants{8 * bytes.Mean(), 64 * bytes.Moment(2), fine.Moment(3), fine.Moment(4)}
	_, longest := bytes.Bounds()
	l.Longest = 8 * longest
	l.Table = fine.Discretize(spitzer.MaxLengths)
	l.Bits, l.Shares = l.Table.Atoms()
	l.fineBits, l.fineShares = fine.Atoms()
	return l
}

// lengthLaws spares circuits with equal lengths from tabulating them again.
type lengthLaws map[[8]float64]*lengthLaw

func (laws lengthLaws) of(bytes teletraffic.Dist) *lengthLaw {
	// A Dist cannot be compared, so it is known by its fingerprint.
	mean := bytes.Mean()
	key := [8]float64{mean, bytes.SCV()}
	for i, multiple := range [...]float64{0.1, 0.5, 0.9, 1, 1.5, 3} {
		key[i+2] = bytes.Survival(multiple * mean)
	}
	if laws[key] == nil {
		laws[key] = newLengthLaw(bytes)
	}
	return laws[key]
}
