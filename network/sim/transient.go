package sim

import (
	"context"
	"fmt"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/parallel"
	"github.com/teletraffic/teletraffic/network"
)

// MaxCurvePoints is the most that a [Transient] may report: its number of times,
// multiplied by that of the links and of the links on all routes.
const MaxCurvePoints = 2_000_000

// What a Transient does when it is not told, and what it may be told.
const (
	defaultReplications    = 10_000
	defaultSteps           = 200 // between times, in a horizon
	minHorizon, maxHorizon = 1e-15, 1e12
)

// Transient simulates a network many times through a load that changes, as each
// [network.Circuit.Profile] says, and reports the means over time. It is the
// second opinion on a [network.Transient], and leaves nothing out.
//
// At time 0 the network is empty and each source is in its stationary state. A
// profile changes the pace of a source's clock, so at twice the rate its bursts
// are half as long. Packets are followed past the horizon, where every profile
// keeps its last value.
type Transient struct {
	// Network is what to simulate. Its Method is ignored.
	Network network.Network
	// HorizonSeconds is how long to follow it, from 1e-15 to 1e12. The default
	// is the last of TimeSeconds.
	HorizonSeconds float64
	// TimeSeconds lists when to report, in rising order from 0 to the horizon.
	// The default is 201 evenly spaced times, both ends included.
	TimeSeconds []float64
	// WindowSeconds is the width of the window, centred on each time, whose
	// packets stand for that time. A wider one has less noise and blurs sudden
	// changes more. It is at most the horizon, and by default a 200th of it.
	WindowSeconds float64
	// Replications is how many times to run the network, at least 32. The default
	// is 10,000, or as many as make 2e8 transmissions if that is fewer.
	Replications int
	// Seed chooses the random numbers, as in a [Simulation].
	Seed uint64
	// Progress, if not nil, is told how far the work has come.
	Progress teletraffic.Progress `json:"-"`
}

var _ teletraffic.Model[TransientResult] = Transient{}

// Validate reports the first fault in the settings or in the network, and calls
// a profile that is a function to check its values.
func (t Transient) Validate() error {
	_, err := t.plan(context.Background())
	return err
}

func (t Transient) checkFields() (horizon float64, err error) {
	c, last := check.New(packageName), 0.0
	for i, seconds := range t.TimeSeconds {
		if rises := seconds > last || i == 0 && seconds == 0; !rises {
			c.That(false, fmt.Sprintf("TimeSeconds[%d]", i), seconds, ">= 0, and later than the one before")
			break
		}
		last = seconds
	}
	if horizon = t.HorizonSeconds; horizon == 0 {
		horizon = last
	}
	c.Between("HorizonSeconds", horizon, minHorizon, maxHorizon)
	c.That(last <= horizon, "the last of TimeSeconds", last, "at most HorizonSeconds")
	c.Between("WindowSeconds", t.WindowSeconds, 0, horizon)
	if t.Replications != 0 {
		c.AtLeast("Replications", t.Replications, batches)
	}
	return horizon, c.Err()
}

// Solve runs the replications, on up to 32 processors. Overload is no error: a
// queue grows, or overflows, for as long as it lasts.
//
// A profile that returns a negative number, NaN or an infinity gives an error that
// matches [teletraffic.ErrInvalid]. One that is a function is called only from
// the calling goroutine. The limits are those of a
// [Simulation], and [MaxCurvePoints].
func (t Transient) Solve(ctx context.Context) (TransientResult, error) {
	p, err := t.plan(ctx)
	if err != nil {
		return TransientResult{}, err
	}
	s := newEnsemble(p)
	if p.layout.sources > 0 {
		times := newTimeline(p.times, p.window, p.ticksPerSecond)
		meter := parallel.NewMeter(t.Progress, float64(p.replications))
		build := func(batch int) *engine { return p.newEngine(batch, times, newRandom(t.Seed, 0, batch), meter) }
		if err := runBatches(ctx, batches, build, s.add); err != nil {
			return TransientResult{}, err
		}
	}
	res, err := s.result(ctx)
	if err == nil && t.Progress != nil {
		t.Progress(1)
	}
	return res, err
}
