package plan

import (
	"slices"
	"testing"

	"github.com/teletraffic/teletraffic/network"
)

func TestFailuresAgreeWithRemovingTheLinks(t *testing.T) {
	d := meshDesign(5, 7, 3, 40)
	d.Target.TailDelaySeconds = 0.002
	res, missed := answer(t, Failures{Design: d}), 0
	for span, cut := range res.Cuts {
		n := d.Network
		n.Links = slices.Delete(slices.Clone(n.Links), 2*span, 2*span+2)
		want, load := answer(t, n), 0.0
		for _, l := range want.Links {
			load = max(load, l.Load)
		}
		within(t, "the greatest load", cut.Load, load, 1e-9)
		for i, c := range want.Circuits {
			listed := slices.ContainsFunc(cut.Misses, func(m Miss) bool { return m.Circuit == i })
			if late := c.DelaySeconds.Quantile(0.99) > 0.002; listed != late {
				t.Errorf("cut %s: circuit %d is late: %v, and listed: %v", cut.Name, i, late, listed)
			}
		}
		missed += len(cut.Misses)
	}
	if missed == 0 || res.Survives {
		t.Errorf("%d misses and Survives is %v, want some and false", missed, res.Survives)
	}
}

func TestACutTakesBothWaysAndMayDisconnect(t *testing.T) {
	for _, rule := range []Routing{LeastWeight, EqualCost, LeastDelay} {
		d := Design{Routing: rule, Network: network.Network{
			Links:    duplexLinks(10e6, "AB", "BC", "CA", "CD"),
			Circuits: []network.Circuit{markovCircuit("AB", 3e6), markovCircuit("BA", 1e6), markovCircuit("AD", 2e6)},
		}}
		d.Network.Circuits[1].From, d.Network.Circuits[1].To, d.Network.Circuits[1].Route = "", "", []string{"B-A"}
		res := answer(t, Failures{Design: d})
		if cut := res.Cuts[0]; cut.Name != "A-B" || !slices.Equal(cut.Rerouted, []int{0, 1}) || cut.BusiestLink != 5 || len(cut.Disconnected) > 0 {
			t.Errorf("%q: the first cut is %+v", rule, cut)
		}
		within(t, "the load on A-C", res.Cuts[0].Load, 0.5, 1e-9)
		if cut := res.Cuts[3]; !slices.Equal(cut.Disconnected, []int{2}) || len(cut.Rerouted) > 0 || res.Survives {
			t.Errorf("%q: the last cut is %+v, and Survives is %v", rule, cut, res.Survives)
		}
		if all := answer(t, Audit{Design: d, CutSpans: []int{0, 2}}); len(all.Disconnected) != 3 || len(all.Network.Circuits) > 0 {
			t.Errorf("%q: with A cut off, %v are disconnected", rule, all.Disconnected)
		}
	}
}

func TestNothingIsReroutedOverAnUnbuiltLink(t *testing.T) {
	d := Design{Network: network.Network{Links: duplexLinks(0, "AB", "BC", "CA"), Circuits: []network.Circuit{markovCircuit("AB", 1e6)}}}
	res := answer(t, Failures{Design: answer(t, Speeds{Design: d}).Design})
	if !slices.Equal(res.Cuts[0].Disconnected, []int{0}) {
		t.Errorf("the cut is %+v, want the circuit disconnected", res.Cuts[0])
	}
}

func TestDuplexesPairsParallelLinksInOrder(t *testing.T) {
	links := duplexLinks(1, "AB", "AB", "BC")
	spans := Duplexes(network.Network{Links: []network.Link{links[0], links[2], links[4], links[1], links[3]}})
	if !slices.EqualFunc(spans, [][]int{{0, 3}, {1, 4}, {2}}, func(s Span, want []int) bool { return slices.Equal(s.Links, want) }) {
		t.Errorf("spans are %v", spans)
	}
}
