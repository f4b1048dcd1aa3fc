package tandem

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/teletraffic/teletraffic"
)

var study = flag.Bool("study", false, "compare the network rule with long simulations of random networks")

// randomNetwork returns links of mixed speeds, crossed in the order of their
// indices, the busiest of them at a load of 0.3 to 0.85.
func randomNetwork(r *rand.Rand) Network {
	lengths := []teletraffic.Dist{
		imix, teletraffic.Constant(1), teletraffic.Constant(20), teletraffic.Table([]float64{1, 15}, []float64{6, 1}),
		teletraffic.Exponential(5), teletraffic.Uniform(1, 10),
	}
	var n Network
	for range 3 + r.IntN(5) {
		n.Links = append(n.Links, Link{Speed: []float64{1, 1, 1, 2, 4}[r.IntN(5)]})
	}
	loads := make([]float64, len(n.Links))
	for range 2 + r.IntN(8) {
		f := Flow{Length: lengths[r.IntN(len(lengths))], Route: r.Perm(len(n.Links))[:1+r.IntN(len(n.Links))]}
		slices.Sort(f.Route)
		f.Rate = (0.2 + r.Float64()) / f.Length.Mean()
		for _, j := range f.Route {
			loads[j] += f.Rate * f.Length.Mean() / n.Links[j].Speed
		}
		n.Flows = append(n.Flows, f)
	}
	scale := (0.3 + 0.55*r.Float64()) / slices.Max(loads)
	for i := range n.Flows {
		n.Flows[i].Rate *= scale
	}
	return n
}

// linkTrace holds what each packet of a simulation met at one link.
type linkTrace struct {
	waits            [][]float64 // by flow
	backlog, packets []float64   // with the packet itself
}

// simulate sends about so many packets through a network of [randomNetwork]'s
// kind, one link after another.
func simulate(r *rand.Rand, n Network, count float64, visit func(link int, trace linkTrace)) {
	type packet struct{ at, length float64 }
	total := 0.0
	for _, f := range n.Flows {
		total += f.Rate
	}
	streams := make([][]packet, len(n.Flows))
	for i, f := range n.Flows {
		for at := r.ExpFloat64() / f.Rate; at < count/total; at += r.ExpFloat64() / f.Rate {
			streams[i] = append(streams[i], packet{at, f.Length.Draw(r)})
		}
	}
	for j, link := range n.Links {
		trace, free := linkTrace{waits: make([][]float64, len(n.Flows))}, 0.0
		var departures []float64
		for {
			var p *packet
			flow := 0
			for i, stream := range streams {
				if k := len(trace.waits[i]); k < len(stream) && (p == nil || stream[k].at < p.at) && slices.Contains(n.Flows[i].Route, j) {
					p, flow = &stream[k], i
				}
			}
			if p == nil {
				break
			}
			for len(departures) > 0 && departures[0] <= p.at+1e-6 {
				departures = departures[1:]
			}
			wait := max(0, free-p.at)
			p.at += wait + p.length/link.Speed
			free, departures = p.at, append(departures, p.at)
			trace.waits[flow] = append(trace.waits[flow], wait)
			trace.backlog, trace.packets = append(trace.backlog, wait*link.Speed+p.length), append(trace.packets, float64(len(departures)))
		}
		visit(j, trace)
	}
}

func sampleTail(sorted []float64, tail float64) float64 {
	return sorted[int(math.Ceil((1-tail)*float64(len(sorted))))-1]
}

// TestRuleOnRandomNetworks holds the rule to simulations that played no part in
// its formulas. With -study it logs the figures that docs/tandem.md quotes.
func TestRuleOnRandomNetworks(t *testing.T) {
	networks, count, targets, limit := 4, 5e4, []float64{1e-2}, 10.0 // few and short, so noisy
	if *study {
		networks, count, targets, limit = 60, 5e5, []float64{1e-3, 1e-4}, 7
	}
	errs := errorTable{}
	for seed := range uint64(networks) {
		r := rand.New(rand.NewPCG(seed, 21))
		n := randomNetwork(r)
		got, routes, isolated := solved(t, n), make([]float64, len(n.Flows)), make([]float64, len(n.Flows))
		simulate(r, n, count, func(link int, trace linkTrace) {
			for i, waits := range trace.waits {
				if waits != nil {
					routes[i] += stat.Mean(waits, nil)
					isolated[i] += got.Links[link].IsolatedMeanWait
				}
			}
			errs.addLink(t, must(n.Junction(link)), trace, targets)
		})
		for i, want := range routes {
			errs.add("route mean", got.Flows[i].MeanWait, want)
			errs.add("route mean, isolated", isolated[i], want)
		}
	}
	errs.log(t)
	errs.hold(t, "route mean", limit)
}

// addLink compares one link that is fed by others with its simulation.
func (errs errorTable) addLink(t *testing.T, j Junction, trace linkTrace, targets []float64) {
	got := solved(t, j)
	if got.Exact {
		return
	}
	// Relative errors in waits of next to nothing tell of nothing.
	if want := stat.Mean(slices.Concat(trace.waits...), nil); want > got.IsolatedMeanWait/10 {
		errs.add(fmt.Sprintf("link mean, warned %v", len(got.Warnings) > 0), got.MeanWait, want)
		errs.add("link mean", got.MeanWait, want)
		errs.add("link mean, isolated", got.IsolatedMeanWait, want)
	}
	tail := must(j.Tail(t.Context(), 0.01))
	byFlow := slices.DeleteFunc(trace.waits, func(w []float64) bool { return w == nil })
	for i, waits := range byFlow {
		slices.Sort(waits)
		if want, isolated := sampleTail(waits, 0.01), tail.IsolatedWait.Quantile(0.99); want > isolated/10 {
			errs.add("99% point", tail.Waits[i], want)
			errs.add("99% point, isolated", isolated, want)
		}
	}
	for _, share := range []float64{0.1, 1e-3} {
		other := must(j.Tail(t.Context(), share))
		for i, waits := range byFlow {
			if want, isolated := sampleTail(waits, share), other.IsolatedWait.InverseSurvival(share); want > isolated/10 {
				errs.add(fmt.Sprint("tail of ", share), other.Waits[i], want)
				errs.add(fmt.Sprint("tail of ", share, ", isolated"), isolated, want)
			}
		}
	}
	slices.Sort(trace.backlog)
	slices.Sort(trace.packets)
	for _, target := range targets {
		room := must(j.Room(t.Context(), target))
		errs.addRoom(t, fmt.Sprint("room at ", target), room, sampleTail(trace.backlog, target), sampleTail(trace.packets, target))
	}
}
