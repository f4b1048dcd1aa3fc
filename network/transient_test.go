package network_test

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/fluid"
	"github.com/teletraffic/teletraffic/network"
)

func followed(t testing.TB, model network.Transient) network.TransientResult {
	t.Helper()
	res, err := model.Solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return res
}

// settled returns the state after 500 times the sending of 1000 bytes at byteRate.
func settled(t testing.TB, n network.Network, method fluid.Method) network.TransientResult {
	t.Helper()
	return followed(t, network.Transient{Network: n, TimeSeconds: []float64{0.5}, Method: method})
}

var (
	fixedKilobyte  = teletraffic.Constant(1000)
	randomKilobyte = teletraffic.Exponential(1000)
)

func TestTransientSettlesOnPollaczekKhinchine(t *testing.T) {
	for _, method := range []fluid.Method{fluid.DefaultMethod, fluid.Lattice, fluid.SharmaTipper} {
		for _, bytes := range []teletraffic.Dist{fixedKilobyte, randomKilobyte, teletraffic.Uniform(500, 1500)} {
			c := poissonAt(0.1, bytes)
			c.Count, c.Profile = 3, fluid.Constant(2)
			res := settled(t, oneLink(network.Link{BitRate: byteRate, PropagationSeconds: 0.002}, c), method)
			wait := 0.6 / 0.4 * (1 + bytes.SCV()) / 2 * 0.001
			link, circuit := res.Links[0], res.Circuits[0]
			wantWithin(t, "link's wait", link.WaitSeconds[0], wait, 0.005)
			wantWithin(t, "hop's wait", circuit.Hops[0].WaitSeconds[0], wait, 0.005)
			wantWithin(t, "delay", circuit.DelaySeconds[0], wait+0.003, 0.005)
			wantWithin(t, "backlog", link.BacklogPackets[0], 600*(wait+0.001), 0.005)
			wantWithin(t, "utilisation", link.Utilisation[0], 0.6, 0.001)
			wantWithin(t, "link's carried", link.CarriedBitRate[0], 0.6*byteRate, 0.001)
			wantWithin(t, "offered", circuit.OfferedBitRate[0], 0.6*byteRate, 1e-12)
			wantWithin(t, "carried", circuit.CarriedBitRate[0], 0.6*byteRate, 0.001)
			if res.Exact != (method != fluid.SharmaTipper) || len(res.Warnings) > 0 || method != "" && res.Method != method {
				t.Errorf("%q, %v: method %q, exact %v, warnings %v", method, bytes, res.Method, res.Exact, res.Warnings)
			}
		}
	}
}

func TestTransientSettlesOnErlangAndCobham(t *testing.T) {
	// Three lines offered 2 erlangs, and no room to wait.
	res := settled(t, oneLink(network.Link{BitRate: byteRate, Lines: 3, BufferPackets: 3}, poissonAt(2, randomKilobyte)), "")
	wantWithin(t, "link's loss", res.Links[0].Loss[0], 4.0/19, 1e-6)
	wantWithin(t, "circuit's loss", res.Circuits[0].Loss[0], 4.0/19, 1e-6)
	wantWithin(t, "packets lost", res.Circuits[0].LostPackets[0], 1000*4.0/19, 0.005)

	low := poissonAt(0.4, fixedKilobyte)
	low.Priority = 1
	res = settled(t, oneLink(network.Link{BitRate: byteRate, Discipline: network.Priority}, low, poissonAt(0.3, fixedKilobyte)), "")
	wantWithin(t, "first class", res.Circuits[1].Hops[0].WaitSeconds[0], 0.00035/0.7, 0.005)
	wantWithin(t, "last class", res.Links[0].WaitSeconds[0], 0.00035/0.7/0.3, 0.005)
}

func TestTransientCountsBytesAsPackets(t *testing.T) {
	// M/D/1/2 loses 1 - 1/(load + exp(-load)).
	for _, l := range []network.Link{{BufferBytes: 2000}, {BufferBytes: 2999}, {BufferBytes: 2000, BufferPackets: 9}, {BufferBytes: 9000, BufferPackets: 2}} {
		l.BitRate = byteRate
		res := settled(t, oneLink(l, poissonAt(1.5, fixedKilobyte)), "")
		wantWithin(t, "loss", res.Links[0].Loss[0], 1-1/(1.5+math.Exp(-1.5)), 0.005)
		if !res.Exact {
			t.Errorf("%+v is not exact: %v", l, res.Warnings)
		}
	}
}

func TestTransientFollowsEveryKindOfProfile(t *testing.T) {
	// On so fast a link, what is carried is what was offered a propagation earlier.
	for _, profile := range []fluid.Rate{
		fluid.Sinusoid{Mean: 2, Amplitude: -1, Period: 100, Phase: 1},
		fluid.Steps{Times: []float64{0, 33}, Values: []float64{1, 3}},
		fluid.Linear{Times: []float64{0, 60}, Values: []float64{3, 1}},
		fluid.Func{F: func(seconds float64) float64 { return 1 + math.Sqrt(seconds)/5 }},
	} {
		n := chain(2, network.Circuit{Traffic: network.Poisson{BitRate: 1e9}, PacketBytes: fixedKilobyte, Profile: profile})
		n.Links[0].BitRate, n.Links[0].PropagationSeconds = 1e10, 10
		n.Links[1].BitRate, n.Links[1].PropagationSeconds = 1e10, 3
		res := followed(t, network.Transient{Network: n, HorizonSeconds: 100, TimeSeconds: []float64{20, 40, 50, 90}})
		for k, seconds := range res.TimeSeconds {
			wantWithin(t, "offered", res.Circuits[0].OfferedBitRate[k], 1e9*profile.At(seconds), 1e-12)
			wantWithin(t, "carried", res.Circuits[0].CarriedBitRate[k], 1e9*profile.At(seconds-10), 0.005)
			wantWithin(t, "delay", res.Circuits[0].DelaySeconds[k], 13, 1e-6)
		}
		if !res.Stiff || res.Method != fluid.SharmaTipper || !warnsOf(res.Warnings, teletraffic.WarnFallback, "", "fluid equations") {
			t.Errorf("%T: stiff %v, method %q, warnings %v", profile, res.Stiff, res.Method, res.Warnings)
		}
	}
}

func TestTransientPlaysATraceAtItsMeanRate(t *testing.T) {
	trace := network.PacketTrace{TimeSeconds: []float64{0, 0.001}, PacketBytes: []float64{500, 1500}, PeriodSeconds: 0.004}
	res := settled(t, oneLink(network.Link{BitRate: byteRate}, network.Circuit{Traffic: trace}), "")
	wantWithin(t, "carried", res.Circuits[0].CarriedBitRate[0], 0.5*byteRate, 0.001)
	wantWithin(t, "wait", res.Links[0].WaitSeconds[0], 0.001*1.25/2, 0.005)
}

func TestTransientOfNoTraffic(t *testing.T) {
	res := followed(t, network.Transient{Network: oneLink(network.Link{BitRate: byteRate, BufferBytes: 10}), HorizonSeconds: 1})
	if len(res.Circuits) != 0 || len(res.TimeSeconds) != 201 || res.Links[0].BacklogPackets[200] != 0 || res.Links[0].Name != "A-B" || len(res.Warnings) > 0 {
		t.Errorf("got %+v", res)
	}
}

func TestTransientStarvedClassEncodes(t *testing.T) {
	low := poissonAt(0.1, fixedKilobyte)
	low.Priority = 1
	n := oneLink(network.Link{BitRate: byteRate, Discipline: network.Priority}, poissonAt(1.5, fixedKilobyte), low)
	text, err := json.Marshal(followed(t, network.Transient{Network: n, TimeSeconds: []float64{0.05}}))
	if err != nil || !strings.Contains(string(text), `"DelaySeconds":["+Inf"]`) {
		t.Errorf("got %s, %v", text, err)
	}
}

// warnsOf reports whether some warning has the kind, the place and the words.
func warnsOf(warnings []teletraffic.Warning, kind teletraffic.WarningKind, place, words string) bool {
	for _, w := range warnings {
		if w.Kind == kind && w.Place == place && strings.Contains(w.Message, words) {
			return true
		}
	}
	return false
}

func TestTransientWarnsOfWhatItLeavesOut(t *testing.T) {
	const ignored, weak = teletraffic.WarnIgnored, teletraffic.WarnWeakMethod
	link := network.Link{BitRate: byteRate}
	bursty := network.Circuit{Traffic: network.OnOff{PeakBitRate: 4e6, MeanBitRate: 1e6, BurstSeconds: 0.1}, PacketBytes: fixedKilobyte}
	switched := chain(2, poissonAt(0.5, fixedKilobyte))
	switched.Nodes = []network.Node{{Name: "0"}, {Name: "1", Switch: &network.Switch{BusBitRate: 1e9}}, {Name: "2"}}
	low := poissonAt(0.5, fixedKilobyte)
	low.Priority = 1
	for _, c := range []struct {
		n            network.Network
		kind         teletraffic.WarningKind
		place, words string
	}{
		{oneLink(link, bursty), ignored, "", "burstiness"},
		{chain(2, poissonAt(0.5, randomKilobyte)), ignored, "", "keeps its length"},
		{switched, ignored, "", "switches"},
		{oneLink(network.Link{BitRate: byteRate, ATM: true, BufferPackets: 20}, poissonAt(0.05, teletraffic.Constant(53))), ignored, "", "ATM"},
		{oneLink(network.Link{BitRate: byteRate, BufferBytes: 5500}, poissonAt(0.5, randomKilobyte)), ignored, `Links[0] "A-B"`, "room for 5 packets"},
		{oneLink(network.Link{BitRate: byteRate, BufferPackets: math.MaxInt32}, poissonAt(0.5, fixedKilobyte)), ignored, `Links[0] "A-B"`, "no limit"},
		{chain(2, poissonAt(0.5, fixedKilobyte)), weak, `Links[1] "1-2"`, "of the packets come from other links"},
		{oneLink(network.Link{Name: "node job", BitRate: byteRate, Lines: 2, BufferPackets: 5}, low), ignored, `Links[0] "node job"`,
			"a packet's length is taken as exponential, since the link has several lines and a buffer limit"},
		{oneLink(network.Link{BitRate: byteRate, Discipline: network.Priority, BufferPackets: 5}, low, poissonAt(0.4, fixedKilobyte)), weak, `Links[0] "A-B"`,
			"share the line as they would without a buffer limit"},
	} {
		res := followed(t, network.Transient{Network: c.n, HorizonSeconds: 0.02})
		if res.Exact || !warnsOf(res.Warnings, c.kind, c.place, c.words) {
			t.Errorf("want a warning of %q; got exact %v and %v", c.words, res.Exact, res.Warnings)
		}
	}
}
