package plan

import (
	"context"
	"errors"
	"slices"
	"strconv"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/network"
)

// Buffers asks for the least buffers, in total, with which every circuit meets
// its target. It replaces the limits of each link that is crossed by a circuit
// with a limit on loss, and leaves the other links alone.
//
// The answer comes from a search, and is not proven the least. No one buffer can
// be smaller by 1%, or by one packet if that is more.
type Buffers struct {
	// Design needs a limit on the loss of some circuit, and a network whose Method
	// sees buffers: the default, or [network.Diffusion].
	Design Design
	// InBytes asks for [network.Link.BufferBytes]. The default is BufferPackets.
	InBytes bool
	// Progress, if not nil, is told how far the work has come. It moves unevenly.
	Progress teletraffic.Progress `json:"-"`
}

// BuffersResult is the buffers to provide.
type BuffersResult struct {
	// AuditResult describes the network with its new buffers. It has no Misses.
	AuditResult
	// Design is the one given, with the new buffers, for further questions.
	// Unless its Routing is EqualCost, each circuit has a Route.
	Design Design
	// Sized lists the links whose buffers were chosen.
	Sized []int
	// TotalPackets and TotalBytes are the sums of their BufferPackets and their
	// BufferBytes. The one that was not asked for is 0.
	TotalPackets int64
	TotalBytes   float64
}

var _ teletraffic.Model[BuffersResult] = Buffers{}

// The largest buffers that are tried.
const maxBufferPackets, maxBufferBytes = 1e9, 1e13

// Validate reports the first fault in the design.
func (b Buffers) Validate() error {
	_, err := b.problem()
	return err
}

func (b Buffers) problem() (*problem, error) {
	p, err := newProblem(b.Design)
	if err != nil {
		return nil, err
	}
	c := check.New(packageName)
	switch method := p.Network.Method; method {
	case network.Kleinrock, network.Sarachik, network.LeGall:
		c.Fail("Network.Method", strconv.Quote(string(method)), "one that sees buffer limits, such as the default")
		return nil, c.Err()
	}
	for i := range p.Network.Circuits {
		if p.targetOf(i).Loss > 0 {
			return p, nil
		}
	}
	c.Fail("Target.Loss", "0 for every circuit", "> 0 for at least one, since loss is what a buffer is sized for")
	return nil, c.Err()
}

// Solve finds the buffers, in some solves for each link. It returns an
// [UnmetError] if a link is so overloaded that no buffer will do, or if it finds
// none that are long enough for the limits on loss and short enough for those on
// delay.
func (b Buffers) Solve(ctx context.Context) (BuffersResult, error) {
	p, err := b.problem()
	if err != nil {
		return BuffersResult{}, err
	}
	progress := steadily(b.Progress)
	r, err := p.newRouter(ctx, p.Network.Links)
	if err != nil {
		return BuffersResult{}, err
	}
	whole, err := r.route(ctx, stage(progress, 0, 0.05))
	if err != nil {
		return BuffersResult{}, err
	}
	if err := p.checkPropagation(whole); err != nil {
		return BuffersResult{}, err
	}
	s, err := b.newSearch(ctx, p.lossOnly(), whole)
	if err == nil {
		err = s.run(ctx, stage(progress, 0.05, 0.9))
	}
	if err == nil {
		err = shorten(ctx, s, p, stage(progress, 0.9, 0.99))
		if errors.Is(err, ErrUnmet) {
			err = b.trimGiven(ctx, s, p, err, stage(progress, 0.9, 0.99))
		}
	}
	if err != nil {
		return BuffersResult{}, err
	}
	links := s.chosenLinks()
	res := BuffersResult{Design: p.settled(links, whole)}
	if res.AuditResult, err = p.audit(ctx, links, whole); err != nil {
		return BuffersResult{}, err
	}
	for _, d := range s.dials {
		j := d.links[0]
		res.Sized = append(res.Sized, j)
		res.TotalPackets += int64(links[j].BufferPackets)
		res.TotalBytes += links[j].BufferBytes
	}
	progress(1)
	return res, nil
}

// lossOnly returns the problem without its limits on delay, which smaller buffers
// only make easier to meet.
func (p *problem) lossOnly() *problem {
	q := *p
	q.Target, q.Targets = Target{}, make([]Target, len(p.Network.Circuits))
	for i := range q.Targets {
		q.Targets[i].Loss = p.targetOf(i).Loss
	}
	return &q
}

// newSearch starts each buffer from the backlog that its link has with no limit.
func (b Buffers) newSearch(ctx context.Context, p *problem, whole *layout) (*search, error) {
	links, sized := slices.Clone(p.Network.Links), make([]bool, len(p.Network.Links))
	for _, path := range whole.paths {
		for _, j := range path.links {
			if p.targetOf(path.origin).Loss > 0 {
				sized[j], links[j].BufferPackets, links[j].BufferBytes = true, 0, 0
			}
		}
	}
	unlimited, err := p.solve(ctx, links, whole)
	if err != nil {
		return nil, err
	}
	for i, path := range whole.paths {
		if limit, c := p.limitsOn(path).Loss, &unlimited.Circuits[i]; limit > 0 && c.Loss >= limit {
			miss := Miss{Circuit: path.origin, Name: c.Name, Measure: Loss, Value: c.Loss, Limit: limit}
			miss.Link, miss.Switch = p.worstHop(Loss, c)
			return nil, p.unmet(whole, miss, Bottleneck)
		}
	}
	var dials []*dial
	for j, l := range unlimited.Links {
		if !sized[j] {
			continue
		}
		lines := float64(max(links[j].Lines, 1))
		d := &dial{links: []int{j}, catalogue: wholeUnits{}, least: lines, most: maxBufferPackets, ideal: 10 * lines, witnesses: []int{0}}
		backlog := l.BacklogPackets
		if b.InBytes {
			const typicalBytes = 1500
			d.least, d.most, d.ideal, backlog = 1, maxBufferBytes, d.ideal*typicalBytes, l.BacklogBytes
		}
		if !l.Overloaded {
			d.ideal += 10 * backlog
		}
		dials = append(dials, d)
	}
	return p.newSearch(links, []*layout{whole}, dials, func(l *network.Link, size float64) {
		if b.InBytes {
			l.BufferBytes = size
		} else {
			l.BufferPackets = int(size)
		}
	}), nil
}
