package network

import (
	"github.com/teletraffic/teletraffic/network/internal/spitzer"
)

// modulated reports whether the rate of the circuit's sources changes with time.
func (c Circuit) modulated() bool {
	switch c.Traffic.(type) {
	case Poisson, ConstantRate, Renewal:
		return false
	}
	return true
}

func (c Circuit) bursty() bool {
	renewal, isRenewal := c.Traffic.(Renewal)
	return c.modulated() || isRenewal && renewal.GapSeconds.SCV() > 1
}

// longRunSCV returns the SCV of independent gaps that make the count of packets
// over a long time vary as much as that of a modelled source does.
func longRunSCV(traffic Traffic, flow spitzer.Flow) float64 {
	scv := 0.0
	switch t := traffic.(type) {
	case Renewal:
		return t.GapSeconds.SCV()
	case Poisson, MMPP:
		scv = 1 // the others space their packets evenly
	}
	if bits := flow.Lengths.Moments[0]; flow.Source != nil && flow.Rate > 0 {
		scv += flow.Source.Bursts().VarianceRate / (flow.Rate * bits * bits)
	}
	return scv
}
