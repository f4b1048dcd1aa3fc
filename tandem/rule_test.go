package tandem

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/teletraffic/teletraffic"
)

func equalLinks(n int) []Link { return slices.Repeat([]Link{{Speed: 1}}, n) }

func TestRuleIsExactOnAChain(t *testing.T) {
	r := rand.New(rand.NewPCG(22, 22))
	for range 30 {
		times, probs, mean := randomMix(r, 1+r.IntN(5))
		chain := Chain{Rate: (0.05 + 0.9*r.Float64()) / mean, Service: teletraffic.Table(times, probs), UpstreamHops: 1 + r.IntN(10)}
		want := solved(t, chain)
		got := solved(t, Network{
			Links: equalLinks(chain.UpstreamHops + 1),
			Flows: []Flow{{Rate: chain.Rate, Length: chain.Service, Route: r.Perm(chain.UpstreamHops + 1)}},
		})
		hops := got.Flows[0].Hops
		wantNear(t, "the first wait", hops[0].MeanWait, want.IsolatedMeanWait, 1e-12, 0)
		wantNear(t, "the total wait", got.Flows[0].MeanWait, want.TotalMeanWait, 1e-9, 0)
		for k, length := range times {
			wantNear(t, "the wait by length", hops[chain.UpstreamHops].MeanWaitOf(length), want.ByLength[k].Wait.Mean(), 1e-9, 1e-9*mean)
		}
		if got.Method != NetworkRule || len(got.Warnings) > 0 {
			t.Errorf("a chain is solved by %q with the warnings %v", got.Method, got.Warnings)
		}
	}
}

// With equal packets and speeds and no departures, a tree delays its packets as
// its root alone would.
func TestRuleOnATreeOfEqualPackets(t *testing.T) {
	r := rand.New(rand.NewPCG(23, 23))
	for range 30 {
		n, routes := Network{Links: equalLinks(12)}, [][]int{{0}}
		for link := 1; link < len(n.Links); link++ {
			routes = append(routes, slices.Concat([]int{link}, routes[r.IntN(link)]))
		}
		load, waiting := 0.0, 0.0
		for _, route := range routes {
			n.Flows = append(n.Flows, Flow{Rate: 0.08 * r.Float64(), Length: teletraffic.Constant(1), Route: route})
		}
		for i, f := range solved(t, n).Flows {
			load, waiting = load+n.Flows[i].Rate, waiting+n.Flows[i].Rate*f.MeanWait
		}
		wantNear(t, "the mean total wait", waiting/load, load/(2*(1-load)), 1e-10, 0)
	}
}

func TestRuleInvariants(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	r := rand.New(rand.NewPCG(24, 24))
	for range 12 {
		n := randomNetwork(r)
		want := solved(t, n)
		same := func(what string, factor, tolerance float64, change func(*Network)) {
			other := Network{Links: slices.Clone(n.Links), Flows: slices.Clone(n.Flows)}
			change(&other)
			for i, f := range solved(t, other).Flows[:len(n.Flows)] {
				wantNear(t, what, f.MeanWait*factor, want.Flows[i].MeanWait, tolerance, 0)
			}
		}
		same("the wait on more threads", 1, 0, func(*Network) { runtime.GOMAXPROCS(1 + r.IntN(4)) })
		same("the wait with a flow split in two", 1, 1e-9, func(n *Network) {
			n.Flows[0].Rate /= 2
			n.Flows = append(n.Flows, n.Flows[0])
		})
		same("the wait in another unit of time", 1e9, 1e-9, func(n *Network) {
			for j := range n.Links {
				n.Links[j].Speed *= 1e9
			}
			for i := range n.Flows {
				n.Flows[i].Rate *= 1e9
			}
		})
		same("the wait at nearly the same speeds", 1, 1e-5, func(n *Network) {
			for j := range n.Links {
				n.Links[j].Speed *= 1 + 1e-8*r.Float64()
			}
		})
	}
}

// Flows of equal mean length that start together make M/M/1, or M/M/2 on a bundle.
func TestFlowsThatStartTogether(t *testing.T) {
	flow := Flow{Rate: 0.1, Length: teletraffic.Exponential(4), Route: []int{0}}
	n := Network{Links: []Link{{Speed: 2.5}}, Flows: slices.Repeat([]Flow{flow}, 5)}
	j := must(n.Junction(0))
	tail, room := must(j.Tail(t.Context(), 0.01)), must(j.Room(t.Context(), 1e-6))
	if !solved(t, n).Exact || !tail.Exact || !room.Exact {
		t.Error("M/M/1 is not called exact")
	}
	wantNear(t, "the 99% point", tail.Waits[4], 8*math.Log(80), 1e-3, 0)
	wantNear(t, "the 1e-9 point", must(j.Tail(t.Context(), 1e-9)).Waits[0], 8*math.Log(0.8e9), 1e-3, 0)
	wantNear(t, "the room in length", room.Length, 20*math.Log(1e6), 1e-3, 0)
	wantNear(t, "the room in packets", float64(room.Packets), math.Ceil(math.Log(1e-6)/math.Log(0.8)), 0, 0)

	n.Links[0] = Link{Speed: 1.25, Servers: 2}
	got := solved(t, n)
	wantNear(t, "the sojourn in M/M/2", got.Flows[0].MeanSojourn, 3.2/(1-0.8*0.8), 1e-4, 0)
	if got.Exact || len(got.Warnings) > 0 {
		t.Errorf("a bundle has Exact %v and the warnings %v", got.Exact, got.Warnings)
	}
}

func TestRuleWarnsWhereItIsWeak(t *testing.T) {
	// star feeds link 0 by so many links, which together load it to about a half.
	star := func(inputs int, input, last Link) Network {
		n := Network{Links: []Link{last}}
		for i := range inputs {
			rate := 0.5 * last.Speed * float64(max(1, last.Servers)) / imix.Mean() / float64(inputs)
			n.Links, n.Flows = append(n.Links, input), append(n.Flows, Flow{Rate: rate, Length: imix, Route: []int{i + 1, 0}})
		}
		return n
	}
	line, pair := Link{Speed: 1}, Link{Speed: 0.5, Servers: 2}
	for name, c := range map[string]struct {
		Network
		warned bool
	}{
		"equal links":             {star(3, line, line), false},
		"slow, busy inputs":       {star(3, Link{Speed: 0.2}, line), true},
		"a bundle of few inputs":  {star(3, line, pair), true},
		"a bundle of many inputs": {star(10, line, pair), false},
		"a line behind a bundle":  {star(1, pair, line), true},
	} {
		warnings := solved(t, c.Network).Warnings
		if slices.ContainsFunc(warnings, func(w teletraffic.Warning) bool { return w.Place == "Links[0]" }) != c.warned {
			t.Errorf("%s: the warnings are %v", name, warnings)
		}
	}
}

func TestTailWarnsWhereItIsWeak(t *testing.T) {
	n := Network{Links: equalLinks(2), Flows: []Flow{{Rate: 0.1, Length: imix, Route: []int{0, 1}}}}
	j := must(n.Junction(1))
	for tail, want := range map[float64]int{0.5: 1, 0.1: 0, 1 - 0.99: 0, 1e-3: 1} {
		if got := must(j.Tail(t.Context(), tail)).Warnings; len(got) != want {
			t.Errorf("at a tail of %g the warnings are %v", tail, got)
		}
	}
}
