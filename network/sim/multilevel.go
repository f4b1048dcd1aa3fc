package sim

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/network"
)

// maxLevelChanges is the most times that a multi-level source may be expected
// to change its level while a packet is awaited. Each change is simulated.
const maxLevelChanges = 2000

// multiLevelSource sends a packet whenever its rate has added up to one.
type multiLevelSource struct {
	*multiLevelModel
	on []float64 // by group
	// Packets and changes of level a second, at the present level.
	packetRate, changeRate float64
	stayLeft               float64
}

type multiLevelModel struct {
	baseRate float64 // packets a second
	groups   []miniGroup
	lengths  *sampler
}

// miniGroup has the rates of one mini-source: of packets while it is on, and of
// turning on and off.
type miniGroup struct{ count, packetRate, onRate, offRate float64 }

func (t *traffic) setMultiLevel(c *check.Checker, m network.MultiLevel, lengths *sampler) {
	model := &multiLevelModel{baseRate: math.Abs(m.BaseBitRate) / (8 * t.meanBytes), lengths: lengths}
	// The wait for a packet is at most what any one part would make it alone.
	changeRate, wait := 0.0, 1/model.baseRate
	for _, g := range m.Groups {
		count, rate, cycle := float64(g.Count), g.BitRate/(8*t.meanBytes), g.OnSeconds+g.OffSeconds
		if rate == 0 {
			continue
		}
		model.groups = append(model.groups, miniGroup{count, rate, 1 / g.OffSeconds, 1 / g.OnSeconds})
		t.addTwoStates(count, rate, [2]float64{g.OnSeconds, g.OffSeconds})
		changeRate += 2 * count / cycle
		wait = min(wait, (g.OffSeconds+cycle/g.OnSeconds/rate)/count)
	}
	if model.groups == nil {
		t.setConstantRate(lengths)
		return
	}
	c.Limit("changes of a source's level between two packets", changeRate*wait, maxLevelChanges)
	t.newSource = func() source {
		return &multiLevelSource{multiLevelModel: model, on: make([]float64, len(model.groups))}
	}
}

func (s *multiLevelSource) start(r *random) float64 {
	for i, g := range s.groups {
		s.on[i] = distuv.Binomial{N: g.count, P: g.onRate / (g.onRate + g.offRate), Src: &r.pcg}.Rand()
	}
	s.enter(r)
	return s.run(r, r.Float64())
}

func (s *multiLevelSource) next(r *random) (bytes, gap float64) {
	return s.lengths.draw(r), s.run(r, 1)
}

// run returns how long the source takes to make the given part of a packet.
func (s *multiLevelSource) run(r *random, part float64) (seconds float64) {
	for s.packetRate*s.stayLeft <= part {
		part -= s.packetRate * s.stayLeft
		seconds += s.stayLeft
		s.change(r)
		s.enter(r)
	}
	s.stayLeft = max(0, s.stayLeft-part/s.packetRate)
	return seconds + part/s.packetRate
}

// change turns one mini-source on or off.
func (s *multiLevelSource) change(r *random) {
	pick := s.changeRate * r.Float64()
	for i, g := range s.groups {
		if pick -= s.on[i] * g.offRate; pick < 0 {
			s.on[i]--
			return
		}
		if pick -= (g.count - s.on[i]) * g.onRate; pick < 0 {
			s.on[i]++
			return
		}
	}
}

// enter begins a stay at the present level.
func (s *multiLevelSource) enter(r *random) {
	s.packetRate, s.changeRate = s.baseRate, 0
	for i, g := range s.groups {
		s.packetRate += s.on[i] * g.packetRate
		s.changeRate += s.on[i]*g.offRate + (g.count-s.on[i])*g.onRate
	}
	s.stayLeft = r.ExpFloat64() / s.changeRate
}
