package sim_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/fluid"
	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/sim"
)

func follow(t *testing.T, s sim.Transient) sim.TransientResult {
	t.Helper()
	res, err := s.Solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return res
}

func profiled(profile fluid.Rate, c network.Circuit) network.Circuit {
	c.Profile = profile
	return c
}

var surge = fluid.Steps{Times: []float64{0, 10, 20}, Values: []float64{1, 3, 0.5}}

func surgeTransient() sim.Transient {
	return sim.Transient{HorizonSeconds: 30, Replications: 333, Network: chain(
		[]network.Link{{BufferPackets: 5}, {Lines: 2}}, profiled(surge, poisson(0.6, exponential)))}
}

func TestTransientIsRepeatable(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	s := surgeTransient()
	first := follow(t, s)
	runtime.GOMAXPROCS(7)
	var shares []float64
	s.Progress = func(done float64) { shares = append(shares, done) }
	if !reflect.DeepEqual(first, follow(t, s)) {
		t.Error("the result depends on the number of processors")
	}
	if !slices.IsSorted(shares) || len(shares) < 10 || shares[len(shares)-1] != 1 {
		t.Errorf("progress was %v", shares)
	}
	before, _ := json.Marshal(surgeTransient())
	if after, err := json.Marshal(s); err != nil || string(after) != string(before) {
		t.Errorf("the model is now %s, %v", after, err)
	}
	if s.Seed++; reflect.DeepEqual(first, follow(t, s)) {
		t.Error("the result does not depend on the seed")
	}
}

func TestTransientCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s := surgeTransient()
	s.Replications, s.Progress = 1e9, func(float64) { cancel() }
	if _, err := s.Solve(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("error is %v", err)
	}
}

func TestReplicationsReuseTheirMemory(t *testing.T) {
	s := surgeTransient()
	allocations := func(replications int) float64 {
		s.Replications = replications
		return testing.AllocsPerRun(1, func() { follow(t, s) })
	}
	if few, many := allocations(320), allocations(10_000); many > 1.5*few {
		t.Errorf("10,000 replications allocate %.0f times, and 320 do %.0f", many, few)
	}
}

func TestTransientWarnings(t *testing.T) {
	hog := network.Circuit{Traffic: network.ConstantRate{BitRate: 1.5 * byteRate}, PacketBytes: unit}
	for want, net := range map[string]network.Network{
		"too few":       single(network.Link{}, poisson(1e-3, unit)),
		"sends nothing": single(network.Link{}, profiled(fluid.Constant(0), poisson(1, unit)), poisson(0, unit)),
		"still waiting": single(network.Link{Discipline: network.Priority}, hog, inClass(1, poisson(1, unit))),
	} {
		res := follow(t, sim.Transient{Network: net, TimeSeconds: []float64{10}, WindowSeconds: 2, Replications: 100})
		if len(res.Warnings) == 0 || res.Warnings[0].Kind != teletraffic.WarnShortSample || !strings.Contains(res.Warnings[0].Message, want) {
			t.Errorf("the warnings are %v, want one of %q", res.Warnings, want)
		}
	}
}

func TestSteadyStateIgnoresProfiles(t *testing.T) {
	net := single(network.Link{}, profiled(surge, poisson(0.5, unit)))
	solved, err := net.Solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	res := solve(t, sim.Simulation{Network: net, Transmissions: 100_000})
	if len(res.Warnings) != 1 || !slices.Contains(solved.Warnings, res.Warnings[0]) || res.Circuits[0].Name != solved.Circuits[0].Name {
		t.Errorf("circuit %q has warnings %v, want %q and %v", res.Circuits[0].Name, res.Warnings, solved.Circuits[0].Name, solved.Warnings)
	}
	near(t, "load", res.Links[0].Load.Value, 0.5, 0.02)
}

func TestTransientRefusals(t *testing.T) {
	withProfile := func(f func(float64) float64) func(*sim.Transient) {
		return func(s *sim.Transient) { s.Network.Circuits[0].Profile = fluid.Func{F: f} }
	}
	for _, c := range []struct {
		change func(*sim.Transient)
		want   error
		names  string
	}{
		{func(s *sim.Transient) { s.HorizonSeconds = 0 }, teletraffic.ErrInvalid, "HorizonSeconds"},
		{func(s *sim.Transient) { s.TimeSeconds = []float64{2, 2} }, teletraffic.ErrInvalid, "TimeSeconds[1]"},
		{func(s *sim.Transient) { s.TimeSeconds = []float64{math.NaN()} }, teletraffic.ErrInvalid, "TimeSeconds[0]"},
		{func(s *sim.Transient) { s.TimeSeconds = []float64{31} }, teletraffic.ErrInvalid, "TimeSeconds"},
		{func(s *sim.Transient) { s.WindowSeconds = -1 }, teletraffic.ErrInvalid, "WindowSeconds"},
		{func(s *sim.Transient) { s.Replications = 31 }, teletraffic.ErrInvalid, "Replications"},
		{withProfile(func(at float64) float64 { return 20 - at }), teletraffic.ErrInvalid, `Circuits[0] "A-C": Profile.F(20.`},
		{withProfile(func(float64) float64 { return math.NaN() }), teletraffic.ErrInvalid, "Profile.F(0) is NaN"},
		{func(s *sim.Transient) { s.Replications = math.MaxInt }, teletraffic.ErrTooLarge, "transmissions"},
		{func(s *sim.Transient) { s.HorizonSeconds = 1e12 }, teletraffic.ErrTooLarge, "transmissions"},
		{func(s *sim.Transient) { s.Network.Circuits = slices.Repeat(s.Network.Circuits, 5000) }, teletraffic.ErrTooLarge, "points"},
	} {
		s := surgeTransient()
		c.change(&s)
		if _, err := s.Solve(t.Context()); !errors.Is(err, c.want) || !errors.Is(s.Validate(), c.want) || !strings.Contains(err.Error(), c.names) {
			t.Errorf("error is %v, want %v and %q", err, c.want, c.names)
		}
	}
}

func (g generator) profile() fluid.Rate {
	times, values := []float64{g.number(1), 8 + g.number(4)}, []float64{g.number(1), g.number(1)}
	return []fluid.Rate{
		nil, fluid.Constant(values[0]), fluid.Steps{Times: times, Values: values}, fluid.Linear{Times: times, Values: values},
		fluid.Sinusoid{Mean: values[0], Amplitude: values[0], Period: times[0], Phase: g.number(1)},
		fluid.Func{F: func(at float64) float64 { return values[min(1, int(max(0, min(2, at-8))))] }},
	}[g.IntN(6)]
}

func TestAnyTransient(t *testing.T) {
	solved := 0
	for seed := range uint64(10 * *seeds) {
		g := generator{rand.New(rand.NewPCG(seed, 2)), 0.05 * float64(seed%3)}
		s := sim.Transient{Network: g.network(), HorizonSeconds: 20 + g.number(20), WindowSeconds: g.number(1), Replications: 32 + g.IntN(9)}
		s.TimeSeconds = []float64{0, g.number(2), s.HorizonSeconds}
		for i := range s.Network.Circuits {
			s.Network.Circuits[i].Profile = g.profile()
		}
		// A wild model may be valid and merely long.
		ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
		res, err := s.Solve(ctx)
		cancel()
		if err != nil {
			if !errors.Is(err, teletraffic.ErrInvalid) && !errors.Is(err, teletraffic.ErrTooLarge) && !errors.Is(err, context.DeadlineExceeded) {
				t.Fatalf("seed %d: %v", seed, err)
			}
			continue
		}
		solved++
		if text, err := json.Marshal(res); err != nil || nanOrNegative.Match(text) {
			t.Fatalf("seed %d: a figure is NaN or negative: %v %s", seed, err, text)
		}
		for _, l := range res.Links {
			for k, busy := range l.Utilisation {
				if busy.Value > min(1, l.BacklogPackets[k].Value) || l.Loss[k].Value > 1 || k > 0 && l.LostPackets[k].Value < l.LostPackets[k-1].Value {
					t.Fatalf("seed %d: %+v", seed, l)
				}
			}
		}
	}
	if solved < 3**seeds {
		t.Errorf("only %d networks were solved", solved)
	}
}

// BenchmarkTransient is 10,000 replications of three links under an overload.
func BenchmarkTransient(b *testing.B) {
	s := sim.Transient{HorizonSeconds: 100, Network: chain(make([]network.Link, 3), profiled(surge, poisson(0.5, exponential)))}
	for b.Loop() {
		res, err := s.Solve(b.Context())
		if err != nil {
			b.Fatal(err)
		}
		b.ReportMetric(float64(res.Transmissions), "transmissions")
	}
}
