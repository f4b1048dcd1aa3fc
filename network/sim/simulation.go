package sim

import (
	"cmp"
	"context"
	"sync"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/parallel"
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
	Progress teletraffic.Progress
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
// A link with no buffer limit that is overloaded by the traffic that reaches it
// gives a [teletraffic.UnstableError]. A network whose times span more than the
// clock can hold, about 5e12 to 1, gives a [teletraffic.TooLargeError].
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
	r := runner{planner: p, seed: s.Seed, progress: s.Progress}
	res, err := r.solve(ctx, s.goal())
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

// runner makes longer and longer runs until one meets the goal. Only the last is
// reported: the others were too short to trust, and a fresh run keeps the choice
// of its length from biasing its intervals.
type runner struct {
	*planner
	seed     uint64
	stage    int // counts runs, to give each its own random numbers
	progress teletraffic.Progress
	done     float64 // the progress reported for earlier runs
}

func (r *runner) solve(ctx context.Context, g goal) (Result, error) {
	if r.sources == 0 {
		s := newSummary(r.layout)
		res := s.result(plan{})
		res.Warnings = r.judge(s, res, 0).warnings
		return res, ctx.Err()
	}
	if err := r.pilot(ctx, g.first); err != nil {
		return Result{}, err
	}
	for transmissions := g.first; ; {
		p, err := r.plan(transmissions)
		if err != nil {
			return Result{}, err
		}
		s, err := r.run(ctx, p, batches, r.progressShare(transmissions, g))
		if err != nil {
			return Result{}, err
		}
		res := s.result(p)
		if err := cmp.Or(ctx.Err(), r.measuredOverload(res.Links)); err != nil {
			return Result{}, err
		}
		v := r.judge(s, res, g.precision)
		if res.Warnings = v.warnings; v.growth <= 1 || transmissions >= g.limit {
			return res, nil
		}
		// Aim beyond the need, which is itself an estimate, and go straight to
		// the limit rather than stop just short of it.
		if transmissions *= min(max(2, 1.5*v.growth), 30); transmissions > g.limit/2 {
			transmissions = g.limit
		}
	}
}

// pilot finds how short replications may be, where short ones are wanted.
func (r *runner) pilot(ctx context.Context, transmissions float64) error {
	if !r.periodic {
		return nil
	}
	p, err := r.shape(transmissions/batches/pilotBatches, 1)
	if err == nil {
		_, err = r.run(ctx, p, pilotBatches, 0)
	}
	return err
}

// pilotBatches is the number of batches in a pilot run, which together are as
// long as one batch of the run that follows.
const pilotBatches = 4

// progressShare returns the part of the whole that a run stands for. One that
// may be followed by another leaves room for it.
func (r *runner) progressShare(transmissions float64, g goal) float64 {
	switch {
	case transmissions >= g.limit:
		return 1 - r.done
	case transmissions == g.first:
		return 0.02
	}
	return (1 - r.done) / 2
}

// run simulates count batches, and learns from them.
func (r *runner) run(ctx context.Context, p plan, count int, share float64) (*summary, error) {
	var report teletraffic.Progress
	if before := r.done; r.progress != nil {
		report = func(done float64) { r.progress(min(1, before+share*done)) }
	}
	meter := parallel.NewMeter(report, float64(count*p.replications))
	r.done += share
	r.stage++

	// Batches are added in order, so that rounding does not depend on which
	// finishes first.
	var (
		s        = newSummary(r.layout)
		mu       sync.Mutex
		finished = make(map[int]*engine)
		added    int
	)
	err := parallel.For(ctx, count, func(batch int) error {
		e := newEngine(r.layout, p, newRandom(r.seed, r.stage, batch), meter)
		for range p.replications {
			if err := e.replicate(ctx); err != nil {
				return err
			}
		}
		mu.Lock()
		defer mu.Unlock()
		for finished[batch] = e; finished[added] != nil; added++ {
			s.add(finished[added])
			delete(finished, added)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	r.learn(s)
	return s, nil
}
