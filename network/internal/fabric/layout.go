package fabric

import (
	"slices"

	"github.com/teletraffic/teletraffic/network/internal/spitzer"
)

// kind is the part that a stage plays.
type kind int

const (
	line   kind = iota
	input       // the processor of an input module
	turn        // the bus as one input module sees it, at one frame a cycle
	bus         // the bus as all modules share it
	output      // the processor of an output module
)

// stage is a link, or a queue in a switch.
type stage struct {
	kind kind
	port Port
	// A frame takes perFrame seconds, and perBit more for each bit.
	perFrame, perBit float64
	visits           []*visit
	// rate and bitRate are the sums of the visits'.
	rate, bitRate float64
}

func (s *stage) load() float64 { return s.rate*s.perFrame + s.bitRate*s.perBit }

// overloaded reports a queue in a switch that grows without bound. The shared
// bus never does: its modules' turns do.
func (s *stage) overloaded() bool { return s.kind != line && s.kind != bus && Overloaded(s.load()) }

// seconds returns the time that a frame of the given length takes.
func (s *stage) seconds(bits float64) float64 { return s.perFrame + s.perBit*bits }

// visit is one flow's passage through one stage.
type visit struct {
	flow, stage int
	// place is its index in the flow's path, and hop that of the link at or
	// after the stage in its route.
	place, hop int
	// rate is the frames a second that arrive, and bits their mean length.
	rate, bits float64
}

// ring is the stages of one bus.
type ring struct {
	Switch
	shared int
	turns  []int // those of the modules that some flow crosses, in order of polling
}

// layout is a model as stages. The first stages are the links, in order.
type layout struct {
	Model
	stages []stage
	paths  [][]visit // by flow
	rings  []ring    // of the switches that some flow crosses
}

// instant is the processing time below which a processor has no queue.
const instant = 1e-30

func newLayout(m Model) *layout {
	l := &layout{Model: m, stages: make([]stage, len(m.Links)), paths: make([][]visit, len(m.Flows))}
	for j, link := range m.Links {
		l.stages[j].perBit = 1 / link.BitRate
	}
	type place struct {
		kind kind
		port Port
	}
	index := make(map[place]int)
	for f, flow := range m.Flows {
		path := make([]visit, 0, len(flow.Route))
		for hop, j := range flow.Route {
			inside := func(k kind, port Port, perFrame float64) {
				s, known := index[place{k, port}]
				if !known {
					s, index[place{k, port}] = len(l.stages), len(l.stages)
					l.stages = append(l.stages, stage{kind: k, port: port, perFrame: perFrame})
				}
				path = append(path, visit{stage: s, hop: hop})
			}
			if exit := m.Exits[j]; hop > 0 && exit.Switch != NoSwitch {
				sw, entry := m.Switches[exit.Switch], m.Entries[flow.Route[hop-1]]
				if sw.InputSeconds > instant {
					inside(input, entry, sw.InputSeconds)
				}
				inside(turn, entry, 0)
				inside(bus, Port{Switch: exit.Switch}, 0)
				if sw.OutputSeconds > instant {
					inside(output, exit, sw.OutputSeconds)
				}
			}
			path = append(path, visit{stage: j, hop: hop})
		}
		for k := range path {
			v := &path[k]
			v.flow, v.place, v.rate, v.bits = f, k, flow.Sources*flow.Rate, flow.Lengths.Moments[0]
			l.stages[v.stage].visits = append(l.stages[v.stage].visits, v)
		}
		l.paths[f] = path
	}
	l.findRings()
	return l
}

func (l *layout) findRings() {
	rings := make([]ring, len(l.Switches))
	for s, st := range l.stages {
		switch st.kind {
		case turn:
			rings[st.port.Switch].turns = append(rings[st.port.Switch].turns, s)
		case bus:
			rings[st.port.Switch].shared = s
		}
	}
	for i, r := range rings {
		if len(r.turns) > 0 {
			r.Switch = l.Switches[i]
			slices.SortFunc(r.turns, func(a, b int) int { return l.stages[a].port.Module - l.stages[b].port.Module })
			l.rings = append(l.rings, r)
		}
	}
}

// weight returns the visit's share of the stage's frames. At an idle stage all
// visits count alike.
func (s *stage) weight(v *visit) float64 {
	if s.rate == 0 {
		return 1 / float64(len(s.visits))
	}
	return v.rate / s.rate
}

// lengths returns the mean and the SCV of the lengths of the stage's frames.
func (l *layout) lengths(s *stage) (mean, scv float64) {
	second := 0.0
	for _, v := range s.visits {
		mean += s.weight(v) * v.bits
		second += s.weight(v) * v.bits * v.bits * (1 + lengthSCV(l.Flows[v.flow].Lengths))
	}
	return mean, min(max(0, second/mean/mean-1), greatestSCV)
}

// meanSeconds returns the mean time that the stage takes for a frame.
func (l *layout) meanSeconds(s *stage) float64 {
	if s.rate > 0 {
		return s.load() / s.rate
	}
	bits, _ := l.lengths(s)
	return s.seconds(bits)
}

// greatestSCV is the most that packages polling and qna accept.
const greatestSCV = 1e12

func lengthSCV(l *spitzer.Lengths) float64 {
	return min(max(0, l.Moments[1]/l.Moments[0]/l.Moments[0]-1), greatestSCV)
}

// newSolution returns a solution with the switches' loads, and room for the waits.
func (l *layout) newSolution() Solution {
	out := Solution{Waits: make([][]Waits, len(l.Flows)), Switches: make([]SwitchState, len(l.Switches))}
	for f, flow := range l.Flows {
		out.Waits[f] = make([]Waits, len(flow.Route))
	}
	for i, sw := range l.Switches {
		out.Switches[i] = SwitchState{Inputs: make([]float64, sw.Inputs), Turns: make([]float64, sw.Inputs), Outputs: make([]float64, sw.Outputs)}
	}
	for _, s := range l.stages[len(l.Links):] {
		switch state := &out.Switches[s.port.Switch]; s.kind {
		case input:
			state.Inputs[s.port.Module] = s.load()
		case turn:
			state.Turns[s.port.Module] = s.load()
			state.Bus += s.bitRate / l.Switches[s.port.Switch].BusBitRate
		case output:
			state.Outputs[s.port.Module] = s.load()
		}
	}
	return out
}
