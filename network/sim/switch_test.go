package sim_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/sim"
)

// star takes each circuit through the switch S, on links of its own. Those have
// so many lines that nothing waits, and Poisson traffic stays Poisson. Circuit i
// enters by Links[2i] and leaves by Links[2i+1].
func star(s network.Switch, circuits ...network.Circuit) network.Network {
	net := network.Network{Nodes: []network.Node{{Name: "in"}, {Name: "S", Switch: &s}, {Name: "out"}}, Circuits: circuits}
	for i := range circuits {
		in := network.Link{Name: fmt.Sprint("in", i), From: "in", To: "S", BitRate: 10 * byteRate, Lines: 100}
		out := network.Link{Name: fmt.Sprint("out", i), From: "S", To: "out", BitRate: 10 * byteRate, Lines: 100}
		net.Links, circuits[i].Route = append(net.Links, in, out), []string{in.Name, out.Name}
	}
	return net
}

// symmetricPolling has the exact mean wait of equal 1-limited queues, from
// Takagi's Analysis of Polling Systems, for unit exponential frames.
func symmetricPolling(name string, modules int, load, poll float64) solvedQueue {
	n, circuits := float64(modules), make([]network.Circuit, modules)
	for i := range circuits {
		circuits[i] = poisson(load/n, exponential)
	}
	wait := (2*load + poll*(n+load)) / (2 * (1 - load - load*poll))
	net := star(network.Switch{BusBitRate: byteRate, PollSeconds: poll, TransferBitRate: 4 * byteRate}, circuits...)
	return solvedQueue{name, net, func(res sim.Result) []figure {
		c := res.Circuits[modules-1]
		return []figure{
			{"bus wait", c.Hops[1].Switch.BusWaitSeconds, wait},
			{"transfers", c.Hops[1].Switch.TransferSeconds, 0.5},
			{"delay", c.DelaySeconds.MeanEstimate(), wait + 1.7},
			{"bus load", res.Switches[0].BusLoad, load},
		}
	}}
}

// processors has an M/D/1 queue in an input module that two links share. The
// output module is shared too, and slower, so the two waits add up to the M/D/1
// wait of that alone.
func processors() solvedQueue {
	net := star(network.Switch{InputSeconds: 0.8, OutputSeconds: 1, BusBitRate: 1e6}, poisson(0.3, unit), poisson(0.4, unit))
	for j := range net.Links {
		net.Links[j].Module = "T1"
	}
	md1 := func(service float64) float64 { return 0.7 * service * service / (2 * (1 - 0.7*service)) }
	return solvedQueue{"processors", net, func(res sim.Result) []figure {
		d, s := res.Circuits[1].Hops[1].Switch, res.Switches[0]
		return []figure{
			{"input wait", d.InputWaitSeconds, md1(0.8)},
			{"output wait", d.OutputWaitSeconds, md1(1) - md1(0.8)},
			{"whole", d.Seconds(), md1(1) + 1.8},
			{"input load", s.InputLoad, 0.56},
			{"output load", s.OutputLoad, 0.7},
		}
	}}
}

// A lone frame waits half a round, in which idle modules count and shared ones
// count once.
func TestBusPollsEveryModule(t *testing.T) {
	silent := poisson(0, unit)
	net := star(network.Switch{BusBitRate: byteRate, PollSeconds: 2}, poisson(1e-4, unit), silent, silent, silent)
	net.Links[2].Module, net.Links[6].Module = "shared", "shared"
	wait := solve(t, sim.Simulation{Network: net, Transmissions: 100_000}).Circuits[0].Hops[1].Switch.BusWaitSeconds
	near(t, "the wait for the bus", wait.Value, 3, 0.02)
}

func TestCircuitsDoNotCrossTheirEnds(t *testing.T) {
	net := single(network.Link{}, poisson(0.5, unit))
	want := solve(t, sim.Simulation{Network: net, Transmissions: 100_000}).Circuits[0].DelaySeconds.MeanEstimate()
	slow := &network.Switch{InputSeconds: 1e9, OutputSeconds: 1e9, BusBitRate: 1e-6, PollSeconds: 1e12}
	net.Nodes = []network.Node{{Name: "A", Switch: slow}, {Name: "B", Switch: slow}}
	res := solve(t, sim.Simulation{Network: net, Transmissions: 100_000})
	if got := res.Circuits[0].DelaySeconds.Mean(); math.Abs(got-want.Value) > 3*want.HalfWidth {
		t.Errorf("the delay is %g, want %v", got, want)
	}
	if s := res.Switches[1]; s.Name != "B" || s.InputLoad != (sim.Estimate{}) || s.BusLoad != (sim.Estimate{}) {
		t.Errorf("the idle switch is %+v", s)
	}
}

func TestOverloadedSwitch(t *testing.T) {
	for _, c := range []struct {
		inside network.Switch
		place  string
		load   float64
	}{
		{network.Switch{InputSeconds: 2.4, BusBitRate: 1e3}, `input processor of link "in1"`, 1.2},
		{network.Switch{OutputSeconds: 2.4, BusBitRate: 1e3}, `output processor of link "out1"`, 1.2},
		{network.Switch{BusBitRate: byteRate / 2}, "bus queue", 1.2},
		{network.Switch{BusBitRate: byteRate, PollSeconds: 0.5}, `bus queue of link "in1"`, 1.1},
	} {
		// Behind a buffer, the overload has to be measured.
		for _, buffer := range []int{0, 100} {
			net := star(c.inside, poisson(0.1, unit), poisson(0.5, unit))
			net.Links[0].BufferPackets, net.Links[2].BufferPackets = buffer, buffer
			_, err := sim.Simulation{Network: net, Transmissions: 100_000}.Solve(t.Context())
			unstable, ok := errors.AsType[*teletraffic.UnstableError](err)
			if !ok || !strings.HasPrefix(unstable.Place, `Nodes[1] "S", `+c.place) || math.Abs(unstable.Load-c.load) > 0.03 {
				t.Errorf("with a buffer of %d the error is %v, want a load of %g at the %s", buffer, err, c.load, c.place)
			}
		}
	}
}

func TestSwitchAHairFromOverload(t *testing.T) {
	for _, load := range []float64{1 - 1e-9, 1 + 1e-9} {
		net := star(network.Switch{BusBitRate: byteRate, PollSeconds: 1}, poisson(load/2, unit))
		res, err := sim.Simulation{Network: net, Transmissions: 20_000}.Solve(t.Context())
		if load > 1 != errors.Is(err, teletraffic.ErrUnstable) || load < 1 && !warned(res, teletraffic.WarnShortSample) {
			t.Errorf("at load %v the error is %v and the warnings are %v", load, err, res.Warnings)
		}
	}
}

// A switch that is offered too much is stable if enough is lost before it.
func TestSwitchBehindLoss(t *testing.T) {
	net := star(network.Switch{InputSeconds: 0.9, BusBitRate: 1e3}, poisson(3, unit))
	net.Links[0].BitRate, net.Links[0].Lines, net.Links[0].BufferPackets = byteRate, 1, 1
	res := solve(t, sim.Simulation{Network: net, Transmissions: 200_000})
	near(t, "the input load", res.Switches[0].InputLoad.Value, 0.9*3/4, 0.01)
}

func TestLargeRing(t *testing.T) {
	q := symmetricPolling("", 150, 0.6, 0.1)
	res, mean := solve(t, sim.Simulation{Network: q.network, Transmissions: 500_000}), 0.0
	for _, c := range res.Circuits {
		mean += c.Hops[1].Switch.BusWaitSeconds.Value / 150
	}
	near(t, "the wait for the bus", mean, q.figures(res)[0].want, 0.03)
}

// Two frames of 2 bytes reach the switch at 1 s and 2 s. The second waits 2 s for
// the input processor, 1 s for the bus and 1 s for the output processor, and is
// then lost, as the first is still on the link. So its waits must not count.
func TestSwitchByHand(t *testing.T) {
	pair := network.PacketTrace{TimeSeconds: []float64{0, 1}, PacketBytes: []float64{2, 2}, PeriodSeconds: 100}
	for buffer, wait := range map[int]float64{1: 0, 2: 0.5} {
		net := chain([]network.Link{{BitRate: 2 * byteRate}, {BitRate: byteRate / 3.0, BufferPackets: buffer}}, network.Circuit{Traffic: pair})
		net.Nodes = []network.Node{{Name: "A"}, {Name: "C"}, {Name: "B", Switch: &network.Switch{
			InputSeconds: 3, TransferBitRate: 4 * byteRate, BusBitRate: byteRate / 2, OutputSeconds: 5,
		}}}
		c := solve(t, sim.Simulation{Network: net, Transmissions: 20_000}).Circuits[0]
		d := c.Hops[1].Switch
		got := []sim.Estimate{d.InputWaitSeconds, d.BusWaitSeconds, d.OutputWaitSeconds, d.ProcessingSeconds, d.TransferSeconds, d.BusSeconds}
		for stage, want := range []float64{2 * wait, wait, wait, 8, 1, 4} {
			near(t, fmt.Sprint("with a buffer of ", buffer, ", part ", stage), got[stage].Value, want, 1e-9)
		}
		near(t, "the delay", c.DelaySeconds.Mean(), 20+5*wait, 1e-9)
	}
}
