package sim

import (
	"math"

	"github.com/teletraffic/teletraffic/network"
)

// The sources here cost a bounded time a packet, however often they change
// state between two packets: the stays in between are drawn as one sum.

// addTwoStates records what follows if each source has count parts, whose packet
// rates alternate between two values that differ by step, with the given mean stays.
func (t *traffic) addTwoStates(count, step float64, stay [2]float64) {
	if step == 0 {
		return
	}
	cycle := stay[0] + stay[1]
	correlation := stay[0] / cycle * stay[1]
	sourceRate := t.packetRate / float64(t.sources)
	t.dispersion += 2 * count * step * correlation / cycle * step * correlation / sourceRate
	t.memorySeconds = max(t.memorySeconds, 4*correlation)
	t.sampleSeconds = max(t.sampleSeconds, fairSample*cycle/count/float64(t.sources))
}

type onOffSource struct {
	gap, meanOn, meanOff float64
	lengths              *sampler
	burstLeft            float64
}

func (t *traffic) setOnOff(o network.OnOff, lengths *sampler) {
	if o.PeakBitRate == o.MeanBitRate {
		t.setConstantRate(lengths)
		return
	}
	model := onOffSource{
		gap:     8 * t.meanBytes / o.PeakBitRate,
		meanOn:  o.BurstSeconds,
		meanOff: o.BurstSeconds * (o.PeakBitRate - o.MeanBitRate) / o.MeanBitRate,
		lengths: lengths,
	}
	t.newSource = func() source { s := model; return &s }
	t.addTwoStates(1, 1/model.gap, [2]float64{model.meanOn, model.meanOff})
}

func (s *onOffSource) start(r *random) float64 {
	silence := 0.0
	if r.Float64()*(s.meanOn+s.meanOff) >= s.meanOn {
		silence = s.meanOff * r.ExpFloat64()
	}
	s.burstLeft = s.meanOn * r.ExpFloat64()
	return silence + s.run(r, s.gap*r.Float64())
}

func (s *onOffSource) next(r *random) (bytes, gap float64) {
	return s.lengths.draw(r), s.run(r, s.gap)
}

// run returns how long the source takes to be on for the given time.
func (s *onOffSource) run(r *random, on float64) float64 {
	if s.burstLeft -= on; s.burstLeft >= 0 {
		return on
	}
	silences := 1 + r.poisson(-s.burstLeft/s.meanOn)
	s.burstLeft = s.meanOn * r.ExpFloat64()
	return on + s.meanOff*r.erlang(silences)
}

type mmppSource struct {
	*mmppModel
	state    int
	stayLeft float64
}

// mmppModel has its arrays by state. A visit to a state ends with a packet or
// with a change of state, whichever comes first.
type mmppModel struct {
	meanGap, meanStay, meanVisit [2]float64
	// endsHere is the chance that, starting from a state, the next packet comes
	// in that state.
	endsHere [2]float64
	// emptyCycle is minus the logarithm of the chance of no packet in a visit
	// to each state.
	emptyCycle float64
	lengths    *sampler
}

func (t *traffic) setMMPP(m network.MMPP, lengths *sampler) {
	model := &mmppModel{meanStay: m.StaySeconds, lengths: lengths}
	var rate, perStay [2]float64
	for i, stay := range m.StaySeconds {
		rate[i] = math.Abs(m.BitRates[i]) / (8 * t.meanBytes) // -0 would make the gap -Inf
		perStay[i] = rate[i] * stay
		model.meanGap[i], model.meanVisit[i] = 1/rate[i], stay/(1+perStay[i])
		model.emptyCycle += math.Log1p(perStay[i])
	}
	for i, packets := range perStay {
		model.endsHere[i] = packets / (1 + packets) / -math.Expm1(-model.emptyCycle)
	}
	t.newSource = func() source { return &mmppSource{mmppModel: model} }
	t.dispersion = 1
	t.addTwoStates(1, rate[0]-rate[1], m.StaySeconds)
}

func (s *mmppSource) start(r *random) float64 {
	s.state = 0
	if r.Float64()*(s.meanStay[0]+s.meanStay[1]) >= s.meanStay[0] {
		s.state = 1
	}
	return s.enter(r)
}

func (s *mmppSource) next(r *random) (bytes, gap float64) {
	bytes, gap = s.lengths.draw(r), s.meanGap[s.state&1]*r.ExpFloat64()
	if gap < s.stayLeft {
		s.stayLeft -= gap
		return bytes, gap
	}
	gap = s.stayLeft
	s.state ^= 1
	return bytes, gap + s.enter(r)
}

// enter returns the time from entering the present state until the next
// packet, and moves to the state in which that comes.
func (s *mmppSource) enter(r *random) float64 {
	here, there := s.state, s.state^1
	cycles := math.Floor(r.ExpFloat64() / s.emptyCycle)
	visitsThere := cycles
	if r.Float64() >= s.endsHere[here] {
		s.state, visitsThere = there, cycles+1
	}
	s.stayLeft = s.meanStay[s.state] * r.ExpFloat64()
	return s.meanVisit[here]*r.erlang(cycles+1) + s.meanVisit[there]*r.erlang(visitsThere)
}
