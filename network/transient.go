package network

import (
	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/fluid"
)

// Transient follows a network through a load that changes with time, as each
// [Circuit.Profile] says. The network is empty at time 0.
type Transient struct {
	// Network is what to follow. Its Method is ignored.
	Network Network
	// HorizonSeconds is how long to follow it, at most 1e12. The default is the
	// last of TimeSeconds.
	HorizonSeconds float64
	// TimeSeconds lists when to report, in rising order from 0 to the horizon.
	// The default is 201 evenly spaced times, both ends included.
	TimeSeconds []float64
	// Method chooses the analysis. The zero value is the most accurate.
	Method fluid.Method
	// Progress, if not nil, is told how far Solve has got.
	Progress teletraffic.Progress `json:"-"`
}
