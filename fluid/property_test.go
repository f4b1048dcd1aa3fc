package fluid_test

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/fluid"
)

var (
	seeds   = flag.Int("seeds", 40, "random networks in each property test")
	methods = []fluid.Method{fluid.DefaultMethod, fluid.SharmaTipper}
)

func oneOf[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// randomNetwork returns a small network, with all its times multiplied by scale.
func randomNetwork(seed int, scale float64) fluid.Network {
	r := rand.New(rand.NewPCG(uint64(seed), 1))
	service := func() teletraffic.Dist {
		mean := 0.3 + 0.7*r.Float64()
		return oneOf(r, teletraffic.Constant(mean), teletraffic.Constant(0.5), teletraffic.Exponential(mean), teletraffic.Uniform(0, 2*mean)).Scale(scale)
	}
	n := fluid.Network{Horizon: 12 * scale}
	for range 1 + r.IntN(3) {
		n.Nodes = append(n.Nodes, fluid.Node{
			Service: service(), Servers: oneOf(r, 0, 0, 0, 2), BufferCustomers: oneOf(r, 0, 0, 9),
			Discipline: oneOf(r, fluid.FIFO, fluid.FIFO, fluid.Priority),
		})
	}
	for range 1 + r.IntN(3) {
		rate, times := r.Float64()/scale, []float64{0, 3.1 * scale, 7.3 * scale}
		flow := fluid.Flow{Priority: r.IntN(3), Route: r.Perm(len(n.Nodes))[:1+r.IntN(len(n.Nodes))], Rate: oneOf[fluid.Rate](r,
			fluid.Constant(rate), fluid.Sinusoid{Mean: rate, Amplitude: -rate, Period: 9 * scale},
			fluid.Steps{Times: times, Values: []float64{rate, 3 * rate, 0}}, fluid.Linear{Times: times, Values: []float64{0, 2 * rate, rate}},
		)}
		for range flow.Route {
			flow.TravelTimes = append(flow.TravelTimes, oneOf(r, 0, 0.001, 1.7)*scale)
			flow.Backlog = append(flow.Backlog, oneOf(r, 0, 0, 0, 3))
			flow.Service = append(flow.Service, oneOf(r, teletraffic.Dist{}, teletraffic.Dist{}, teletraffic.Dist{}, service()))
		}
		flow.TravelTimes = flow.TravelTimes[1:]
		n.Flows = append(n.Flows, flow)
	}
	return n
}

func sameCurve(t *testing.T, what string, got, want []float64, percent float64) {
	t.Helper()
	if _, peak := percentOff(got, want); !(peak <= percent) {
		t.Errorf("%s differs by %.3g%%, want at most %g%%", what, peak, percent)
	}
}

// The allowance is for integrating a sampled throughput, and for the spacing
// correction, which later nodes do not see.
func TestCustomersAreConservedAtAnyTimeScale(t *testing.T) {
	for seed := range *seeds {
		n, slow := randomNetwork(seed, 1), randomNetwork(seed, 1024)
		n.Method, slow.Method = methods[seed%2], methods[seed%2]
		res, slowRes := solve(t, n), solve(t, slow)
		checkRanges(t, res)
		for f, flow := range n.Flows {
			entered := flow.Rate.Integral(0, n.Horizon)
			for h, hop := range res.Flows[f].Hops {
				entered += float64(flow.Backlog[h])
				left := fluid.Linear{Times: res.Times, Values: hop.Throughput}
				if got := last(hop.MeanCustomers) + last(hop.Lost) + left.Integral(0, n.Horizon); math.Abs(got-entered) > 0.05*entered {
					t.Errorf("seed %d, flow %d, hop %d: %g customers entered, but %g are accounted for", seed, f, h, entered, got)
				}
				if h < len(flow.TravelTimes) {
					entered = left.Integral(0, n.Horizon-flow.TravelTimes[h])
				}
				sameCurve(t, "MeanCustomers on a slower clock", slowRes.Flows[f].Hops[h].MeanCustomers, hop.MeanCustomers, 1e-3)
			}
		}
	}
}

func TestClassesOnlyShareOutTheTotal(t *testing.T) {
	wave := func(mean float64) fluid.Rate { return fluid.Sinusoid{Mean: mean, Amplitude: mean, Period: 11} }
	for _, method := range methods {
		for _, service := range []teletraffic.Dist{teletraffic.Constant(0.6), teletraffic.Exponential(0.6)} {
			n := fluid.Network{Nodes: []fluid.Node{{Service: service}}, Flows: []fluid.Flow{{Rate: wave(1.5)}}, Horizon: 20, Method: method}
			whole := solve(t, n).Nodes[0].MeanCustomers
			n.Flows = []fluid.Flow{{Rate: wave(0.5), Priority: 2}, {Rate: fluid.Constant(0), Priority: 1}, {Rate: wave(1)}}
			split := solve(t, n)
			third := slices.Clone(whole)
			for i := range third {
				third[i] /= 3
			}
			sameCurve(t, "a third of a class", split.Flows[0].Hops[0].MeanCustomers, third, 0.05)
			n.Nodes[0].Discipline = fluid.Priority
			ranked := solve(t, n) // with exponential service, the lattice against uniformization
			sameCurve(t, "the total under Priority", ranked.Nodes[0].MeanCustomers, whole, 0.1)
			if idle := slices.Max(split.Flows[1].Hops[0].MeanCustomers) + slices.Max(ranked.Flows[1].Hops[0].MeanCustomers); idle != 0 {
				t.Errorf("an idle class has %g customers", idle)
			}
		}
	}
}

func TestDownstreamLeavesUpstreamAlone(t *testing.T) {
	n := overload(1, 1)
	n.Horizon, n.Step = 100, 0.25
	before := solve(t, n)
	n.Flows[2].Rate = fluid.Constant(0.8)
	if after := solve(t, n); !reflect.DeepEqual(before.Nodes[:2], after.Nodes[:2]) {
		t.Error("a change at the last node changed those before it")
	}
}

func TestHalvingTheStepQuartersTheError(t *testing.T) {
	n := fluid.Network{
		Nodes: []fluid.Node{{Service: teletraffic.Constant(2), BufferCustomers: 2}}, Horizon: 100,
		Flows: []fluid.Flow{{Rate: fluid.Constant(0.5)}},
	}
	errorAt := func(step float64) float64 {
		n.Step = step
		return last(solve(t, n).Nodes[0].MeanWait) - 2*math.Exp(-1) // M/D/1/2 at a load of 1
	}
	near(t, "the ratio of errors", errorAt(0.5)/errorAt(0.25), 4, 0.02)
}

// faster multiplies the rates of arrival and of service by factor.
func faster(n fluid.Network, factor float64) fluid.Network {
	for i, node := range n.Nodes {
		n.Nodes[i].Service = node.Service.Scale(1 / factor)
	}
	for i, flow := range n.Flows {
		for hop, service := range flow.Service {
			flow.Service[hop] = service.Scale(1 / factor)
		}
		n.Flows[i].Rate = fluid.Func{Breaks: flow.Rate.Breakpoints(), F: func(t float64) float64 { return factor * flow.Rate.At(t) }}
	}
	return n
}

func TestIntegratorsAgree(t *testing.T) {
	for seed := range *seeds / 2 {
		n := faster(randomNetwork(seed, 1), []float64{1, 15, 200}[seed%3])
		for _, flow := range n.Flows {
			for i, delay := range flow.TravelTimes {
				flow.TravelTimes[i] = math.Floor(delay) * 1.013
			}
		}
		n.Method = fluid.SharmaTipper
		explicit := solve(t, n)
		// A very fast node of its own forces the implicit integrator.
		n.Flows = append(n.Flows, fluid.Flow{Rate: fluid.Constant(1), Route: []int{len(n.Nodes)}})
		n.Nodes = append(n.Nodes, fluid.Node{Service: teletraffic.Constant(1e-6)})
		implicit := solve(t, n)
		if !implicit.Stiff || explicit.Stiff && seed%3 == 0 {
			t.Fatalf("seed %d: Stiff is %v and %v", seed, explicit.Stiff, implicit.Stiff)
		}
		for i, node := range explicit.Nodes {
			sameCurve(t, "MeanCustomers", implicit.Nodes[i].MeanCustomers, node.MeanCustomers, 0.5)
			sameCurve(t, "Lost", implicit.Nodes[i].Lost, node.Lost, 0.5)
		}
	}
}

func checkRanges(t *testing.T, res fluid.Result) {
	t.Helper()
	within := func(what string, most float64, curves ...[]float64) {
		for _, curve := range curves {
			if i := slices.IndexFunc(curve, func(x float64) bool { return !(x >= 0 && x <= most) }); i >= 0 {
				t.Errorf("%s is %g at time %g", what, curve[i], res.Times[i])
			}
		}
	}
	for _, node := range res.Nodes {
		within("a probability", 1, node.Loss, node.Utilisation)
		within("a count or a rate", math.MaxFloat64, node.MeanCustomers, node.Lost, node.Throughput)
		within("a wait", math.Inf(1), node.MeanWait)
	}
	for _, flow := range res.Flows {
		within("a flow's loss", 1, flow.Loss)
		within("a sojourn", math.Inf(1), flow.MeanSojourn)
	}
}

// spoil sets one field of n to an extreme value.
func spoil(r *rand.Rand, n *fluid.Network) {
	x := oneOf(r, 0, -1, math.NaN(), math.Inf(1), 1e-300, 1e300, 1e-90, 1e90, 1e-9, 1e9, 1e-4, 1e4, 1-1e-15, 1+1e-15)
	count := oneOf[int](r, -1, 0, 1, 2, 1000, 1e9, math.MaxInt)
	node, flow := &n.Nodes[r.IntN(len(n.Nodes))], &n.Flows[r.IntN(len(n.Flows))]
	oneOf(r,
		func() { n.Horizon = x },
		func() { n.Step = x },
		func() { n.Times = []float64{x} },
		func() { node.Service = teletraffic.Constant(x) },
		func() { node.Service = teletraffic.Exponential(x) },
		func() { node.Service = teletraffic.Gamma(1, x) },
		func() { node.Arrivals = teletraffic.Moments(1, x) },
		func() { node.Servers = count },
		func() { node.BufferCustomers = count },
		func() { flow.Rate = fluid.Constant(x) },
		func() { flow.Rate = fluid.Sinusoid{Mean: 1, Amplitude: 1, Period: x} },
		func() { flow.Rate = fluid.Linear{Times: []float64{0, x}, Values: []float64{x, 1}} },
		func() { flow.Rate = fluid.Func{F: func(t float64) float64 { return x * t }} },
		func() { flow.TravelTimes = slices.Repeat([]float64{x}, len(flow.TravelTimes)) },
		func() { flow.Service[0] = teletraffic.Uniform(0, x) },
		func() { flow.Backlog[0] = count },
		func() { flow.Route[0] = count },
		func() { flow.Priority = count },
	)()
}

func TestExtremeInput(t *testing.T) {
	for seed := range 4 * *seeds {
		r, n := rand.New(rand.NewPCG(uint64(seed), 2)), randomNetwork(seed, 1)
		n.Method = oneOf(r, fluid.DefaultMethod, fluid.DefaultMethod, fluid.SharmaTipper, fluid.Lattice)
		for range 1 + r.IntN(2) {
			spoil(r, &n)
		}
		// Some are valid but long, and must then stop when they are told to.
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		res, err := n.Solve(ctx)
		cancel()
		if err != nil {
			if !errors.Is(err, teletraffic.ErrInvalid) && !errors.Is(err, teletraffic.ErrTooLarge) && !errors.Is(err, context.DeadlineExceeded) {
				t.Errorf("seed %d: %v", seed, err)
			}
			continue
		}
		if checkRanges(t, res); t.Failed() {
			t.Fatalf("seed %d: %+v", seed, n)
		}
		if seed%16 == 0 {
			if _, err := json.Marshal(res); err != nil {
				t.Errorf("seed %d: %v", seed, err)
			}
		}
	}
}

func TestInputIsUnchangedAndAnswerRepeats(t *testing.T) {
	for seed := range 4 {
		n := randomNetwork(seed, 1)
		if !reflect.DeepEqual(solve(t, n), solve(t, n)) || !reflect.DeepEqual(n, randomNetwork(seed, 1)) {
			t.Errorf("seed %d: Solve changed its input or its answer", seed)
		}
	}
}

func TestMismatchedSlicesAreRefusedByName(t *testing.T) {
	for field, spoil := range map[string]func(*fluid.Network){
		"Nodes":       func(n *fluid.Network) { n.Nodes = nil },
		"Service":     func(n *fluid.Network) { n.Flows[3].Service = make([]teletraffic.Dist, 9) },
		"Backlog":     func(n *fluid.Network) { n.Flows[3].Backlog = make([]int, 9) },
		"Rate.Values": func(n *fluid.Network) { n.Flows[0].Rate = fluid.Steps{Times: []float64{0, 1}, Values: []float64{1}} },
		"Rate.Times":  func(n *fluid.Network) { n.Flows[0].Rate = fluid.Linear{} },
		"Rate.F":      func(n *fluid.Network) { n.Flows[0].Rate = fluid.Func{} },
		"Rate.Breaks": func(n *fluid.Network) { n.Flows[0].Rate = fluid.Func{F: math.Abs, Breaks: []float64{2, 1}} },
	} {
		n := overload(1, 1)
		spoil(&n)
		if _, err := n.Solve(t.Context()); !errors.Is(err, teletraffic.ErrInvalid) || !strings.Contains(err.Error(), field) {
			t.Errorf("got %v, want a fault in %s", err, field)
		}
	}
}

func TestLoadsAHairFromOne(t *testing.T) {
	for _, method := range methods {
		for _, node := range []fluid.Node{{Service: teletraffic.Constant(1)}, {Service: teletraffic.Exponential(1), BufferCustomers: 5}} {
			at := func(load float64) []float64 {
				res := solve(t, fluid.Network{Nodes: []fluid.Node{node}, Flows: []fluid.Flow{{Rate: fluid.Constant(load)}}, Horizon: 30, Method: method})
				checkRanges(t, res)
				return res.Nodes[0].MeanCustomers
			}
			sameCurve(t, "just under", at(1-1e-15), at(1), 1e-3)
			sameCurve(t, "just over", at(1+1e-15), at(1), 1e-3)
		}
	}
}

func TestExtremeRates(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 3))
	x := func() float64 {
		return oneOf(r, 0, 0.5, 1, 2, 3, -1, math.NaN(), math.Inf(1), math.Inf(-1), 1e-300, 1e300)
	}
	list := func() []float64 { return []float64{x(), x()}[:r.IntN(3)] }
	for range 3000 {
		rate := oneOf[fluid.Rate](r, fluid.Constant(x()), fluid.Sinusoid{Mean: x(), Amplitude: x(), Period: x(), Phase: x()},
			fluid.Steps{Times: list(), Values: list()}, fluid.Linear{Times: list(), Values: list()})
		end := oneOf(r, 0, 1e-300, 1, 1e300)
		value, area := rate.At(end), rate.Integral(0, end)
		if err := rate.Validate(); !errors.Is(err, teletraffic.ErrInvalid) && (err != nil || !(value >= 0 && area >= 0 && rate.Cycle() > 0)) {
			t.Errorf("%#v at %g is %g, with area %g and error %v", rate, end, value, area, err)
		}
	}
}

// FuzzUnmarshalRate requires a typed error, or a rate that survives being written and read.
func FuzzUnmarshalRate(f *testing.F) {
	for _, rate := range plainRates {
		text, _ := json.Marshal(rate)
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		rate, err := fluid.UnmarshalRate(text)
		if errors.Is(err, teletraffic.ErrInvalid) {
			return
		}
		written, _ := json.Marshal(rate)
		if again, _ := fluid.UnmarshalRate(written); err != nil || !reflect.DeepEqual(again, rate) {
			t.Errorf("%q gave %v and %v, and then %v", text, rate, err, again)
		}
	})
}
