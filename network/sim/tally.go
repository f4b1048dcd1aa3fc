package sim

// Tallies are sums over the measured packets of one batch, with times in ticks.
// Every such packet is followed to its end, so the number that a hop sent is the
// number offered, less those lost up to there.

type hopTally struct {
	wait, sentBytes float64
	// byteTicks sums each packet's length times its stay on the link.
	byteTicks       float64
	lost, lostBytes float64
	// wastedWait is the part of wait spent by packets that a later link lost.
	wastedWait float64
}

// crossingTally is hopTally for the stages of a switch.
type crossingTally struct{ waits, wastedWaits [stages]float64 }

type circuitTally struct {
	offered float64
	// excess and excessSquared sum the delay beyond the least possible, which
	// keeps the digits of a small jitter.
	excess, excessSquared float64
	delays                histogram
}

func (h *hop) recordSending(p packet, start, done tick) {
	wait := float64(start - p.at)
	h.wait += wait
	h.sentBytes += p.bytes
	h.byteTicks += p.bytes * float64(done-p.at)
	if p.log >= 0 {
		h.circuit.log.waits[p.log+h.position] = wait
	}
}

// recordStage records that a stage of the switch before h starts to serve p.
func (h *hop) recordStage(p packet, stage int32, start tick) {
	if p.log == unmeasured {
		return
	}
	wait := float64(start - p.at)
	h.crossing.waits[stage] += wait
	if p.log >= 0 {
		h.circuit.log.waits[p.log+h.crossing.logAt+stage] = wait
	}
}

// deliver records that the last link finishes sending p at time done.
func (e *engine) deliver(c *circuit, p packet, done tick) {
	if p.log == unmeasured {
		return
	}
	e.inFlight--
	excess := float64(max(0, done-p.born-c.leastDelay))
	c.excess += excess
	c.excessSquared += excess * excess
	c.delays.add(excess)
	c.log.close(p.log)
}

// drop records that p is lost at h.
func (e *engine) drop(h *hop, p packet) {
	if p.log == unmeasured {
		return
	}
	e.inFlight--
	if e.course != nil {
		e.course.recordLoss(h, p)
	}
	h.lost++
	h.lostBytes += p.bytes
	c := h.circuit
	for k := range h.position {
		e.hops[c.firstHop+k].wastedWait += c.log.waits[p.log+k]
		if x := e.hops[c.firstHop+k+1].crossing; x != nil {
			for stage, wait := range c.log.waits[p.log+x.logAt:][:stages] {
				x.wastedWaits[stage] += wait
			}
		}
	}
	c.log.close(p.log)
}

// waitLog remembers the waits of a circuit's packets in flight, hop by hop, so
// that those of a packet that is lost can be taken out of the means.
type waitLog struct {
	width int32 // waits a packet; 0 if none can be lost after its first link
	waits []float64
	free  []int32
}

func (w *waitLog) open() int32 {
	if w.width == 0 {
		return unlogged
	}
	return w.reserve()
}

func (w *waitLog) reserve() int32 {
	if last := len(w.free) - 1; last >= 0 {
		place := w.free[last]
		w.free = w.free[:last]
		return place
	}
	w.waits = append(w.waits, make([]float64, w.width)...)
	return int32(len(w.waits)) - w.width
}

func (w *waitLog) close(place int32) {
	if place >= 0 {
		w.free = append(w.free, place)
	}
}
