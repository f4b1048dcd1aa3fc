package qna_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/qna"
)

var methods = []qna.Method{qna.Dispersion, qna.Whitt, qna.Whitt1993, qna.Sarachik}

func pick[T any](r *rand.Rand, from ...T) T { return from[r.IntN(len(from))] }

// randomNetwork is stable, with random routing or fixed routes, and draws every
// SCV from scvs.
func randomNetwork(t *testing.T, r *rand.Rand, scvs ...float64) (n qna.Network) {
	size, fixed := 1+r.IntN(12), r.IntN(2) == 0
	for i := range size {
		n.Nodes = append(n.Nodes, qna.Node{Servers: pick(r, 0, 1, 1, 3, 12), Service: teletraffic.Exponential(1e-9)})
		for left := 1 - math.Pow(10, -3*r.Float64()); !fixed && left > 0.2; {
			p := left * pick(r, 1, r.Float64())
			n.Arcs, left = append(n.Arcs, qna.Arc{From: i, To: r.IntN(size), Probability: p}), left-p
		}
	}
	for range 1 + r.IntN(4) {
		flow := qna.Flow{Arrivals: teletraffic.Moments(0.5+r.Float64(), pick(r, scvs...)), Count: r.IntN(3)}
		for range 1 + r.IntN(6) {
			flow.Route = append(flow.Route, qna.Visit{Node: r.IntN(size)})
		}
		if fixed {
			n.Flows = append(n.Flows, flow)
		} else {
			n.Sources = append(n.Sources, qna.Source{Node: r.IntN(size), Arrivals: flow.Arrivals, Count: flow.Count})
		}
	}
	for j, node := range solve(t, n, qna.Whitt).Nodes {
		mean := (0.05 + 0.9*r.Float64()) * float64(max(n.Nodes[j].Servers, 1)) / max(node.Throughput, 0.01)
		n.Nodes[j].Service = teletraffic.Moments(mean, pick(r, scvs...))
	}
	return n
}

func forRandomNetworks(t *testing.T, scvs []float64, test func(r *rand.Rand, n qna.Network, method qna.Method)) {
	r := rand.New(rand.NewPCG(1, 2))
	for i := 0; i < 100 && !t.Failed(); i++ {
		n := randomNetwork(t, r, scvs...)
		for _, method := range methods {
			test(r, n, method)
		}
	}
}

var mixedSCVs = []float64{0, 0.25, 1, 2, 8}

// markovWait is the mean wait in M/M/m, from the chain's state probabilities.
func markovWait(servers int, rate, meanService float64) float64 {
	erlangs, term, idle := rate*meanService, 1.0, 0.0
	for k := range servers {
		idle += term
		term *= erlangs / float64(k+1)
	}
	busy := term / (1 - erlangs/float64(servers))
	return busy / (idle + busy) * meanService / (float64(servers) - erlangs)
}

func TestProductForm(t *testing.T) {
	forRandomNetworks(t, []float64{1}, func(_ *rand.Rand, n qna.Network, method qna.Method) {
		result := solve(t, n, method)
		if !result.Exact || n.Flows == nil && len(result.Warnings) > 0 {
			t.Errorf("%s: Exact = %v, warnings %v", method, result.Exact, result.Warnings)
		}
		for j, node := range result.Nodes {
			want := markovWait(max(n.Nodes[j].Servers, 1), node.Throughput, n.Nodes[j].Service.Mean())
			if !near(node.ArrivalSCV, 1, 1e-9, 0) || !near(node.Wait.Mean(), want, 1e-9, 1e-290) {
				t.Errorf("%s: node %d has SCV %g and wait %g, want 1 and %g", method, j, node.ArrivalSCV, node.Wait.Mean(), want)
			}
		}
	})
}

func TestFlowBalance(t *testing.T) {
	forRandomNetworks(t, mixedSCVs, func(_ *rand.Rand, n qna.Network, method qna.Method) {
		nodes, inflow := solve(t, n, method).Nodes, make([]float64, len(n.Nodes))
		for _, s := range n.Sources {
			inflow[s.Node] += s.Arrivals.Rate() * float64(max(s.Count, 1))
		}
		for _, arc := range n.Arcs {
			inflow[arc.To] += nodes[arc.From].Throughput * arc.Probability
		}
		for _, flow := range n.Flows {
			for _, visit := range flow.Route {
				inflow[visit.Node] += flow.Arrivals.Rate() * float64(max(flow.Count, 1))
			}
		}
		for j, node := range nodes {
			if !near(node.Throughput, inflow[j], 1e-12, 0) {
				t.Errorf("node %d serves %g of %g", j, node.Throughput, inflow[j])
			}
		}
	})
}

// transformed returns n with node j renumbered as to[j], and its times stretched.
func transformed(n qna.Network, to []int, stretch float64) (out qna.Network) {
	out.Nodes = make([]qna.Node, len(n.Nodes))
	for j, node := range n.Nodes {
		out.Nodes[to[j]] = qna.Node{Servers: node.Servers, Service: node.Service.Scale(stretch)}
	}
	for _, s := range n.Sources {
		out.Sources = append(out.Sources, qna.Source{Node: to[s.Node], Arrivals: s.Arrivals.Scale(stretch), Count: s.Count})
	}
	for _, arc := range n.Arcs {
		out.Arcs = append(out.Arcs, qna.Arc{From: to[arc.From], To: to[arc.To], Probability: arc.Probability})
	}
	for _, flow := range n.Flows {
		flow.Arrivals, flow.Route = flow.Arrivals.Scale(stretch), slices.Clone(flow.Route)
		for i, visit := range flow.Route {
			flow.Route[i].Node = to[visit.Node]
		}
		out.Flows = append(out.Flows, flow)
	}
	return out
}

// sameWaits holds the result of transformed(n, to, stretch) to that of n.
func sameWaits(t *testing.T, got, want qna.Result, to []int, stretch float64) {
	t.Helper()
	tolerance := 1e-9
	if want.Method == qna.Dispersion {
		tolerance = 5e-4
	}
	for j, w := range want.Nodes {
		g := got.Nodes[j]
		if to != nil {
			g = got.Nodes[to[j]]
		}
		if !near(g.Wait.Mean()/stretch, w.Wait.Mean(), tolerance, tolerance*0.01*meanService(w)) ||
			!near(g.ArrivalSCV, w.ArrivalSCV, tolerance, tolerance) || !near(g.Wait.Survival(0), w.Wait.Survival(0), 0, tolerance) {
			t.Errorf("%s: node %d has wait %g and SCV %g, want %g and %g", want.Method, j, g.Wait.Mean()/stretch, g.ArrivalSCV, w.Wait.Mean(), w.ArrivalSCV)
		}
	}
}

func TestUnitsAndNumberingDoNotMatter(t *testing.T) {
	forRandomNetworks(t, mixedSCVs, func(r *rand.Rand, n qna.Network, method qna.Method) {
		to, stretch := r.Perm(len(n.Nodes)), pick(r, 1e-20, 0.3, 3600, 1e20)
		sameWaits(t, solve(t, transformed(n, to, stretch), method), solve(t, n, method), to, stretch)
	})
}

// plainMatrix hides every method of a matrix but the basic ones.
type plainMatrix struct{ mat.Matrix }

func TestMatrixEqualsArcs(t *testing.T) {
	forRandomNetworks(t, mixedSCVs, func(r *rand.Rand, n qna.Network, method qna.Method) {
		if n.Flows != nil {
			return
		}
		size := len(n.Nodes)
		band := mat.NewBandDense(size, size, size-1, size-1, nil)
		for _, arc := range n.Arcs {
			band.SetBand(arc.From, arc.To, band.At(arc.From, arc.To)+arc.Probability)
		}
		byMatrix := qna.Network{Nodes: n.Nodes, Sources: n.Sources, Routing: pick[mat.Matrix](r, band, plainMatrix{band})}
		sameWaits(t, solve(t, byMatrix, method), solve(t, n, method), nil, 1)
	})
}

func TestCountEqualsCopies(t *testing.T) {
	forRandomNetworks(t, mixedSCVs, func(_ *rand.Rand, n qna.Network, method qna.Method) {
		copies := qna.Network{Nodes: n.Nodes, Arcs: n.Arcs}
		for _, s := range n.Sources {
			copies.Sources = append(copies.Sources, slices.Repeat([]qna.Source{{Node: s.Node, Arrivals: s.Arrivals}}, max(s.Count, 1))...)
		}
		for _, flow := range n.Flows {
			copies.Flows = append(copies.Flows, slices.Repeat([]qna.Flow{{Route: flow.Route, Arrivals: flow.Arrivals}}, max(flow.Count, 1))...)
		}
		sameWaits(t, solve(t, copies, method), solve(t, n, method), nil, 1)
	})
}

func TestFinerGridChangesLittle(t *testing.T) {
	for _, c := range readReference(t).Cases {
		n := c.Network.build()
		coarse := solve(t, n, qna.DefaultMethod)
		if coarse.Method != qna.Dispersion {
			continue
		}
		fine, err := n.SolveOnGrid(t.Context(), 2)
		if err != nil {
			t.Fatal(err)
		}
		for j, node := range coarse.Nodes {
			if got := fine.Nodes[j].Wait.Mean(); !near(got, node.Wait.Mean(), 1e-4, 1e-6*meanService(node)) {
				t.Errorf("%s: node %d waits %g on the finer grid and %g on the usual", c.Name, j, got, node.Wait.Mean())
			}
		}
	}
}

// wild draws numbers that are ordinary, or valid but extreme, or invalid.
type wild struct{ *rand.Rand }

func (w wild) number() float64 {
	switch w.IntN(80) {
	case 0:
		return pick(w.Rand, -1, math.NaN(), math.Inf(1), math.Inf(-1), 1e-300, 1e300, 0)
	case 1, 2, 3, 4, 5, 6, 7, 8, 9, 10:
		return pick(w.Rand, 2e-30, 1e-12, 1e-5, 1e5, 1e12, 5e29, 1, 1, 1-1e-15, 1+1e-15, 1-1e-8)
	}
	return w.Float64()
}

func (w wild) dist() teletraffic.Dist {
	if w.IntN(6) == 0 {
		return teletraffic.Table([]float64{w.number(), w.number()}, []float64{w.number(), w.number()})
	}
	return teletraffic.Moments(w.number(), pick(w.Rand, 0, 1, 4, w.number()))
}

func (w wild) network() qna.Network {
	size, fixed := 1+w.IntN(5), w.IntN(2) == 0
	index := func() int { return w.IntN(size) - w.IntN(200)/199*size }
	n := qna.Network{Method: pick(w.Rand, "", "", "", qna.Whitt, qna.Whitt1993, qna.Sarachik), AllowOverload: w.IntN(4) > 0}
	for i := range size {
		node := qna.Node{Service: w.dist(), Servers: pick(w.Rand, 0, 1, 2, 9, 1000, 100_000)}
		for arcs := w.IntN(3); !fixed && arcs > 0; arcs-- {
			n.Arcs = append(n.Arcs, qna.Arc{From: i, To: index(), Probability: min(1, w.number()) / float64(arcs*arcs)})
			node.Multiplier = pick(w.Rand, 0, 0, 0, 0, 0, 3*w.number())
		}
		n.Nodes = append(n.Nodes, node)
	}
	for range 1 + w.IntN(3) {
		flow := pick(w.Rand, qna.Flow{Arrivals: w.dist()}, qna.Flow{Arrivals: teletraffic.Poisson(w.number())},
			qna.Flow{Bursts: qna.OnOff{PeakRate: w.number(), MeanRate: w.number(), BurstTime: w.number()}},
			qna.Flow{Bursts: qna.MMPP{Rates: [2]float64{w.number(), w.number()}, StayTimes: [2]float64{w.number(), w.number()}}})
		flow.Count = pick(w.Rand, 0, 0, 0, 0, 1, 2, 50, math.MaxInt)
		for range 1 + w.IntN(5) {
			flow.Route = append(flow.Route, qna.Visit{Node: index(), Service: pick(w.Rand, teletraffic.Dist{}, w.dist())})
		}
		if fixed {
			n.Flows = append(n.Flows, flow)
		} else {
			n.Sources = append(n.Sources, qna.Source{Node: index(), Arrivals: flow.Arrivals, Bursts: flow.Bursts, Count: flow.Count})
		}
	}
	return n
}

func refused(err error) bool {
	return errors.Is(err, teletraffic.ErrInvalid) || errors.Is(err, teletraffic.ErrUnstable) || errors.Is(err, teletraffic.ErrTooLarge)
}

func checkDistribution(t *testing.T, d teletraffic.Distribution) {
	t.Helper()
	last := 0.0
	for _, p := range []float64{-1, 0, 0.5, 0.99, 1 - 1e-12, 1, math.NaN()} {
		x := d.Quantile(p)
		if s := d.Survival(x); !(x >= last*(1-1e-12) && s >= 0 && s <= 1) || p < 1 && s > 1-p+1e-9 {
			t.Fatalf("Quantile(%g) = %g after %g, with survival %g", p, x, last, s)
		}
		last = x
	}
	if d.Survival(-1) != 1 || d.CDF(math.NaN()) != 0 || d.CDF(math.Inf(1)) != 1 {
		t.Fatal("wrong at the ends of the range")
	}
}

func TestWildNetworks(t *testing.T) {
	solved := 0
	for seed := range uint64(wildCases) {
		n := wild{rand.New(rand.NewPCG(seed, 3))}.network()
		r, err := n.Solve(context.Background())
		if err != nil {
			if !refused(err) || errors.Is(err, teletraffic.ErrInvalid) != errors.Is(n.Validate(), teletraffic.ErrInvalid) {
				t.Errorf("seed %d: %v", seed, err)
			}
			continue
		}
		solved++
		for j, node := range r.Nodes {
			for _, x := range []float64{node.Throughput, node.Load, node.ArrivalSCV, node.Wait.Mean(), node.Wait.Variance(), node.Sojourn.Variance(), node.MeanCustomers, r.MeanSojourn} {
				if !(x >= 0) || math.IsInf(node.Wait.Variance(), 1) != node.Overloaded || node.Load >= 1 && !node.Overloaded {
					t.Fatalf("seed %d: node %d is %+v", seed, j, node)
				}
			}
			checkDistribution(t, node.Wait)
		}
		if seed%30 == 0 {
			checkDistribution(t, r.Nodes[0].Sojourn)
			for _, flow := range r.Flows {
				checkDistribution(t, flow.Sojourn)
			}
			if _, err := json.Marshal(r); err != nil {
				t.Errorf("seed %d: %v", seed, err)
			}
		}
	}
	if solved < wildCases/3 {
		t.Errorf("only %d of %d networks were valid", solved, wildCases)
	}
}

const wildCases = 3000

func TestWildFormulas(t *testing.T) {
	w := wild{rand.New(rand.NewPCG(4, 4))}
	number := func(x float64, err error) {
		t.Helper()
		if err != nil && !refused(err) || !(x >= 0 && x <= math.MaxFloat64) {
			t.Fatalf("got %g, %v", x, err)
		}
	}
	count := func(n int, err error) { t.Helper(); number(float64(n), err) }
	gaps := func(d teletraffic.Dist, err error) {
		t.Helper()
		if number(d.SCV(), err); err == nil && d.Validate() != nil {
			t.Fatalf("got %v", d)
		}
	}
	for range 2000 {
		servers := pick(w.Rand, -1, 0, 1, 2, 30, 5000, math.MaxInt)
		number(qna.ErlangB(servers, w.number()))
		number(qna.ErlangC(servers, w.number()))
		number(qna.ErlangBTraffic(servers, w.number()))
		number(qna.ErlangCTraffic(servers, w.number()))
		count(qna.ErlangBServers(w.number(), w.number()))
		count(qna.ErlangCServers(w.number(), w.number()))
		gaps(qna.Split(w.dist(), w.number()))
		gaps(qna.Merge(w.number(), w.dist(), w.dist()))
		gaps(qna.Departures(w.dist(), w.dist(), servers))
		node, err := qna.SingleQueue(w.dist(), w.dist(), servers)
		number(node.Wait.Variance(), err)
	}
}
