package plan

import (
	"context"
	"fmt"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/network"
)

// Audit asks which routes the circuits of a design take, and which circuits then
// miss their targets.
type Audit struct {
	// Design is what to route and judge.
	Design Design
	// CutSpans lists spans that are out of service, as indices into the design's
	// Spans. The circuits that crossed them are rerouted and the rest stay put.
	CutSpans []int
	// Progress, if not nil, is told how far the work has come.
	Progress teletraffic.Progress `json:"-"`
}

// AuditResult is how a design performs. Every other result embeds it, so that
// res.Warnings and res.Network mean the same everywhere. A result encodes as JSON
// unless a circuit's Profile is a function.
type AuditResult struct {
	// Network is the design's, with a Route on every circuit, ready to solve,
	// simulate or save. A circuit that [EqualCost] splits becomes one for each
	// route. Links keep their places, and unnamed parallel links get names.
	Network network.Network
	// Origins follows Network.Circuits, and gives the index of the circuit in
	// the design from which each came.
	Origins []int
	// Solution is the steady state of Network, and names the method used.
	Solution network.Result
	// Misses lists the design's circuits that miss their targets, in order. A
	// split circuit must meet its target on every route.
	Misses []Miss
	// Rerouted and Disconnected list the design's circuits that a cut moved, and
	// that it left with no route. The latter are in neither Network nor Misses.
	Rerouted, Disconnected []int
	// Warnings holds those of Solution, and then this package's own. A place in
	// Circuits is one in Network.
	Warnings []teletraffic.Warning
}

var _ teletraffic.Model[AuditResult] = Audit{}

// Validate reports the first fault in the design or the cuts.
func (a Audit) Validate() error {
	_, err := a.problem()
	return err
}

func (a Audit) problem() (*problem, error) {
	p, err := newProblem(a.Design)
	if err != nil {
		return nil, err
	}
	c := check.New(packageName)
	for k, span := range a.CutSpans {
		c.That(span >= 0 && span < len(p.Spans), fmt.Sprintf("CutSpans[%d]", k), float64(span), fmt.Sprintf("an index into the %d spans", len(p.Spans)))
	}
	return p, c.Err()
}

// Solve routes the circuits, solves the network and checks the targets. A missed
// target is no error.
func (a Audit) Solve(ctx context.Context) (AuditResult, error) {
	p, err := a.problem()
	if err != nil {
		return AuditResult{}, err
	}
	progress := steadily(a.Progress)
	r, err := p.newRouter(ctx, p.Network.Links)
	if err != nil {
		return AuditResult{}, err
	}
	l, err := r.route(ctx, stage(progress, 0, 0.9))
	if err == nil && len(a.CutSpans) > 0 {
		l, err = r.reroute(ctx, l, a.CutSpans)
	}
	if err != nil {
		return AuditResult{}, err
	}
	res, err := p.audit(ctx, p.Network.Links, l)
	if err == nil {
		progress(1)
	}
	return res, err
}

func (p *problem) audit(ctx context.Context, links []network.Link, l *layout) (AuditResult, error) {
	res := AuditResult{Network: p.routed(slices.Clone(links), l), Rerouted: l.rerouted, Disconnected: l.disconnected}
	var err error
	if res.Solution, err = res.Network.Solve(ctx); err != nil {
		return AuditResult{}, err
	}
	res.Origins = make([]int, len(l.paths))
	for i, path := range l.paths {
		res.Origins[i] = path.origin
	}
	res.Misses, res.Warnings = p.misses(l, &res.Solution), slices.Concat(res.Solution.Warnings, l.warnings())
	return res, nil
}
