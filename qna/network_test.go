package qna_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check/checktest"
	"github.com/teletraffic/teletraffic/qna"
)

// shop is three exponential nodes in a row, at loads of 0.5, 0.8 and 0.4.
func shop() qna.Network {
	return qna.Network{
		Nodes: []qna.Node{
			{Name: "cut", Service: teletraffic.Exponential(0.5)},
			{Name: "weld", Service: teletraffic.Exponential(0.8)},
			{Name: "paint", Service: teletraffic.Exponential(0.4)},
		},
		Sources: []qna.Source{{Arrivals: teletraffic.Poisson(1)}},
		Arcs:    []qna.Arc{{From: 0, To: 1, Probability: 1}, {From: 1, To: 2, Probability: 1}},
	}
}

func TestErrorsNameThePlace(t *testing.T) {
	arc := func(from, to int, p float64) func(*qna.Network) {
		return func(n *qna.Network) { n.Arcs = append(n.Arcs, qna.Arc{From: from, To: to, Probability: p}) }
	}
	matrix := func(m mat.Matrix) func(*qna.Network) {
		return func(n *qna.Network) { n.Arcs, n.Routing = nil, m }
	}
	route := func(visits ...qna.Visit) func(*qna.Network) {
		return func(n *qna.Network) {
			n.Arcs, n.Sources, n.Flows = nil, nil, []qna.Flow{{Name: "door", Arrivals: teletraffic.Poisson(1), Route: visits}}
		}
	}
	invalid, unstable := teletraffic.ErrInvalid, teletraffic.ErrUnstable
	for _, c := range []struct {
		spoil func(*qna.Network)
		class error
		want  string
	}{
		{arc(2, 1, 0.25), unstable, `qna: Nodes[1] "weld": no steady state at load 1.06667`},
		{func(n *qna.Network) { n.Sources[0].Count = 2 }, unstable, "\"weld\": no steady state at load 1.6\nqna: Nodes[0] \"cut\": no steady state at load 1"},
		{func(n *qna.Network) { n.Nodes[2].Multiplier = 4; arc(2, 1, 0.25)(n) }, unstable, `"weld": no steady state at load +Inf`},
		{route(qna.Visit{Node: 1}, qna.Visit{Node: 1}), unstable, `"weld": no steady state at load 1.6`},
		{arc(1, 0, 0.2), invalid, `qna: Nodes[1] "weld": the sum of its routing probabilities is 1.2, want at most 1`},
		{matrix(mat.NewDense(3, 3, []float64{0, 0, 0, 0, 0, 0, 0.5, 0.75, 0})), invalid, `"paint": the sum of its routing probabilities is 1.25`},
		{arc(2, 1, 1), invalid, `qna: Nodes[1] "weld": its routing is a loop that traffic cannot leave (Nodes[1] "weld", Nodes[2] "paint"), want a way out`},
		{arc(2, 2, 1), invalid, `a loop that traffic cannot leave (Nodes[2] "paint")`},
		{arc(2, 3, 1), invalid, `Arcs[2]: To is 3`},
		{arc(2, 0, -1), invalid, `Arcs[2]: Probability is -1`},
		{matrix(mat.NewDense(3, 3, []float64{0, 0, 0, 0, 0, math.NaN(), 0, 0, 0})), invalid, `"weld": Routing[1, 2] is NaN`},
		{matrix(mat.NewDense(3, 2, nil)), invalid, `Routing is 3 by 2`},
		{matrix((*mat.Dense)(nil)), invalid, `Routing is a nil pointer`},
		{route(qna.Visit{}, qna.Visit{Node: 7}), invalid, `Flows[0] "door": Route[1].Node is 7`},
		{route(), invalid, `Flows[0] "door": len(Route) is 0`},
		{func(n *qna.Network) { n.Flows = make([]qna.Flow, 1) }, invalid, `one kind of routing`},
		{func(n *qna.Network) { n.Nodes[0].Service = teletraffic.Dist{} }, invalid, `"cut": Service is not set`},
		{func(n *qna.Network) { n.Sources[0].Bursts = (*qna.OnOff)(nil) }, invalid, `Sources[0]: Bursts is a *qna.OnOff`},
		{func(n *qna.Network) { n.Sources[0].Bursts = qna.OnOff{BurstTime: 1} }, invalid, `unset when Bursts is given`},
		{func(n *qna.Network) { n.Nodes[0].Multiplier, n.Method = 0.5, qna.Dispersion }, invalid, `"cut": Multiplier is 0.5`},
		{func(n *qna.Network) { n.Sources[0].Bursts = qna.OnOff{PeakRate: 1, MeanRate: 2, BurstTime: 1} }, invalid, `Bursts.MeanRate is 2, want at most PeakRate`},
		{func(n *qna.Network) { n.Method = "other" }, invalid, `Method is "other"`},
		{func(n *qna.Network) { *n = qna.Network{} }, invalid, `len(Nodes) is 0`},
		{func(n *qna.Network) { n.Nodes[0].Servers = 1e9 }, teletraffic.ErrTooLarge, `servers`},
	} {
		n := shop()
		c.spoil(&n)
		if _, err := n.Solve(t.Context()); !errors.Is(err, c.class) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
		if err := n.Validate(); (err == nil) != (c.class == unstable) {
			t.Errorf("Validate gives %v where Solve should give %s", err, c.want)
		}
	}
}

func TestRowsMayRoundAboveOne(t *testing.T) {
	n := shop()
	n.Arcs = slices.Repeat([]qna.Arc{{From: 0, To: 1, Probability: 1.0 / 9}}, 9)
	if got := solve(t, n, qna.DefaultMethod).Nodes[1].Load; !near(got, 0.8, 1e-12, 0) {
		t.Errorf("load = %g, want 0.8", got)
	}
}

func TestPollaczekKhinchine(t *testing.T) {
	const rate, mean = 0.3, 1.5
	for _, scv := range mixedSCVs {
		for _, repeat := range []float64{0, 0.4} {
			n := qna.Network{
				Nodes:   []qna.Node{{Service: teletraffic.Moments(mean, scv)}},
				Sources: []qna.Source{{Arrivals: teletraffic.Poisson(rate)}},
				Arcs:    []qna.Arc{{Probability: repeat}},
			}
			// Takacs's mean sojourn in M/G/1 with Bernoulli feedback.
			want := (rate*mean*mean*(1+scv) + 2*mean*(1-rate*mean)) / (2 * (1 - repeat - rate*mean))
			for _, method := range methods {
				if r := solve(t, n, method); !near(r.MeanSojourn, want, 1e-12, 0) || repeat == 0 && !r.Exact {
					t.Errorf("%s, SCV %g, repeat %g: sojourn %g, want %g; Exact = %v", method, scv, repeat, r.MeanSojourn, want, r.Exact)
				}
			}
		}
	}
}

func TestMethodsAgreeOnOneSmoothSource(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	for range 200 {
		n := line(teletraffic.Moments(1/(0.1+0.85*r.Float64()), r.Float64()), teletraffic.Moments(1, pick(r, mixedSCVs...)), 1)
		got, want := solve(t, n, qna.Dispersion).Nodes[0], solve(t, n, qna.Whitt).Nodes[0]
		if !near(got.ArrivalSCV, want.ArrivalSCV, 0, 1e-4) {
			t.Errorf("at load %g the arrival SCV is %g, want %g", got.Load, got.ArrivalSCV, want.ArrivalSCV)
		}
	}
}

// A loop through a node that takes no time is an arc from a node to itself,
// however seldom customers leave it.
func TestInstantLoopEqualsRepeat(t *testing.T) {
	for _, exit := range []float64{0.5, 1e-2, 1e-5, 1e-8} {
		n := qna.Network{
			Nodes:   []qna.Node{{Service: teletraffic.Moments(0.8*exit, 4)}, {Service: teletraffic.Exponential(1e-4 * exit)}},
			Sources: []qna.Source{{Arrivals: teletraffic.Moments(1, 4)}},
			Arcs:    []qna.Arc{{Probability: 1 - exit}},
		}
		want := solve(t, n, qna.Dispersion).Nodes[0].Wait.Mean()
		n.Arcs = []qna.Arc{{To: 1, Probability: 1 - exit}, {From: 1, Probability: 1}}
		if got := solve(t, n, qna.Dispersion).Nodes[0].Wait.Mean(); !near(got, want, 0.05, 0) {
			t.Errorf("exit %g: wait %g round the loop and %g with repeats", exit, got, want)
		}
	}
}

func TestTightLoopsSettle(t *testing.T) {
	r := rand.New(rand.NewPCG(9, 9))
	for range 200 {
		exit := pick(r, 0.2, 0.05, 0.01)
		solve(t, qna.Network{
			Nodes: []qna.Node{
				{Service: teletraffic.Moments(exit*(0.3+0.69*r.Float64()), pick(r, 8.0, 100))},
				{Service: teletraffic.Moments(exit*(0.3+0.69*r.Float64()), pick(r, 0.0, 1))},
			},
			Sources: []qna.Source{{Arrivals: teletraffic.Moments(1, pick(r, mixedSCVs...))}},
			Arcs:    []qna.Arc{{To: 1, Probability: 1 - exit}, {From: 1, Probability: 1}},
		}, qna.Dispersion)
	}
}

func TestOverloadPassesOnlyCapacity(t *testing.T) {
	random := shop()
	random.Sources[0].Arrivals = teletraffic.Poisson(2.6) // enough to swamp paint, if it all came
	random.Nodes[0].Service = teletraffic.Exponential(0.25)
	fixed := qna.Network{Nodes: random.Nodes, Flows: line(random.Sources[0].Arrivals, teletraffic.Dist{}, 3).Flows}
	for _, n := range []qna.Network{random, fixed} {
		n.AllowOverload = true
		for _, method := range methods {
			r := solve(t, n, method)
			// A busy exponential server sends a Poisson stream, so paint is M/M/1.
			match(t, string(method), figuresOf(r), figures{
				"utilisation": {0.65, 2.08, 0.5}, "throughput": {2.6, 1.25, 1.25},
				"wait_mean": {markovWait(1, 2.6, 0.25), math.Inf(1), 0.4},
			})
			if len(r.Warnings) != 1 || r.Warnings[0].Kind != teletraffic.WarnOverload || r.Warnings[0].Place != `Nodes[1] "weld"` || r.Exact {
				t.Errorf("warnings are %v, Exact = %v", r.Warnings, r.Exact)
			}
			if text, err := json.Marshal(r); err != nil || !strings.Contains(string(text), `"MeanSojourn":"+Inf"`) {
				t.Errorf("JSON is %s, %v", text, err)
			}
		}
	}
}

func TestOverloadedRouteThatComesBack(t *testing.T) {
	// Each pass keeps the share f, where 1 = 2(f + f^2 + ... + f^10).
	n := line(teletraffic.Poisson(2), teletraffic.Exponential(1), 1)
	n.Flows[0].Route, n.AllowOverload = make([]qna.Visit, 10), true
	r := solve(t, n, qna.DefaultMethod)
	f := math.Pow(r.Flows[0].Throughput/2, 0.1)
	if !near(2*f*(1-math.Pow(f, 10))/(1-f), 1, 1e-9, 0) || !near(r.Nodes[0].Load, 1/f, 1e-9, 0) || !r.Flows[0].Overloaded {
		t.Errorf("each pass keeps %g at load %g", f, r.Nodes[0].Load)
	}
}

func TestWarnings(t *testing.T) {
	for want, change := range map[string]func(*qna.Network){
		"multiplier": func(n *qna.Network) { n.Nodes[0].Multiplier = 0.5 },
		"peak": func(n *qna.Network) {
			n.Sources[0] = qna.Source{Bursts: qna.OnOff{PeakRate: 1.5, MeanRate: 0.75, BurstTime: 9}}
		},
		"bursts last": func(n *qna.Network) {
			n.Method, n.Sources[0] = qna.Whitt, qna.Source{Bursts: qna.OnOff{PeakRate: 3, MeanRate: 0.3, BurstTime: 1}}
		},
		"straight back": func(n *qna.Network) {
			n.Nodes[0].Service, n.Nodes[1].Service = teletraffic.Constant(0.08), teletraffic.Constant(0.001)
			n.Arcs = []qna.Arc{{To: 1, Probability: 0.9}, {From: 1, Probability: 1}}
		},
		"above 20":   func(n *qna.Network) { n.Nodes[0].Service = teletraffic.Moments(0.1, 25) },
		"20 servers": func(n *qna.Network) { n.Nodes[0].Servers, n.Sources[0].Arrivals = 50, teletraffic.Moments(1, 4) },
	} {
		n := shop()
		change(&n)
		if w := solve(t, n, n.Method).Warnings; len(w) != 1 || w[0].Place != `Nodes[0] "cut"` || !strings.Contains(w[0].Message, want) {
			t.Errorf("warnings are %v, want one about %q", w, want)
		}
	}
}

func TestReturningRouteIsWarnedOf(t *testing.T) {
	n := line(teletraffic.Poisson(0.1), teletraffic.Exponential(1), 2)
	n.Flows = append(n.Flows, qna.Flow{Name: "twice", Arrivals: teletraffic.Poisson(0.1), Route: []qna.Visit{{Node: 1}, {Node: 0}, {Node: 1}}})
	if w := solve(t, n, qna.DefaultMethod).Warnings; len(w) != 1 || w[0].Place != `Flows[1] "twice"` || strings.Contains(w[0].Message, "more") {
		t.Errorf("warnings are %v, want one for the second route", w)
	}
}

// Every spoke of a star has the hub in its neighbourhood, with all its arcs.
func TestStarIsSymmetric(t *testing.T) {
	const spokes = 2000
	n := qna.Network{Nodes: []qna.Node{{Service: teletraffic.Moments(0.3, 4)}}, Sources: []qna.Source{{Arrivals: teletraffic.Moments(1, 2)}}}
	for j := 1; j <= spokes; j++ {
		n.Nodes = append(n.Nodes, qna.Node{Service: teletraffic.Constant(0.8 * spokes)})
		n.Arcs = append(n.Arcs, qna.Arc{To: j, Probability: 0.5 / spokes}, qna.Arc{From: j, Probability: 1})
	}
	nodes := solve(t, n, qna.Dispersion).Nodes
	for _, node := range nodes[1:] {
		// So thin a stream is Poisson, and the spoke M/D/1.
		if !near(node.Wait.Mean(), 2*0.8*spokes, 0.01, 0) || !near(node.Wait.Mean(), nodes[1].Wait.Mean(), 1e-4, 0) {
			t.Fatalf("a spoke waits %g and the first %g, want %g", node.Wait.Mean(), nodes[1].Wait.Mean(), 2*0.8*spokes)
		}
	}
}

func TestProgressAndCancellation(t *testing.T) {
	n := tangle(t, 500)
	var shares []float64
	n.Progress = func(done float64) { shares = append(shares, done) }
	solve(t, n, qna.Dispersion)
	if len(shares) < 3 || !slices.IsSorted(shares) || shares[len(shares)-1] != 1 {
		t.Errorf("progress was %v", shares)
	}
	ctx, cancel := context.WithCancel(t.Context())
	calls := 0
	n.Progress = func(float64) { calls++; cancel() }
	if _, err := n.Solve(ctx); !errors.Is(err, context.Canceled) || calls != 1 {
		t.Errorf("got %v after %d reports of progress", err, calls)
	}
}

func TestEveryPathCanBeCancelled(t *testing.T) {
	for _, n := range []qna.Network{tangle(t, 100), line(teletraffic.Poisson(0.7), teletraffic.Constant(1), 50), line(teletraffic.Poisson(2), teletraffic.Constant(1), 50)} {
		for _, n.Method = range []qna.Method{qna.Dispersion, qna.Whitt} {
			n.AllowOverload = true
			checktest.Cancels(t, 50, checktest.Solving(n))
		}
	}
}

func TestResultsRepeatTheirMeans(t *testing.T) {
	// Each of three M/M/1 queues at load 1/2 has a wait of 1 and a sojourn of 2.
	r := solve(t, line(teletraffic.Poisson(0.5), teletraffic.Exponential(1), 3), qna.DefaultMethod)
	node, flow := r.Nodes[2], r.Flows[0]
	got := []float64{node.MeanWait, node.MeanSojourn, node.MeanQueued, node.MeanCustomers, flow.MeanWait, flow.MeanSojourn}
	if want := []float64{1, 2, 0.5, 1, 3, 6}; !floats.EqualApprox(got, want, 1e-9) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSolveLeavesItsInputAlone(t *testing.T) {
	for seed := range uint64(10) {
		n, twin := randomNetwork(t, rand.New(rand.NewPCG(seed, 6)), 0, 4), randomNetwork(t, rand.New(rand.NewPCG(seed, 6)), 0, 4)
		for _, method := range []qna.Method{qna.Dispersion, qna.Whitt} {
			if solve(t, n, method); !reflect.DeepEqual(n, twin) {
				t.Errorf("seed %d: %s changed the network", seed, method)
			}
		}
	}
}
