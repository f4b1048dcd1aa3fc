package sim

import (
	"cmp"
	"slices"
)

// crossingSummary holds the wait at each stage, over the packets delivered.
type crossingSummary [stages]ratio

type stationSummary struct {
	wait ratio // over frames
	load ratio // over time
}

// switchTally sums the crossings of all switches in one batch.
type switchTally struct {
	switchTraffic
	wait []float64 // by station
}

// addCrossing takes in a hop's way through a switch, which the given frames
// took, and of which some were delivered.
func (s *summary) addCrossing(t switchTally, hop int, x crossingLayout, e *engine, frames, delivered float64) {
	h, tick := &e.hops[hop], 1/e.plan.ticksPerSecond
	if s.hops[hop].crossing == nil {
		s.hops[hop].crossing = new(crossingSummary)
	}
	for stage, i := range x.stations {
		t.add(i, frames, h.sentBytes+h.lostBytes)
		t.wait[i] += h.crossing.waits[stage] * tick
		wait := max(0, h.crossing.waits[stage]-h.crossing.wastedWaits[stage]) * tick
		s.hops[hop].crossing[stage].add(wait, delivered)
	}
}

func (s *summary) addSwitches(t switchTally, seconds float64) {
	for i := range s.stations {
		s.stations[i].wait.add(t.wait[i], t.frames[i])
		s.stations[i].load.add(t.work(i), seconds)
	}
	for node := range s.busLoads {
		s.busLoads[node].add(t.sending(node), seconds)
	}
}

// switchDelay reports a hop's time in a switch, given the mean length of the
// packets delivered.
func (s *summary) switchDelay(hop int, x crossingLayout, bytes Estimate) SwitchDelay {
	from, sums := &s.layout.switches[x.node], cmp.Or(s.hops[hop].crossing, new(crossingSummary))
	d := SwitchDelay{
		InputWaitSeconds:  sums[inputStage].estimate(),
		BusWaitSeconds:    sums[busStage].estimate(),
		OutputWaitSeconds: sums[outputStage].estimate(),
		ProcessingSeconds: Estimate{Value: from.processingSeconds()},
		BusSeconds:        bytes.times(from.busSecondsPerByte()),
	}
	if from.TransferBitRate != 0 {
		d.TransferSeconds = bytes.times(2 * from.transferSecondsPerByte())
	}
	return d
}

func (s *summary) switchResult(node int) SwitchResult {
	from := &s.layout.switches[node]
	res := SwitchResult{Name: from.name, InputLoad: s.busiest(from, inputStage), OutputLoad: s.busiest(from, outputStage)}
	if s.busiest(from, busStage) != (Estimate{}) {
		res.BusLoad = s.busLoads[node].rate()
	}
	return res
}

// busiest returns the load of the busiest station of a stage. The highest of
// several measurements is biased, so it is chosen by them only where losses
// leave no other way.
func (s *summary) busiest(from *switchLayout, stage int) Estimate {
	stations := from.stations[stage]
	if len(stations) == 0 {
		return Estimate{}
	}
	offered := func(a, b int) int { return cmp.Compare(s.layout.stations[a].load, s.layout.stations[b].load) }
	i := slices.MaxFunc(stations, offered)
	if s.layout.stations[i].load == 0 {
		return Estimate{}
	}
	if from.behindLoss {
		i = slices.MaxFunc(stations, func(a, b int) int { return cmp.Compare(s.stations[a].load.value(), s.stations[b].load.value()) })
	}
	return s.stations[i].load.rate()
}
