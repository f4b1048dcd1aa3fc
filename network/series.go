package network

import (
	"context"
	"errors"
	"fmt"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/parallel"
)

// Series is one set of links under a series of traffic matrices, such as the 288
// five-minute intervals of a day. It tells when each circuit and link fares worst.
//
// Each interval is solved as a steady state of its own, which is right while
// queues settle in far less than an interval. No backlog is carried from one to
// the next; to follow an overload as it drains, use [Transient].
type Series struct {
	// Network gives the Nodes, the Links and the Method. Its Circuits are not
	// used: each interval brings its own.
	Network Network
	// Intervals holds at least one interval.
	Intervals []Interval
	// Progress, if not nil, is told what share of the intervals is solved.
	Progress teletraffic.Progress `json:"-"`
}

// Interval is the traffic during one part of a [Series].
type Interval struct {
	// Name identifies the interval in errors and warnings. It is optional.
	Name string
	// Circuits is all the traffic. Intervals need not list the same circuits,
	// nor in the same order: a circuit is recognised by its label and its two
	// ends, and where several share all three, by its turn among them.
	Circuits []Circuit
}

var _ teletraffic.Model[SeriesResult] = Series{}

// Validate reports the first fault in the network or in any interval.
func (s Series) Validate() error {
	err := s.checkShared()
	for k := 0; k < len(s.Intervals) && err == nil; k++ {
		err = s.during(k, s.network(k).Validate())
	}
	return err
}

// Solve solves the intervals on all processors. An overloaded link is no error;
// see [Network.Solve]. If several intervals fail, the error is the earliest's.
func (s Series) Solve(ctx context.Context) (SeriesResult, error) {
	if err := s.checkShared(); err != nil {
		return SeriesResult{}, err
	}
	results := make([]Result, len(s.Intervals))
	meter := parallel.NewMeter(s.Progress, float64(len(results)))
	err := parallel.For(ctx, len(results), func(k int) (err error) {
		if results[k], err = s.network(k).Solve(ctx); err == nil {
			meter.Add(1)
		}
		return s.during(k, err)
	})
	if err != nil {
		return SeriesResult{}, err
	}
	return s.summarise(ctx, results)
}

// checkShared checks what belongs to no one interval.
func (s Series) checkShared() error {
	bare := s.Network
	bare.Circuits = nil
	if err := bare.Validate(); err != nil {
		return err
	}
	c := check.New(packageName)
	c.AtLeast("the number of Intervals", len(s.Intervals), 1)
	return c.Err()
}

func (s Series) network(k int) Network {
	n := s.Network
	n.Circuits = s.Intervals[k].Circuits
	return n
}

func (s Series) place(k int) string { return check.Place("Intervals", k, s.Intervals[k].Name) }

// during places an error, which may be nil, in interval k.
func (s Series) during(k int, err error) error {
	if err == nil || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	if invalid, ok := errors.AsType[*teletraffic.InvalidError](err); ok && invalid.Place != "" {
		placed := *invalid
		placed.Place = s.place(k) + ": " + invalid.Place
		return &placed
	}
	return fmt.Errorf("%w, in %s", err, s.place(k))
}
