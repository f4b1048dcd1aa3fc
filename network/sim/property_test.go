package sim_test

import (
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"regexp"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/sim"
)

// generator makes small networks, in which a share of the numbers are wild.
type generator struct {
	*rand.Rand
	wild float64
}

func (g generator) number(typical float64) float64 {
	if g.Float64() >= g.wild {
		return typical * math.Exp(g.NormFloat64())
	}
	extremes := []float64{0, math.Copysign(0, -1), -1, math.NaN(), math.Inf(1), 1e-300, 1e300, 1e-15, 1e-6, 1e6, 1e12, 1e18, 1e-60}
	return extremes[g.IntN(len(extremes))]
}

func (g generator) dist(mean float64) teletraffic.Dist {
	switch mean = g.number(mean); g.IntN(5) {
	case 0:
		return teletraffic.Constant(mean)
	case 1:
		return teletraffic.Uniform(0, mean)
	case 2:
		return teletraffic.Gamma(mean, g.number(1))
	case 3:
		return teletraffic.Moments(mean, g.number(1))
	}
	return teletraffic.Table([]float64{0, mean, g.number(1)}, []float64{1, g.number(1), 1})
}

func (g generator) circuit() network.Circuit {
	c := network.Circuit{Count: g.IntN(4), Priority: g.IntN(3)}
	rate := g.number(0.3)
	switch g.IntN(8) {
	case 0:
		c.Traffic = network.PacketTrace{TimeSeconds: []float64{0, 0, g.number(30)}, PacketBytes: []float64{g.number(1), 1, 2}}
		return c
	case 1:
		c.Traffic = network.FrameTrace{FrameBytes: []float64{3, 0, 1}, FramesPerSecond: g.number(0.03), MaxPacketBytes: 0.7, Unpaced: g.IntN(2) == 0}
		return c
	case 2:
		c.Traffic = network.Poisson{BitRate: rate}
	case 3:
		c.Traffic = network.ConstantRate{BitRate: rate}
	case 4:
		c.Traffic = network.Renewal{GapSeconds: g.dist(30)}
	case 5:
		c.Traffic = network.OnOff{MeanBitRate: rate, PeakBitRate: rate + g.number(3), BurstSeconds: g.number(5)}
	case 6:
		c.Traffic = network.MMPP{BitRates: [2]float64{rate, g.number(0.3)}, StaySeconds: [2]float64{g.number(9), g.number(9)}}
	case 7:
		c.Traffic = network.MultiLevel{BaseBitRate: g.number(0.1), Groups: []network.MiniSources{
			{Count: 1 + g.IntN(40), BitRate: rate / 20, OnSeconds: g.number(30), OffSeconds: g.number(30)},
			{Count: 1, BitRate: g.number(0.2), OnSeconds: g.number(90), OffSeconds: g.number(90)},
		}}
	}
	c.PacketBytes = g.dist(1)
	return c
}

func (g generator) network() network.Network {
	links := make([]network.Link, 1+g.IntN(3))
	for j := range links {
		links[j] = network.Link{
			BitRate: g.number(byteRate), PropagationSeconds: g.number(1),
			BufferPackets: 3 * g.IntN(2), BufferBytes: g.number(5) * float64(g.IntN(2)),
			Lines: g.IntN(4), Module: []string{"", "shared"}[g.IntN(2)],
			Discipline: []network.Discipline{network.FIFO, network.Priority}[g.IntN(2)],
		}
	}
	circuits := make([]network.Circuit, g.IntN(4))
	for i := range circuits {
		circuits[i] = g.circuit()
	}
	net := chain(links, circuits...)
	for i := range circuits {
		circuits[i].Route = circuits[i].Route[g.IntN(len(links)):]
	}
	for j := range len(links) + 1 {
		net.Nodes = append(net.Nodes, network.Node{Name: string(rune('A' + j))})
		if g.IntN(2) == 0 {
			net.Nodes[j].Switch = &network.Switch{
				InputSeconds: g.number(0.3), OutputSeconds: g.number(0.3), PollSeconds: g.number(0.3) * float64(g.IntN(2)),
				TransferBitRate: g.number(byteRate) * float64(g.IntN(2)), BusBitRate: g.number(2 * byteRate),
			}
		}
	}
	return net
}

var nanOrNegative = regexp.MustCompile(`NaN|":-(0\.|[1-9])`)

func TestAnyNetwork(t *testing.T) {
	solved := 0
	for seed := range uint64(15 * *seeds) {
		g := generator{rand.New(rand.NewPCG(seed, 1)), 0.1 * float64(seed%3)}
		net := g.network()
		res, err := sim.Simulation{Network: net, Seed: seed, Transmissions: 1 + g.Int64N(3000)}.Solve(t.Context())
		if err != nil {
			if !errors.Is(err, teletraffic.ErrInvalid) && !errors.Is(err, teletraffic.ErrUnstable) && !errors.Is(err, teletraffic.ErrTooLarge) {
				t.Fatalf("seed %d: %v", seed, err)
			}
			continue
		}
		solved++
		text, err := json.Marshal(res)
		if err != nil || nanOrNegative.Match(text) {
			t.Fatalf("seed %d: a figure is NaN or negative: %v %s", seed, err, text)
		}
		for _, c := range res.Circuits {
			checkCircuit(t, c)
		}
		if t.Failed() {
			t.Fatalf("seed %d: %+v", seed, net)
		}
	}
	if solved < 5**seeds {
		t.Errorf("only %d networks were solved", solved)
	}
}

func checkCircuit(t *testing.T, c sim.CircuitResult) {
	t.Helper()
	parts, passed := 0.0, 1.0
	for _, h := range c.Hops {
		parts += h.Seconds().Value
		passed *= 1 - h.Loss.Value
	}
	d := c.DelaySeconds
	near(t, "the sum of the hops", parts, d.Mean(), 1e-3)
	near(t, "the share that passes every hop", passed, 1-c.Loss.Value, 1e-9)
	if c.CarriedBitRate.Value > c.OfferedBitRate.Value*(1+1e-12) {
		t.Errorf("%v bit/s are carried of %v", c.CarriedBitRate, c.OfferedBitRate)
	}
	before := 0.0
	for _, p := range []float64{-1, 0, 0.3, 0.9, 1, math.NaN()} {
		x := d.Quantile(p)
		if cdf := d.CDF(x * (1 + 1e-12)); !(x >= before && cdf <= 1) || cdf < p-1e-9 {
			t.Errorf("Quantile(%g) is %g, after %g, and the CDF there is %g", p, x, before, cdf)
		}
		before = x
	}
	if d.CDF(math.NaN()) != 0 || d.CDF(-1) != 0 || d.Survival(math.Inf(1)) != 0 {
		t.Error("the distribution is wrong at its ends")
	}
}
