package network_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/sim"
)

// boundless is a bit rate at which nothing waits.
const boundless = 1e18

// oneSwitch gives each circuit a line of its own into the switch, and one out of it.
func oneSwitch(s network.Switch, lineBitRate float64, circuits ...network.Circuit) network.Network {
	n := network.Network{Nodes: []network.Node{{Name: "switch", Switch: &s}}, Circuits: circuits}
	for i := range circuits {
		from, to := fmt.Sprint("in", i), fmt.Sprint("out", i)
		n.Nodes = append(n.Nodes, network.Node{Name: from}, network.Node{Name: to})
		n.Links = append(n.Links, network.Link{From: from, To: "switch", BitRate: lineBitRate}, network.Link{From: "switch", To: to, BitRate: lineBitRate})
		circuits[i].From, circuits[i].To = from, to
	}
	return n
}

// framesAt returns a Poisson circuit of so many frames a second.
func framesAt(rate float64, bytes teletraffic.Dist) network.Circuit {
	return network.Circuit{Traffic: network.Poisson{BitRate: 8 * bytes.Mean() * rate}, PacketBytes: bytes}
}

func inSwitch(res network.Result, circuit int) network.SwitchDelay {
	return res.Circuits[circuit].Hops[1].Switch
}

func hasWarning(res network.Result, kind teletraffic.WarningKind, text string) bool {
	return slices.ContainsFunc(res.Warnings, func(w teletraffic.Warning) bool { return w.Kind == kind && strings.Contains(w.String(), text) })
}

func TestProcessorBehindFastLinesIsMD1(t *testing.T) {
	const seconds, load = 0.002, 0.8
	mean := load * seconds / (2 * (1 - load))
	spread := math.Sqrt(mean*mean + 2*mean*seconds/3) // Takács
	for _, method := range []network.Method{network.Spitzer, network.Sarachik} {
		for _, s := range []network.Switch{{InputSeconds: seconds, BusBitRate: boundless}, {OutputSeconds: seconds, BusBitRate: boundless}} {
			n := oneSwitch(s, boundless, framesAt(300, teletraffic.Constant(50)), framesAt(100, teletraffic.Exponential(1000)))
			for j := range n.Links {
				n.Links[j].Module = "shared"
			}
			n.Method = method
			res := solved(t, n)
			for i, c := range res.Circuits {
				wantWithin(t, "wait", inSwitch(res, i).InputWaitSeconds+inSwitch(res, i).OutputWaitSeconds, mean, 1e-4)
				wantWithin(t, "delay", c.DelaySeconds.Mean(), mean+seconds, 1e-4)
				wantWithin(t, "jitter", c.DelaySeconds.StdDev(), spread, 1e-3)
			}
			wantWithin(t, "load", res.Switches[0].InputLoad+res.Switches[0].OutputLoad, load, 1e-9)
			if res.Exact {
				t.Error("a result with a switch claims to be exact")
			}
		}
	}
}

// Equal frames wait, in all, as they would at the slowest stage alone.
func TestEqualFramesWaitOnlyForTheSlowestStage(t *testing.T) {
	const rate = 400 // frames take 1 ms on the lines
	for _, seconds := range []float64{0.0005, 0.002} {
		n := oneSwitch(network.Switch{InputSeconds: seconds, OutputSeconds: seconds, BusBitRate: 4 * byteRate}, byteRate, framesAt(rate, teletraffic.Constant(1000)))
		slowest := max(0.001, seconds)
		want := rate*slowest*slowest/(2*(1-rate*slowest)) + 0.002 + 2*seconds + 0.00025
		wantWithin(t, "delay", solved(t, n).Circuits[0].DelaySeconds.Mean(), want, 1e-3)
	}
}

func TestFastProcessorBehindOneLineHasNoQueue(t *testing.T) {
	c := network.Circuit{Traffic: network.OnOff{PeakBitRate: 2 * byteRate, MeanBitRate: byteRate / 2, BurstSeconds: 0.1}, PacketBytes: teletraffic.Uniform(100, 1500)}
	res := solved(t, oneSwitch(network.Switch{InputSeconds: 90e-6, BusBitRate: boundless}, byteRate, c))
	if wait := inSwitch(res, 0).InputWaitSeconds; wait > 1e-7 {
		t.Errorf("frames that come at least 100 µs apart wait %g s for 90 µs of processing", wait)
	}
}

func TestEqualModulesOnTheBus(t *testing.T) {
	const modules, rate, poll = 5, 150, 2e-5 // a frame takes 1 ms on the bus
	var circuits []network.Circuit
	for range modules {
		circuits = append(circuits, framesAt(rate, teletraffic.Exponential(1000)))
	}
	n := oneSwitch(network.Switch{BusBitRate: byteRate, PollSeconds: poll}, boundless, circuits...)
	// A line that carries nothing is polled all the same.
	for i := range modules {
		n.Links = slices.Insert(n.Links, 3*i, n.Links[3*i+1].Reverse())
	}
	cycle, load := 2*modules*poll, modules*rate*0.001
	want := (modules*rate*2e-6 + cycle*(1+rate*0.001)) / (2 * (1 - load - rate*cycle)) // Takagi's exact mean
	for _, n.Method = range []network.Method{network.Spitzer, network.Sarachik} {
		res := solved(t, n)
		wantWithin(t, "load", res.Switches[0].BusLoad, load, 1e-9)
		for i := range circuits {
			wantWithin(t, fmt.Sprint(n.Method, " wait"), inSwitch(res, i).BusWaitSeconds, want, 1e-4)
		}
	}
}

// The row for load 0.8 in Tables 1 to 3 of Sarachik and others, in milliseconds.
func TestBusOfThePaper(t *testing.T) {
	bytes := teletraffic.Exponential(1000)
	n := oneSwitch(network.Switch{BusBitRate: byteRate, PollSeconds: 5e-5}, boundless, framesAt(400, bytes), framesAt(200, bytes), framesAt(100, bytes), framesAt(100, bytes))
	byDefault := solved(t, n)
	n.Method = network.Sarachik
	published := solved(t, n)
	for i, row := range []struct{ simulated, method2 float64 }{{11.13, 10.62}, {3.469, 4.272}, {2.259, 2.655}} {
		wantWithin(t, "default", 1e3*inSwitch(byDefault, i).BusWaitSeconds, row.simulated, 0.035) // the simulation is good to 2.5%
		wantWithin(t, "Method 2", 1e3*inSwitch(published, i).BusWaitSeconds, row.method2, 5e-4)
	}
}

// Bursts of long frames overload the bus, but come more slowly than it polls, so
// it is the other module's short frames that back up.
func TestBusIsFairByFrames(t *testing.T) {
	long := network.Circuit{Traffic: network.OnOff{PeakBitRate: 1.2e6, MeanBitRate: 2e5, BurstSeconds: 0.3}, PacketBytes: teletraffic.Constant(1500)}
	res := solved(t, oneSwitch(network.Switch{BusBitRate: 2e6}, 1e7, long, framesAt(1500, teletraffic.Constant(100))))
	const cycle = 8 * (1500 + 100) / 2e6
	if bursty, steady := inSwitch(res, 0).BusWaitSeconds, inSwitch(res, 1).BusWaitSeconds; bursty > cycle || steady < 2*cycle {
		t.Errorf("the long frames wait %g s and the short ones %g s, with cycles of at most %g s", bursty, steady, cycle)
	}
}

func TestIdleSwitchAddsItsFixedTimes(t *testing.T) {
	s := network.Switch{InputSeconds: 1e-4, OutputSeconds: 3e-4, TransferBitRate: 4e7, BusBitRate: 8e6, PollSeconds: 1e-5}
	for _, method := range methods {
		n := oneSwitch(s, 1e6, framesAt(0, teletraffic.Uniform(500, 1500)), framesAt(1e-9, teletraffic.Constant(1000)))
		n.Method = method
		res := solved(t, n)
		checkSound(t, n, res)
		for i, c := range res.Circuits {
			d := inSwitch(res, i)
			wantWithin(t, "processing", d.ProcessingSeconds, 4e-4, 1e-9)
			wantWithin(t, "transfers", d.TransferSeconds, 4e-4, 1e-9)
			wantWithin(t, "bus", d.BusSeconds, 1e-3, 1e-9)
			wantWithin(t, "wait for the poll", d.BusWaitSeconds, 1e-5, 1e-3)
			wantWithin(t, fmt.Sprint(method, " delay"), c.DelaySeconds.Mean(), 0.016+0.0018+1e-5, 1e-6)
			if c.Hops[0].Switch.Seconds() != 0 {
				t.Errorf("%s: a circuit crosses the node at which it starts", method)
			}
		}
	}
}

func TestBoundlessSwitchesChangeNothing(t *testing.T) {
	for _, r := range recipes {
		n := r.build(0)
		want := solved(t, n)
		for i := range r.nodes {
			n.Nodes = append(n.Nodes, network.Node{Name: fmt.Sprint(i), Switch: &network.Switch{InputSeconds: 1e-15, BusBitRate: boundless}})
		}
		t.Run(r.name, func(t *testing.T) { wantSameCircuits(t, solved(t, n).Circuits, want.Circuits, 1, 1e-4) })
	}
}

func TestOverloadedSwitchLeavesTheRestAnswered(t *testing.T) {
	bytes := teletraffic.Constant(1000)
	for _, c := range []struct {
		queue   string
		s       network.Switch
		carried float64 // frames a second, of the 2000 offered
	}{
		{`input processor of link "in0-switch" is overloaded at load 2:`, network.Switch{InputSeconds: 0.001, BusBitRate: boundless}, 1000},
		{`output processor of link "switch-out0" is overloaded at load 4:`, network.Switch{OutputSeconds: 0.002, BusBitRate: boundless}, 500},
		{`turn on the bus of link "in0-switch"`, network.Switch{BusBitRate: byteRate}, 900},
		{`turn on the bus of link "in0-switch"`, network.Switch{BusBitRate: 10 * byteRate, PollSeconds: 4e-4}, 1100},
	} {
		for _, method := range methods {
			n := oneSwitch(c.s, 10*byteRate, framesAt(2000, bytes), framesAt(100, bytes))
			n.Method = method
			res := solved(t, n)
			checkSound(t, n, res)
			if heavy, light := res.Circuits[0], res.Circuits[1]; !heavy.Overloaded || !math.IsInf(inSwitch(res, 0).Seconds(), 1) ||
				light.Overloaded || !(light.DelaySeconds.Mean() < 0.01) || !res.Switches[0].Overloaded {
				t.Errorf("%s, %s: delays %g and %g, switch %+v", method, c.queue, heavy.DelaySeconds.Mean(), light.DelaySeconds.Mean(), res.Switches[0])
			}
			if !hasWarning(res, teletraffic.WarnOverload, `Nodes[0] "switch": the `+c.queue) {
				t.Errorf("%s: warnings %v, want one of the %s", method, res.Warnings, c.queue)
			}
			if method == network.Spitzer || method == network.Sarachik {
				wantWithin(t, "carried", res.Circuits[0].CarriedBitRate, 8000*c.carried, 1e-6)
				wantWithin(t, "load after the switch", res.Links[1].Load, c.carried/10_000, 1e-6)
			} else if !hasWarning(res, teletraffic.WarnIgnored, "holds traffic back") {
				t.Errorf("%s: warnings %v", method, res.Warnings)
			}
			if _, err := json.Marshal(res); err != nil {
				t.Error(err)
			}
		}
	}
}

func TestLossBeforeASwitchLightensIt(t *testing.T) {
	n := oneSwitch(network.Switch{InputSeconds: 0.0008, BusBitRate: 2 * byteRate}, byteRate, framesAt(1100, teletraffic.Exponential(1000)))
	n.Links[0].BufferPackets = 2
	res := solved(t, n)
	kept := (1 + 1.1) / (1 + 1.1 + 1.1*1.1) // M/M/1/2
	wantWithin(t, "input load", res.Switches[0].InputLoad, 1100*kept*0.0008, 0.01)
	wantWithin(t, "bus load", res.Switches[0].BusLoad, 1.1*kept/2, 0.01)
}

func TestSwitchLoadsAHairFromOne(t *testing.T) {
	for _, load := range []float64{1 - 1e-6, 1 - 1e-10, 1 - 1e-12, 1 - 1e-16, 1, 1 + 1e-9} {
		for kind, s := range []network.Switch{
			{InputSeconds: load / 100, BusBitRate: 1e8}, {OutputSeconds: load / 100, BusBitRate: 1e8},
			{BusBitRate: 16e5 / load}, {BusBitRate: 32e5 / load, PollSeconds: load / 400},
		} {
			for seed := range uint64(6) {
				d := newDice(seed)
				c := network.Circuit{Traffic: d.frames(8e5, 8000), PacketBytes: teletraffic.Moments(1000, float64(seed%2))}
				n := oneSwitch(s, 1e7, c, c)
				for _, n.Method = range []network.Method{network.Spitzer, network.Sarachik} {
					res, err := n.Solve(t.Context())
					if err != nil {
						t.Fatalf("%s, kind %d, load %v, seed %d: %v", n.Method, kind, load, seed, err)
					}
					checkSound(t, n, res)
					endless := res.Circuits[0].Overloaded
					if endless != res.Switches[0].Overloaded || load >= 1 && !endless || load < 1-1e-7 && endless {
						t.Errorf("%s, kind %d, load %v, seed %d: delay %g in %+v", n.Method, kind, load, seed, res.Circuits[0].DelaySeconds.Mean(), res.Switches[0])
					}
					if n.Method == network.Spitzer && !endless && !hasWarning(res, teletraffic.WarnWeakMethod, "not been measured") {
						t.Errorf("kind %d, load %v: warnings %v", kind, load, res.Warnings)
					}
				}
			}
		}
	}
}

func TestCarriersAtAnyLoad(t *testing.T) {
	for _, family := range carriers {
		for seed, growth := range []float64{1.4, 2, 5} {
			t.Run(fmt.Sprint(family.name, growth), func(t *testing.T) {
				build := func() network.Network {
					n := family.build(uint64(seed))
					for i := range n.Circuits {
						n.Circuits[i].Traffic = n.Circuits[i].Traffic.Scale(growth)
					}
					return n
				}
				n := build()
				for _, method := range []network.Method{network.Sarachik, network.LeGall, network.DefaultMethod} {
					n.Method = method
					checkSound(t, n, solved(t, n))
				}
				if !reflect.DeepEqual(n, build()) {
					t.Error("Solve changed its input")
				}
			})
		}
	}
}

func TestOddSwitchesGetAnAnswerOrAnError(t *testing.T) {
	const trials = 400
	answered := 0
	for seed := range uint64(trials) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			d := newDice(seed)
			var circuits []network.Circuit
			for range 3 {
				circuits = append(circuits, network.Circuit{Traffic: d.frames(2e5, 4000), PacketBytes: frameMixes[d.IntN(len(frameMixes))]})
			}
			n := oneSwitch(network.Switch{InputSeconds: 1e-3, OutputSeconds: 1e-3, TransferBitRate: 1e8, BusBitRate: 2e6, PollSeconds: 1e-5}, 1e6, circuits...)
			n.Links[0].Module, n.Links[2].Module, n.Circuits[2].To = "shared", "shared", "out0"
			d.spoil(reflect.ValueOf(n.Nodes[0].Switch), 0.25)
			d.spoil(reflect.ValueOf(&n), 0.02)
			n.Method = []network.Method{network.Spitzer, network.Spitzer, network.Sarachik, network.LeGall}[d.IntN(4)]
			if checkAnswered(t, n) {
				answered++
			}
		})
	}
	if answered < trials/4 || answered > trials*3/4 {
		t.Errorf("%d of %d networks were solved: the test should see both outcomes", answered, trials)
	}
}

func TestTooManyModulesAreRefused(t *testing.T) {
	circuits := slices.Repeat([]network.Circuit{framesAt(1, teletraffic.Constant(100))}, 1025)
	if _, err := oneSwitch(network.Switch{BusBitRate: 1e9}, 1e6, circuits...).Solve(t.Context()); !errors.Is(err, teletraffic.ErrTooLarge) {
		t.Errorf("error %v, want ErrTooLarge", err)
	}
}

func TestBurstsOnABusyBusAreWarnedOf(t *testing.T) {
	c := framesAt(400, teletraffic.Constant(1000))
	for _, bursty := range []bool{false, true} {
		if bursty {
			c.Traffic = network.OnOff{PeakBitRate: byteRate, MeanBitRate: 0.4 * byteRate, BurstSeconds: 0.1}
		}
		res := solved(t, oneSwitch(network.Switch{BusBitRate: byteRate}, 2*byteRate, c, c))
		if hasWarning(res, teletraffic.WarnWeakMethod, "bursts back up the bus") != bursty {
			t.Errorf("bursty is %v, and the warnings are %v", bursty, res.Warnings)
		}
	}
}

func BenchmarkFrameRelay(b *testing.B) {
	var networks []network.Network
	eachCarrier(func(_ carrier, _ string, n network.Network) { networks = append(networks, n) })
	for _, method := range []network.Method{network.Spitzer, network.Sarachik, network.LeGall} {
		b.Run(string(method), func(b *testing.B) {
			for b.Loop() {
				for _, n := range networks {
					n.Method = method
					solved(b, n)
				}
			}
			b.ReportMetric(b.Elapsed().Seconds()*1e3/float64(b.N*len(networks)), "ms/network")
		})
	}
}

func TestATraceThroughASwitchIsWarnedOf(t *testing.T) {
	video := network.Circuit{Traffic: network.FrameTrace{FrameBytes: []float64{4e3, 9e3, 2e3}, FramesPerSecond: 25}}
	for _, c := range []network.Circuit{video, framesAt(100, teletraffic.Constant(1000))} {
		res := solved(t, oneSwitch(network.Switch{BusBitRate: byteRate}, byteRate, c))
		if hasWarning(res, teletraffic.WarnWeakMethod, "a trace crosses it") != c.PacketBytes.IsZero() {
			t.Errorf("%T: the warnings are %v", c.Traffic, res.Warnings)
		}
	}
}

func TestLossThatASwitchPreventsIsWarnedOf(t *testing.T) {
	c := network.Circuit{
		Traffic: network.OnOff{PeakBitRate: 3e5, MeanBitRate: 7e4, BurstSeconds: 0.1}, PacketBytes: teletraffic.Constant(500), Count: 10,
	}
	for _, busBitRate := range []float64{9e5, 1e9} {
		n := oneSwitch(network.Switch{BusBitRate: busBitRate}, 1e7, c)
		n.Links[1].BitRate, n.Links[1].BufferPackets = 1e6, 15
		res := solved(t, n)
		simulated, err := sim.Simulation{Network: n, Transmissions: 2e5}.Solve(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		got, want := res.Circuits[0].Loss, simulated.Circuits[0].Loss.Value
		if tooHigh := got > 2*want; hasWarning(res, teletraffic.WarnWeakMethod, "did not smooth") != tooHigh || tooHigh != (busBitRate < 1e6) {
			t.Errorf("bus of %g bit/s: loss %g, simulated %g, warnings %v", busBitRate, got, want, res.Warnings)
		}
	}
}
