package sim

// bundleQueue is one queue, with one class or several, for many equal lines. A
// short packet may overtake a long one, so each is given to the link's line only
// when it has been sent, which keeps the line in order.
type bundleQueue struct {
	line    *line
	lines   int
	buffer  buffer
	slot    int
	classes waitingRoom
	sending agenda[transmission] // by the time of its end
}

type transmission struct {
	packet
	start tick
}

func (q *bundleQueue) arrive(e *engine, h *hop, p packet) {
	switch {
	case !q.buffer.admit(p.bytes):
		e.drop(h, p)
	case q.sending.len() < q.lines:
		q.start(p, p.at)
		e.calendar.set(q.slot, q.sending.due())
	default:
		q.classes.add(h.class, p)
	}
}

func (q *bundleQueue) start(p packet, now tick) {
	q.sending.add(min(now+q.line.sendingTime(p.bytes), endOfTime), transmission{p, now})
}

func (q *bundleQueue) wake(e *engine, now tick) {
	sent := q.sending.take()
	q.buffer.release(sent.bytes)
	q.line.freeAt = sent.start
	q.line.send(e, &e.hops[sent.hop], sent.packet)
	if q.classes.waiting > 0 {
		q.start(q.classes.take(q.classes.first()), now)
	} else if q.sending.len() == 0 {
		q.buffer.clear()
	}
	e.calendar.set(q.slot, q.sending.due())
}

func (q *bundleQueue) clear() {
	q.classes.clear()
	q.sending.clear()
	q.buffer.clear()
}

func (q *bundleQueue) stored() int { return q.buffer.packets }

func (q *bundleQueue) backlog(tick) float64 {
	return q.buffer.bytes * q.line.ticksPerByte / float64(q.lines)
}
