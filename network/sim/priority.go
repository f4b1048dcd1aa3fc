package sim

import "math/bits"

// priorityQueue sends next the oldest packet of the first class that has one.
// Its timer runs only while packets wait.
type priorityQueue struct {
	line    *line
	buffer  buffer
	slot    int
	classes []ring[packet]
	// occupied has a bit set for each class in which packets wait.
	occupied []uint64
	waiting  int
	// sendingBytes is the length of the last packet given to the line. It stays
	// in buffer until the next is chosen or the link is found idle.
	sendingBytes float64
}

func newPriorityQueue(l *line, b buffer, classes, slot int) *priorityQueue {
	q := &priorityQueue{
		line: l, buffer: b, slot: slot,
		classes:  make([]ring[packet], classes),
		occupied: make([]uint64, (classes+63)/64),
	}
	for i := range q.classes {
		q.classes[i] = newRing[packet]()
	}
	return q
}

func (q *priorityQueue) arrive(e *engine, h *hop, p packet) {
	idle := q.waiting == 0 && q.line.freeAt <= p.at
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
		*q.classes[h.class].push() = p
		q.occupied[h.class>>6] |= 1 << (h.class & 63)
		if q.waiting++; q.waiting == 1 {
			e.calendar.set(q.slot, q.line.freeAt)
		}
	}
}

func (q *priorityQueue) wake(e *engine, _ tick) {
	p := q.takeFirst()
	q.buffer.release(q.sendingBytes)
	q.sendingBytes = p.bytes
	q.line.send(e, &e.hops[p.hop], p)
	next := q.line.freeAt
	if q.waiting == 0 {
		next = never
	}
	e.calendar.set(q.slot, next)
}

func (q *priorityQueue) takeFirst() packet {
	word := 0
	for q.occupied[word] == 0 {
		word++
	}
	class := &q.classes[64*word+bits.TrailingZeros64(q.occupied[word])]
	if class.len() == 1 {
		q.occupied[word] &= q.occupied[word] - 1
	}
	q.waiting--
	return class.pop()
}

func (q *priorityQueue) clear() {
	for i := range q.classes {
		q.classes[i].clear()
	}
	clear(q.occupied)
	q.buffer.clear()
	q.waiting = 0
}

func (q *priorityQueue) stored() int { return q.waiting }

func (q *priorityQueue) backlog(now tick) float64 {
	return float64(max(0, q.line.freeAt-now)) + (q.buffer.bytes-q.sendingBytes)*q.line.ticksPerByte
}
