package sim_test

import (
	"math"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/fluid"
	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/sim"
)

// birthDeath integrates Kolmogorov's equations for the M(t)/M/lines/room queue
// with unit service. It returns the figures of a link and its one circuit at
// each time of the result, which must be a multiple of the step.
func birthDeath(rate func(float64) float64, lines, room int, res sim.TransientResult) (figures []figure) {
	const step = 1.0 / 1024
	p, flow := make([]float64, room+1), make([]float64, room)
	p[0] = 1
	now, lost, l, c := 0.0, 0.0, res.Links[0], res.Circuits[0]
	for k, until := range res.TimeSeconds {
		for ; now < until; now += step {
			arrivals := step * rate(now+step/2)
			lost += arrivals * p[room]
			for n := range flow {
				flow[n] = arrivals*p[n] - step*float64(min(n+1, lines))*p[n+1]
			}
			for n, f := range flow {
				p[n], p[n+1] = p[n]-f, p[n+1]+f
			}
		}
		var held, busy, wait float64
		for n, chance := range p {
			held, busy = held+chance*float64(n), busy+chance*float64(min(n, lines))
			if n < room {
				wait += chance / (1 - p[room]) * float64(max(0, n+1-lines)) / float64(lines)
			}
		}
		figures = append(figures,
			figure{"backlog", l.BacklogPackets[k], held}, figure{"hop's backlog", c.Hops[0].BacklogPackets[k], held},
			figure{"utilisation", l.Utilisation[k], busy / float64(lines)},
			figure{"link's throughput", l.CarriedBitRate[k], busy * byteRate}, figure{"throughput", c.CarriedBitRate[k], busy * byteRate},
			figure{"offered", c.OfferedBitRate[k], rate(now) * byteRate},
			figure{"wait", l.WaitSeconds[k], wait}, figure{"hop's wait", c.Hops[0].WaitSeconds[k], wait},
			figure{"delay", c.DelaySeconds[k], wait + 1 + 3})
		if room < 100 {
			figures = append(figures, figure{"link's loss", l.Loss[k], p[room]}, figure{"loss", c.Loss[k], p[room]},
				figure{"link's lost", l.LostPackets[k], lost}, figure{"lost", c.LostPackets[k], lost}, figure{"hop's lost", c.Hops[0].LostPackets[k], lost})
		}
	}
	return figures
}

// markovFigures simulates a queue that birthDeath solves. A room of 100 or more
// stands for no limit.
func markovFigures(t *testing.T, profile fluid.Rate, lines, room, replications int, seed uint64) []figure {
	l, load := network.Link{Lines: lines, PropagationSeconds: 3}, 0.6*float64(lines)
	if room < 100 {
		l.BufferPackets = room
	}
	res := follow(t, sim.Transient{
		Network:     single(l, profiled(profile, poisson(load, exponential))),
		TimeSeconds: []float64{4, 13, 18, 24, 30}, WindowSeconds: 0.3, Replications: replications, Seed: seed,
	})
	if profile == nil {
		profile = fluid.Constant(1)
	}
	return birthDeath(func(at float64) float64 { return load * profile.At(at) }, lines, room, res)
}

func TestTransientAgreesWithTheory(t *testing.T) {
	for seed, c := range []struct {
		name        string
		profile     fluid.Rate
		lines, room int
	}{
		{"M/M/1", nil, 1, 100},
		{"M/M/1 overloaded", surge, 1, 100},
		{"M/M/1/K", fluid.Sinusoid{Mean: 1.5, Amplitude: 1, Period: 11, Phase: 1}, 1, 5},
		{"M/M/c/K", fluid.Linear{Times: []float64{0, 15, 40}, Values: []float64{1, 3, 0}}, 3, 6},
		{"M/M/c", fluid.Func{F: func(at float64) float64 { return 2.5 * math.Exp(-at/25) }}, 2, 100},
	} {
		for _, f := range markovFigures(t, c.profile, c.lines, c.room, 20_000, uint64(seed)) {
			if math.Abs(f.got.Value-f.want) > 2*f.got.HalfWidth || f.got.HalfWidth > 0.12*f.want+0.02 {
				t.Errorf("%s: %s is %v, want %.4g", c.name, f.name, f.got, f.want)
			}
		}
	}
}

func TestTransientCoverage(t *testing.T) {
	hits, trials := make(map[string]float64), make(map[string]float64)
	for seed := range uint64(*seeds) {
		for _, f := range markovFigures(t, surge, 1, 5, 2000, seed) {
			if trials[f.name]++; f.got.Contains(f.want) {
				hits[f.name]++
			}
		}
	}
	for name, n := range trials {
		t.Logf("%-18s %.1f%% of %.0f", name, 100*hits[name]/n, n)
		// The five times of a run are not independent, so count only the runs.
		if allowed := 0.005 + 3*math.Sqrt(0.05*0.95/float64(*seeds)); math.Abs(hits[name]/n-0.95) > allowed {
			t.Errorf("the coverage of %s is %.3f, want 0.95 ± %.3f", name, hits[name]/n, allowed)
		}
	}
}

// Long after the start, the means are those of the steady state, by Cobham's
// formula and the mean wait for a polled bus.
func TestTransientSettles(t *testing.T) {
	for _, q := range []solvedQueue{cobham(), symmetricPolling("polling", 4, 0.5, 0.2)} {
		res := follow(t, sim.Transient{Network: q.network, TimeSeconds: []float64{400}, WindowSeconds: 200, Replications: 500})
		var got []sim.Estimate
		steady := q.figures(solve(t, sim.Simulation{Network: q.network, Transmissions: 100}))
		if q.name == "polling" {
			got, steady = []sim.Estimate{res.Circuits[3].DelaySeconds[0]}, steady[2:]
		} else {
			got = []sim.Estimate{res.Links[0].WaitSeconds[0], res.Circuits[1].Hops[0].WaitSeconds[0], res.Circuits[2].Hops[0].WaitSeconds[0]}
		}
		for i, e := range got {
			if want := steady[i].want; math.Abs(e.Value-want) > 2*e.HalfWidth || e.HalfWidth > 0.1*want {
				t.Errorf("%s: %s is %v, want %.4g", q.name, steady[i].name, e, want)
			}
		}
	}
}

// Evenly spaced packets at twice the link's rate, from 10 s to 20 s: 20 packets,
// which leave it one a second and reach the next link 5 s later.
func TestTransientByHand(t *testing.T) {
	pulse := fluid.Steps{Times: []float64{10, 20}, Values: []float64{4, 0}}
	even := network.Circuit{Traffic: network.ConstantRate{BitRate: byteRate / 2}, PacketBytes: unit, Profile: pulse}
	res := follow(t, sim.Transient{
		Network:     chain([]network.Link{{PropagationSeconds: 5}, {BufferPackets: 1, PropagationSeconds: 2}}, even),
		TimeSeconds: []float64{5, 15, 25, 40}, WindowSeconds: 1, Replications: 1000,
	})
	for name, c := range map[string]struct {
		got  []sim.Estimate
		want []float64
	}{
		"backlog":          {res.Links[0].BacklogPackets, []float64{0, 6, 6, 0}},
		"next utilisation": {res.Links[1].Utilisation, []float64{0, 0, 1, 0}},
		"lost":             {res.Circuits[0].LostPackets, []float64{0, 0, 0, 0}},
		"offered":          {res.Circuits[0].OfferedBitRate, []float64{0, 2 * byteRate, 0, 0}},
		"carried":          {res.Circuits[0].CarriedBitRate, []float64{0, 0, byteRate, 0}},
		"delay":            {res.Circuits[0].DelaySeconds, []float64{9, 13.75, 9, 9}},
	} {
		for k, want := range c.want {
			near(t, name, c.got[k].Value, want, 1e-9)
		}
	}
	if unseen := res.Circuits[0].DelaySeconds[0]; !math.IsInf(unseen.HalfWidth, 1) || len(res.Warnings) > 0 {
		t.Errorf("with no packet the delay is %v, and the warnings are %v", unseen, res.Warnings)
	}
}

// On a link with lines to spare, the backlog is the area under the profile over
// the last sending time, for any kind of source.
func TestProfilesPaceEverySource(t *testing.T) {
	profiles := []fluid.Rate{
		surge, fluid.Sinusoid{Mean: 1, Amplitude: 1, Period: 0.7}, fluid.Sinusoid{Mean: 2, Amplitude: 1, Period: 1e-300},
		fluid.Linear{Times: []float64{5, 12}, Values: []float64{0, 2}},
	}
	for i, kind := range []network.Traffic{
		network.ConstantRate{BitRate: byteRate},
		network.OnOff{PeakBitRate: 3 * byteRate, MeanBitRate: byteRate, BurstSeconds: 1},
		network.MultiLevel{BaseBitRate: 2, Groups: []network.MiniSources{{Count: 4, BitRate: 3, OnSeconds: 2, OffSeconds: 2}}},
		network.Renewal{GapSeconds: teletraffic.Uniform(0, 2)},
	} {
		c := network.Circuit{Traffic: kind, PacketBytes: unit, Count: 2, Profile: profiles[i]}
		res := follow(t, sim.Transient{Network: single(network.Link{Lines: 100}, c), TimeSeconds: []float64{1, 6, 10.5, 20.5}, Replications: 4000})
		for k, at := range res.TimeSeconds {
			if got, want := res.Links[0].BacklogPackets[k], 2*profiles[i].Integral(at-1, at); math.Abs(got.Value-want) > 2*got.HalfWidth {
				t.Errorf("%T at %g s: the backlog is %v, want %.4g", kind, at, got, want)
			}
		}
	}
}

// For one Markovian link the formulas are exact, so the two must agree at the
// default times, circuit by circuit.
func TestTransientAgreesWithItsTwin(t *testing.T) {
	net := single(network.Link{BufferPackets: 8}, profiled(surge, poisson(0.4, exponential)), poisson(0.3, exponential))
	want, err := network.Transient{Network: net, HorizonSeconds: 30}.Solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	got := follow(t, sim.Transient{Network: net, HorizonSeconds: 30})
	for k := 10; k < len(want.TimeSeconds); k += 38 {
		near(t, "the time", got.TimeSeconds[k], want.TimeSeconds[k], 1e-12)
		for i, c := range want.Circuits {
			for _, f := range []figure{
				{"delay", got.Circuits[i].DelaySeconds[k], c.DelaySeconds[k]},
				{"backlog", got.Circuits[i].Hops[0].BacklogPackets[k], c.Hops[0].BacklogPackets[k]},
				{"lost", got.Circuits[i].LostPackets[k], c.LostPackets[k]},
			} {
				if math.Abs(f.got.Value-f.want) > 2*f.got.HalfWidth {
					t.Errorf("circuit %d at %g s: %s is %v, want %.4g", i, want.TimeSeconds[k], f.name, f.got, f.want)
				}
			}
		}
	}
}
