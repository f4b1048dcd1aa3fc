package sim

import (
	"context"

	"github.com/teletraffic/teletraffic/internal/parallel"
)

// packet has four fields and 32 bytes, the most that the compiler keeps in
// registers.
type packet struct {
	at    tick // when it reaches its next link, or reached this one
	born  tick
	bytes float64
	tag
}

type tag struct {
	hop int32 // an index into engine.hops
	// log is unmeasured, unlogged or a place in its circuit's waitLog.
	log int32
}

const (
	unmeasured = -2 // born outside the time that is measured
	unlogged   = -1 // measured, on a route that needs no waitLog
)

// hop is one link of one circuit's route.
type hop struct {
	// entrance takes the packets: the link's queue, or the switch before it. If
	// direct is not nil they may go straight to that line instead.
	direct   *line
	entrance receiver
	crossing *crossing // nil if there is no switch before the link
	circuit  *circuit
	position int32 // on the route, from 0
	class    int32 // the rank of the circuit's priority on this link
	last     bool
	hopTally
}

type circuit struct {
	firstHop int32
	// leastDelay is the time that the shortest packet takes, in an empty network,
	// to be sent by the last link.
	leastDelay tick
	log        waitLog
	circuitTally
}

// engine runs the replications of one batch, one after another.
//
// Three kinds of event move it. At equal times timers come first (those of links
// before those of switches), then lines, then the feed, so that a link finishes
// with one packet before it meets another.
type engine struct {
	layout *layout
	plan   plan

	links    []link
	fabrics  []*fabric
	circuits []circuit
	hops     []hop

	// calendar has a slot for each timer, and then one for each line.
	calendar calendar
	timers   []timer
	lines    []*line
	feed     feed

	// Packets born from measureFrom until measureTo are measured, and inFlight
	// of them are still on their way. Sources fall silent at giveUp.
	measureFrom, measureTo, giveUp tick
	inFlight                       int
	// cutShort records that a measured packet outlasted the sources.
	cutShort bool

	// course is nil except in a Transient.
	course *course

	events   int
	meter    *parallel.Meter
	reported float64 // the share of this replication that meter knows of
}

// timer is a part of the network that acts at a time of its own choosing.
type timer interface {
	// wake must set the timer's slot anew.
	wake(e *engine, now tick)
}

// Events between looks at the context, and between counts of the packets held.
const (
	pollEvents   = 1 << 10
	censusEvents = 1 << 17
)

// replicate runs the network once, from empty, and adds to the tallies.
func (e *engine) replicate(ctx context.Context) error {
	if err := e.restart(ctx); err != nil {
		return err
	}
	for {
		now, finished := e.advance()
		if e.events += pollEvents; finished || e.events%censusEvents == 0 {
			if err := e.checkRoom(min(now, e.giveUp)); err != nil {
				return err
			}
			e.report(now)
		}
		if err := ctx.Err(); finished || err != nil {
			return err
		}
	}
}

func (e *engine) report(now tick) {
	done := min(1, float64(now+1)/float64(e.measureTo+1))
	e.meter.Add(done - e.reported)
	e.reported = done
}

func (e *engine) restart(ctx context.Context) error {
	e.reported = 0
	e.calendar.clear()
	for _, l := range e.lines {
		l.clear()
	}
	for j := range e.links {
		e.links[j].queue.clear()
	}
	for _, f := range e.fabrics {
		f.restart(e.feed.random)
	}
	return e.feed.restart(ctx)
}

// advance handles up to pollEvents events. It returns the time reached, and
// whether every measured packet has been delivered or lost.
func (e *engine) advance() (now tick, finished bool) {
	for range pollEvents {
		inside, outside := e.calendar.first(), e.feed.first()
		if now = min(inside.at, outside.at); now >= e.measureTo {
			if e.inFlight == 0 {
				return now, true
			}
			if now >= e.giveUp && outside.at != never {
				e.cutShort = true
				e.feed.silence()
				continue
			}
		}
		var p packet
		switch line := inside.slot - len(e.timers); {
		case outside.at < inside.at:
			p = e.enter(e.feed.take())
		case line >= 0:
			p = e.lines[line].receive(e)
		default:
			e.timers[inside.slot].wake(e, now)
			continue
		}
		h := &e.hops[p.hop]
		if h.direct != nil {
			h.direct.send(e, h, p)
		} else {
			h.entrance.arrive(e, h, p)
		}
	}
	return now, false
}

// enter makes a packet of what a source has sent.
func (e *engine) enter(b birth) packet {
	c := &e.circuits[b.circuit]
	p := packet{b.at, b.at, b.bytes, tag{c.firstHop, unmeasured}}
	if b.at >= e.measureFrom && b.at < e.measureTo {
		e.inFlight++
		c.offered++
		p.log = c.log.open()
	}
	return p
}
