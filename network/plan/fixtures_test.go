package plan

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
)

// answer solves a model that must not fail.
func answer[R any](t testing.TB, m teletraffic.Model[R]) R {
	t.Helper()
	res, err := m.Solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return res
}

func within(t *testing.T, what string, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got-want) <= share*math.Abs(want)) {
		t.Errorf("%s is %.6g, want %.6g within %g%%", what, got, want, 100*share)
	}
}

// duplexLinks joins the two letters of each pair by a link each way.
func duplexLinks(bitRate float64, pairs ...string) (links []network.Link) {
	for _, pair := range pairs {
		l := network.Link{From: pair[:1], To: pair[1:], BitRate: bitRate}
		links = append(links, l, l.Reverse())
	}
	return links
}

// packetBits is the mean length of the packets of a markovCircuit.
const packetBits = 8000

// markovCircuit is Poisson traffic with exponential lengths between the two
// letters of a pair. Alone on a link it makes an M/M/1 queue.
func markovCircuit(pair string, bitRate float64) network.Circuit {
	return network.Circuit{
		From: pair[:1], To: pair[1:], Traffic: network.Poisson{BitRate: bitRate}, PacketBytes: teletraffic.Exponential(packetBits / 8),
	}
}

var (
	burstySource = network.OnOff{PeakBitRate: 10e6, MeanBitRate: 1e6, BurstSeconds: 0.005}
	mixedLengths = teletraffic.Table([]float64{64, 594, 1518}, []float64{7, 4, 1})
)

// meshDesign returns a ring with chords, priced in modules, and bursty circuits
// between random nodes.
func meshDesign(seed uint64, nodes, chords, circuits int) Design {
	rng := rand.New(rand.NewPCG(seed, 0))
	name := func(i int) string { return fmt.Sprint("n", i%nodes) }
	d := Design{Target: Target{TailDelaySeconds: 0.012}}
	for i := range nodes + chords {
		from, to := i, i+1
		if i >= nodes {
			from = rng.IntN(nodes)
			to = from + 2 + rng.IntN(nodes-3)
		}
		length := 1 + 2*rng.Float64()
		l := network.Link{Name: fmt.Sprint("L", i), From: name(from), To: name(to), BitRate: 100e6, PropagationSeconds: 2e-4 * length}
		d.Network.Links = append(d.Network.Links, l, l.Reverse())
		d.Spans = append(d.Spans, Span{Links: []int{2 * i, 2*i + 1}, Modules: []Module{{BitRate: 10e6, Cost: length}, {BitRate: 40e6, Cost: 3.5 * length}}})
	}
	for range circuits {
		from := rng.IntN(nodes)
		d.Network.Circuits = append(d.Network.Circuits, network.Circuit{
			From: name(from), To: name(from + 1 + rng.IntN(nodes-1)), Count: 1 + rng.IntN(12), Traffic: burstySource, PacketBytes: mixedLengths,
		})
	}
	return d
}

// withSpeed returns a design in which some links have another speed.
func withSpeed(d Design, links []int, bitRate float64) Design {
	d.Network.Links = slices.Clone(d.Network.Links)
	for _, j := range links {
		setSpeed(&d.Network.Links[j], bitRate)
	}
	return d
}

// acceptable reports whether a design meets its targets within a limit on load.
func acceptable(t testing.TB, d Design, maxLoad float64, survive bool) bool {
	t.Helper()
	if survive {
		res := answer(t, Failures{Design: d})
		return res.Survives && !slices.ContainsFunc(res.Cuts, func(c Cut) bool { return c.Load > maxLoad })
	}
	res := answer(t, Audit{Design: d})
	return len(res.Misses) == 0 && !slices.ContainsFunc(res.Solution.Links, func(l network.LinkResult) bool { return l.Load > maxLoad*(1+1e-12) })
}

// checkNothingToSpare requires a plan to meet its targets, and to miss them with
// a module less, or 1% less speed, on any one span and the same routes.
func checkNothingToSpare(t *testing.T, res SpeedsResult, survive bool) {
	t.Helper()
	if !acceptable(t, res.Design, defaultMaxLoad, survive) {
		t.Error("the plan misses its targets")
	}
	for _, p := range res.Purchases {
		span := res.Design.Spans[p.Span]
		var steps []float64
		if len(span.Modules) == 0 && p.Cost > span.SetupCost {
			steps = append(steps, fineStep*p.BitRate)
		}
		for k, n := range p.Counts {
			if n > 0 {
				steps = append(steps, span.Modules[k].BitRate)
			}
		}
		for _, step := range steps {
			if acceptable(t, withSpeed(res.Design, p.Links, max(p.BitRate-step, minBitRate)), defaultMaxLoad, survive) {
				t.Errorf("%s can do with %g bit/s less than %g", p.Name, step, p.BitRate)
			}
		}
	}
}

// uniformPlan returns the cost of the highest limit on every link's load, to
// 0.001, at which a design meets its targets on the given plan's routes.
func uniformPlan(t testing.TB, res SpeedsResult) (cost, maxLoad float64) {
	items := buyer{problem: &problem{Design: res.Design}}.newItems()
	passes := func(maxLoad float64) bool {
		d := res.Design
		cost = 0
		for _, item := range items {
			peak := 0.0
			for _, j := range item.links {
				peak = max(peak, res.Solution.Links[j].CarriedBitRate)
			}
			if peak > 0 {
				o := item.atLeast(peak / maxLoad)
				d, cost = withSpeed(d, item.links, o.size), cost+o.cost+d.Spans[item.span].SetupCost
			}
		}
		return acceptable(t, d, 1, false)
	}
	thousandths := 990 - sort.Search(989, func(less int) bool { return passes(float64(990-less) / 1000) })
	if maxLoad = float64(thousandths) / 1000; !passes(maxLoad) {
		t.Fatal("no uniform limit meets the targets")
	}
	return cost, maxLoad
}
