package sim

import (
	"fmt"

	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/network"
)

// The stages of a switch at which a frame can queue.
const (
	inputStage = iota
	busStage
	outputStage
	stages
)

type switchLayout struct {
	network.Switch
	name, place string
	// stations lists, for each stage, its queues in the order of their modules.
	stations [stages][]int
	// behindLoss reports that some of its traffic can be lost before it.
	behindLoss bool
}

// stationLayout is one queue in a switch: that of a processor, or that of an
// input module for the bus.
type stationLayout struct {
	node, stage int
	place       string
	// frameSeconds is the time that each frame costs, whatever its length. On the
	// bus that is a round of polls, since a module sends one frame a round.
	frameSeconds float64
	// packetRate and load are what the station would be offered if nothing were
	// lost. At the bus, the load includes the sending of every module's frames.
	packetRate, load float64
}

// port is where a link meets a switch.
type port struct {
	node   int // an index into layout.switches, or noSwitch
	module int
}

const noSwitch = -1

// crossingLayout is a way through a switch.
type crossingLayout struct {
	node          int
	input, output int // modules
	stations      [stages]int
}

func (s *switchLayout) processingSeconds() float64 { return s.InputSeconds + s.OutputSeconds }
func (s *switchLayout) busSecondsPerByte() float64 { return 8 / s.BusBitRate }
func (s *switchLayout) roundSeconds() float64 {
	return float64(len(s.stations[busStage])) * s.PollSeconds
}

// transferSecondsPerByte is for one of the two transfers.
func (s *switchLayout) transferSecondsPerByte() float64 {
	if s.TransferBitRate == 0 {
		return 0
	}
	return 8 / s.TransferBitRate
}

// addSwitches lays out the switches, and plugs the links into their modules.
func (n *layout) addSwitches(nodes []network.Node) {
	byName := make(map[string]int)
	for i, node := range nodes {
		if node.Switch != nil {
			byName[node.Name] = len(n.switches)
			n.switches = append(n.switches, switchLayout{Switch: *node.Switch, name: node.Name, place: check.Place("Nodes", i, node.Name)})
		}
	}
	type moduleKey struct {
		node, stage int
		name        string
	}
	shared := make(map[moduleKey]port)
	plug := func(l *linkLayout, nodeName string, served ...int) port {
		node, isSwitch := byName[nodeName]
		if !isSwitch {
			return port{node: noSwitch}
		}
		key := moduleKey{node, served[0], l.Module}
		if _, known := shared[key]; !known || l.Module == "" {
			shared[key] = port{node, len(n.switches[node].stations[key.stage])}
			for _, stage := range served {
				n.addStation(node, stage, l)
			}
		}
		return shared[key]
	}
	for j := range n.links {
		l := &n.links[j]
		l.from, l.to = plug(l, l.From, outputStage), plug(l, l.To, inputStage, busStage)
	}
	for i := range n.stations {
		station := &n.stations[i]
		s := &n.switches[station.node]
		station.frameSeconds = [stages]float64{s.InputSeconds, s.roundSeconds(), s.OutputSeconds}[station.stage]
	}
}

func (n *layout) addStation(node, stage int, l *linkLayout) {
	s, module := &n.switches[node], fmt.Sprintf("link %q", l.Label())
	if l.Module != "" {
		module = fmt.Sprintf("module %q", l.Module)
	}
	part := [stages]string{"input processor", "bus queue", "output processor"}[stage]
	s.stations[stage] = append(s.stations[stage], len(n.stations))
	n.stations = append(n.stations, stationLayout{node: node, stage: stage, place: s.place + ", " + part + " of " + module})
}

// crossing returns the switch that comes before link k of a route, if any does.
func (n *layout) crossing(route []int, k int) (x crossingLayout, crosses bool) {
	out := n.links[route[k]].from
	if k == 0 || out.node == noSwitch {
		return x, false
	}
	in, stations := n.links[route[k-1]].to, &n.switches[out.node].stations
	return crossingLayout{out.node, in.module, out.module, [stages]int{
		stations[inputStage][in.module], stations[busStage][in.module], stations[outputStage][out.module],
	}}, true
}

// switchTraffic adds up the frames that reach each station, and the bytes that
// reach each bus.
type switchTraffic struct {
	layout        *layout
	frames, bytes []float64
}

func (n *layout) newSwitchTraffic() switchTraffic {
	return switchTraffic{n, make([]float64, len(n.stations)), make([]float64, len(n.switches))}
}

func (t switchTraffic) add(station int, frames, bytes float64) {
	t.frames[station] += frames
	if s := &t.layout.stations[station]; s.stage == busStage {
		t.bytes[s.node] += bytes
	}
}

// sending returns the seconds for which the traffic occupies a switch's bus.
func (t switchTraffic) sending(node int) float64 {
	return t.bytes[node] * t.layout.switches[node].busSecondsPerByte()
}

// work returns the seconds that must pass for a station to serve the traffic.
func (t switchTraffic) work(station int) float64 {
	s := &t.layout.stations[station]
	work := t.frames[station] * s.frameSeconds
	if s.stage == busStage && t.frames[station] > 0 {
		work += t.sending(s.node)
	}
	return work
}

// loadSwitches offers the stations the traffic of all the circuits.
func (n *layout) loadSwitches() {
	offered := n.newSwitchTraffic()
	for _, c := range n.circuits {
		for k := range c.route {
			if x, crosses := n.crossing(c.route, k); crosses {
				n.switches[x.node].behindLoss = n.switches[x.node].behindLoss || c.lossless < k
				for _, i := range x.stations {
					offered.add(i, c.packetRate, c.packetRate*c.meanBytes)
				}
			}
		}
	}
	for i := range n.stations {
		n.stations[i].packetRate, n.stations[i].load = offered.frames[i], offered.work(i)
	}
}
