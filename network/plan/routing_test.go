package plan

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
)

func TestLeastWeightAgreesWithTheNetwork(t *testing.T) {
	for seed := range uint64(20) {
		d, rng := meshDesign(seed, 8, 8, 30), rand.New(rand.NewPCG(seed, 1))
		d.Network.Method = network.Kleinrock
		for j := range d.Network.Links { // few values, so that every kind of tie comes up
			l := &d.Network.Links[j]
			l.Weight, l.PropagationSeconds, l.BitRate = float64(rng.IntN(3)), float64(rng.IntN(2)), float64(1+rng.IntN(2))*1e9
		}
		want, _ := d.Network.Routes()
		if got, err := answer(t, Audit{Design: d}).Network.Routes(); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("seed %d: routes are %v (%v), want %v", seed, got, err, want)
		}
	}
}

// forkedDesign has three routes of three links from A to Z, two of them through B.
func forkedDesign(c network.Circuit) Design {
	links := duplexLinks(1e9, "AB", "AC", "BD", "BE", "CF", "DZ", "EZ", "FZ", "AG", "GH", "HI", "IZ")
	return Design{Network: network.Network{Links: links, Circuits: []network.Circuit{c}}, Routing: EqualCost}
}

func ratesByRoute(n network.Network) map[string]float64 {
	rates := make(map[string]float64)
	for _, c := range n.Circuits {
		rates[strings.Join(c.Route, " ")] += c.BitRate()
	}
	return rates
}

func TestEqualCostSplitsAtEachNode(t *testing.T) {
	want := map[string]float64{"A-B B-D D-Z": 2e6, "A-B B-E E-Z": 2e6, "A-C C-F F-Z": 4e6}
	for _, c := range []network.Circuit{
		markovCircuit("AZ", 8e6),
		{From: "A", To: "Z", Count: 8, Traffic: burstySource, PacketBytes: mixedLengths},
	} {
		res := answer(t, Audit{Design: forkedDesign(c)})
		if got := ratesByRoute(res.Network); !reflect.DeepEqual(got, want) || !slices.Equal(res.Origins, []int{0, 0, 0}) {
			t.Errorf("%T: rates are %v from %v, want %v", c.Traffic, got, res.Origins, want)
		}
	}
}

func TestEqualCostKeepsSourcesWholeAndSpreadsThem(t *testing.T) {
	d := forkedDesign(network.Circuit{From: "A", To: "Z", Traffic: burstySource, PacketBytes: mixedLengths})
	d.Network.Circuits = slices.Repeat(d.Network.Circuits, 400)
	d.Network.Circuits[0].Count = 7
	res := answer(t, Audit{Design: d})
	sources := 0
	for _, c := range res.Network.Circuits {
		if sources += c.Sources(); !reflect.DeepEqual(c.Traffic, burstySource) {
			t.Fatalf("a source became %v", c.Traffic)
		}
	}
	if sources != 406 {
		t.Errorf("%d sources, want 406", sources)
	}
	rates := ratesByRoute(res.Network)
	within(t, "the rate through C", rates["A-C C-F F-Z"], 203e6, 0.15)
	within(t, "the rate through D", rates["A-B B-D D-Z"], 101e6, 0.25)
}

func TestEqualCostBoundsTheRoutesOfAGrid(t *testing.T) {
	const side = 16 // 155 million routes from corner to corner
	n := network.Network{Method: network.Kleinrock, Circuits: []network.Circuit{markovCircuit("AZ", 1e6)}}
	name := func(x, y int) string { return fmt.Sprint(x, ",", y) }
	for x := range side {
		for y := range side - 1 {
			n.Links = append(n.Links,
				network.Link{From: name(x, y), To: name(x, y+1), BitRate: 1e9}, network.Link{From: name(y, x), To: name(y+1, x), BitRate: 1e9})
		}
	}
	n.Circuits[0].From, n.Circuits[0].To = name(0, 0), name(side-1, side-1)
	res := answer(t, Audit{Design: Design{Network: n, Routing: EqualCost}})
	total := 0.0
	for _, c := range res.Network.Circuits {
		total += c.BitRate()
	}
	within(t, "the total rate", total, 1e6, 1e-12)
	warned := slices.ContainsFunc(res.Warnings, func(w teletraffic.Warning) bool { return w.Kind == teletraffic.WarnFallback })
	if len(res.Origins) != finestSplit || !warned {
		t.Errorf("%d routes and warnings %v, want %d and a fallback", len(res.Origins), res.Warnings, finestSplit)
	}
}

func TestASplitCircuitMissesByItsWorstRoute(t *testing.T) {
	d := forkedDesign(markovCircuit("AZ", 8e6))
	d.Network.Method, d.Target.MeanDelaySeconds = network.Kleinrock, 1e-3
	d.Network.Links[4].BitRate, d.Network.Links[6].BitRate = 6e6, 3e6 // B-D and B-E
	misses := answer(t, Audit{Design: d}).Misses
	if len(misses) != 1 || misses[0].Link != 6 {
		t.Fatalf("misses are %v, want one at B-E", misses)
	}
	within(t, "its delay", misses[0].Value, packetBits/1e6, 0.01)
}

// TestLeastDelayIsNearTheBest tries every way to put six circuits on three parallel
// M/M/1 links, which hold load / (1 - load) packets each.
func TestLeastDelayIsNearTheBest(t *testing.T) {
	const cases = 40
	best, worst := 0, 0.0
	for seed := range uint64(cases) {
		rng := rand.New(rand.NewPCG(seed, 2))
		n := network.Network{Method: network.Kleinrock}
		for range 3 {
			n.Links = append(n.Links, network.Link{From: "A", To: "B", BitRate: 6e6 + 8e6*rng.Float64()})
		}
		for range 6 {
			n.Circuits = append(n.Circuits, markovCircuit("AB", 1e6+3e6*rng.Float64()))
		}
		least := math.Inf(1)
		for choice := range 729 {
			var rates [3]float64
			for _, c := range n.Circuits {
				rates[choice%3] += c.BitRate()
				choice /= 3
			}
			packets := 0.0
			for j, l := range n.Links {
				packets += rates[j] / max(l.BitRate-rates[j], 0)
			}
			least = min(least, packets)
		}
		packets := 0.0
		for _, l := range answer(t, Audit{Design: Design{Network: n, Routing: LeastDelay}}).Solution.Links {
			packets += l.BacklogPackets
		}
		if worst = max(worst, packets/least-1); packets < least*(1+1e-9) {
			best++
		}
	}
	t.Logf("the best in %d of %d cases, and at worst %.1f%% above it", best, cases, 100*worst)
	if best < 30 || worst > 0.05 {
		t.Error("want the best in 30, and never 5% above it")
	}
}

func TestLeastDelayWeighsPropagationAndKeepsGivenRoutes(t *testing.T) {
	n := network.Network{Links: duplexLinks(1e7, "AB", "AC", "CB"), Circuits: []network.Circuit{markovCircuit("AB", 1e6), markovCircuit("AB", 0), markovCircuit("AB", 1e6)}}
	n.Links[0].PropagationSeconds, n.Circuits[2].Route = 0.1, []string{"A-B"}
	got, _ := answer(t, Audit{Design: Design{Network: n, Routing: LeastDelay}}).Network.Routes()
	if want := [][]int{{2, 4}, {2, 4}, {0}}; !reflect.DeepEqual(got, want) {
		t.Errorf("routes are %v, want %v", got, want)
	}
}

func TestLeastDelayIsNoWorseThanLeastWeight(t *testing.T) {
	for seed := range uint64(10) {
		d := meshDesign(seed, 7, 3, 25)
		var total [2]float64
		for k, rule := range []Routing{LeastWeight, LeastDelay} {
			d.Routing = rule
			for _, c := range answer(t, Audit{Design: d}).Solution.Circuits {
				total[k] += c.OfferedBitRate * c.DelaySeconds.Mean()
			}
		}
		if total[1] > total[0] {
			t.Errorf("seed %d: least delay gives %g, least weight %g", seed, total[1], total[0])
		}
	}
}

func TestOnlyCellsAreReroutedOverATM(t *testing.T) {
	n := network.Network{Links: duplexLinks(1e7, "AB", "AC", "CB"), Circuits: []network.Circuit{markovCircuit("AB", 1e6), markovCircuit("AB", 1e6)}}
	n.Links[2].ATM, n.Circuits[1].PacketBytes = true, teletraffic.Constant(network.CellBytes)
	n.Circuits[1].Route = []string{"A-B"}
	for _, rule := range []Routing{LeastWeight, EqualCost, LeastDelay} {
		res := answer(t, Audit{Design: Design{Network: n, Routing: rule}, CutSpans: []int{0}})
		if !slices.Equal(res.Disconnected, []int{0}) || !slices.Equal(res.Rerouted, []int{1}) || !slices.Equal(res.Origins, []int{1}) {
			t.Errorf("%q: disconnected %v, rerouted %v, origins %v", rule, res.Disconnected, res.Rerouted, res.Origins)
		}
	}
}

func TestATraceOfCellsIsRoutedOverATM(t *testing.T) {
	n := network.Network{Links: duplexLinks(1e7, "AB", "AC", "CB")}
	n.Links[2].ATM = true
	for _, trace := range []network.Traffic{
		network.PacketTrace{TimeSeconds: []float64{0, 1}, PacketBytes: []float64{53, 54}},
		network.PacketTrace{TimeSeconds: []float64{0, 1}, PacketBytes: []float64{53, 53}},
		network.FrameTrace{FrameBytes: []float64{530, 106}, FramesPerSecond: 25, MaxPacketBytes: 53},
	} {
		n.Circuits = append(n.Circuits, network.Circuit{From: "A", To: "B", Traffic: trace})
	}
	res := answer(t, Audit{Design: Design{Network: n}, CutSpans: []int{0}})
	if !slices.Equal(res.Disconnected, []int{0}) || !slices.Equal(res.Rerouted, []int{1, 2}) {
		t.Errorf("disconnected %v, rerouted %v", res.Disconnected, res.Rerouted)
	}
}

func TestLeastDelayRoutesTraces(t *testing.T) {
	video := network.Circuit{From: "A", To: "B", Traffic: network.FrameTrace{FrameBytes: []float64{20e3, 40e3, 30e3}, FramesPerSecond: 25}}
	n := network.Network{Links: duplexLinks(1e7, "AB", "AB"), Circuits: []network.Circuit{video, video}}
	res := answer(t, Audit{Design: Design{Network: n, Routing: LeastDelay}})
	if want := map[string]float64{"A-B 1": video.BitRate(), "A-B 2": video.BitRate()}; !reflect.DeepEqual(ratesByRoute(res.Network), want) {
		t.Errorf("rates are %v, want %v", ratesByRoute(res.Network), want)
	}
}
