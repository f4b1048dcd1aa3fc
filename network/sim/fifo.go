package sim

// fifoQueue sends packets in order of arrival. Each is booked on the line as it
// arrives, and its room in the buffer is freed when a later arrival needs to know.
type fifoQueue struct {
	line   *line
	buffer buffer
	held   ring[departure]
}

type departure struct {
	at    tick
	bytes float64
}

func (q *fifoQueue) arrive(e *engine, h *hop, p packet) {
	if q.line.freeAt <= p.at {
		q.clear()
	} else {
		for q.held.front().at <= p.at {
			q.buffer.release(q.held.pop().bytes)
		}
	}
	if !q.buffer.admit(p.bytes) {
		e.drop(h, p)
		return
	}
	q.line.send(e, h, p)
	q.held.push(departure{q.line.freeAt, p.bytes})
}

func (q *fifoQueue) clear() {
	q.buffer.clear()
	q.held.clear()
}

func (q *fifoQueue) stored() int              { return q.held.len() }
func (q *fifoQueue) backlog(now tick) float64 { return float64(max(0, q.line.freeAt-now)) }
