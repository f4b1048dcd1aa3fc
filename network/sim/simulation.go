package sim

import (
	"cmp"
	"context"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/network"
)

const packageName = "sim"

// Limits on size. A simulation past one gets [teletraffic.ErrTooLarge].
const (
	// MaxSources is the most sources in all circuits together. A Poisson
	// circuit counts as one, whatever its Count.
	MaxSources = 1_000_000
	// MaxHops is the most links on all routes together.
	MaxHops = 2_000_000
	// MaxPackets is the most packets in the network at one time, in queues and
	// on lines. It is the one limit that may show only during a run.
	MaxPackets = 4_000_000
	// MaxTransmissions is the most that may be asked for.
	MaxTransmissions = 1_000_000_000_000
)

// What a Simulation does when it is not told.
const (
	defaultPrecision = 0.05
	defaultLimit     = 2e8 // transmissions, with no Precision
	precisionLimit   = 2e9 // transmissions, with a Precision
	firstRun         = 1e6 // transmissions, when more may follow
)

// Simulation is a network and how long to simulate it for.
//
// With neither Transmissions nor Precision, it goes on until the network has
// settled, every circuit's traffic has been fairly sampled and every mean delay
// is known to 5%, or up to 2e8 transmissions. Whatever ends a run, the result
// has a [teletraffic.WarnShortSample] if that was too soon.
type Simulation struct {
	// Network is what to simulate. Its Method is ignored.
	Network network.Network
	// Seed chooses the random numbers. Equal simulations give equal results, and
	// different seeds independent ones. Zero is a seed like any other.
	Seed uint64
	// Transmissions is about how many times links should send a measured packet,
	// counted as if none were lost. The warm-up adds from a tenth to as much
	// again. With a Precision, it is the most that may be used.
	Transmissions int64
	// Precision, from 0 to 1, asks that every circuit's mean delay have a
	// half-width of at most this share of that delay without propagation. The
	// limit on transmissions is then 2e9, unless Transmissions gives another.
	Precision float64
	// Progress, if not nil, is told how far the work has come. Unless
	// Transmissions alone fixes the length, it moves unevenly.
	Progress teletraffic.Progress `json:"-"`
}

var _ teletraffic.Model[Result] = Simulation{}

// Validate reports the first fault in the settings or in the network. Overload
// is no fault, though Solve may refuse it.
func (s Simulation) Validate() error {
	_, err := s.layout(context.Background())
	return err
}

func (s Simulation) layout(ctx context.Context) (*layout, error) {
	c := check.New(packageName)
	c.NonNegative("Transmissions", float64(s.Transmissions))
	c.Limit("transmissions", float64(s.Transmissions), MaxTransmissions)
	c.Between("Precision", s.Precision, 0, 1)
	if c.Err() != nil {
		return nil, c.Err()
	}
	return newLayout(ctx, s.Network)
}

// Solve runs the simulation, on up to 32 processors.
//
// A switch, or a link with no buffer limit, that is overloaded by the traffic
// that reaches it gives a [teletraffic.UnstableError]. A network whose times span
// more than the clock can hold, about 5e12 to 1, gives a [teletraffic.TooLargeError],
// as does a [network.MultiLevel] source that changes level over 2000 times a packet.
func (s Simulation) Solve(ctx context.Context) (Result, error) {
	n, err := s.layout(ctx)
	if err != nil {
		return Result{}, err
	}
	if err := n.certainOverload(); err != nil {
		return Result{}, err
	}
	p, err := newPlanner(ctx, n)
	if err != nil {
		return Result{}, err
	}
	r := runner{planner: p, goal: s.goal(), seed: s.Seed, progress: s.Progress}
	res, err := r.solve(ctx)
	if err == nil && s.Progress != nil {
		s.Progress(1)
	}
	return res, err
}

// goal says when to stop: at the precision, unless that is 0, or at the limit.
// The first run and the limit are in transmissions.
type goal struct{ first, limit, precision float64 }

func (s Simulation) goal() goal {
	given := float64(s.Transmissions)
	switch {
	case s.Precision > 0:
		limit := cmp.Or(given, precisionLimit)
		return goal{min(firstRun, limit), limit, s.Precision}
	case given > 0:
		return goal{given, given, 0}
	}
	return goal{firstRun, defaultLimit, defaultPrecision}
}
