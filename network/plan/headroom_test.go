package plan

import (
	"testing"

	"github.com/teletraffic/teletraffic/network"
)

func TestHeadroomOfOneQueue(t *testing.T) {
	for _, traffic := range []float64{1, 1e6, 8e6, 9e6, 1e12} {
		res := answer(t, Headroom{Design: lineDesign(10e6, traffic, Target{MeanDelaySeconds: packetBits / 2e6})})
		within(t, "the factor", res.Factor, 8e6/traffic, growthTolerance)
		within(t, "the load", res.Solution.Links[0].Load, 0.8, growthTolerance)
		if res.First.Measure != MeanDelay || len(res.Misses) > 0 {
			t.Errorf("first %v, and misses %v", res.First, res.Misses)
		}
	}
}

func TestHeadroomWithLimitedBuffers(t *testing.T) {
	d := lineDesign(10e6, 1e6, Target{})
	d.Network.Links[0].BufferPackets = 5
	res := answer(t, Headroom{Design: d})
	if within(t, "the factor with no target", res.Factor, 10, growthTolerance); res.First.Measure != Load {
		t.Errorf("first %v, want an overload", res.First)
	}
	d.Target.Loss = markovLoss(1.5, 5)
	within(t, "the factor for a loss", answer(t, Headroom{Design: d}).Factor, 15, 0.01)
}

func TestHeadroomNamesWhereItFailsFirst(t *testing.T) {
	d := Design{Target: Target{MeanDelaySeconds: 1}, Targets: []Target{{}, {MeanDelaySeconds: 0.005}}, Network: network.Network{
		Links: duplexLinks(10e6, "AB", "BC", "CD"), Circuits: []network.Circuit{markovCircuit("AB", 5e6), markovCircuit("BD", 2e6)},
	}}
	d.Network.Links[4].BitRate = 5e6
	if first := answer(t, Headroom{Design: d}).First; first.Circuit != 1 || first.Link != 4 {
		t.Errorf("first %v at link %d, want B-D at C-D", first, first.Link)
	}
}

func TestGrowthByMoreSources(t *testing.T) {
	d := lineDesign(200e6, 0, Target{TailDelaySeconds: 0.005})
	d.Network.Circuits[0] = network.Circuit{From: "A", To: "B", Count: 20, Traffic: burstySource, PacketBytes: mixedLengths}
	faster, more := answer(t, Headroom{Design: d}), answer(t, Headroom{Design: d, MoreSources: true})
	within(t, "the sources", float64(more.Network.Circuits[0].Count), 20*more.Factor, 0.01)
	within(t, "the rate", more.Network.Circuits[0].BitRate(), 20e6*more.Factor, 1e-9)
	if more.Factor < 1.2*faster.Factor {
		t.Errorf("more sources allow %g and faster ones %g, want a gain from multiplexing", more.Factor, faster.Factor)
	}
}

func TestNoHeadroomAtAnyTraffic(t *testing.T) {
	d := lineDesign(1e6, 1e5, Target{MeanDelaySeconds: 0.005})
	checkUnmet(t, Headroom{Design: d}, Bottleneck, MeanDelay, "mean delay is 0.008 s")
	d.Network.Links[0].PropagationSeconds = 0.006
	checkUnmet(t, Headroom{Design: d}, Propagation, MeanDelay, "propagation")
}

// The processor takes 500 frames of 1000 bytes a second, which is 4 Mbit/s.
func TestHeadroomTellsASwitchFromTheLinkAfterIt(t *testing.T) {
	for bitRate, want := range map[float64]string{1e7: "B", 2e6: ""} {
		n := network.Network{
			Nodes: []network.Node{{Name: "A"}, {Name: "B", Switch: &network.Switch{InputSeconds: 0.002, BusBitRate: 1e8}}, {Name: "C"}},
			Links: duplexLinks(1e8, "AB", "BC"), Circuits: []network.Circuit{markovCircuit("AC", 1e6)},
		}
		n.Links[2].BitRate = bitRate
		for _, target := range []Target{{}, {MeanDelaySeconds: 0.05}} {
			res := answer(t, Headroom{Design: Design{Network: n, Target: target}})
			if res.First.Link != 2 || res.First.Switch != want || res.Factor > min(4, bitRate/1e6) {
				t.Errorf("%g bit/s, %+v: growth by %g ends at link %d, switch %q", bitRate, target, res.Factor, res.First.Link, res.First.Switch)
			}
		}
	}
}
