package spitzer

// Doubt is a region in which simulation has shown the analysis of a link to be
// weak. It is the text of a warning.
type Doubt string

const (
	rareBursts    Doubt = "its sources' peak rates only just fill it, so waits may be off by half and jitter by more"
	smoothedTwice Doubt = "it is nearly full of traffic that earlier links have smoothed, so waits may be off by a factor of 2"
	lossyClasses  Doubt = "bursts of several priorities overflow its buffer, so a class's wait and loss may be off by a factor of 3"
	lossyBursts   Doubt = "it loses much of a few sources' bursts, so a circuit's loss, and its waits from here on, may be off by a factor of 3"
	fewPlaces     Doubt = "its buffer holds few packets, and they can come in trains from earlier links, so loss may be far higher"
	neverFits     Doubt = "some packets are longer than its buffer, and are always lost"
)

// doubts judges a solved link. The thresholds were set on random networks, to
// catch many of the large errors and few of the good answers.
func (s *solver) doubts(q *queue, loss float64, flows []FlowState) (found []Doubt) {
	var waitMatters, burstsMatter, tooLong bool
	var concentration, swing, burstBits float64
	for i := range q.visits {
		v := &q.visits[i]
		if v.rate == 0 {
			continue
		}
		f, h, much := &s.Flows[v.flow], &v.wait, 0.3*flows[v.flow].meanDelay
		concentration += h.burstBlame * h.burstBlame / f.Sources
		swing, burstBits = swing+f.Sources*s.bursts[v.flow].Swing, max(burstBits, s.bursts[v.flow].Bits)
		waitMatters = waitMatters || h.whole().Mean > much
		burstsMatter = burstsMatter || h.burst.Mean > much
		tooLong = tooLong || !q.fits(f.Lengths.Bits[len(f.Lengths.Bits)-1])
	}
	note := func(d Doubt, applies bool) {
		if applies {
			found = append(found, d)
		}
	}
	load, bursty := q.offered[0]/q.BitRate, q.surplus.left.Burst > 0
	note(rareBursts, burstsMatter && burstBits*q.offered[0] > 3*q.offered[1] && swing < 1.3*(q.BitRate-q.offered[0]))
	note(smoothedTwice, waitMatters && load > 0.85 && q.surplus.left.Burst < q.surplus.fresh.Burst[0]/4)
	note(lossyClasses, bursty && loss > 1e-3 && len(q.classes) > 1)
	note(lossyBursts, bursty && loss > 0.05 && len(q.classes) == 1 && concentration > 0.15)
	note(fewPlaces, q.BufferPackets > 0 && q.BufferPackets <= 12 && load > 0.25 && q.forwarded() > 0.5)
	note(neverFits, tooLong)
	return found
}
