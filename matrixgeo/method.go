package matrixgeo

import (
	"strconv"

	"github.com/teletraffic/teletraffic/internal/check"
)

// Method is a way to analyse a queue.
type Method string

// The methods for a [Multiplexer]. Each is a different model of how cells move
// between changes in the sources; the algorithm that solves it is chosen for you.
const (
	// DefaultMethod asks for [Fluid].
	DefaultMethod Method = ""
	// Fluid lets cells flow in and out evenly, after Anick, Mitra and Sondhi.
	// It is the fastest, and suits buffers of more than about fifty cells.
	Fluid Method = "fluid"
	// Rikli is the semi-Markov model of N.-E. Rikli. The queue moves a whole cell
	// at a time, and the part of a cell is forgotten when a source changes, so
	// its answers lie a little below those of Fluid.
	Rikli Method = "rikli"
	// MMPP is the MMPP/M/1 queue: cells arrive at random at the sources' current
	// rate, and take an exponential time to send. It sees the short queues that
	// form while the link is not overloaded, and overstates those of a real link.
	MMPP Method = "mmpp"
)

// The methods that appear only in results.
const (
	// ManySources is the approximation of [Multiplexer.ApproximateLoss].
	ManySources Method = "many-sources"
	// QuasiStationary is the approximation of [Multiplexer.CellScaleLoss].
	QuasiStationary Method = "quasi-stationary"
	// CyclicReduction, of Bini and Meini, solves an infinite [QBD].
	CyclicReduction Method = "cyclic-reduction"
	// LevelReduction, of Gaver, Jacobs and Latouche, solves a finite [QBD].
	LevelReduction Method = "level-reduction"
	// Doubling, of Guo, Lin and Xu, solves a [FluidQueue].
	Doubling Method = "doubling"
)

func (m Method) validate(c *check.Checker) {
	switch m {
	case DefaultMethod, Fluid, Rikli, MMPP:
	default:
		c.Fail("Method", strconv.Quote(string(m)), "Fluid, Rikli or MMPP")
	}
}
