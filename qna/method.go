package qna

import (
	"slices"
	"strconv"

	"github.com/teletraffic/teletraffic/internal/check"
)

// Method is a way to analyse a [Network]. All find the same loads; they differ
// in how they judge the variability of the arrivals at each node.
type Method string

const (
	// DefaultMethod asks for the most accurate method that applies: [Dispersion],
	// or [Whitt1993] if some node has a Multiplier.
	DefaultMethod Method = ""
	// Dispersion follows the variability of each flow at every time scale, and
	// gives each queue the variability at the scale to which it responds. It is
	// this library's own approximation, built on the flow equations of W. Whitt
	// and W. You (2022). It does not allow multipliers.
	Dispersion Method = "dispersion"
	// Whitt is the Queueing Network Analyzer (W. Whitt, 1983), which describes
	// each flow by its rate and one SCV.
	Whitt Method = "whitt"
	// Whitt1993 is [Whitt] with his better formulas of 1993 for nodes that have
	// several servers.
	Whitt1993 Method = "whitt-1993"
	// Sarachik is [Whitt] as Sarachik and others apply it to frame relay. Whitt
	// raises a service SCV to at least 0.2 when he works out the departures;
	// this variant does not.
	Sarachik Method = "sarachik"
)

func (m Method) validate(c *check.Checker) {
	if !slices.Contains([]Method{DefaultMethod, Dispersion, Whitt, Whitt1993, Sarachik}, m) {
		c.Fail("Method", strconv.Quote(string(m)), "one of this package's Method constants")
	}
}

func (m Method) resolve(nodes []Node) Method {
	switch {
	case m != DefaultMethod:
		return m
	case slices.ContainsFunc(nodes, Node.multiplies):
		return Whitt1993
	}
	return Dispersion
}

// serviceFloor is the least service SCV that the departure formula sees.
func (m Method) serviceFloor() float64 {
	if m == Sarachik {
		return 0
	}
	return 0.2
}

// refinesServers reports whether the multi-server formulas are those of 1993.
func (m Method) refinesServers() bool { return m == Dispersion || m == Whitt1993 }
