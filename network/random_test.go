package network_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
)

// recipe describes a family of random networks.
type recipe struct {
	name string
	// nodes is their number; a chain of n has routes of up to n-1 links.
	nodes int
	chain bool
	// speedRatio is the fastest link over the slowest, and sources the largest Count.
	speedRatio, sources float64
	// load is the range of the busiest link's offered load.
	load [2]float64
	// The chance that a link has priorities, a buffer limit, or several lines.
	priority, buffers, bundles float64
}

var recipes = []recipe{
	{name: "plain", nodes: 10, speedRatio: 10, sources: 1, load: [2]float64{0.2, 0.9}, priority: 0.2},
	{name: "heavy", nodes: 6, speedRatio: 4, sources: 3, load: [2]float64{0.95, 0.99}},
	{name: "speeds", nodes: 8, speedRatio: 1000, sources: 10, load: [2]float64{0.4, 0.9}},
	{name: "crowds", nodes: 6, speedRatio: 10, sources: 3000, load: [2]float64{0.5, 0.95}},
	{name: "long", nodes: 16, chain: true, speedRatio: 4, sources: 3, load: [2]float64{0.4, 0.9}},
	{name: "buffers", nodes: 8, speedRatio: 10, sources: 10, load: [2]float64{0.6, 1.5}, priority: 0.2, buffers: 1},
	{name: "bundles", nodes: 8, speedRatio: 10, sources: 10, load: [2]float64{0.4, 0.9}, bundles: 0.6},
	{name: "everything", nodes: 12, speedRatio: 100, sources: 300, load: [2]float64{0.4, 0.97}, priority: 0.4, buffers: 0.4, bundles: 0.15},
}

var lengthMixes = []teletraffic.Dist{
	teletraffic.Constant(1500), teletraffic.Constant(200), teletraffic.Exponential(500), teletraffic.Uniform(64, 1500),
	teletraffic.Table([]float64{64, 1500}, []float64{1, 1}), teletraffic.Table([]float64{40, 576, 1500}, []float64{7, 4, 1}),
}

type dice struct{ *rand.Rand }

func newDice(seed uint64) dice { return dice{rand.New(rand.NewPCG(seed, 0x7e1e))} }

func (d dice) between(lo, hi float64) float64 { return lo + (hi-lo)*d.Float64() }
func (d dice) spread(lo, hi float64) float64  { return lo * math.Pow(hi/lo, d.Float64()) }

// build returns the family's network with the given seed.
func (r recipe) build(seed uint64) network.Network {
	d := newDice(seed)
	n := network.Network{Links: r.links(d)}
	mixes := lengthMixes
	if d.IntN(2) == 0 {
		mixes = mixes[d.IntN(len(mixes)):][:1]
	}
	for i := range int(d.spread(4, 50)) {
		ends := d.Perm(r.nodes)
		if r.chain {
			ends = []int{min(ends[0], ends[1]), max(ends[0], ends[1])}
			if i < 2 {
				ends = []int{0, r.nodes - 1}
			}
		}
		n.Circuits = append(n.Circuits, network.Circuit{
			From: fmt.Sprint(ends[0]), To: fmt.Sprint(ends[1]), Traffic: network.Poisson{BitRate: d.spread(1e4, 1e5)},
			PacketBytes: mixes[d.IntN(len(mixes))], Priority: d.IntN(3),
		})
	}
	spreadLoad(n, d.IntN(5), d.between(r.load[0], r.load[1]))
	for i := range n.Circuits {
		c := &n.Circuits[i]
		bitRate := c.BitRate()
		c.Count = int(math.Round(d.spread(1, r.sources)))
		c.Traffic = d.traffic(bitRate/float64(c.Count), 8*c.PacketBytes.Mean())
	}
	return n
}

func (r recipe) links(d dice) (links []network.Link) {
	join := func(a, b int) {
		l := network.Link{From: fmt.Sprint(a), To: fmt.Sprint(b), BitRate: 1e6 * math.Pow(r.speedRatio, float64(d.IntN(4))/3)}
		if d.Float64() < r.priority {
			l.Discipline = network.Priority
		}
		if d.Float64() < r.bundles {
			l.Lines = int(d.spread(2, 17))
			l.BitRate /= float64(l.Lines)
		}
		if d.Float64() < r.buffers {
			if packets := d.spread(6, 200) + float64(l.Lines); d.IntN(2) == 0 {
				l.BufferPackets = int(packets)
			} else {
				l.BufferBytes = math.Round(1000 * packets)
			}
		}
		links = append(links, l, l.Reverse())
	}
	for b := 1; b < r.nodes; b++ {
		if r.chain {
			join(b-1, b)
		} else {
			join(max(0, b-1-d.IntN(3)), b)
		}
	}
	if !r.chain && d.IntN(2) == 0 {
		join(0, r.nodes-1)
	}
	return links
}

// spreadLoad evens out the loads of the circuits' bottlenecks, more with each
// round, and then gives the busiest link the load asked for.
func spreadLoad(n network.Network, rounds int, busiest float64) {
	routes, err := n.Routes()
	if err != nil {
		panic(err)
	}
	for round := 0; round <= rounds; round++ {
		loads := make([]float64, len(n.Links))
		for i, route := range routes {
			for _, j := range route {
				loads[j] += n.Circuits[i].BitRate() / n.Links[j].Capacity()
			}
		}
		for i, route := range routes {
			factor := busiest / slices.Max(loads)
			if round < rounds {
				factor = math.Inf(1)
				for _, j := range route {
					factor = min(factor, math.Pow(loads[j], -0.6))
				}
			}
			n.Circuits[i].Traffic = n.Circuits[i].Traffic.Scale(factor)
		}
	}
}

// traffic returns a source of any modelled kind, with the given mean rate.
func (d dice) traffic(bitRate, packetBits float64) network.Traffic {
	on, burstBits := d.spread(0.05, 0.6), d.spread(2, 100)*packetBits
	switch d.IntN(6) {
	case 0:
		return network.Poisson{BitRate: bitRate}
	case 1:
		return network.ConstantRate{BitRate: bitRate}
	case 2:
		return network.Renewal{GapSeconds: teletraffic.Moments(packetBits/bitRate, d.spread(0.1, 10))}
	case 3:
		low := d.between(0, 0.5)
		high := bitRate / (on + (1-on)*low)
		return network.MMPP{BitRates: [2]float64{high, low * high}, StaySeconds: [2]float64{burstBits / high, burstBits / high * (1 - on) / on}}
	}
	return network.OnOff{PeakBitRate: bitRate / on, MeanBitRate: bitRate, BurstSeconds: burstBits * on / bitRate}
}
