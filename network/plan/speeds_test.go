package plan

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/fluid"
	"github.com/teletraffic/teletraffic/network"
)

// lineDesign is one M/M/1 queue, and an idle link back.
func lineDesign(bitRate, traffic float64, target Target) Design {
	return Design{Target: target, Network: network.Network{Links: duplexLinks(bitRate, "AB"), Circuits: []network.Circuit{markovCircuit("AB", traffic)}}}
}

// An M/M/1 queue's delay is exponential, with a mean of the packet's length over
// the spare speed.
func TestSpeedOfOneQueue(t *testing.T) {
	for _, traffic := range []float64{0, 1e3, 1e6, 1e8} {
		for name, c := range map[string]struct {
			target Target
			margin float64
			spare  float64
		}{
			"mean":   {Target{MeanDelaySeconds: 0.003}, 0, packetBits / 0.002},
			"margin": {Target{MeanDelaySeconds: 0.003}, 0.5, 1.5 * packetBits / 0.002},
			"tail":   {Target{TailDelaySeconds: 0.003}, 0, math.Log(100) * packetBits / 0.002},
			"both":   {Target{MeanDelaySeconds: 0.002, TailDelaySeconds: 0.009, Tail: 0.1}, 0, packetBits / 0.001},
		} {
			d := lineDesign(0, traffic, c.target)
			d.Network.Links[0].PropagationSeconds, d.Margin = 0.001, c.margin
			tolerance := 0.005
			if name == "tail" {
				tolerance = 0.05 // Solve fits the tail to moments
			}
			within(t, name, answer(t, Speeds{Design: d}).Purchases[0].BitRate, traffic+c.spare, tolerance)
		}
	}
}

// Kleinrock's square-root rule: along a chain of independent M/M/1 queues, the
// cheapest spare speeds are inversely as the roots of their prices.
func TestSpeedsFollowTheSquareRootRule(t *testing.T) {
	prices, limit := []float64{1, 4, 25}, 0.002
	d := Design{Network: network.Network{
		Method: network.Kleinrock, Links: duplexLinks(0, "AB", "BC", "CD"),
		Circuits: []network.Circuit{markovCircuit("AD", 5e6), markovCircuit("BC", 20e6)},
	}, Targets: []Target{{MeanDelaySeconds: limit}, {}}}
	d.Spans = Duplexes(d.Network)
	for k, price := range prices {
		d.Spans[k].CostPerBitRate = price
	}
	res := answer(t, Speeds{Design: d})
	cost := 0.0
	for k, traffic := range []float64{5e6, 25e6, 5e6} {
		want := traffic + packetBits/limit*(1+2+5)/math.Sqrt(prices[k])
		within(t, "a speed", res.Purchases[k].BitRate, want, 0.03)
		cost += prices[k] * want
	}
	within(t, "the cost", res.Cost, cost, 0.002)
}

func TestSpeedForALimitOnLoss(t *testing.T) {
	d := lineDesign(0, 1e6, Target{Loss: markovLoss(0.6, 20)})
	d.Network.Links[0].BufferPackets = 20
	within(t, "the speed", answer(t, Speeds{Design: d}).Purchases[0].BitRate, 1e6/0.6, 0.01)
}

func TestMaxLoadAloneDecidesWithoutTargets(t *testing.T) {
	d := lineDesign(0, 6e6, Target{})
	d.Network.Circuits = append(d.Network.Circuits, markovCircuit("BA", 3e6))
	d.Network.Links[0].Lines = 4
	res := answer(t, Speeds{Design: d, MaxLoad: 0.6})
	within(t, "the cost", res.Cost, 10e6, 1e-9)
	within(t, "one of four lines", res.Design.Network.Links[0].BitRate, 2.5e6, 1e-9)
	within(t, "the link back", res.Design.Network.Links[1].BitRate, 10e6, 1e-9)
	res = answer(t, Speeds{Design: d, MaxLoad: 0.6, Asymmetric: true})
	within(t, "the cost of each way alone", res.Cost, 15e6, 1e-9)
	within(t, "the link back alone", res.Purchases[1].BitRate, 5e6, 1e-9)
}

func TestPurchases(t *testing.T) {
	modules := []Module{{BitRate: 155e6, Cost: 1}, {BitRate: 622e6, Cost: 3}}
	d := Design{Network: network.Network{
		Links:    duplexLinks(0, "AB", "BC", "CD", "DE", "EF", "FG"),
		Circuits: []network.Circuit{markovCircuit("AE", 400e6), markovCircuit("FG", 1e6)},
	}}
	d.Network.Links[10].BitRate, d.Network.Links[11].BitRate = 7e6, 7e6
	d.Spans = []Span{
		{Links: []int{0, 1}, Modules: modules, SetupCost: 10},
		{Links: []int{2, 3}, Modules: modules, InstalledBitRate: 300e6},
		{Links: []int{4, 5}, Modules: modules, InstalledBitRate: 500e6},
		{Links: []int{6, 7}, Modules: modules, MaxBitRate: 450e6},
		{Links: []int{8, 9}, Modules: modules, SetupCost: 10},
	}
	res := answer(t, Speeds{Design: d})
	for k, want := range []Purchase{
		{BitRate: 622e6, Counts: []int{0, 1}, Cost: 13}, // three small ones cost as much
		{BitRate: 455e6, Counts: []int{1, 0}, Cost: 1},
		{BitRate: 500e6, Counts: []int{0, 0}},
		{BitRate: 450e6, Counts: []int{0, 1}, Cost: 3},
		{Counts: []int{0, 0}},
	} {
		if got := res.Purchases[k]; got.BitRate != want.BitRate || got.Cost != want.Cost || !slices.Equal(got.Counts, want.Counts) {
			t.Errorf("purchase %d is %+v, want %+v", k, got, want)
		}
	}
	if links := res.Design.Network.Links; res.Cost != 17 || links[8].BitRate != UnbuiltBitRate || links[10].BitRate != 7e6 {
		t.Errorf("cost %g, and links %v", res.Cost, links)
	}
}

func TestPriceListAgainstEveryMix(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 0))
	for range 300 {
		modules := make([]Module, 3)
		for k := range modules {
			modules[k] = Module{BitRate: float64(3 + rng.IntN(20)), Cost: float64(1 + rng.IntN(12))}
		}
		list, need := newPriceList(0, modules), 1+40*rng.Float64()
		got := list.atLeast(need)
		want, lower := offer{cost: math.Inf(1)}, 0.0
		for n := range 15 * 15 * 15 {
			o := list.mix([]float64{float64(n % 15), float64(n / 15 % 15), float64(n / 225)})
			if o.size >= need && (o.cost < want.cost || o.cost == want.cost && o.size > want.size) {
				want = o
			}
			if o.cost < got.cost {
				lower = max(lower, o.size)
			}
		}
		if got.cost != want.cost || got.size != want.size || list.below(got)[0].size != lower {
			t.Fatalf("%v for %g: got %v and below it %v, want %v and %g", modules, need, got, list.below(got), want, lower)
		}
	}
}

// TestModulesAgainstEveryPlan holds the search against all cheaper plans.
func TestModulesAgainstEveryPlan(t *testing.T) {
	cases, best, worst := 6, 0, 0.0
	if *longStudies {
		cases = 60
	}
	for seed := range uint64(cases) {
		d := meshDesign(seed, 5, 0, 14)
		for k := range d.Spans {
			d.Spans[k].Modules = d.Spans[k].Modules[:1]
		}
		res := answer(t, Speeds{Design: d})
		least := leastCost(t, res)
		if worst = max(worst, res.Cost/least-1); res.Cost <= least*(1+1e-9) {
			best++
		}
	}
	t.Logf("the cheapest in %d of %d cases, and at worst %.1f%% above it", best, cases, 100*worst)
	if 6*best < 5*cases || worst > 0.035 {
		t.Error("want the cheapest in five of six, and never 3.5% above it")
	}
}

// leastCost tries every plan that is cheaper than the best so far and within two
// modules a span of a given one, unless it fails even with the rest at their most.
func leastCost(t *testing.T, res SpeedsResult) float64 {
	const reach = 2
	least, most := res.Cost, res.Design
	floors := make([]float64, len(res.Purchases)+1) // the least cost of the spans from each on
	for k, p := range slices.Backward(res.Purchases) {
		m := most.Spans[k].Modules[0]
		most, floors[k] = withSpeed(most, p.Links, p.BitRate+reach*m.BitRate), floors[k+1]+float64(max(0, p.Counts[0]-reach))*m.Cost
	}
	var try func(d Design, k int, cost float64)
	try = func(d Design, k int, cost float64) {
		if k == len(res.Purchases) {
			least = cost
			return
		}
		p, m := res.Purchases[k], d.Spans[k].Modules[0]
		for n := float64(max(0, p.Counts[0]-reach)); n <= float64(p.Counts[0]+reach) && cost+n*m.Cost+floors[k+1] < least; n++ {
			if next := withSpeed(d, p.Links, n*m.BitRate); acceptable(t, next, defaultMaxLoad, false) {
				try(next, k+1, cost+n*m.Cost)
			}
		}
	}
	try(most, 0, 0)
	return least
}

func TestPlansHaveNothingToSpare(t *testing.T) {
	for seed, rule := range []Routing{LeastWeight, EqualCost, LeastDelay} {
		d := meshDesign(uint64(seed), 5, 2, 12)
		d.Routing, d.Target.MeanDelaySeconds = rule, 0.002
		checkNothingToSpare(t, answer(t, Speeds{Design: d}), false)
		checkNothingToSpare(t, answer(t, Speeds{Design: atAnySpeed(d), Asymmetric: true}), false)
		res := answer(t, Speeds{Design: d, Survive: true})
		if rule != LeastDelay {
			checkNothingToSpare(t, res, true)
		} else if !acceptable(t, res.Design, defaultMaxLoad, true) {
			t.Error("a plan by least delay does not survive")
		}
	}
}

// With no propagation, ties between routes go to the faster link, so the speeds
// bought change the routes after a cut.
func TestSurvivalWhereSpeedsBreakTies(t *testing.T) {
	for seed := range uint64(8) {
		d := atAnySpeed(meshDesign(seed, 6, 4, 15))
		d.Network.Method = network.Kleinrock
		for j := range d.Network.Links {
			d.Network.Links[j].PropagationSeconds = 0
		}
		if res := answer(t, Speeds{Design: d, Survive: true}); !acceptable(t, res.Design, defaultMaxLoad*(1+1e-12), true) {
			t.Errorf("seed %d: the plan does not survive", seed)
		}
	}
}

func TestSurvivalOfATriangleWithATail(t *testing.T) {
	d := Design{Network: network.Network{
		Links:    duplexLinks(0, "AB", "BC", "CA", "CD"),
		Circuits: []network.Circuit{markovCircuit("AB", 5e6), markovCircuit("AC", 2e6), markovCircuit("CD", 1e6)},
	}}
	res := answer(t, Speeds{Design: d, Survive: true, MaxLoad: 0.5})
	for k, want := range []float64{14e6, 10e6, 14e6, 2e6} {
		within(t, res.Purchases[k].Name, res.Purchases[k].BitRate, want, 1e-9)
	}
	if !slices.Equal(res.Bridges, []int{3}) || len(res.Warnings) != 1 || res.Warnings[0].Place != `Spans[3] "C-D"` {
		t.Errorf("bridges %v and warnings %v, want C-D", res.Bridges, res.Warnings)
	}
}

func TestPlansCarryTheWarningsOfSolve(t *testing.T) {
	d := lineDesign(2e6, 1e6, Target{MeanDelaySeconds: 0.1, Loss: 1e-3})
	d.Network.Circuits[0].Profile = fluid.Constant(1)
	for name, res := range map[string]AuditResult{
		"Speeds": answer(t, Speeds{Design: d}).AuditResult, "Buffers": answer(t, Buffers{Design: d}).AuditResult,
		"Headroom": answer(t, Headroom{Design: d}).AuditResult, "Failures": answer(t, Failures{Design: d}).AuditResult,
	} {
		if !slices.ContainsFunc(res.Warnings, func(w teletraffic.Warning) bool { return w.Kind == teletraffic.WarnIgnored }) {
			t.Errorf("%s: warnings are %v, want one that the profile is ignored", name, res.Warnings)
		}
	}
}

// checkUnmet requires an UnmetError of a cause and measure, with some words in it.
func checkUnmet[R any](t *testing.T, m teletraffic.Model[R], cause Cause, measure Measure, words string) {
	t.Helper()
	_, err := m.Solve(t.Context())
	e, ok := errors.AsType[*UnmetError](err)
	if !ok || !errors.Is(err, ErrUnmet) || e.Cause != cause || e.Miss.Measure != measure || !strings.Contains(err.Error(), words) {
		t.Errorf("the error is %v, want %s unmet by %s, and %q", err, measure, cause, words)
	}
}

func TestSpeedsThatCannotBeFound(t *testing.T) {
	triangle := func() Design {
		return Design{
			Network: network.Network{Links: duplexLinks(2e6, "AB", "BC", "CA"), Circuits: []network.Circuit{markovCircuit("AB", 1e6)}},
			Target:  Target{TailDelaySeconds: 0.01},
		}
	}
	d := triangle()
	d.Network.Links[0].PropagationSeconds = 0.01
	checkUnmet(t, Speeds{Design: d}, Propagation, TailDelay, `Circuits[0] "A-B"`)

	d = triangle()
	d.Network.Links[3].PropagationSeconds = 0.02
	answer(t, Speeds{Design: d})
	checkUnmet(t, Speeds{Design: d, Survive: true}, Propagation, TailDelay, `with Spans[0] "A-B" cut`)

	d = triangle()
	d.Spans = []Span{{Links: []int{0, 1}, MaxBitRate: 3e6}}
	checkUnmet(t, Speeds{Design: d}, Bottleneck, TailDelay, `Links[0] "A-B"`)
	d.Spans[0].MaxBitRate = 0.5e6
	checkUnmet(t, Speeds{Design: d}, Bottleneck, Load, "load is 2, limit 0.99")
	d.Spans[0].MaxBitRate = 0
	checkUnmet(t, Speeds{Design: d, Survive: true}, Bottleneck, TailDelay, `with Spans[0] "A-B" cut`)
}

func TestSpeedsAroundASwitch(t *testing.T) {
	d := Design{Target: Target{MeanDelaySeconds: 0.01}, Network: network.Network{
		Nodes: []network.Node{{Name: "A"}, {Name: "B", Switch: &network.Switch{InputSeconds: 0.002, BusBitRate: 1e8}}, {Name: "C"}},
		Links: duplexLinks(0, "AB", "BC"), Circuits: []network.Circuit{markovCircuit("AC", 1e6)},
	}}
	res := answer(t, Speeds{Design: d})
	checkNothingToSpare(t, res, false)
	if inside := res.Solution.Circuits[0].Hops[1].Switch.Seconds(); inside < 0.002 {
		t.Errorf("the switch takes %g s, want at least 0.002", inside)
	}
	d.Target.MeanDelaySeconds = 0.001
	checkUnmet(t, Speeds{Design: d}, Bottleneck, MeanDelay, `the switch "B" before Links[2] "B-C"`)
	d.Network.Circuits[0].Traffic = network.Poisson{BitRate: 8e6}
	checkUnmet(t, Speeds{Design: d}, Bottleneck, Load, "load is 2,")
	checkUnmet(t, Speeds{Design: d}, Bottleneck, Load, `the switch "B"`)
}

// Whole sources leave some links of equal cost unused, and so unbuilt. That must
// not move the sources on the others.
func TestUnbuiltLinksLeaveEqualCostRoutesAlone(t *testing.T) {
	c := network.Circuit{From: "A", To: "B", Traffic: burstySource, PacketBytes: mixedLengths}
	for circuits := 2; circuits < 8; circuits++ {
		n := network.Network{Links: duplexLinks(0, "AB", "AB", "AB", "AB", "AB", "AB"), Circuits: slices.Repeat([]network.Circuit{c}, circuits)}
		res := answer(t, Speeds{Design: Design{Network: n, Routing: EqualCost}})
		if again := answer(t, Audit{Design: res.Design}); !reflect.DeepEqual(again.Network, res.Network) {
			t.Errorf("planned for %v, but the design gives %v", ratesByRoute(res.Network), ratesByRoute(again.Network))
		}
	}
}

func TestPlansForOtherKindsOfLink(t *testing.T) {
	for name, change := range map[string]func(*network.Link){
		"bundle":   func(l *network.Link) { l.Lines = 3 },
		"priority": func(l *network.Link) { l.Discipline = network.Priority },
		"ATM":      func(l *network.Link) { l.ATM, l.BufferPackets = true, 200 },
	} {
		t.Run(name, func(t *testing.T) {
			c := network.Circuit{From: "A", To: "C", Count: 8, Traffic: burstySource, PacketBytes: teletraffic.Constant(network.CellBytes)}
			d := Design{Target: Target{MeanDelaySeconds: 1e-3, Loss: 1e-6}, Network: network.Network{Links: duplexLinks(0, "AB", "BC"), Circuits: []network.Circuit{c, c}}}
			d.Network.Circuits[1].From, d.Network.Circuits[1].Priority = "B", 1
			change(&d.Network.Links[2])
			res := answer(t, Speeds{Design: d})
			checkNothingToSpare(t, res, false)
			if buffered := answer(t, Buffers{Design: res.Design}); !acceptable(t, buffered.Design, 1, false) {
				t.Error("the buffers miss the targets")
			}
		})
	}
}
