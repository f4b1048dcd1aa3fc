package network_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/sim"
)

func diffused(t *testing.T, n network.Network) network.Result {
	t.Helper()
	n.Method = network.Diffusion
	res := solved(t, n)
	checkSound(t, n, res)
	if res.Method != network.Diffusion || res.Exact {
		t.Errorf("method %q, exact %v", res.Method, res.Exact)
	}
	return res
}

func TestDiffusionWithNoBufferLimit(t *testing.T) {
	for _, load := range []float64{0.01, 0.5, 0.999} {
		res := diffused(t, oneLink(network.Link{BitRate: byteRate, PropagationSeconds: 0.002}, poissonAt(load, randomKilobyte)))
		stay, delay, link := 0.001/(1-load), res.Circuits[0].DelaySeconds, res.Links[0] // M/M/1
		wantWithin(t, "mean", delay.Mean(), 0.002+stay, 1e-9)
		wantWithin(t, "jitter", delay.StdDev(), stay, 1e-3)
		wantWithin(t, "99%", delay.Quantile(0.99), 0.002+stay*math.Log(100), 0.02)
		wantWithin(t, "packets", link.BacklogPackets, load/(1-load), 1e-9)
		wantWithin(t, "bytes", link.BacklogBytes, 1000*(load/(1-load)+load), 1e-9)
		if link.Loss != 0 || len(res.Warnings) > 0 {
			t.Errorf("load %g: loss %g, warnings %v", load, link.Loss, res.Warnings)
		}
	}
}

func TestDiffusionLosesAsMM1K(t *testing.T) {
	for _, load := range []float64{0.3, 0.95, 1.5} {
		res := diffused(t, oneLink(network.Link{BitRate: byteRate, BufferPackets: 50}, poissonAt(load, randomKilobyte)))
		loss := (1 - load) * math.Pow(load, 50) / (1 - math.Pow(load, 51))
		wantWithin(t, "loss", res.Circuits[0].Loss, loss, 1e-6)
		wantWithin(t, "carried", res.Circuits[0].CarriedBitRate, load*byteRate*(1-loss), 1e-9)
	}
}

func TestDiffusionPassesOnWhatAnOverloadedLinkSends(t *testing.T) {
	for _, load := range []float64{1, 2} {
		n := chain(2, poissonAt(load, fixedKilobyte))
		n.Links[1].BitRate *= 4
		n.Circuits = append(n.Circuits, demand("1", "2", 1))
		res := diffused(t, n)
		through, local := res.Circuits[0], res.Circuits[1]
		if !through.Overloaded || !math.IsInf(through.DelaySeconds.Mean(), 1) || local.Overloaded || !(local.DelaySeconds.Mean() < 0.001) {
			t.Errorf("load %g: got %+v", load, res.Circuits)
		}
		wantWithin(t, "loss", through.Loss, 1-1/load, 1e-9)
		wantWithin(t, "second link's load", res.Links[1].Load, 0.5, 1e-9)
		if len(res.Warnings) != 1 || res.Warnings[0].Kind != teletraffic.WarnOverload {
			t.Errorf("load %g: got the warnings %v", load, res.Warnings)
		}
	}
}

func TestDiffusionAgainstSimulationInHeavyTraffic(t *testing.T) {
	for _, traffic := range []network.Traffic{
		network.Poisson{BitRate: byteRate},
		network.Renewal{GapSeconds: teletraffic.Gamma(0.001, 0.5)},
		network.OnOff{PeakBitRate: 4 * byteRate, MeanBitRate: byteRate, BurstSeconds: 0.001},
		network.MMPP{BitRates: [2]float64{0.5 * byteRate, 1.5 * byteRate}, StaySeconds: [2]float64{0.002, 0.002}},
	} {
		for _, load := range []float64{0.95, 1.3} {
			n := oneLink(network.Link{BitRate: byteRate, BufferPackets: 30}, network.Circuit{Traffic: traffic.Scale(load), PacketBytes: teletraffic.Uniform(100, 1900)})
			simulated, err := sim.Simulation{Network: n, Transmissions: 5e5}.Solve(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			got, want, what := diffused(t, n).Circuits[0], simulated.Circuits[0], fmt.Sprintf("%T at load %g: ", traffic, load)
			wantWithin(t, what+"mean", got.DelaySeconds.Mean(), want.DelaySeconds.Mean(), 0.1)
			wantWithin(t, what+"jitter", got.DelaySeconds.StdDev(), want.DelaySeconds.StdDev(), 0.15)
			wantWithin(t, what+"loss", got.Loss, want.Loss.Value, 0.1+want.Loss.HalfWidth/want.Loss.Value)
		}
	}
}

func TestDiffusionMeasuresATrace(t *testing.T) {
	// A trace of Poisson packets should wait about as long as they do.
	d, now := newDice(1), 0.0
	var trace network.PacketTrace
	for range 20000 {
		now += d.ExpFloat64() / 800
		trace.TimeSeconds, trace.PacketBytes = append(trace.TimeSeconds, now), append(trace.PacketBytes, 1000)
	}
	res := diffused(t, oneLink(network.Link{BitRate: byteRate}, network.Circuit{Traffic: trace}))
	wantWithin(t, "wait", res.Links[0].WaitSeconds, 0.001*0.8/0.2/2, 0.3)
}

func TestDiffusionWarnsOfWhatItIgnores(t *testing.T) {
	bursty := network.Circuit{Traffic: network.OnOff{PeakBitRate: 4e6, MeanBitRate: 1e6, BurstSeconds: 0.1}, PacketBytes: fixedKilobyte}
	plain, short := poissonAt(0.4, fixedKilobyte), poissonAt(0.4, teletraffic.Constant(64))
	for words, n := range map[string]network.Network{
		"bursty sources":   oneLink(network.Link{BitRate: byteRate}, bursty),
		"keeps its length": chain(2, poissonAt(0.5, randomKilobyte)),
		"priorities":       oneLink(network.Link{BitRate: byteRate, Discipline: network.Priority}, plain),
		"bundle":           oneLink(network.Link{BitRate: byteRate, Lines: 2}, plain),
		"buffer of bytes":  oneLink(network.Link{BitRate: byteRate, BufferBytes: 1e4}, plain, short),
	} {
		if warnings := diffused(t, n).Warnings; !warnsOf(warnings, teletraffic.WarnIgnored, "", words) {
			t.Errorf("no warning of %q in %v", words, warnings)
		}
	}
	if warnings := diffused(t, chain(2, plain)).Warnings; !warnsOf(warnings, teletraffic.WarnWeakMethod, `Links[1] "1-2"`, "already spaced") {
		t.Errorf("no warning of a bare chain in %v", warnings)
	}
}

func TestDiffusionOnRandomNetworks(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, r := range recipes {
		n := r.build(1)
		if diffused(t, n); !reflect.DeepEqual(n, r.build(1)) {
			t.Errorf("%s: Solve changed its input", r.name)
		}
		n.Method = network.Diffusion
		if _, err := n.Solve(cancelled); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v when cancelled", r.name, err)
		}
	}
}

func TestDiffusionOnAwkwardInput(t *testing.T) {
	for seed := range uint64(1000) {
		if n := newDice(seed).awkwardNetwork(); n.Validate() == nil {
			t.Run(fmt.Sprint(seed), func(t *testing.T) { diffused(t, n) })
		}
	}
}
