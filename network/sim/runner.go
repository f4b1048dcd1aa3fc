package sim

import (
	"context"
	"sync"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/parallel"
)

// runner makes longer and longer runs until one meets the goal. Only the last is
// reported: the others were too short to trust, and a fresh run keeps the choice
// of its length from biasing its intervals.
type runner struct {
	*planner
	goal
	seed     uint64
	stage    int // counts runs, to give each its own random numbers
	progress teletraffic.Progress
	done     float64 // the progress reported for earlier runs
}

func (r *runner) solve(ctx context.Context) (Result, error) {
	if r.sources == 0 {
		s := newSummary(r.layout)
		res, err := s.result(ctx, plan{})
		if err == nil {
			res.Warnings = r.judge(s, res, 0).warnings
		}
		return res, err
	}
	if err := r.prepare(ctx, r.first); err != nil {
		return Result{}, err
	}
	for transmissions := r.first; ; {
		s, res, err := r.measure(ctx, transmissions, r.progressShare(transmissions))
		if err != nil {
			return Result{}, err
		}
		v := r.judge(s, res, r.precision)
		if res.Warnings = v.warnings; v.growth <= 1 || transmissions >= r.limit {
			return res, nil
		}
		// Aim beyond the need, which is itself an estimate, and go straight to
		// the limit rather than stop just short of it.
		if transmissions *= min(max(2, 1.5*v.growth), 30); transmissions > r.limit/2 {
			transmissions = r.limit
		}
	}
}

// measure makes one full run, which stands for a share of the progress.
func (r *runner) measure(ctx context.Context, transmissions, share float64) (*summary, Result, error) {
	p, err := r.plan(transmissions)
	if err != nil {
		return nil, Result{}, err
	}
	s, err := r.run(ctx, p, batches, share)
	if err != nil {
		return nil, Result{}, err
	}
	res, err := s.result(ctx, p)
	if err != nil {
		return nil, Result{}, err
	}
	return s, res, r.measuredOverload(s, res.Links, p)
}

// prepare makes the short runs that should come before one of the given length:
// to find an overload before it has filled the memory, and to find how short the
// replications of periodic traffic may be.
func (r *runner) prepare(ctx context.Context, transmissions float64) error {
	if transmissions > 10*firstRun && r.mayOverflow() {
		if _, _, err := r.measure(ctx, firstRun, 0); err != nil {
			return err
		}
	}
	if !r.periodic {
		return nil
	}
	p, err := r.shape(transmissions/batches/pilotBatches, 1)
	if err == nil {
		_, err = r.run(ctx, p, pilotBatches, (1-r.done)/batches*transmissions/r.limit)
	}
	return err
}

// pilotBatches is the number of batches in a pilot run, which together are as
// long as one batch of the run that follows.
const pilotBatches = 4

// progressShare returns the part of the whole that a run stands for. One that
// may be followed by another leaves room for it.
func (r *runner) progressShare(transmissions float64) float64 {
	switch {
	case transmissions >= r.limit:
		return 1 - r.done
	case transmissions == r.first:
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

	s := newSummary(r.layout)
	build := func(batch int) *engine { return newEngine(r.layout, p, newRandom(r.seed, r.stage, batch), meter) }
	if err := runBatches(ctx, count, build, s.add); err != nil {
		return nil, err
	}
	r.learn(s)
	return s, nil
}

// runBatches runs the replications of count engines in parallel. It gives them
// to add in order, so that rounding does not depend on which finishes first.
func runBatches(ctx context.Context, count int, build func(batch int) *engine, add func(*engine)) error {
	var (
		mu       sync.Mutex
		finished = make(map[int]*engine)
		added    int
	)
	return parallel.For(ctx, count, func(batch int) error {
		e := build(batch)
		for range e.plan.replications {
			if err := e.replicate(ctx); err != nil {
				return err
			}
		}
		mu.Lock()
		defer mu.Unlock()
		for finished[batch] = e; finished[added] != nil && ctx.Err() == nil; added++ {
			add(finished[added])
			delete(finished, added)
		}
		return ctx.Err()
	})
}
