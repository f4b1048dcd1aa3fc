package network

import (
	"strconv"

	"github.com/teletraffic/teletraffic/internal/check"
)

// Method is a way to analyse a [Network]. More may be added.
type Method string

const (
	// DefaultMethod asks for the most accurate method, which is [Spitzer].
	DefaultMethod Method = ""
	// Spitzer is this library's own approximation, named after the identity
	// of F. Spitzer (1956) on which it rests. It accounts for burstiness, for
	// packets keeping their lengths, and for the smoothing done by earlier
	// links.
	Spitzer Method = "spitzer"
	// Kleinrock treats each link as an independent M/M/1 queue (L. Kleinrock,
	// Communication Nets, 1964). It sees only mean rates and mean lengths.
	Kleinrock Method = "kleinrock"
	// Sarachik is Whitt's Queueing Network Analyzer (1983) as Sarachik and others
	// apply it to frame relay: two moments a stream, and their Method 2 for a bus.
	Sarachik Method = "sarachik"
	// LeGall applies P. Le Gall's tandem queue model (1998) to each link. It takes
	// all sources as Poisson, and the links of a route as equally fast.
	LeGall Method = "legall"
	// Diffusion treats each buffer as a reflected Brownian motion, after
	// Stepanenko and others. It is meant for loss in heavy traffic.
	Diffusion Method = "diffusion"
)

func (m Method) validate(c *check.Checker) {
	switch m {
	case DefaultMethod, Spitzer, Kleinrock, Sarachik, LeGall, Diffusion:
	default:
		c.Fail("Method", strconv.Quote(string(m)), "one of this package's Method constants")
	}
}
