package sim

// priorityQueue sends next the oldest packet of the first class that has one.
// Its timer runs only while packets wait.
type priorityQueue struct {
	line    *line
	buffer  buffer
	slot    int
	classes waitingRoom
	// sendingBytes is the length of the last packet given to the line. It stays
	// in buffer until the next is chosen or the link is found idle.
	sendingBytes float64
}

func (q *priorityQueue) arrive(e *engine, h *hop, p packet) {
	idle := q.classes.waiting == 0 && q.line.freeAt <= p.at
	if idle {
		q.buffer.clear()
	}
	switch {
	case !q.buffer.admit(p.bytes):
		e.drop(h, p)
	case idle:
		q.sendingBytes = p.bytes
		q.line.send(e, h, p)
	default:
		if q.classes.add(h.class, p); q.classes.waiting == 1 {
			e.calendar.set(q.slot, q.line.freeAt)
		}
	}
}

func (q *priorityQueue) wake(e *engine, _ tick) {
	p := q.classes.take(q.classes.first())
	q.buffer.release(q.sendingBytes)
	q.sendingBytes = p.bytes
	q.line.send(e, &e.hops[p.hop], p)
	next := q.line.freeAt
	if q.classes.waiting == 0 {
		next = never
	}
	e.calendar.set(q.slot, next)
}

func (q *priorityQueue) clear() {
	q.classes.clear()
	q.buffer.clear()
}

func (q *priorityQueue) stored() int { return q.classes.waiting }

func (q *priorityQueue) backlog(now tick) float64 {
	return float64(max(0, q.line.freeAt-now)) + (q.buffer.bytes-q.sendingBytes)*q.line.ticksPerByte
}
