package plan

import (
	"cmp"
	"context"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/network"
)

// Speeds asks for the link speeds of least cost at which every circuit meets its
// target.
//
// The answer comes from a search, and is not proven the cheapest. It meets every
// target as [network.Network.Solve] predicts them, and on its routes no one span
// can do with a module less, or with 1% less of a speed that can be anything.
type Speeds struct {
	// Design gives the prices, in its Spans. The BitRate of a link in a span is
	// ignored and may be zero. The speed bought for a bundle is shared by its Lines.
	Design Design
	// MaxLoad, from 1e-6 to 0.999999, limits the load on each link in a span,
	// counted as if no packet were lost. The default is 0.99. With no targets
	// it alone decides the speeds.
	MaxLoad float64
	// Survive asks that the targets and MaxLoad also hold after any one span is
	// cut, as [Failures] does it. If the routes after a cut keep changing with
	// the speeds, some spans may be left faster than they need be.
	Survive bool
	// Asymmetric buys each link of a span separately, each at the span's prices,
	// so that the two directions may differ. They still fail together.
	Asymmetric bool
	// Progress, if not nil, is told how far the work has come. It moves unevenly.
	Progress teletraffic.Progress `json:"-"`
}

// SpeedsResult is what to buy.
type SpeedsResult struct {
	// AuditResult describes the network at its new speeds, with nothing cut. It
	// has no Misses.
	AuditResult
	// Design is the one given, with the new speeds, for further questions. Unless
	// its Routing is EqualCost, each circuit has the Route that was planned for.
	Design Design
	// Cost is the sum over Purchases.
	Cost float64
	// Purchases follows the design's Spans. With Asymmetric it has one for each
	// link of each span.
	Purchases []Purchase
	// Bridges lists the spans whose cut leaves some circuit with no route, which
	// no speed can mend. It is filled in only with Survive, and each is warned of.
	Bridges []int
}

// Purchase is what to buy for one span.
type Purchase struct {
	// Span is an index into the design's Spans, and Name is that span's.
	Span int
	Name string
	// Links lists the links that get the speed.
	Links []int
	// BitRate is the speed in bit/s, with what was installed. It is 0 if nothing
	// was and no circuit needs the links, which then get [UnbuiltBitRate].
	BitRate float64
	// Counts follows the span's Modules, and says how many of each to buy.
	Counts []int
	// Cost is that of the speed added, and the SetupCost if that is due.
	Cost float64
}

var _ teletraffic.Model[SpeedsResult] = Speeds{}

const defaultMaxLoad = 0.99

// Validate reports the first fault in the settings or the design.
func (s Speeds) Validate() error {
	_, err := s.problem()
	return err
}

// problem gives all the links on sale one great speed, so that the first routes
// do not depend on the speeds that they came with.
func (s Speeds) problem() (*problem, error) {
	d := s.Design
	c := check.New(packageName)
	c.Between("MaxLoad", cmp.Or(s.MaxLoad, defaultMaxLoad), 1e-6, 0.999999)
	if validateSpans(c, d.Spans, len(d.Network.Links)); c.Err() != nil {
		return nil, c.Err()
	}
	if len(d.Spans) == 0 {
		d.Spans = Duplexes(d.Network)
	}
	d.Network.Links = slices.Clone(d.Network.Links)
	for _, span := range d.Spans {
		for _, j := range span.Links {
			setSpeed(&d.Network.Links[j], cmp.Or(span.MaxBitRate, maxBitRate))
		}
	}
	return newProblem(d)
}

func setSpeed(l *network.Link, bitRate float64) {
	l.BitRate = max(bitRate/float64(max(l.Lines, 1)), UnbuiltBitRate)
}

// Solve finds the speeds, in some solves for each span, or with Survive some tens.
// It returns an [UnmetError] if a route is too long for its target, or if a link
// in no span, a MaxBitRate or a switch stands in the way.
func (s Speeds) Solve(ctx context.Context) (SpeedsResult, error) {
	p, err := s.problem()
	if err != nil {
		return SpeedsResult{}, err
	}
	b := buyer{problem: p, maxLoad: cmp.Or(s.MaxLoad, defaultMaxLoad), asymmetric: s.Asymmetric}
	progress := steadily(s.Progress)
	var o *order
	if s.Survive {
		o, err = b.buyForCuts(ctx, stage(progress, 0, 0.99))
	} else {
		o, err = b.buyForWhole(ctx, stage(progress, 0, 0.99))
	}
	if err != nil {
		return SpeedsResult{}, err
	}
	links, whole := o.chosenLinks(), o.layouts[0]
	res := SpeedsResult{Design: p.settled(links, whole)}
	res.Purchases, res.Cost = o.purchases()
	if res.AuditResult, err = p.audit(ctx, links, whole); err != nil {
		return SpeedsResult{}, err
	}
	if err := o.warnOfCuts(ctx, &res); err != nil {
		return SpeedsResult{}, err
	}
	progress(1)
	return res, nil
}

// settled returns the design on new links. Routes are written into it, because
// the speeds could otherwise change them; those of EqualCost they cannot.
func (p *problem) settled(links []network.Link, whole *layout) Design {
	d := p.Design
	if d.Network.Links = links; d.Routing != EqualCost {
		d.Network = p.routed(links, whole)
	}
	return d
}
