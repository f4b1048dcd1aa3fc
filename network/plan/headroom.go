package plan

import (
	"context"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/network"
)

// Headroom asks by what factor all traffic can grow before a target fails, and
// where it fails first. Routes stay as they are for today's traffic.
type Headroom struct {
	// Design needs some traffic. With no targets, the answer is the growth that
	// fills a link.
	Design Design
	// MoreSources makes a circuit grow by gaining sources like those that it
	// has: the nearest whole number, scaled to make up the rate. By default each
	// source sends faster, as by [network.Traffic.Scale], which makes its bursts
	// larger too and so usually leaves less headroom.
	MoreSources bool
	// Progress, if not nil, is told how far the work has come.
	Progress teletraffic.Progress `json:"-"`
}

// HeadroomResult is how far traffic can grow.
type HeadroomResult struct {
	// AuditResult describes the network with its traffic grown by Factor.
	AuditResult
	// Factor is a growth at which every target is met, while one fails within
	// 0.1% above it. It is below 1 if some target is missed today.
	Factor float64
	// First is the worst miss just above Factor.
	First Miss
}

var _ teletraffic.Model[HeadroomResult] = Headroom{}

const (
	growthTolerance = 1e-3
	// leastGrowth stands for traffic that has all but vanished.
	leastGrowth = 1e-9
	// leastTraffic is the load on the busiest link that counts as some traffic.
	leastTraffic = 1e-12
	// maxDoublings takes any such load far past overload.
	maxDoublings = 100
	maxSources   = 1e9 // in one circuit, as package network allows
)

// Validate reports the first fault in the design.
func (h Headroom) Validate() error {
	_, err := h.problem()
	return err
}

func (h Headroom) problem() (*problem, error) {
	p, err := newProblem(h.Design)
	if err != nil {
		return nil, err
	}
	most := 0.0
	for i, c := range p.Network.Circuits {
		for _, j := range p.given[i] {
			most = max(most, c.BitRate()/p.Network.Links[j].Capacity())
		}
	}
	c := check.New(packageName)
	c.That(most >= leastTraffic, "the greatest load that a circuit puts on a link", most, "at least 1e-12, so that there is traffic to grow")
	return p, c.Err()
}

// Solve finds the factor by bisection, in about 15 solves. It returns an
// [UnmetError] if some target is missed however little traffic there is.
func (h Headroom) Solve(ctx context.Context) (HeadroomResult, error) {
	p, err := h.problem()
	if err != nil {
		return HeadroomResult{}, err
	}
	progress := steadily(h.Progress)
	r, err := p.newRouter(ctx, p.Network.Links)
	if err != nil {
		return HeadroomResult{}, err
	}
	today, err := r.route(ctx, stage(progress, 0, 0.2))
	if err != nil {
		return HeadroomResult{}, err
	}
	if err := p.checkPropagation(today); err != nil {
		return HeadroomResult{}, err
	}
	var met, missed float64 // the factors that bracket the answer, once known
	var above network.Result
	for factor, step := 1.0, 1; ; step++ {
		l := h.grown(today, factor)
		res, err := p.solve(ctx, r.links, l)
		if err != nil {
			return HeadroomResult{}, err
		}
		if len(p.failing(l, &res)) == 0 {
			met = factor
		} else {
			missed, above = factor, res
		}
		progress(0.2 + 0.75*min(1, float64(step)/15))
		switch {
		case missed == 0 && step > maxDoublings:
			return HeadroomResult{}, &teletraffic.NoConvergenceError{Package: packageName, What: "the growth at which a target fails", Iterations: step}
		case missed == 0:
			factor *= 2
		case met == 0 && factor < leastGrowth && !slices.ContainsFunc(res.Links, func(l network.LinkResult) bool { return l.Load > leastGrowth }):
			return HeadroomResult{}, p.unmet(l, slices.MaxFunc(p.misses(l, &res), compareMisses), Bottleneck)
		case met == 0:
			factor /= float64(step + 1)
		case missed > met*(1+growthTolerance):
			factor = math.Sqrt(met * missed)
		default:
			audit, err := p.audit(ctx, r.links, h.grown(today, met))
			if err != nil {
				return HeadroomResult{}, err
			}
			progress(1)
			return HeadroomResult{AuditResult: audit, Factor: met, First: slices.MaxFunc(p.misses(today, &above), compareMisses)}, nil
		}
	}
}

// grown returns a layout with factor times the traffic.
func (h Headroom) grown(l *layout, factor float64) *layout {
	grown := &layout{paths: make([]*path, len(l.paths))}
	for i, old := range l.paths {
		p, faster := *old, factor
		if h.MoreSources {
			sources := float64(p.circuit.Sources()) * factor
			p.circuit.Count = int(min(max(1, math.Round(sources)), maxSources))
			faster = sources / float64(p.circuit.Count)
		}
		p.circuit.Traffic, p.bitRate = p.circuit.Traffic.Scale(faster), p.bitRate*factor
		grown.paths[i] = &p
	}
	return grown
}
