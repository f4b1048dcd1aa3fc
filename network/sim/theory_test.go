package sim_test

import (
	"flag"
	"math"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/sim"
)

var seeds = flag.Int("seeds", 20, "the seeds for each queue in the tests of coverage; TestAnyNetwork takes 15 times as many")

// The links here send a byte a second, so that a length is a sending time.
const byteRate = 8

var unit, exponential = teletraffic.Constant(1), teletraffic.Exponential(1)

// chain joins links end to end, and routes over all of them the circuits that
// have no route. A link with no speed gets byteRate.
func chain(links []network.Link, circuits ...network.Circuit) network.Network {
	var route []string
	for j := range links {
		l := &links[j]
		l.From, l.To = string(rune('A'+j)), string(rune('B'+j))
		if l.BitRate == 0 {
			l.BitRate = byteRate
		}
		route = append(route, l.Label())
	}
	for i := range circuits {
		if circuits[i].Route == nil {
			circuits[i].Route = route
		}
	}
	return network.Network{Links: links, Circuits: circuits}
}

func single(l network.Link, circuits ...network.Circuit) network.Network {
	return chain([]network.Link{l}, circuits...)
}

func poisson(load float64, lengths teletraffic.Dist) network.Circuit {
	return network.Circuit{Traffic: network.Poisson{BitRate: load * byteRate}, PacketBytes: lengths}
}

func inClass(priority int, c network.Circuit) network.Circuit {
	c.Priority = priority
	return c
}

func solve(t *testing.T, s sim.Simulation) sim.Result {
	t.Helper()
	res, err := s.Solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return res
}

// figure is a measurement and the value that theory gives for it.
type figure struct {
	name string
	got  sim.Estimate
	want float64
}

type solvedQueue struct {
	name    string
	network network.Network
	figures func(sim.Result) []figure
}

func meanWaits(want ...float64) func(sim.Result) []figure {
	return func(res sim.Result) (figures []figure) {
		for i, w := range want {
			figures = append(figures, figure{"wait", res.Circuits[i].Hops[0].WaitSeconds, w})
		}
		return figures
	}
}

// mg1 has the formulas of Pollaczek and Khinchine, Takács and Little.
func mg1(name string, load float64, lengths teletraffic.Dist) solvedQueue {
	rate := load / lengths.Mean()
	wait := rate * lengths.Moment(2) / (2 * (1 - load))
	variance := wait*wait + rate*lengths.Moment(3)/(3*(1-load)) + lengths.Variance()
	return solvedQueue{name, single(network.Link{PropagationSeconds: 3}, poisson(load, lengths)), func(res sim.Result) []figure {
		c, l := res.Circuits[0], res.Links[0]
		return []figure{
			{"delay", c.DelaySeconds.MeanEstimate(), wait + lengths.Mean() + 3},
			{"jitter", c.DelaySeconds.StdDevEstimate(), math.Sqrt(variance)},
			{"offered", c.OfferedBitRate, load * byteRate},
			{"load", l.Load, load},
			{"wait", l.WaitSeconds, wait},
			{"packets", l.BacklogPackets, rate*wait + load},
			{"bytes", l.BacklogBytes, load*wait + rate*lengths.Moment(2)},
		}
	}}
}

// mm1 has an exponential delay.
func mm1(load float64) solvedQueue {
	return solvedQueue{"M/M/1", single(network.Link{}, poisson(load, exponential)), func(res sim.Result) []figure {
		d := res.Circuits[0].DelaySeconds
		return []figure{
			{"median", d.QuantileEstimate(0.5), math.Ln2 / (1 - load)},
			{"99% point", d.QuantileEstimate(0.99), math.Log(100) / (1 - load)},
			{"survival", d.SurvivalEstimate(5), math.Exp(-5 * (1 - load))},
		}
	}}
}

func cobham() solvedQueue {
	residual := (0.2*1 + 0.3*2 + 0.2/3*9) / 2
	return solvedQueue{"Cobham", single(network.Link{Discipline: network.Priority},
		inClass(1<<30, poisson(0.2, teletraffic.Constant(3))), inClass(7, poisson(0.2, unit)), inClass(1000, poisson(0.3, exponential))),
		meanWaits(residual/(0.5*0.3), residual/0.8, residual/(0.8*0.5))}
}

// md1k solves the chain embedded at departures, for a link that holds k packets.
// Equal packets make the link's figures the same under any discipline.
func md1k(name string, load float64, k int, l network.Link) solvedQueue {
	arrivals := func(n int) float64 { return math.Exp(-load) * math.Pow(load, float64(n)) / math.Gamma(float64(n+1)) }
	left, total := []float64{1}, 1.0
	for n := range k - 1 {
		next := left[n] - arrivals(n)
		for i := 1; i <= n; i++ {
			next -= left[i] * arrivals(n+1-i)
		}
		left = append(left, next/arrivals(0))
		total += left[n+1]
	}
	accepted := 1 / (1/total + load)
	held := float64(k) * (1 - accepted)
	for n, p := range left {
		held += float64(n) * p / total * accepted
	}
	return solvedQueue{name, single(l, poisson(load/2, unit), inClass(1, poisson(load/2, unit))), func(res sim.Result) []figure {
		return []figure{
			{"loss", res.Links[0].Loss, 1 - accepted},
			{"circuit's loss", res.Circuits[1].Loss, 1 - accepted},
			{"carried", res.Circuits[0].CarriedBitRate, accepted * load / 2 * byteRate},
			{"packets", res.Links[0].BacklogPackets, held},
			{"wait", res.Links[0].WaitSeconds, held/(load*accepted) - 1},
		}
	}}
}

// ndd1 is the queue of n periodic sources of unit packets, over all phases.
func ndd1(name string, n int, period float64, c network.Circuit) solvedQueue {
	wait, term := 0.0, 0.5
	for others := n - 1; others > 0; others-- {
		term *= float64(others) / period
		wait += term
	}
	c.Count = n
	return solvedQueue{name, single(network.Link{}, c), meanWaits(wait)}
}

// gm1 is the queue of exponential packets whose independent gaps have the given
// Laplace transform.
func gm1(name string, traffic network.Traffic, transform func(s float64) float64) solvedQueue {
	busy := 0.0
	for range 20_000 {
		busy = transform(1 - busy)
	}
	return solvedQueue{name, single(network.Link{}, network.Circuit{Traffic: traffic, PacketBytes: exponential}), meanWaits(busy / (1 - busy))}
}

// onOffQueue has gaps of 1 s and a Poisson number of silences.
func onOffQueue(name string, stay float64) solvedQueue {
	return gm1(name, network.OnOff{PeakBitRate: byteRate, MeanBitRate: byteRate / 2, BurstSeconds: stay},
		func(s float64) float64 { return math.Exp(-s - s/(1+s*stay)) })
}

// interruptedPoisson is the MMPP with one silent state, which is a renewal process.
func interruptedPoisson(name string, on, off float64) solvedQueue {
	const rate = 1.5
	return gm1(name, network.MMPP{BitRates: [2]float64{0, rate * byteRate}, StaySeconds: [2]float64{off, on}},
		func(s float64) float64 { return rate * (s + 1/off) / (s*s + s*(rate+1/on+1/off) + rate/off) })
}

func solvedQueues() []solvedQueue {
	periodic := func(period float64) network.Circuit {
		return network.Circuit{Traffic: network.ConstantRate{BitRate: byteRate / period}, PacketBytes: unit}
	}
	evenTrace := network.PacketTrace{TimeSeconds: []float64{-5, 5, 15}, PacketBytes: []float64{1, 1, 1}}
	equalStates := network.MMPP{BitRates: [2]float64{4, 4}, StaySeconds: [2]float64{1, 3}}
	return []solvedQueue{
		mg1("M/D/1", 0.7, unit),
		mg1("M/G/1 table", 0.6, teletraffic.Table([]float64{0, 0.4, 5.76, 15}, []float64{1, 7, 4, 1})),
		mg1("M/G/1 gamma", 0.5, teletraffic.Gamma(2, 2)),
		mm1(0.6),
		cobham(),
		md1k("M/D/1/K", 0.8, 6, network.Link{BufferPackets: 6}),
		md1k("M/D/1/K in bytes", 1.3, 4, network.Link{BufferBytes: 4.5, BufferPackets: 9}),
		md1k("M/D/1/K with priority", 1, 3, network.Link{BufferBytes: 3, Discipline: network.Priority}),
		ndd1("N*D/D/1", 12, 15, periodic(15)),
		ndd1("N*D/D/1 renewal", 5, 8, network.Circuit{Traffic: network.Renewal{GapSeconds: teletraffic.Constant(8)}, PacketBytes: unit}),
		ndd1("N*D/D/1 trace", 7, 10, network.Circuit{Traffic: evenTrace}),
		gm1("E2/M/1", network.Renewal{GapSeconds: teletraffic.Erlang(2, 2)}, func(s float64) float64 { return 1 / (1 + s) / (1 + s) }),
		gm1("MMPP with equal states", equalStates, func(s float64) float64 { return 1 / (1 + 2*s) }),
		onOffQueue("on-off", 5),
		onOffQueue("flickering on-off", 1e-12),
		interruptedPoisson("interrupted Poisson", 2, 4),
		interruptedPoisson("flickering Poisson", 1e-9, 2e-9),
		mmc(3, 0.75),
		priorityMMC(),
		erlangLoss("Erlang B", 12, 10, teletraffic.Gamma(1, 3), network.Link{BufferPackets: 12}),
		erlangLoss("Erlang B in bytes", 4, 5, unit, network.Link{BufferBytes: 4, Discipline: network.Priority}),
		symmetricPolling("polling", 4, 0.5, 0.2),
		symmetricPolling("instant polling", 3, 0.7, 0),
		symmetricPolling("quick polling", 5, 0.6, 1e-7),
		processors(),
		twoLevels(),
	}
}

func TestAgreesWithTheory(t *testing.T) {
	crowd := network.Circuit{Traffic: network.ConstantRate{BitRate: byteRate / 5000.0}, PacketBytes: unit}
	for seed, q := range append(solvedQueues(), ndd1("N*D/D/1 crowd", 3000, 5000, crowd)) {
		res := solve(t, sim.Simulation{Network: q.network, Seed: uint64(seed), Transmissions: 500_000})
		for _, f := range q.figures(res) {
			// Two half-widths are four standard errors.
			if math.Abs(f.got.Value-f.want) > 2*f.got.HalfWidth || f.got.HalfWidth > 0.06*f.want {
				t.Errorf("%s: %s is %v, want %.4g", q.name, f.name, f.got, f.want)
			}
		}
		if warned(res, teletraffic.WarnShortSample) {
			t.Errorf("%s: %v", q.name, res.Warnings)
		}
	}
}

func TestCoverage(t *testing.T) {
	checkCoverage(t, solvedQueues(), int64(*transmissions/50))
}

// The intervals must also hold where the simulator chooses when to stop.
func TestCoverageOfDefaultRuns(t *testing.T) {
	if !*allCases {
		t.Skip("slow; run with -all")
	}
	checkCoverage(t, []solvedQueue{mg1("M/D/1 at 0.95", 0.95, unit), onOffQueue("long bursts", 300)}, 0)
}

func checkCoverage(t *testing.T, queues []solvedQueue, transmissions int64) {
	var runs, covered float64
	for i, q := range queues {
		var figures []figure
		hits := make(map[int]float64)
		for seed := range *seeds {
			figures = q.figures(solve(t, sim.Simulation{Network: q.network, Seed: uint64(seed<<8 + i), Transmissions: transmissions}))
			for k, f := range figures {
				if f.got.Contains(f.want) {
					hits[k]++
				}
			}
		}
		for k, f := range figures {
			t.Logf("%-24s %-15s %.1f%%", q.name, f.name, 100*hits[k]/float64(*seeds))
		}
		// One figure a run keeps the trials independent.
		runs, covered = runs+float64(*seeds), covered+hits[0]
	}
	t.Logf("%.1f%% of %.0f independent intervals cover the true value", 100*covered/runs, runs)
	if allowed := 0.005 + 3*math.Sqrt(0.05*0.95/runs); math.Abs(covered/runs-0.95) > allowed {
		t.Errorf("coverage is %.3f, want 0.95 ± %.3f", covered/runs, allowed)
	}
}
