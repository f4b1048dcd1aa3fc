package plan

import (
	"context"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/parallel"
)

// Failures asks what happens when any one span is cut. The circuits that crossed
// it are rerouted by the design's Routing, even those that were given a Route,
// and the rest stay where they were. For the whole picture after one cut, or
// after several at once, use an [Audit].
type Failures struct {
	// Design is what to cut. Its targets apply unchanged after a failure.
	Design Design
	// Progress, if not nil, is told how far the work has come.
	Progress teletraffic.Progress `json:"-"`
}

// FailuresResult is the outcome of every single failure.
type FailuresResult struct {
	// AuditResult describes the network with nothing cut.
	AuditResult
	// Cuts follows the design's Spans.
	Cuts []Cut
	// Survives reports that every circuit has a route and meets its target,
	// with nothing cut and after every cut.
	Survives bool
}

// Cut is the outcome of the failure of one span.
type Cut struct {
	// Name is the span's.
	Name string
	// Rerouted and Disconnected list the design's circuits that moved, and that
	// have no route left.
	Rerouted, Disconnected []int
	// Misses lists the circuits that have a route but miss their targets.
	Misses []Miss
	// BusiestLink is an index into the network's Links, and Load is its load.
	BusiestLink int
	Load        float64
	// Warnings are those of the network after the cut.
	Warnings []teletraffic.Warning
}

var _ teletraffic.Model[FailuresResult] = Failures{}

// Validate reports the first fault in the design.
func (f Failures) Validate() error {
	_, err := f.Design.validate()
	return err
}

// Solve tries every cut, on all processors. It solves the network once for each
// span that carries a circuit. A missed target is no error.
func (f Failures) Solve(ctx context.Context) (FailuresResult, error) {
	p, err := newProblem(f.Design)
	if err != nil {
		return FailuresResult{}, err
	}
	progress := steadily(f.Progress)
	r, err := p.newRouter(ctx, p.Network.Links)
	if err != nil {
		return FailuresResult{}, err
	}
	whole, err := r.route(ctx, stage(progress, 0, 0.05))
	if err != nil {
		return FailuresResult{}, err
	}
	res := FailuresResult{Cuts: make([]Cut, len(p.Spans))}
	if res.AuditResult, err = p.audit(ctx, r.links, whole); err != nil {
		return FailuresResult{}, err
	}
	meter := parallel.NewMeter(stage(progress, 0.05, 1), float64(len(p.Spans)))
	err = parallel.For(ctx, len(p.Spans), func(span int) error {
		l, err := r.reroute(ctx, whole, []int{span})
		if err != nil {
			return err
		}
		solution := res.Solution
		if len(l.rerouted)+len(l.disconnected) > 0 {
			if solution, err = p.solve(ctx, r.links, l); err != nil {
				return err
			}
		}
		cut := Cut{
			Name: p.spanName(span), Rerouted: l.rerouted, Disconnected: l.disconnected,
			Misses: p.misses(l, &solution), Warnings: slices.Concat(solution.Warnings, l.warnings()),
		}
		for j, link := range solution.Links {
			if link.Load > cut.Load {
				cut.BusiestLink, cut.Load = j, link.Load
			}
		}
		res.Cuts[span] = cut
		meter.Add(1)
		return nil
	})
	if err != nil {
		return FailuresResult{}, err
	}
	res.Survives = len(res.Misses) == 0 && !slices.ContainsFunc(res.Cuts, func(c Cut) bool { return len(c.Misses)+len(c.Disconnected) > 0 })
	progress(1)
	return res, nil
}
