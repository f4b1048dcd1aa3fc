package fluid_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/fluid"
)

func TestErrorsSayWhatIsWrong(t *testing.T) {
	failingAfter := func(when, value float64) fluid.Rate {
		return fluid.Func{F: func(t float64) float64 {
			if t > when {
				return value
			}
			return 0.5
		}}
	}
	invalid, tooLarge := teletraffic.ErrInvalid, teletraffic.ErrTooLarge
	for _, c := range []struct {
		spoil func(n *fluid.Network)
		class error
		words []string
	}{
		{func(n *fluid.Network) { n.Flows[1].Rate = failingAfter(30, -2) }, invalid, []string{"Flows[1]: Rate.F(30.", "is -2, want >= 0"}},
		{func(n *fluid.Network) { n.Flows[1].Rate = failingAfter(30, math.NaN()) }, invalid, []string{"Rate.F(30.", "is NaN"}},
		{func(n *fluid.Network) { n.Flows[1].Rate = failingAfter(399.9999, -1) }, invalid, []string{"Rate.F(", "is -1"}},
		{func(n *fluid.Network) { n.Horizon = 2e15 }, tooLarge, []string{"2e+15 mean service times in the horizon, limit 1e+15"}},
		{func(n *fluid.Network) { n.Horizon, n.Method = 1e9, fluid.Lattice }, tooLarge, []string{"time steps"}},
		{func(n *fluid.Network) { n.Horizon = 0 }, invalid, []string{"Horizon is 0"}},
		{func(n *fluid.Network) { n.Times = []float64{2, 1} }, invalid, []string{"Times[1] is 1"}},
		{func(n *fluid.Network) { n.Method = fluid.Uniformization }, invalid, []string{"Nodes[0]: Method", `such as "lattice"`}},
		{func(n *fluid.Network) { n.Nodes[2].Service = teletraffic.Dist{} }, invalid, []string{"Service", "not set"}},
		{func(n *fluid.Network) { n.Flows[0].Rate = nil }, invalid, []string{"Flows[0]: Rate is <nil>"}},
		{func(n *fluid.Network) { n.Flows[0].Rate = (*fluid.Steps)(nil) }, invalid, []string{"*fluid.Steps"}},
		{func(n *fluid.Network) { n.Flows[0].Rate = fluid.Sinusoid{Mean: 1, Amplitude: 2, Period: 1} }, invalid, []string{"Rate.Amplitude is 2"}},
		{func(n *fluid.Network) { n.Flows[0].Route = nil }, invalid, []string{"Route is empty"}},
		{func(n *fluid.Network) { n.Flows[3].TravelTimes = []float64{1} }, invalid, []string{"len(TravelTimes) is 1, want 0 or 2"}},
		{func(n *fluid.Network) { n.Nodes[0].BufferCustomers, n.Flows[0].Backlog = 2, []int{3} }, invalid, []string{"Backlog is 3"}},
	} {
		for _, method := range methods {
			n := overload(1, 1)
			n.Method = method
			c.spoil(&n)
			_, err := n.Solve(t.Context())
			if !errors.Is(err, c.class) || slices.ContainsFunc(c.words, func(w string) bool { return !strings.Contains(err.Error(), w) }) {
				t.Errorf("got %v, want %q with %q", err, c.class, c.words)
			}
		}
	}
}

func TestProgressAndCancellation(t *testing.T) {
	for _, method := range methods {
		n := overload(1, 1)
		var seen []float64
		n.Method, n.Progress = method, func(done float64) { seen = append(seen, done) }
		if solve(t, n); len(seen) < 10 || !slices.IsSorted(seen) || last(seen) != 1 {
			t.Errorf("progress was %v", seen)
		}
		ctx, cancel := context.WithCancel(t.Context())
		reached := 0.0
		n.Progress = func(done float64) { reached = done; cancel() }
		if _, err := n.Solve(ctx); !errors.Is(err, context.Canceled) || reached > 0.2 {
			t.Errorf("got %v after %g of the work", err, reached)
		}
	}
}

var plainRates = []fluid.Rate{
	fluid.Constant(2),
	fluid.Sinusoid{Mean: 2, Amplitude: -1.5, Period: 3, Phase: 1},
	fluid.Steps{Times: []float64{1, 2, 5}, Values: []float64{3, 0, 1}},
	fluid.Linear{Times: []float64{1, 2, 5}, Values: []float64{1, 3, 0}},
}

func TestRates(t *testing.T) {
	for _, rate := range plainRates {
		area := 0.0
		for from := 0.5; from < 7; from += 0.5 {
			area += quad.Fixed(rate.At, from, from+0.5, 12, nil, 0)
			if rate.At(from) > min(fluid.KnownPeak(rate, from), fluid.KnownPeak(rate, from+0.3)) {
				t.Errorf("%v exceeds its peak at %g", rate, from)
			}
			if bend := rate.At(from+0.1) - 2*rate.At(from+0.2) + rate.At(from+0.3); (math.Abs(bend) > 1e-12) != rate.Curved() {
				t.Errorf("%v bends by %g after %g", rate, bend, from)
			}
			if cycle := rate.Cycle(); !math.IsInf(cycle, 1) {
				near(t, "a cycle later", rate.At(from+cycle), rate.At(from), 1e-12)
			}
		}
		near(t, "Integral", rate.Integral(0.5, 7), area, 1e-12)
	}
	for i, want := range [][]float64{{0, 3, 3, 1}, {1, 1, 2, 0}} {
		for j, time := range []float64{0, 1, 1.5, 9} {
			near(t, "At", plainRates[2+i].At(time), want[j], 0)
		}
	}
}

func TestFuncMatchesPlainRate(t *testing.T) {
	for _, rate := range plainRates {
		for _, method := range methods {
			n := fluid.Network{Nodes: []fluid.Node{{Service: teletraffic.Constant(0.4)}}, Flows: []fluid.Flow{{Rate: rate}}, Horizon: 9, Method: method}
			want := solve(t, n).Nodes[0].MeanCustomers
			n.Flows[0].Rate = fluid.Func{Breaks: rate.Breakpoints(), F: func(time float64) float64 {
				if time < 0 || time > n.Horizon {
					t.Errorf("F was called at %g", time)
				}
				return rate.At(time)
			}}
			sameCurve(t, "MeanCustomers", solve(t, n).Nodes[0].MeanCustomers, want, 1e-6)
		}
	}
}

func TestJSON(t *testing.T) {
	n := overload(1, 1)
	for i, rate := range plainRates {
		n.Flows[i].Rate = rate
	}
	var read fluid.Network
	text, err := json.Marshal(n)
	if err == nil {
		err = json.Unmarshal(text, &read)
	}
	if err != nil || !reflect.DeepEqual(read, n) {
		t.Errorf("%s was read as %+v, with error %v", text, read, err)
	}
	if _, err := json.Marshal(fluid.Flow{Rate: fluid.Func{F: math.Abs}}); !errors.Is(err, teletraffic.ErrInvalid) {
		t.Errorf("a Func gave %v", err)
	}
	for _, bad := range []string{`-1`, `"2"`, `{}`, `{"type":"steps"}`, `{"type":"sinusoid","mean":1,"period":1,"omega":2}`} {
		if _, err := fluid.UnmarshalRate([]byte(bad)); !errors.Is(err, teletraffic.ErrInvalid) {
			t.Errorf("%s gave %v", bad, err)
		}
	}
}

func TestEachNodeGetsItsBestMethod(t *testing.T) {
	fixed, exponential := teletraffic.Constant(1), teletraffic.Exponential(1)
	n := fluid.Network{Horizon: 20, Nodes: []fluid.Node{
		{Service: exponential, Servers: 2}, {Service: fixed, Discipline: fluid.Priority, BufferCustomers: 1000}, {Service: fixed, Servers: 2},
	}}
	for i := range 6 {
		n.Flows = append(n.Flows, fluid.Flow{Rate: fluid.Constant(0.3), Route: []int{i / 2}, Priority: i})
	}
	res := solve(t, n)
	for i, want := range []fluid.Method{fluid.Uniformization, fluid.Lattice, fluid.SharmaTipper} {
		if got := res.Nodes[i].Method; got != want {
			t.Errorf("node %d got %q, want %q", i, got, want)
		}
	}
	if res.Method != fluid.SharmaTipper || res.Exact || len(res.Warnings) == 0 {
		t.Errorf("got %q, Exact %v and %v", res.Method, res.Exact, res.Warnings)
	}
	n.Flows = n.Flows[:4]
	if res := solve(t, n); res.Method != fluid.Lattice || !res.Exact || len(res.Warnings) > 0 {
		t.Errorf("without the last node got %q, Exact %v and %v", res.Method, res.Exact, res.Warnings)
	}
}
