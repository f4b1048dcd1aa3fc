package sim

import (
	"context"
	"math"
)

// summary gathers the tallies of the batches of one run, with times in seconds.
type summary struct {
	layout        *layout
	circuits      []circuitSummary
	hops          []hopSummary
	links         []linkSummary
	stations      []stationSummary
	busLoads      []ratio // by switch
	transmissions float64
	cutShort      bool
}

type circuitSummary struct {
	// Over the packets delivered.
	excess, bytes ratio
	tails         tailSums
	moments       []moments // by batch

	loss                       ratio
	offeredBytes, carriedBytes ratio // over time
}

// moments holds the sums of the powers 0, 1 and 2 of the excess delay.
type moments struct{ count, sum, squares float64 }

type hopSummary struct {
	wait, loss ratio
	crossing   *crossingSummary // nil if there is no switch before the link
}

type linkSummary struct {
	wait, loss ratio
	// Over time.
	offeredBytes, carriedBytes, backlogPackets, backlogBytes ratio
}

// linkTally sums the hops of one link in one batch.
type linkTally struct {
	sent, sentBytes, lost, lostBytes, wait, byteSeconds float64
}

func newSummary(n *layout) *summary {
	return &summary{
		layout:   n,
		circuits: make([]circuitSummary, len(n.circuits)),
		hops:     make([]hopSummary, n.hops),
		links:    make([]linkSummary, len(n.links)),
		stations: make([]stationSummary, len(n.stations)),
		busLoads: make([]ratio, len(n.switches)),
	}
}

// add takes in a finished batch.
func (s *summary) add(e *engine) {
	seconds := float64(e.plan.replications) * e.plan.span
	links := make([]linkTally, len(s.links))
	switches := switchTally{s.layout.newSwitchTraffic(), make([]float64, len(s.stations))}
	for i := range s.circuits {
		s.addCircuit(e, i, seconds, links, switches)
	}
	s.addSwitches(switches, seconds)
	for j, t := range links {
		l := &s.links[j]
		l.wait.add(t.wait, t.sent)
		l.loss.add(t.lost, t.sent+t.lost)
		l.offeredBytes.add(t.sentBytes+t.lostBytes, seconds)
		l.carriedBytes.add(t.sentBytes, seconds)
		// A time average of what is held is the sum of the stays over the time.
		l.backlogPackets.add(t.wait+t.sentBytes*s.layout.links[j].secondsPerByte(), seconds)
		l.backlogBytes.add(t.byteSeconds, seconds)
		s.transmissions += t.sent
	}
	s.cutShort = s.cutShort || e.cutShort
}

func (s *summary) addCircuit(e *engine, i int, seconds float64, links []linkTally, switches switchTally) {
	from, tally, tick := &s.layout.circuits[i], &e.circuits[i], 1/e.plan.ticksPerSecond
	hops := e.hops[from.firstHop:][:len(from.route)]
	delivered := tally.offered
	for _, h := range hops {
		delivered -= h.lost
	}
	packets, bytes := tally.offered, hops[len(hops)-1].sentBytes
	for k, h := range hops {
		hop, link := &s.hops[from.firstHop+k], &links[from.route[k]]
		hop.loss.add(h.lost, packets)
		hop.wait.add(max(0, h.wait-h.wastedWait)*tick, delivered)
		if x, crosses := s.layout.crossing(from.route, k); crosses {
			s.addCrossing(switches, from.firstHop+k, x, e, packets, delivered)
		}
		packets -= h.lost
		link.sent += packets
		link.sentBytes += h.sentBytes
		link.lost += h.lost
		link.lostBytes += h.lostBytes
		link.wait += h.wait * tick
		link.byteSeconds += h.byteTicks * tick
	}
	c := &s.circuits[i]
	c.excess.add(tally.excess*tick, delivered)
	c.bytes.add(bytes, delivered)
	c.tails.add(tally.delays.counts, delivered)
	c.moments = append(c.moments, moments{delivered, tally.excess * tick, tally.excessSquared * tick * tick})
	c.loss.add(tally.offered-delivered, tally.offered)
	c.offeredBytes.add(hops[0].sentBytes+hops[0].lostBytes, seconds)
	c.carriedBytes.add(bytes, seconds)
}

// result reports a run of the given plan, without warnings.
func (s *summary) result(ctx context.Context, p plan) (Result, error) {
	res := Result{
		Method:          Replications,
		Circuits:        make([]CircuitResult, len(s.circuits)),
		Links:           make([]LinkResult, len(s.links)),
		Transmissions:   int64(s.transmissions),
		Replications:    batches * p.replications,
		WarmUpSeconds:   p.warmUp,
		MeasuredSeconds: p.measured(),
	}
	for i := range res.Circuits {
		if err := ctx.Err(); err != nil {
			return Result{}, err
		}
		res.Circuits[i] = s.circuitResult(i)
		if s.layout.circuits[i].sources > 0 {
			res.Precision = max(res.Precision, s.precision(i))
		}
	}
	for j := range res.Links {
		res.Links[j] = s.linkResult(j)
	}
	for node := range s.busLoads {
		res.Switches = append(res.Switches, s.switchResult(node))
	}
	return res, nil
}

// precision returns the relative half-width of a circuit's mean delay, without
// propagation.
func (s *summary) precision(i int) float64 {
	from, excess := &s.layout.circuits[i], s.circuits[i].excess.estimate()
	if excess.HalfWidth == 0 {
		return 0
	}
	return excess.HalfWidth / (excess.Value + from.servingSeconds(from.leastBytes))
}

func (s *summary) circuitResult(i int) CircuitResult {
	from, c := &s.layout.circuits[i], &s.circuits[i]
	res := CircuitResult{
		Name:         from.name,
		Packets:      int64(c.excess.y),
		DelaySeconds: c.delay(from, s.layout.binning(from)),
		Hops:         make([]Hop, len(from.route)),
	}
	if from.sources > 0 {
		res.OfferedBitRate, res.CarriedBitRate = c.offeredBytes.rate().times(8), c.carriedBytes.rate().times(8)
	}
	if from.lossless < len(from.route) {
		res.Loss = c.loss.share()
	}
	bytes := c.bytes.estimate()
	if res.Packets == 0 {
		bytes.Value = from.meanBytes
	}
	for k, j := range from.route {
		l, h := &s.layout.links[j], &s.hops[from.firstHop+k]
		res.Hops[k] = Hop{
			Link:               j,
			WaitSeconds:        h.wait.estimate(),
			SendingSeconds:     bytes.times(l.secondsPerByte()),
			PropagationSeconds: l.PropagationSeconds,
		}
		if x, crosses := s.layout.crossing(from.route, k); crosses {
			res.Hops[k].Switch = s.switchDelay(from.firstHop+k, x, bytes)
		}
		if l.limited() {
			res.Hops[k].Loss = h.loss.share()
		}
	}
	return res
}

func (c *circuitSummary) delay(from *circuitLayout, bins binning) Delay {
	if c.excess.y == 0 {
		unknown, empty := math.Inf(1), from.propagation+from.servingSeconds(from.meanBytes)
		return Delay{mean: Estimate{empty, unknown}, stdDev: Estimate{0, unknown}, least: empty}
	}
	d := Delay{
		mean:  c.excess.estimate(),
		least: from.propagation + from.servingSeconds(from.leastBytes),
		bins:  bins,
		tails: make([]Estimate, len(c.tails)),
	}
	d.stdDev = standardDeviation(c.moments, d.mean.Value)
	d.mean.Value += d.least
	for k, t := range c.tails {
		d.tails[k] = ratio{t.x, t.xx, t.xy, c.excess.y, c.excess.yy}.share()
	}
	return d
}

func standardDeviation(byBatch []moments, mean float64) Estimate {
	var squares ratio
	for _, m := range byBatch {
		squares.add(max(0, m.squares-2*mean*m.sum+mean*mean*m.count), m.count)
	}
	variance := squares.estimate()
	value := math.Sqrt(variance.Value)
	if value == 0 {
		return Estimate{0, math.Sqrt(variance.HalfWidth)}
	}
	return Estimate{value, variance.HalfWidth / (2 * value)}
}

func (s *summary) linkResult(j int) LinkResult {
	from, l := &s.layout.links[j], &s.links[j]
	res := LinkResult{Name: from.Label()}
	if from.packetRate == 0 {
		return res
	}
	res.Load = l.offeredBytes.rate().times(from.workPerByte())
	res.Overloaded = from.limited() && from.load >= fullLoad && res.Load.Value >= fullLoad
	res.CarriedBitRate = l.carriedBytes.rate().times(8)
	res.WaitSeconds = l.wait.estimate()
	res.BacklogPackets, res.BacklogBytes = l.backlogPackets.rate(), l.backlogBytes.rate()
	if from.limited() {
		res.Loss = l.loss.share()
	}
	return res
}
