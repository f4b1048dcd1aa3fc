package sim_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/sim"
)

func warned(res sim.Result, kind teletraffic.WarningKind) bool {
	return slices.ContainsFunc(res.Warnings, func(w teletraffic.Warning) bool { return w.Kind == kind })
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s is %g, want %g", what, got, want)
	}
}

// A packet that arrives just as another leaves finds its room free.
func TestTiesAreExact(t *testing.T) {
	const speed = 155.52e6
	for _, discipline := range []network.Discipline{network.FIFO, network.Priority} {
		lengths := teletraffic.Constant(37.3)
		traffic := network.Poisson{BitRate: 0.4 * speed}
		res := solve(t, sim.Simulation{Transmissions: 100_000, Network: chain([]network.Link{
			{BitRate: speed, PropagationSeconds: 1e-5 / 3},
			{BitRate: speed, BufferPackets: 1, Discipline: discipline},
			{BitRate: speed * 1000},
			{BitRate: speed, BufferBytes: 37.3, Discipline: discipline},
		}, network.Circuit{Traffic: traffic, PacketBytes: lengths}, network.Circuit{Traffic: traffic, PacketBytes: lengths, Priority: 1})})
		for j, l := range res.Links[1:] {
			if l.Loss.Value != 0 || l.WaitSeconds.Value != 0 {
				t.Errorf("%q: link %d has loss %v and wait %v", discipline, j+1, l.Loss, l.WaitSeconds)
			}
		}
	}
	atLineRate := network.Circuit{Traffic: network.OnOff{PeakBitRate: speed, MeanBitRate: speed / 3, BurstSeconds: 1e-4}, PacketBytes: teletraffic.Constant(53)}
	res := solve(t, sim.Simulation{Transmissions: 50_000, Network: single(network.Link{BitRate: speed, BufferPackets: 1}, atLineRate)})
	if loss := res.Circuits[0].Loss; loss.Value != 0 || !(loss.HalfWidth > 0 && loss.HalfWidth < 1e-3) {
		t.Errorf("bursts at the line's rate lose %v", loss)
	}
}

// Of a frame of three packets, the first two leave the first link at 2 s and 4 s
// and wait 0 s and 2 s. The short third catches up with the second and is lost.
func TestFrameTraceByHand(t *testing.T) {
	film := network.FrameTrace{FrameBytes: []float64{5, 0, 5, 0}, FramesPerSecond: 0.1, MaxPacketBytes: 2, Unpaced: true}
	res := solve(t, sim.Simulation{Transmissions: 300_000, Network: chain(
		[]network.Link{{PropagationSeconds: 7}, {BufferPackets: 1}}, network.Circuit{Traffic: film})})
	c := res.Circuits[0]
	near(t, "loss", c.Loss.Value, 1.0/3, 1e-9)
	near(t, "delay", c.DelaySeconds.Mean(), 12, 1e-9)
	near(t, "jitter", c.DelaySeconds.StdDev(), 1, 1e-9)
	near(t, "90% point", c.DelaySeconds.Quantile(0.9), 13, 0.005)
	near(t, "wait of those delivered", c.Hops[0].WaitSeconds.Value, 1, 1e-9)
	near(t, "wait of those sent", res.Links[0].WaitSeconds.Value, 2, 1e-9)
	near(t, "sending", c.Hops[1].SendingSeconds.Value, 2, 1e-9)
	near(t, "carried", c.CarriedBitRate.Value, 8*4/20.0, 0.01)
}

func TestManyClasses(t *testing.T) {
	const classes, load = 150, 0.7
	var circuits []network.Circuit
	for i := range classes {
		circuits = append(circuits, inClass(3*i, poisson(load/classes, unit)))
	}
	res := solve(t, sim.Simulation{Transmissions: 500_000, Network: single(network.Link{Discipline: network.Priority}, circuits...)})
	for _, i := range []int{0, 63, 64, 128, classes - 1} {
		want := load / 2 / (1 - load*float64(i)/classes) / (1 - load*float64(i+1)/classes)
		if got := res.Circuits[i].Hops[0].WaitSeconds; math.Abs(got.Value-want) > 2*got.HalfWidth {
			t.Errorf("class %d waits %v, want %.4g", i, got, want)
		}
	}
}

func TestOverload(t *testing.T) {
	const fast = 10 * byteRate
	for name, c := range map[string]struct {
		links         []network.Link
		transmissions int64
		place         string // of the error; empty for none
		load          float64
	}{
		"at once":                {[]network.Link{{}}, 1e12, `Links[0] "A-B"`, 2},
		"the first of two":       {[]network.Link{{BitRate: 1.6 * byteRate}, {}}, 1e12, `Links[0] "A-B"`, 1.25},
		"despite losses":         {[]network.Link{{BitRate: 1.5 * byteRate, BufferPackets: 50}, {}}, 1e5, `Links[1] "B-C"`, 1.5},
		"early in a long run":    {[]network.Link{{BitRate: fast, BufferPackets: 50}, {BitRate: 0.1 * byteRate}, {}}, 1e12, `Links[1] "B-C"`, 20},
		"saved by losses":        {[]network.Link{{BitRate: fast}, {BitRate: 0.8 * byteRate, BufferPackets: 5}, {}}, 1e5, "", 0},
		"saved by an equal link": {[]network.Link{{BufferPackets: 50}, {}}, 1e5, "", 0},
		"saved by a vast buffer": {[]network.Link{{BitRate: 0.9 * byteRate, BufferPackets: 1e9}, {}}, 1e5, "", 0},
	} {
		res, err := sim.Simulation{Network: chain(c.links, poisson(2, unit)), Transmissions: c.transmissions}.Solve(t.Context())
		unstable, ok := errors.AsType[*teletraffic.UnstableError](err)
		switch {
		case c.place == "":
			if err != nil || !warned(res, teletraffic.WarnOverload) {
				t.Errorf("%s: error %v, warnings %v", name, err, res.Warnings)
			}
		case !ok || unstable.Place != c.place:
			t.Errorf("%s: error is %v", name, err)
		default:
			near(t, name+": load", unstable.Load, c.load, 0.03)
		}
	}
}

func TestShortRunsAreFlagged(t *testing.T) {
	rareBursts := network.Circuit{Traffic: network.OnOff{PeakBitRate: 80, MeanBitRate: 1e-5, BurstSeconds: 10}, PacketBytes: unit}
	longStates := network.Circuit{Traffic: network.MMPP{BitRates: [2]float64{3, 4}, StaySeconds: [2]float64{1e4, 1e4}}, PacketBytes: unit}
	longTrace := network.Circuit{Traffic: network.FrameTrace{FrameBytes: slices.Repeat([]float64{0.5}, 50_000), FramesPerSecond: 1}}
	hog := network.Circuit{Traffic: network.ConstantRate{BitRate: 1.5 * byteRate}, PacketBytes: unit}
	for name, net := range map[string]network.Network{
		"heavy load":       single(network.Link{}, poisson(0.995, unit)),
		"filling buffer":   single(network.Link{BufferPackets: 1e5}, poisson(1.2, unit)),
		"long propagation": chain([]network.Link{{PropagationSeconds: 1e6}, {}}, poisson(0.5, unit)),
		"sparse circuit":   single(network.Link{}, poisson(0.5, unit), poisson(1e-4, unit)),
		"silent circuit":   single(network.Link{}, poisson(0.5, unit), poisson(0, unit)),
		"rare bursts":      single(network.Link{}, poisson(0.5, unit), rareBursts),
		"long states":      single(network.Link{}, longStates),
		"long trace":       single(network.Link{}, longTrace),
		"starved class":    single(network.Link{BufferPackets: 1000, Discipline: network.Priority}, hog, inClass(1, poisson(0.05, unit))),
	} {
		if res := solve(t, sim.Simulation{Network: net, Transmissions: 100_000}); !warned(res, teletraffic.WarnShortSample) {
			t.Errorf("%s: warnings are %v", name, res.Warnings)
		}
	}
}

func TestSilentNetwork(t *testing.T) {
	res := solve(t, sim.Simulation{Network: single(network.Link{PropagationSeconds: 2}, poisson(0, unit))})
	if got, want := res.Circuits[0].DelaySeconds.MeanEstimate(), (sim.Estimate{Value: 3, HalfWidth: math.Inf(1)}); got != want {
		t.Errorf("delay is %v, want %v", got, want)
	}
}

func TestRunsUntilPrecise(t *testing.T) {
	var shares []float64
	s := sim.Simulation{Network: single(network.Link{}, poisson(0.8, unit)), Precision: 0.008}
	s.Progress = func(done float64) { shares = append(shares, done) }
	res := solve(t, s)
	delay := res.Circuits[0].DelaySeconds.MeanEstimate()
	if delay.HalfWidth > s.Precision*delay.Value || res.Transmissions < 1.5e6 || res.Transmissions > 2e7 || len(res.Warnings) > 0 {
		t.Errorf("delay is %v after %d transmissions, warnings %v", delay, res.Transmissions, res.Warnings)
	}
	if !slices.IsSorted(shares) || len(shares) < 10 || shares[0] < 0 || shares[len(shares)-1] != 1 {
		t.Errorf("progress was %v", shares)
	}
	s.Transmissions = 50_000
	if res := solve(t, s); res.Transmissions > 55_000 || !warned(res, teletraffic.WarnShortSample) {
		t.Errorf("at its limit the run has %d transmissions and warnings %v", res.Transmissions, res.Warnings)
	}
}

func TestOnlyTheSeedMatters(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	s := sim.Simulation{Network: referenceCases(t)[0].Network, Transmissions: 100_000}
	first := solve(t, s)
	runtime.GOMAXPROCS(7)
	if !reflect.DeepEqual(first, solve(t, s)) {
		t.Error("the result depends on the number of processors")
	}
	if s.Seed++; reflect.DeepEqual(first, solve(t, s)) {
		t.Error("the result does not depend on the seed")
	}
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s := sim.Simulation{Network: single(network.Link{}, poisson(0.5, unit)), Transmissions: sim.MaxTransmissions}
	s.Progress = func(float64) { cancel() }
	if _, err := s.Solve(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("error is %v", err)
	}
}

func TestMemoryDoesNotGrow(t *testing.T) {
	net := chain([]network.Link{{BufferPackets: 1e9}, {BufferPackets: 4, Discipline: network.Priority}},
		poisson(0.3, exponential), inClass(1, poisson(0.3, unit)))
	allocated := func(transmissions int64) float64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		solve(t, sim.Simulation{Network: net, Transmissions: transmissions})
		runtime.ReadMemStats(&after)
		return float64(after.TotalAlloc - before.TotalAlloc)
	}
	if short, long := allocated(50_000), allocated(2_000_000); long > 1.5*short {
		t.Errorf("a run 40 times as long allocates %.0f bytes, against %.0f", long, short)
	}
}

func TestRefusals(t *testing.T) {
	good := single(network.Link{}, poisson(0.5, unit))
	flicker := network.MultiLevel{Groups: []network.MiniSources{{Count: 2, BitRate: 1, OnSeconds: 1e-9, OffSeconds: 1e-9}}}
	crowd := network.Circuit{Traffic: network.ConstantRate{BitRate: 1e-9}, PacketBytes: unit, Count: sim.MaxSources + 1}
	for name, c := range map[string]struct {
		simulation sim.Simulation
		want       error
	}{
		"flickering levels": {sim.Simulation{Network: single(network.Link{}, network.Circuit{Traffic: flicker, PacketBytes: unit})}, teletraffic.ErrTooLarge},
		"no network":        {sim.Simulation{}, teletraffic.ErrInvalid},
		"negative run":      {sim.Simulation{Network: good, Transmissions: -1}, teletraffic.ErrInvalid},
		"NaN precision":     {sim.Simulation{Network: good, Precision: math.NaN()}, teletraffic.ErrInvalid},
		"endless run":       {sim.Simulation{Network: good, Transmissions: math.MaxInt64}, teletraffic.ErrTooLarge},
		"many sources":      {sim.Simulation{Network: single(network.Link{}, crowd)}, teletraffic.ErrTooLarge},
	} {
		if _, err := c.simulation.Solve(t.Context()); !errors.Is(err, c.want) || !errors.Is(c.simulation.Validate(), c.want) {
			t.Errorf("%s: error is %v, want %v", name, err, c.want)
		}
	}
}
