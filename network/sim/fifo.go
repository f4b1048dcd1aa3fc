package sim

// fifoQueue sends packets in order of arrival. Each is booked on the line as it
// arrives. Packets that have left stay counted in the buffer until it seems to
// be full, because releasing many at once is much quicker than one by one.
type fifoQueue struct {
	line   *line
	buffer buffer
	held   ring[departure]
	// sweepAt is the length of held that forces a release, so that a vast buffer
	// does not fill with packets long gone.
	sweepAt int
}

type departure struct {
	at    tick
	bytes float64
}

func (q *fifoQueue) arrive(e *engine, h *hop, p packet) {
	if q.held.len() >= q.sweepAt || !q.buffer.admit(p.bytes) {
		if q.sweep(p.at); !q.buffer.admit(p.bytes) {
			e.drop(h, p)
			return
		}
	}
	q.line.send(e, h, p)
	*q.held.push() = departure{q.line.freeAt, p.bytes}
}

// sweep releases the packets that have left by now.
func (q *fifoQueue) sweep(now tick) {
	if q.line.freeAt <= now {
		q.clear()
	}
	for q.held.len() > 0 && q.held.front().at <= now {
		q.buffer.release(q.held.pop().bytes)
	}
	q.sweepAt = q.held.len() + 64
}

func (q *fifoQueue) clear() {
	q.buffer.clear()
	q.held.clear()
}

func (q *fifoQueue) stored() int              { return q.held.len() }
func (q *fifoQueue) backlog(now tick) float64 { return float64(max(0, q.line.freeAt-now)) }
