package network_test

import (
	"fmt"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/tandem"
)

func TestLeGallHasOneName(t *testing.T) {
	if string(network.LeGall) != string(tandem.LeGall) {
		t.Errorf("network calls it %q and tandem %q", network.LeGall, tandem.LeGall)
	}
}

// The paper's example (33), in milliseconds: 5.1 alone, 20.6 after five links.
func TestLeGallChain(t *testing.T) {
	n := chain(6, poissonAt(0.6, teletraffic.Table([]float64{1000, 30_000}, []float64{120, 1})))
	n.Method = network.LeGall
	hops := solved(t, n).Circuits[0].Hops
	wantWithin(t, "first wait", 1e3*hops[0].WaitSeconds, 5.1, 0.01)
	wantWithin(t, "sixth wait", 1e3*hops[5].WaitSeconds, 20.6, 0.01)
}

// The paper's Figure 2 and Table 1a: branches of ten bundles of two lines, each of
// which sends an equal part of its traffic to a last bundle.
func TestLeGallTree(t *testing.T) {
	const depth, load = 10, 0.9
	bytes := teletraffic.Table([]float64{1000, 10_000}, []float64{10, 1})
	for branches, want := range map[int]float64{3: 10.8, 10: 11.4} {
		n := network.Network{Method: network.LeGall, Links: []network.Link{{From: "root", To: "end", BitRate: byteRate, Lines: 2}}}
		for b := range branches {
			to := "root"
			for k := range depth {
				from := fmt.Sprint(b, "/", k)
				n.Links, to = append(n.Links, network.Link{From: from, To: to, BitRate: byteRate, Lines: 2}), from
			}
			share := 1 / float64(branches)
			staying, leaving := poissonAt(2*load*share, bytes), poissonAt(2*load*(1-share), bytes)
			staying.From, staying.To, leaving.From, leaving.To = to, "end", to, "root"
			n.Circuits = append(n.Circuits, staying, leaving)
		}
		// The paper's isolated wait is simulated, and ours is 0.6% higher.
		wantWithin(t, fmt.Sprint(branches, " branches"), 1e3*solved(t, n).Links[0].WaitSeconds, want, 0.015)
	}
}

func TestPublishedMethodsAnswerBesideAnOverloadedLink(t *testing.T) {
	bytes := teletraffic.Exponential(1000)
	n := chain(2, poissonAt(3, bytes))
	n.Links[1].BitRate *= 2
	n.Circuits = append(n.Circuits, poissonAt(0.2, bytes))
	n.Circuits[1].From, n.Circuits[1].To = "1", "2"
	for _, n.Method = range []network.Method{network.Sarachik, network.LeGall} {
		res := solved(t, n)
		checkSound(t, n, res)
		wantWithin(t, "load", res.Links[1].Load, 0.6, 1e-9)
		if !res.Circuits[0].Overloaded || res.Circuits[1].Overloaded || !(res.Links[1].WaitSeconds > 0) {
			t.Errorf("%s: links %+v", n.Method, res.Links)
		}
	}
}
