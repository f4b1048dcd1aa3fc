package network_test

import (
	"fmt"
	"maps"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
)

// carrier describes a family of random frame-relay networks, by the range of the
// load on the busiest link, and on the busiest queue of each kind in each switch.
type carrier struct {
	name                      string
	lines, input, bus, output [2]float64
	// polling is the range of the share of the bus's load that is due to polling.
	polling [2]float64
	// extras gives some links priorities, a buffer limit or several lines.
	extras bool
}

var (
	idle, light, middling, busy = [2]float64{0.01, 0.2}, [2]float64{0.05, 0.4}, [2]float64{0.25, 0.6}, [2]float64{0.6, 0.85}
	anyLoad                     = [2]float64{0.3, 0.85}
)

var carriers = []carrier{
	{name: "lines", lines: busy, input: idle, bus: light, output: idle, polling: idle},
	{name: "bus", lines: middling, input: idle, bus: busy, output: idle, polling: idle},
	{name: "polling", lines: middling, input: idle, bus: busy, output: idle, polling: anyLoad},
	{name: "input", lines: middling, input: busy, bus: light, output: idle, polling: idle},
	{name: "output", lines: middling, input: idle, bus: light, output: busy, polling: idle},
	{name: "mixed", lines: anyLoad, input: anyLoad, bus: anyLoad, output: anyLoad, polling: light},
	{name: "extras", lines: busy, input: anyLoad, bus: anyLoad, output: anyLoad, polling: light, extras: true},
}

var frameMixes = append([]teletraffic.Dist{
	teletraffic.Table([]float64{50, 500, 1000}, []float64{8, 1, 1}), teletraffic.Table([]float64{150, 1500}, []float64{8, 1}),
	teletraffic.Table([]float64{50, 1550}, []float64{1, 4}),
}, lengthMixes...)

// build returns the family's network with the given seed: one to four switches,
// each with some full and channelised lines, and PVCs between their sites.
func (f carrier) build(seed uint64) network.Network {
	d := newDice(seed<<8 + uint64(len(f.name)) + uint64(f.name[0]))
	var n network.Network
	var sites []string
	switches := 1 + d.IntN(4)
	for s := range switches {
		name := fmt.Sprint("switch ", s)
		n.Nodes = append(n.Nodes, network.Node{Name: name, Switch: &network.Switch{BusBitRate: 1}})
		for line := range 2 + d.IntN(12/switches) {
			t1 := network.T1{Name: fmt.Sprint("line ", line), Switch: name}
			for _, bitRate := range [][]float64{{0}, {0}, {384e3, 384e3, 384e3}, {768e3, 384e3, 256e3}}[d.IntN(4)] {
				site := fmt.Sprint("site ", len(sites))
				sites, n.Nodes = append(sites, site), append(n.Nodes, network.Node{Name: site})
				t1.Channels = append(t1.Channels, network.T1Channel{Node: site, BitRate: bitRate})
			}
			links, err := t1.Links()
			if err != nil {
				panic(err)
			}
			n.Links = append(n.Links, links...)
		}
		if s > 0 {
			trunk := network.Link{From: fmt.Sprint("switch ", max(0, s-1-d.IntN(2))), To: name, BitRate: network.T1BitRate * float64(1+d.IntN(3))}
			n.Links = append(n.Links, trunk, trunk.Reverse())
		}
	}
	if f.extras {
		addExtras(d, n.Links)
	}
	mixes, poisson := frameMixes, d.IntN(4) == 0
	if d.IntN(3) == 0 {
		mixes = mixes[d.IntN(len(mixes)):][:1]
	}
	for range int(d.spread(8, 40)) {
		ends := d.Perm(len(sites))
		n.Circuits = append(n.Circuits, network.Circuit{
			From: sites[ends[0]], To: sites[ends[1]], Traffic: network.Poisson{BitRate: d.spread(2e4, 1e5)},
			PacketBytes: mixes[d.IntN(len(mixes))], Priority: d.IntN(2),
		})
	}
	spreadLoad(n, 1+d.IntN(4), d.between(f.lines[0], f.lines[1]))
	for i := range n.Circuits {
		if c := &n.Circuits[i]; !poisson {
			c.Traffic = d.frames(c.BitRate(), 8*c.PacketBytes.Mean())
		}
	}
	f.equip(d, n)
	return n
}

// frames returns a source with the given mean rate, in bursts of up to 30 frames.
func (d dice) frames(bitRate, frameBits float64) network.Traffic {
	on, burstBits := d.spread(0.1, 0.6), d.spread(2, 30)*frameBits
	switch d.IntN(6) {
	case 0:
		return network.Poisson{BitRate: bitRate}
	case 1:
		return network.ConstantRate{BitRate: bitRate}
	case 2:
		return network.Renewal{GapSeconds: teletraffic.Moments(frameBits/bitRate, d.spread(0.25, 8))}
	case 3:
		high := bitRate / (on + (1-on)/5)
		return network.MMPP{BitRates: [2]float64{high, high / 5}, StaySeconds: [2]float64{burstBits / high, burstBits / high * (1 - on) / on}}
	}
	return network.OnOff{PeakBitRate: bitRate / on, MeanBitRate: bitRate, BurstSeconds: burstBits * on / bitRate}
}

func addExtras(d dice, links []network.Link) {
	for j := range links {
		switch l := &links[j]; d.IntN(6) {
		case 0:
			l.Discipline = network.Priority
		case 1:
			l.BufferPackets = int(d.spread(20, 200))
		case 2:
			l.BufferBytes = 1000 * float64(int(d.spread(20, 200)))
		case 3:
			l.Lines = 2 + d.IntN(3)
			l.BitRate /= float64(l.Lines)
		}
	}
}

// equip sets the speeds in each switch to give the family's loads.
func (f carrier) equip(d dice, n network.Network) {
	routes, err := n.Routes()
	if err != nil {
		panic(err)
	}
	for _, node := range n.Nodes {
		if node.Switch == nil {
			continue
		}
		inputs, outputs, bitRate := map[string]float64{}, map[string]float64{}, 0.0
		for _, l := range n.Links {
			if l.To == node.Name {
				inputs[moduleOf(l)] = 0
			}
		}
		for i, route := range routes {
			for k := 1; k < len(route); k++ {
				if c := n.Circuits[i]; n.Links[route[k]].From == node.Name {
					frames := c.BitRate() / (8 * c.PacketBytes.Mean())
					inputs[moduleOf(n.Links[route[k-1]])] += frames
					outputs[moduleOf(n.Links[route[k]])] += frames
					bitRate += c.BitRate()
				}
			}
		}
		if bitRate == 0 {
			continue
		}
		within := func(r [2]float64) float64 { return d.between(r[0], r[1]) }
		bus, polling := within(f.bus), within(f.polling)
		*node.Switch = network.Switch{
			InputSeconds: within(f.input) / busiestOf(inputs), OutputSeconds: within(f.output) / busiestOf(outputs),
			BusBitRate: bitRate / (bus * (1 - polling)), PollSeconds: bus * polling / busiestOf(inputs) / float64(len(inputs)),
			TransferBitRate: 40e6,
		}
	}
}

func moduleOf(l network.Link) string {
	if l.Module == "" {
		return l.Label()
	}
	return l.Module
}

func busiestOf(rates map[string]float64) float64 {
	return slices.Max(slices.Collect(maps.Values(rates)))
}
