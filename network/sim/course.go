package sim

// counts is what happened in one cell of a timeline, in all the replications of
// a batch. At a hop each count goes by the time of its own event, wait by that of
// the arrival, and volume is the ticks spent sending. For a circuit all go by the
// packet's birth: admitted means delivered, wait is the whole delay, and volume
// is the bytes offered.
type counts struct {
	admitted, lost, started, sent float64
	wait                          float64 // in ticks
	volume                        float64
}

// add adds sign times other.
func (c *counts) add(other *counts, sign float64) {
	c.admitted += sign * other.admitted
	c.lost += sign * other.lost
	c.started += sign * other.started
	c.sent += sign * other.sent
	c.wait += sign * other.wait
	c.volume += sign * other.volume
}

// track has the counts of every cell, or after accumulate their running totals.
type track []counts

// accumulate also counts each packet that is being sent when a cell begins as
// being sent to its end, which recordSending has allowed for.
func (t track) accumulate(edges []tick) {
	for i := range edges {
		if i+1 < len(edges) {
			t[i+1].volume += (t[i].started - t[i].sent) * float64(edges[i+1]-edges[i])
		}
		t[i+1].add(&t[i], 1)
	}
}

// around returns the counts in a mark's window, from running totals.
func (t track) around(m mark) counts {
	c := t[m.last]
	c.add(&t[m.before], -1)
	return c
}

// course records when things happen to the packets of one batch.
type course struct {
	*timeline
	// By the index of the hop. A circuit goes by that of its first.
	hops, circuits []track
}

func newCourse(n *layout, t *timeline) *course {
	c := &course{t, make([]track, n.hops), make([]track, n.hops)}
	for i := range c.hops {
		c.hops[i] = make(track, len(t.edges)+1)
	}
	for _, circuit := range n.circuits {
		c.circuits[circuit.firstHop] = make(track, len(t.edges)+1)
	}
	return c
}

func (c *course) recordSending(h *hop, p packet, start, done tick) {
	t, cell := c.hops[p.hop], c.cell(p.at)
	t[cell].admitted++
	if start > p.at {
		t[cell].wait += float64(start - p.at)
		cell = c.cell(start)
	}
	t[cell].started++
	end := c.cell(done)
	t[end].sent++
	if end == cell {
		t[cell].volume += float64(done - start)
	} else if t[cell].volume += float64(c.edges[cell] - start); end < len(c.edges) {
		t[end].volume -= float64(c.edges[end] - done)
	}
	if h.last {
		birth := &c.circuits[h.circuit.firstHop][c.cell(p.born)]
		birth.admitted++
		birth.wait += float64(done - p.born)
		birth.volume += p.bytes
	}
}

func (c *course) recordLoss(h *hop, p packet) {
	c.hops[p.hop][c.cell(p.at)].lost++
	birth := &c.circuits[h.circuit.firstHop][c.cell(p.born)]
	birth.lost++
	birth.volume += p.bytes
}
