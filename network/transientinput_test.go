package network_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/fluid"
	"github.com/teletraffic/teletraffic/network"
)

func TestTransientNamesTheFault(t *testing.T) {
	profile := func(f func(float64) float64) func(*network.Transient) {
		return func(m *network.Transient) { m.Network.Circuits[0].Profile = fluid.Func{F: f} }
	}
	invalid, tooLarge := teletraffic.ErrInvalid, teletraffic.ErrTooLarge
	for _, c := range []struct {
		spoil func(*network.Transient)
		class error
		words []string
	}{
		{func(m *network.Transient) { m.HorizonSeconds = 0 }, invalid, []string{"HorizonSeconds is 0"}},
		{func(m *network.Transient) { m.HorizonSeconds = 1e13 }, invalid, []string{"HorizonSeconds is 1e+13"}},
		{func(m *network.Transient) { m.TimeSeconds = []float64{0.05, 0.05} }, invalid, []string{"TimeSeconds[1]"}},
		{func(m *network.Transient) { m.TimeSeconds = []float64{2} }, invalid, []string{"at most HorizonSeconds"}},
		{func(m *network.Transient) { m.Method = "spitzer" }, invalid, []string{"Method", "package fluid's"}},
		{func(m *network.Transient) { m.Method = fluid.Uniformization }, invalid, []string{`Links[0] "A-B": Method`, "covers this link"}},
		{func(m *network.Transient) { m.Network.Links[0].BitRate = -1 }, invalid, []string{`Links[0] "A-B": BitRate`}},
		{func(m *network.Transient) { m.Network.Links[0].BufferBytes = 999 }, invalid, []string{`Links[0] "A-B": BufferBytes is 999`}},
		{func(m *network.Transient) { m.Network.Circuits[0].PacketBytes = teletraffic.Moments(1000, 1e9) }, invalid, []string{`Circuits[0] "A-B": PacketBytes SCV`}},
		{func(m *network.Transient) { m.HorizonSeconds, m.Network.Links[0].BitRate = 1e12, 1e9 }, tooLarge, []string{"sending times in the horizon"}},
		{func(m *network.Transient) { m.Network.Circuits[0].Profile = fluid.Constant(1e308) }, tooLarge, []string{"packets offered"}},
		{profile(func(float64) float64 { return -2 }), invalid, []string{`Circuits[0] "A-B": Profile.F(`, "is -2"}},
		{profile(func(seconds float64) float64 { return math.Sqrt(0.05 - seconds) }), invalid, []string{"Profile.F(", "NaN"}},
		{profile(func(seconds float64) float64 { return math.Sin(seconds) / seconds }), invalid, []string{"Profile.F(0) is NaN"}},
	} {
		m := network.Transient{Network: oneLink(network.Link{BitRate: byteRate}, poissonAt(0.5, fixedKilobyte)), HorizonSeconds: 0.1}
		c.spoil(&m)
		_, err := m.Solve(t.Context())
		for _, words := range append(c.words, "network: ") {
			if !errors.Is(err, c.class) || !strings.Contains(err.Error(), words) {
				t.Errorf("got %v, want %v with %q", err, c.class, words)
			}
		}
	}
}

// awkward returns the usual value, or now and then one that is at or past a limit.
func (d dice) awkward(usual float64) float64 {
	values := []float64{0, -1, math.NaN(), math.Inf(1), math.Inf(-1), 1e-300, 1e300, 1e-9 * usual, 1e9 * usual}
	if d.IntN(8) == 0 {
		return values[d.IntN(len(values))]
	}
	return usual
}

// awkwardNetwork returns a short line of links, which may not be valid.
func (d dice) awkwardNetwork() network.Network {
	loads := []float64{0.5, 1 - 1e-15, 1, 1 + 1e-15, 3}
	traffic := d.traffic(byteRate, 8000).Scale(d.awkward(loads[d.IntN(len(loads))]))
	bytes := []teletraffic.Dist{teletraffic.Constant(d.awkward(1000)), teletraffic.Moments(1000, d.awkward(0.5))}[d.IntN(2)]
	n := chain(1+d.IntN(2), network.Circuit{Traffic: traffic, PacketBytes: bytes})
	if d.IntN(2) == 0 {
		n.Circuits = append(n.Circuits, network.Circuit{From: "0", To: "1", Traffic: network.Poisson{}, PacketBytes: fixedKilobyte, Priority: 1})
	}
	for j := range n.Links {
		l := &n.Links[j]
		l.BitRate, l.PropagationSeconds = d.awkward(byteRate), d.awkward(0.001)
		switch d.IntN(6) {
		case 0:
			l.BufferPackets = d.IntN(12) - 1
		case 1:
			l.BufferBytes = d.awkward(8000)
		case 2:
			l.Lines, l.BufferPackets = 2, 2*d.IntN(3)
		case 3:
			l.Discipline = network.Priority
		}
	}
	return n
}

func refused(err error) bool {
	return errors.Is(err, teletraffic.ErrInvalid) || errors.Is(err, teletraffic.ErrTooLarge)
}

func checkCurves(t *testing.T, res network.TransientResult) {
	t.Helper()
	check := func(most float64, curves ...[]float64) {
		for _, curve := range curves {
			if len(curve) != len(res.TimeSeconds) || slices.ContainsFunc(curve, func(x float64) bool { return !(x >= 0 && x <= most) }) {
				t.Fatalf("a curve should lie from 0 to %g at %d times: %v", most, len(res.TimeSeconds), curve)
			}
		}
	}
	for _, l := range res.Links {
		check(1, l.Utilisation, l.Loss)
		check(math.MaxFloat64, l.CarriedBitRate, l.BacklogPackets, l.LostPackets)
		check(math.Inf(1), l.WaitSeconds)
	}
	for _, c := range res.Circuits {
		check(1, c.Loss)
		check(math.MaxFloat64, c.LostPackets, c.OfferedBitRate, c.CarriedBitRate)
		check(math.Inf(1), c.DelaySeconds)
	}
}

func TestTransientOnAwkwardInput(t *testing.T) {
	answered := 0
	for seed := range uint64(200) {
		d := newDice(seed)
		m := network.Transient{Network: d.awkwardNetwork(), HorizonSeconds: d.awkward(0.01), TimeSeconds: []float64{0, d.awkward(0.005)}[:d.IntN(3)]}
		m.Network.Circuits[0].Profile = []fluid.Rate{
			nil, fluid.Constant(d.awkward(1)), fluid.Sinusoid{Mean: d.awkward(1), Amplitude: 0.5, Period: d.awkward(0.01)},
			fluid.Steps{Times: []float64{0, d.awkward(0.004)}, Values: []float64{d.awkward(2), 1}[:1+min(1, d.IntN(9))]},
		}[d.IntN(4)]
		fault := m.Validate()
		res, err := m.Solve(t.Context())
		if (fault == nil) != (err == nil) || err != nil && !refused(err) {
			t.Fatalf("seed %d: Validate gives %v and Solve %v", seed, fault, err)
		}
		if err == nil {
			answered++
			checkCurves(t, res)
		}
	}
	if answered < 50 {
		t.Errorf("only %d models were valid", answered)
	}
}

func TestTransientLeavesItsInputAndReportsProgress(t *testing.T) {
	build := func() network.Transient {
		m := overloadedCircuit(1, 1)
		m.TimeSeconds = []float64{0.1, 0.2}
		return m
	}
	m := build()
	var shares []float64
	m.Progress = func(done float64) { shares = append(shares, done) }
	res := followed(t, m)
	res.TimeSeconds[0], m.Progress = 0, nil
	if !reflect.DeepEqual(m, build()) {
		t.Error("Solve changed its input, or shares memory with it")
	}
	if len(shares) < 10 || !slices.IsSorted(shares) || shares[len(shares)-1] != 1 {
		t.Errorf("progress went %v", shares)
	}
}

func TestTransientStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	m, reached := overloadedCircuit(10, 1), 0.0
	m.Progress = func(done float64) { reached = done; cancel() }
	if _, err := m.Solve(ctx); !errors.Is(err, context.Canceled) || reached > 0.1 {
		t.Errorf("got %v after %g of the work", err, reached)
	}
}
