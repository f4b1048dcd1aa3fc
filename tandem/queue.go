package tandem

import (
	"context"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
)

// Queue is one first-come, first-served queue with unlimited room, on its own:
// M/G/L if the arrivals are Poisson and GI/G/L otherwise. It models a link fed
// by many others, or a bundle of equal lines that share a queue.
type Queue struct {
	// Arrivals is the gap between packets, for all servers together.
	Arrivals teletraffic.Dist
	// Service is the time that one server takes to send a packet.
	Service teletraffic.Dist
	// Servers is the number of lines; 0 means 1. The limit is 100,000 for
	// Poisson arrivals and 10,000 for others.
	Servers int
}

var _ teletraffic.Model[QueueResult] = Queue{}

// QueueResult describes the wait in a [Queue].
type QueueResult struct {
	// Method is [PollaczekKhinchine] or [BoxmaCohenHuffels] for Poisson
	// arrivals at one server or several, and [Spitzer] or [Takacs] for others.
	Method Method
	// Exact says that the only errors are numerical.
	Exact bool
	// Warnings tell where the method is weak.
	Warnings []teletraffic.Warning

	// Load is the share of the time that each server is busy.
	Load float64
	// WaitProbability is the chance that a packet waits at all.
	WaitProbability float64
	// MeanWait excludes the packet's own transmission; MeanSojourn includes it.
	MeanWait, MeanSojourn float64
	// Wait is the distribution of the wait. Under [BoxmaCohenHuffels] its mean
	// and its tail are separate approximations, which do not quite agree.
	Wait Wait
}

func (q Queue) servers() int { return max(1, q.Servers) }

func (q Queue) load() float64 { return q.Service.Mean() / q.Arrivals.Mean() / float64(q.servers()) }

// Validate reports the first fault in the queue, or that its load is 1 or more.
func (q Queue) Validate() error {
	c := check.New("tandem")
	if c.Dist("Arrivals", q.Arrivals); check.IsExponential(q.Arrivals) {
		checkServers(c, q.Servers, maxServers)
	} else {
		checkTimes(c, "Arrivals", q.Arrivals)
		checkServers(c, q.Servers, maxRenewalServers)
	}
	checkTimes(c, "Service", q.Service)
	return checkStable(c, q.load())
}

// Solve returns the wait and its distribution. For arrivals other than Poisson
// it fails with [teletraffic.ErrTooLarge] if gaps or service times vary so
// widely that 262,144 lattice points cannot span them.
func (q Queue) Solve(ctx context.Context) (QueueResult, error) {
	if err := q.Validate(); err != nil {
		return QueueResult{}, err
	}
	if err := ctx.Err(); err != nil {
		return QueueResult{}, err
	}
	var r QueueResult
	var err error
	if check.IsExponential(q.Arrivals) {
		r, err = poissonQueue{q.load(), q.Service, q.servers()}.solve(ctx)
	} else {
		r, err = q.solveRenewal(ctx)
	}
	if err != nil {
		return QueueResult{}, err
	}
	r.Load, r.WaitProbability = q.load(), r.Wait.moments.chance
	r.MeanWait, r.MeanSojourn = r.Wait.Mean(), r.Wait.Mean()+q.Service.Mean()
	return r, nil
}

// Moments returns the moments that Solve would, without the warnings. For
// Poisson arrivals it skips the distribution, which is most of the cost.
func (q Queue) Moments(ctx context.Context) (Moments, error) {
	if !check.IsExponential(q.Arrivals) {
		r, err := q.Solve(ctx)
		return r.Wait.moments.public(), err
	}
	if err := q.Validate(); err != nil {
		return Moments{}, err
	}
	return poissonQueue{q.load(), q.Service, q.servers()}.moments().public(), ctx.Err()
}
