package sim

import (
	"math"

	"github.com/teletraffic/teletraffic/network"
)

type link struct {
	// plain marks a FIFO link with no buffer limit, whose packets can skip the
	// queue's logic and go straight to the line.
	plain bool
	line  line
	queue queue
}

// receiver is a place to which packets come.
type receiver interface {
	// arrive takes a packet at time p.at. In the end it must be passed to
	// line.send or to engine.drop.
	arrive(e *engine, h *hop, p packet)
}

// queue decides which packets a link accepts, and the order in which they go to
// its line.
type queue interface {
	receiver
	clear()
	// stored counts the records that the queue keeps in memory.
	stored() int
	// backlog returns the ticks needed to send all that has been accepted.
	backlog(now tick) float64
}

// line sends packets one at a time, in the order in which it is given them, and
// carries them to their next links.
type line struct {
	ticksPerByte float64
	propagation  tick
	freeAt       tick
	// sent holds the packets that have yet to reach their next links. Only the
	// first needs a place in the calendar.
	sent ring[packet]
	slot int
}

func (l *line) clear() {
	l.freeAt = 0
	l.sent.clear()
}

func (l *line) sendingTime(bytes float64) tick { return round(bytes * l.ticksPerByte) }

// send books the line's next free time for p. Nothing that happens later can
// change that, so there is no event for the start or the end of sending.
func (l *line) send(e *engine, h *hop, p packet) {
	start := max(p.at, l.freeAt)
	done := min(start+l.sendingTime(p.bytes), endOfTime)
	l.freeAt = done
	if p.log != unmeasured {
		h.recordSending(p, start, done)
		if e.course != nil {
			e.course.recordSending(h, p, start, done)
		}
	}
	if h.last {
		e.deliver(h.circuit, p, done)
		return
	}
	p.at = done + l.propagation
	p.hop++
	*l.sent.push() = p
	if l.sent.len() == 1 {
		e.calendar.set(l.slot, p.at)
	}
}

// receive takes the packet that has come to the end of the line.
func (l *line) receive(e *engine) packet {
	p := l.sent.pop()
	next := l.sent.front().at
	if l.sent.len() == 0 {
		next = never
	}
	e.calendar.set(l.slot, next)
	return p
}

// buffer counts what a link holds against its limits.
type buffer struct {
	packets, maxPackets int
	bytes, maxBytes     float64
}

func newBuffer(l network.Link) buffer {
	b := buffer{maxPackets: math.MaxInt, maxBytes: math.Inf(1)}
	if l.BufferPackets > 0 {
		b.maxPackets = l.BufferPackets
	}
	if l.BufferBytes > 0 {
		b.maxBytes = l.BufferBytes * (1 + 1e-11) // an exact fit survives rounding
	}
	return b
}

// admit adds a packet, if there is room.
func (b *buffer) admit(bytes float64) bool {
	if b.packets >= b.maxPackets || b.bytes+bytes > b.maxBytes {
		return false
	}
	b.packets++
	b.bytes += bytes
	return true
}

func (b *buffer) release(bytes float64) {
	b.packets--
	b.bytes -= bytes
}

// clear empties the buffer, of rounding errors too.
func (b *buffer) clear() { b.packets, b.bytes = 0, 0 }
