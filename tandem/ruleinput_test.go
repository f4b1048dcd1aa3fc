package tandem

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/teletraffic/teletraffic"
)

// route may be empty, cross a link twice, or name one that does not exist.
func (r oddInput) route(links int) (route []int) {
	for range pickOne(r, 1, 1, 2, 2, 3, 6, r.IntN(3)) {
		if route = append(route, r.IntN(max(1, links))); r.IntN(60) == 0 {
			route[0] = pickOne(r, -1, links, math.MaxInt)
		}
	}
	return route
}

func (r oddInput) resolution() int { return pickOne(r, 0, 2, 3, 8, 8, 16, 16, 16, r.count()) }

// network has one of its links at about an odd load, unless that makes no sense.
func (r oddInput) network() Network {
	n := Network{Resolution: r.resolution()}
	for range pickOne(r, 1, 2, 3, 3, r.IntN(5)) {
		n.Links = append(n.Links, Link{Speed: r.number(), Servers: pickOne(r, 0, 0, 0, 1, r.count())})
	}
	loads := make([]float64, len(n.Links)+1)
	for range r.IntN(4) {
		f := Flow{Rate: pickOne(r, r.number(), r.share()), Length: r.dist(), Route: r.route(len(n.Links))}
		for _, j := range f.Route {
			if j >= 0 && j < len(n.Links) {
				loads[j] += f.Rate * f.Length.Mean() / n.Links[j].Speed / float64(max(1, n.Links[j].Servers))
			}
		}
		n.Flows = append(n.Flows, f)
	}
	if scale := r.load() / slices.Max(loads); scale < math.Inf(1) {
		for i := range n.Flows {
			n.Flows[i].Rate *= scale
		}
	}
	return n
}

// junction has upstream loads that need not agree with its flows.
func (r oddInput) junction() Junction {
	j := Junction{Speed: r.number(), Resolution: r.resolution()}
	for range pickOne(r, 1, 2, 3, r.IntN(4)) {
		j.Upstream = append(j.Upstream, UpstreamLink{Speed: r.number(), Load: r.load()})
	}
	count, load := r.IntN(4), r.load()
	for range count {
		length := r.dist()
		rate := pickOne(r, 1, 1, 1, r.share()) * load / float64(count) * j.Speed / length.Mean()
		j.Flows = append(j.Flows, JunctionFlow{Rate: rate, Length: length, Path: r.route(len(j.Upstream))})
	}
	return j
}

func wantSaneWaits(t *testing.T, input string, waits []HopResult) {
	t.Helper()
	for _, w := range waits {
		for _, length := range []float64{0, -1, 1, 1e300, math.Inf(1), math.Inf(-1), math.NaN()} {
			if wait := w.MeanWaitOf(length); !(wait >= 0 && wait < math.Inf(1)) {
				t.Fatalf("%s: length %v waits %v", input, length, wait)
			}
		}
	}
}

func TestNoInputBreaksTheRule(t *testing.T) {
	ctx, answered := t.Context(), 0
	for seed := range uint64(1000) {
		r := oddInput{rand.New(rand.NewPCG(seed, 25))}
		n, j := r.network(), r.junction()
		input := fmt.Sprintf("%+v and %+v", n, j)
		network, err := n.Solve(ctx)
		if wantSound(t, n, network, err) {
			answered++
			for _, f := range network.Flows {
				wantSaneWaits(t, input, f.Hops)
			}
		}
		link, err := n.Junction(r.IntN(4) - 1)
		if wantSound(t, n, 0, err) {
			wantSound(t, n, 0, link.Validate())
		}
		junction, err := j.Solve(ctx)
		wantSound(t, j, junction, err)
		wantSaneWaits(t, input, junction.Flows)
		if seed%15 == 0 {
			tail, err := j.Tail(ctx, pickOne(r, 0.01, 0.01, r.share()))
			wantSound(t, j, tail, err)
			if tail.IsolatedWait.Mean() < 100*shortestMeanTime(j) { // the rest runs up to the limit on work
				room, err := j.Room(ctx, r.share())
				wantSound(t, j, room, err)
			}
		}
		if input != fmt.Sprintf("%+v and %+v", n, j) {
			t.Errorf("%s was changed", input)
		}
	}
	if answered < 200 {
		t.Errorf("only %d networks were valid", answered)
	}
}

func shortestMeanTime(j Junction) float64 {
	shortest := math.Inf(1)
	for _, f := range j.Flows {
		shortest = min(shortest, f.Length.Mean()/j.Speed)
	}
	return shortest
}

func TestRuleSurvivesUnderflow(t *testing.T) {
	for _, length := range []teletraffic.Dist{
		teletraffic.Table([]float64{0, 5e-324, 1}, []float64{1, 1, 1}),
		teletraffic.Table([]float64{0.5, 1}, []float64{1, 1e-309}),
	} {
		j := Junction{Speed: 3, Upstream: []UpstreamLink{{Speed: 20, Load: 1}}, Flows: []JunctionFlow{{Rate: 0.5, Length: length, Path: []int{0, 0}}}}
		got, err := j.Solve(t.Context())
		wantSound(t, j, got, err)
	}
}

func TestNetworkStopsBetweenLinks(t *testing.T) {
	const links = 1000
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	reached := 0.0
	n := Network{Links: equalLinks(links), Progress: func(done float64) { reached = done; cancel() }}
	if _, err := n.Solve(ctx); !errors.Is(err, context.Canceled) || reached > 0.5 {
		t.Errorf("the error is %v with %v done", err, reached)
	}
	if solved(t, n); reached != 1 {
		t.Errorf("progress ends at %v", reached)
	}
}

func TestJunctionDoesNotShareTheRoutes(t *testing.T) {
	n := Network{Links: equalLinks(2), Flows: []Flow{{Length: teletraffic.Constant(1), Route: []int{0, 1}}}}
	if must(n.Junction(1)).Flows[0].Path[0] = 1; n.Flows[0].Route[0] != 0 {
		t.Error("changing a path changed the route")
	}
}
