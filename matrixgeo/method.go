package matrixgeo

import (
	"strconv"

	"github.com/teletraffic/teletraffic/internal/check"
)

// Method is a way to analyse a queue. Where there is no choice, a result may name an
// algorithm that has no constant here. Such a name is for people, and changes if a
// better algorithm is found.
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

// The algorithms that a result can name but a model cannot ask for.
const (
	// byManySources is the approximation of [Multiplexer.ApproximateLoss].
	byManySources Method = "many-sources"
	// byQuasiStationary is the approximation of [Multiplexer.CellScaleLoss].
	byQuasiStationary Method = "quasi-stationary"
	// byCyclicReduction, of Bini and Meini, solves an infinite [QBD].
	byCyclicReduction Method = "cyclic-reduction"
	// byLevelReduction, of Gaver, Jacobs and Latouche, solves a finite [QBD].
	byLevelReduction Method = "level-reduction"
	// byDoubling, of Guo, Lin and Xu, solves a [FluidQueue].
	byDoubling Method = "doubling"
)

func (m Method) validate(c *check.Checker) {
	switch m {
	case DefaultMethod, Fluid, Rikli, MMPP:
	default:
		c.Fail("Method", strconv.Quote(string(m)), "Fluid, Rikli or MMPP")
	}
}
