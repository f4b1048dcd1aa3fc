package sim

import (
	"cmp"
	"context"
	"slices"

	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/parallel"
)

// transientPlan is a valid Transient with its defaults filled in. Its times are
// in seconds. It is shared between goroutines.
type transientPlan struct {
	layout *layout
	// changes is by circuit, and nil for one without a profile.
	changes         []*timeChange
	times           []float64
	horizon, window float64
	// giveUp is when the sources fall silent, though measured packets still wait.
	giveUp         float64
	replications   int
	packets        float64 // that a replication can expect to measure
	ticksPerSecond float64
}

// transitsToGiveUp is how many crossings of the empty network a packet is
// allowed, on top of twice the horizon.
const transitsToGiveUp = 20

func (t Transient) plan(ctx context.Context) (*transientPlan, error) {
	horizon, err := t.checkFields()
	if err != nil {
		return nil, err
	}
	n, err := newLayout(ctx, t.Network)
	if err != nil {
		return nil, err
	}
	p := &transientPlan{
		layout: n, changes: make([]*timeChange, len(n.circuits)), times: slices.Clone(t.TimeSeconds),
		horizon: horizon, window: cmp.Or(t.WindowSeconds, horizon/defaultSteps), replications: t.Replications,
	}
	if len(p.times) == 0 {
		for k := range defaultSteps {
			p.times = append(p.times, horizon*float64(k)/defaultSteps)
		}
		p.times = append(p.times, horizon)
	}
	c, chords := check.New(packageName), 0
	c.Limit("points on all curves", float64(len(p.times))*float64(n.hops+len(n.links)), MaxCurvePoints)
	for i, circuit := range t.Network.Circuits {
		if circuit.Profile != nil && c.Err() == nil {
			c.At("Circuits", i, n.circuits[i].name)
			p.follow(i, newTimeChange(ctx, c, circuit.Profile, horizon, &chords))
		}
	}
	if err := cmp.Or(ctx.Err(), c.Err()); err != nil {
		return nil, err
	}
	if err := p.fit(ctx); err != nil {
		return nil, err
	}
	return p, nil
}

// follow makes a circuit's sources keep the time of its profile.
func (p *transientPlan) follow(i int, change *timeChange) {
	steady := p.layout.circuits[i].newSource
	p.changes[i] = change
	p.layout.circuits[i].newSource = func() source { return &profiledSource{source: steady(), change: change} }
}

// expected returns the mean number of packets that a circuit sends by a time.
func (p *transientPlan) expected(i int, seconds float64) float64 {
	c := &p.layout.circuits[i]
	if c.sources > 0 && p.changes[i] != nil {
		seconds = p.changes[i].area(seconds)
	}
	return c.packetRate * seconds
}

func (p *transientPlan) sends(i int, from, to float64) bool {
	return p.expected(i, to) > p.expected(i, from)
}

// measured returns the end of the last window that there can be.
func (p *transientPlan) measured() float64 { return p.horizon + p.window/2 }

// fit chooses the number of replications and the clock.
func (p *transientPlan) fit(ctx context.Context) error {
	steady, err := newPlanner(ctx, p.layout)
	if err != nil {
		return err
	}
	p.giveUp = 3*p.horizon + transitsToGiveUp*steady.transit
	// Starting a source or a link costs about as much as a transmission.
	transmissions, backlog := float64(p.layout.sources+len(p.layout.links)), 0.0
	for i, c := range p.layout.circuits {
		p.packets += p.expected(i, p.measured())
		transmissions += p.expected(i, p.measured()+steady.transit) * float64(len(c.route))
		backlog += min(p.expected(i, p.giveUp), MaxPackets) * c.servingSeconds(c.meanBytes)
	}
	c := check.New(packageName)
	replications := cmp.Or(float64(p.replications), max(batches, min(defaultReplications, defaultLimit/transmissions)))
	if c.Limit("transmissions", replications*transmissions, MaxTransmissions); c.Err() != nil {
		return c.Err()
	}
	if p.replications = int(replications); p.layout.sources > 0 {
		fastest, shortest := p.layout.timeScales()
		p.ticksPerSecond, err = chooseClock(fastest, min(shortest, p.window), p.giveUp+backlog)
	}
	return err
}

func (p *transientPlan) newEngine(batch int, times *timeline, r *random, meter *parallel.Meter) *engine {
	e := newEngine(p.layout, plan{
		replications: (p.replications + batch) / batches, span: p.measured(), ticksPerSecond: p.ticksPerSecond,
	}, r, meter)
	e.giveUp, e.course = round(p.giveUp*p.ticksPerSecond), newCourse(p.layout, times)
	// What the feed has made ahead is wasted when a replication ends.
	e.feed.skipped = feedAhead - uint(max(1, min(feedAhead, p.packets/16)))
	return e
}
