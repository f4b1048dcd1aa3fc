package main

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/netfile"
	"github.com/teletraffic/teletraffic/network/plan"
)

// answers holds what package plan was asked. A question not asked is nil.
type answers struct {
	questions
	// design has all that was bought, and its circuits are those of the file.
	design   plan.Design
	today    *plan.AuditResult // nil if some link has no speed yet
	speeds   *plan.SpeedsResult
	sized    *plan.BuffersResult
	growth   *plan.HeadroomResult
	noGrowth error // why no traffic at all would meet the targets
	cuts     *plan.FailuresResult
}

// plan answers the questions in turn, each for the network as the one before left
// it. That network and its solution become the study's.
func (s *study) plan(ctx context.Context, set settings, stderr io.Writer) (err error) {
	a := &answers{questions: set.questions, design: plan.Design{Network: s.Network, Routing: set.routing, Target: set.target}}
	s.answers = a
	s.assumeRouting(set.routing)
	if len(withoutSpeed(s.Network)) == 0 {
		if a.today, err = ask(ctx, stderr, "routing", func(p teletraffic.Progress) plan.Audit { return plan.Audit{Design: a.design, Progress: p} }); err != nil {
			return err
		}
		s.adopt(*a.today)
	}
	if err := s.buy(ctx, stderr); err != nil {
		return err
	}
	if a.headroom {
		a.growth, err = ask(ctx, stderr, "headroom", func(p teletraffic.Progress) plan.Headroom {
			return plan.Headroom{Design: a.design, MoreSources: s.growsBySources(), Progress: p}
		})
		if errors.Is(err, plan.ErrUnmet) {
			a.noGrowth = err
		} else if err != nil {
			return err
		}
	}
	if !a.failures {
		return nil
	}
	design := a.design
	design.Spans = slices.DeleteFunc(s.cables(nil), func(c plan.Span) bool {
		return !slices.ContainsFunc(c.Links, func(j int) bool { return isBuilt(design.Network.Links[j]) })
	})
	a.cuts, err = ask(ctx, stderr, "failures", func(p teletraffic.Progress) plan.Failures { return plan.Failures{Design: design, Progress: p} })
	return err
}

// buy chooses speeds and then buffers, with the margin that only they get.
func (s *study) buy(ctx context.Context, stderr io.Writer) (err error) {
	a := s.answers
	a.design.Margin = a.margin
	defer func() { a.design.Margin = 0 }()
	if a.questions.buy {
		speeds := s.offer()
		if a.speeds, err = ask(ctx, stderr, "speeds", func(p teletraffic.Progress) plan.Speeds { speeds.Progress = p; return speeds }); err != nil {
			return err
		}
		a.design = a.speeds.Design
		s.adopt(a.speeds.AuditResult)
	}
	if a.buffers {
		if a.sized, err = ask(ctx, stderr, "buffers", func(p teletraffic.Progress) plan.Buffers { return plan.Buffers{Design: a.design, Progress: p} }); err != nil {
			return err
		}
		a.design = a.sized.Design
		s.adopt(a.sized.AuditResult)
		s.forget(netfile.AboutQueues)
	}
	if (a.questions.buy || a.buffers) && a.hasTarget() && a.margin > 0 {
		s.assume("purchases allow for %.3g%% more queueing and loss than predicted (-margin)", 100*a.margin)
	}
	return nil
}

func (s *study) adopt(audit plan.AuditResult) {
	s.Network, s.result, s.warnings = audit.Network, audit.Solution, audit.Warnings
}

func (s *study) assumeRouting(routing plan.Routing) {
	switch routing {
	case plan.EqualCost:
		s.forget(netfile.AboutRoutes)
		s.assume("traffic is split equally among the shortest routes, and each part is listed as a circuit")
	case plan.LeastDelay:
		s.forget(netfile.AboutRoutes)
		s.assume("each circuit takes one route, chosen for a small mean delay over all packets")
	}
}

func isBuilt(l network.Link) bool { return l.BitRate > plan.UnbuiltBitRate }

// cables groups the links that are cut together: those of a duplex span, and two
// one-way spans that run opposite ways, if they are alike by any test given.
func (s *study) cables(alike func(a, b int) bool) (cables []plan.Span) {
	var oneWay network.Network
	var index []int
	for _, span := range s.Spans {
		if j := span.Links[0]; len(span.Links) == 1 {
			oneWay.Links, index = append(oneWay.Links, s.Network.Links[j]), append(index, j)
		} else {
			cables = append(cables, plan.Span{Links: span.Links})
		}
	}
	for _, pair := range plan.Duplexes(oneWay) {
		first, last := index[pair.Links[0]], index[pair.Links[len(pair.Links)-1]]
		if first != last && (alike == nil || alike(first, last)) {
			cables = append(cables, plan.Span{Links: []int{first, last}})
			continue
		}
		for _, k := range pair.Links {
			cables = append(cables, plan.Span{Links: []int{index[k]}})
		}
	}
	return cables
}

// offer turns the file's spans into the question of what to buy. Links that the
// file lists one way at a time are bought that way.
func (s *study) offer() plan.Speeds {
	a, links := s.answers, slices.Clone(s.answers.design.Network.Links)
	terms, priced, duplex, tolled := make([]netfile.Span, len(links)), false, false, false
	for _, span := range s.Spans {
		if a.modules != nil {
			span.Modules, span.SetupCost = a.modules, 0
		}
		for _, j := range span.Links {
			terms[j] = span
		}
		priced, duplex, tolled = priced || len(span.Modules) > 0, duplex || len(span.Links) > 1, tolled || span.RoutingCost > 0
	}
	speeds := plan.Speeds{Design: a.design, MaxLoad: a.maxLoad, Survive: a.survive, Asymmetric: !duplex}
	speeds.Design.Network.Links = links
	sameModule := func(x, y netfile.Module) bool { return x.BitRate == y.BitRate && x.Cost == y.Cost }
	for _, span := range s.cables(func(j, k int) bool {
		same := !duplex && links[j].Capacity() == links[k].Capacity() && terms[j].SetupCost == terms[k].SetupCost && slices.EqualFunc(terms[j].Modules, terms[k].Modules, sameModule)
		if !same && a.survive {
			s.assume("some one-way links are bought apart from their reverses, and so to survive a cut of one direction only")
		}
		return same
	}) {
		j := span.Links[0]
		span.InstalledBitRate = links[j].Capacity()
		for _, m := range terms[j].Modules {
			span.Modules, span.SetupCost = append(span.Modules, plan.Module{BitRate: m.BitRate, Cost: m.Cost}), terms[j].SetupCost
		}
		if priced && len(span.Modules) == 0 {
			s.assume("links with no price list stay as they are")
			if span.MaxBitRate = span.InstalledBitRate; span.InstalledBitRate == 0 {
				for _, j := range span.Links {
					links[j].BitRate = plan.UnbuiltBitRate
				}
				continue
			}
		}
		speeds.Design.Spans = append(speeds.Design.Spans, span)
	}
	if !priced {
		s.assume("there are no prices (-modules gives some): any speed can be had, and every bit/s costs the same")
	}
	if a.maxLoad == 0 {
		s.assume("a link may be loaded as far as the targets allow, up to 99%% (-max-load)")
	}
	if tolled {
		s.assume("the file's routing costs are left out")
	}
	return speeds
}
