package network_test

import (
	"cmp"
	"flag"
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/fluid"
	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/sim"
)

// overloadedCircuit is Sharma and Tipper's circuit under a sudden overload, at a
// millisecond a packet, repeated in time and along a line of links. One repeat
// of each is their Figures 7 to 9. The circuit comes first.
func overloadedCircuit(bursts, repeats int) network.Transient {
	n := chain(3*repeats, poissonAt(0.1, fixedKilobyte))
	burst := fluid.Steps{Times: []float64{0}, Values: []float64{1}}
	for i := range bursts {
		burst.Times = append(burst.Times, 0.4*float64(i)+0.05, 0.4*float64(i)+0.125)
		burst.Values = append(burst.Values, 3, 1)
	}
	for j := range n.Links {
		n.Links[j].PropagationSeconds = 0.01
		local := poissonAt(0.5, fixedKilobyte)
		if local.From, local.To = fmt.Sprint(j), fmt.Sprint(j+1); j%3 == 0 {
			local.Profile = burst
		}
		n.Circuits = append(n.Circuits, local)
	}
	return network.Transient{Network: n, HorizonSeconds: 0.4 * float64(bursts)}
}

var replications = flag.Int("replications", 3000, "runs of each scenario in TestTransientAgainstSimulation")

func replicated(t testing.TB, model network.Transient, runs int) sim.TransientResult {
	t.Helper()
	res, err := sim.Transient{Network: model.Network, HorizonSeconds: model.HorizonSeconds, Replications: runs}.Solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return res
}

// curveError returns the mean distance between two curves, and the mean
// half-width of the simulated one, as shares of its mean.
func curveError(got []float64, want []sim.Estimate) (distance, noise float64) {
	total := 0.0
	for k, e := range want {
		if !math.IsInf(e.HalfWidth, 1) {
			distance, noise, total = distance+math.Abs(got[k]-e.Value), noise+e.HalfWidth, total+e.Value
		}
	}
	if total == 0 {
		return distance, 0
	}
	return distance / total, noise / total
}

// overloadVariant returns the paper's overload with its links and circuits changed.
func overloadVariant(link func(*network.Link), circuit func(i int, c *network.Circuit)) network.Transient {
	m := overloadedCircuit(1, 1)
	for j := range m.Network.Links {
		link(&m.Network.Links[j])
	}
	for i := range m.Network.Circuits {
		circuit(i, &m.Network.Circuits[i])
	}
	return m
}

func TestTransientAgainstSimulation(t *testing.T) {
	sameLink, sameCircuit := func(*network.Link) {}, func(int, *network.Circuit) {}
	lengths := func(bytes teletraffic.Dist) func(int, *network.Circuit) {
		return func(_ int, c *network.Circuit) { c.PacketBytes = bytes }
	}
	mixed := teletraffic.Table([]float64{200, 1800}, []float64{1, 1})
	equations := overloadedCircuit(1, 1)
	equations.Method = fluid.SharmaTipper
	for _, c := range []struct {
		name  string
		model network.Transient
		// The errors allowed beyond the noise: in the backlogs and the waits of the
		// first and of later links, in the circuit's delay and in the packets lost.
		first, later, delay, lost float64
	}{
		{"the paper's overload", overloadedCircuit(1, 1), 0.01, 0.03, 0.01, 0},
		{"by its equations", equations, 0.1, 0.09, 0.03, 0},
		{"buffers of 20", overloadVariant(func(l *network.Link) { l.BufferPackets = 20 }, sameCircuit), 0.01, 0.04, 0.01, 0.01},
		{"the circuit goes first", overloadVariant(func(l *network.Link) { l.Discipline = network.Priority },
			func(i int, c *network.Circuit) { c.Priority = min(i, 1) }), 0.01, 0.03, 0.01, 0},
		{"two lengths", overloadVariant(sameLink, lengths(mixed)), 0.01, 0.03, 0.01, 0},
		{"bundles of two", overloadVariant(func(l *network.Link) { l.Lines, l.BitRate = 2, byteRate/2 }, lengths(randomKilobyte)), 0.01, 0.04, 0.01, 0},
		{"two lengths, buffers of bytes", overloadVariant(func(l *network.Link) { l.BufferBytes = 20000 }, lengths(mixed)), 0.09, 0.04, 0.02, 0.55},
	} {
		got, want := followed(t, c.model), replicated(t, c.model, *replications)
		compare := func(what string, tolerance float64, got []float64, want []sim.Estimate) {
			distance, noise := curveError(got, want)
			t.Logf("%-30s %-20s %5.1f%%, noise %.1f%%", c.name, what, 100*distance, 100*noise)
			if !(distance <= tolerance+noise) {
				t.Errorf("%s: %s is off by %.3f, want %g and the noise of %.3f", c.name, what, distance, tolerance, noise)
			}
		}
		for j, l := range got.Links {
			tolerance := []float64{c.first, c.later}[min(j, 1)]
			compare("backlog at "+l.Name, tolerance, l.BacklogPackets, want.Links[j].BacklogPackets)
			compare("wait at "+l.Name, tolerance, l.WaitSeconds, want.Links[j].WaitSeconds)
			compare("circuit at "+l.Name, tolerance, got.Circuits[0].Hops[j].BacklogPackets, want.Circuits[0].Hops[j].BacklogPackets)
		}
		compare("circuit's delay", c.delay, got.Circuits[0].DelaySeconds, want.Circuits[0].DelaySeconds)
		compare("circuit's rate", c.later, got.Circuits[0].CarriedBitRate, want.Circuits[0].CarriedBitRate)
		compare("lost at 0-1", c.lost, got.Links[0].LostPackets, want.Links[0].LostPackets)
	}
}

// BenchmarkTransient reports how many times faster the overload is solved than
// simulated 10,000 times, and the cost of ten times its horizon and its links.
// Each time is the least of the rounds. Run it with -cpu 1, since only the
// simulator uses more.
func BenchmarkTransient(b *testing.B) {
	for _, method := range []fluid.Method{fluid.DefaultMethod, fluid.SharmaTipper} {
		b.Run(string(cmp.Or(method, "default")), func(b *testing.B) {
			least := map[string]float64{}
			measure := func(name string, repeats int, work func()) {
				start := time.Now()
				for range repeats {
					work()
				}
				each := time.Since(start).Seconds() / float64(repeats)
				least[name] = min(cmp.Or(least[name], each), each)
			}
			solve := func(model network.Transient) func() {
				model.Method = method
				return func() { followed(b, model) }
			}
			for b.Loop() {
				measure("simulation", 1, func() { replicated(b, overloadedCircuit(1, 1), 10_000) })
				measure("paper", 50, solve(overloadedCircuit(1, 1)))
				measure("horizon", 5, solve(overloadedCircuit(10, 1)))
				measure("links", 5, solve(overloadedCircuit(1, 10)))
			}
			b.ReportMetric(1e9*least["paper"], "ns/op")
			b.ReportMetric(least["simulation"]/least["paper"], "x-faster")
			b.ReportMetric(least["horizon"]/least["paper"], "x-for-10x-horizon")
			b.ReportMetric(least["links"]/least["paper"], "x-for-10x-links")
		})
	}
}
