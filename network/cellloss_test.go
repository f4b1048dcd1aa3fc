package network_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/finite"
	"github.com/teletraffic/teletraffic/matrixgeo"
	"github.com/teletraffic/teletraffic/network"
)

const bitsInCell = 8 * network.CellBytes

func cellsOf(count int, traffic network.Traffic) network.Circuit {
	c := network.ATMCircuit("0", "1", network.CBR, traffic)
	c.Count = count
	return c
}

func cellBursts(peak, mean, cells float64) network.OnOff {
	return network.OnOff{PeakBitRate: bitsInCell * peak, MeanBitRate: bitsInCell * mean, BurstSeconds: cells / peak}
}

func oneATMLink(cellRate float64, buffer int, circuits ...network.Circuit) network.Network {
	return network.Network{Links: []network.Link{network.ATMLink("0", "1", cellRate, buffer)}, Circuits: circuits}
}

func solveCells(t testing.TB, n network.Network) network.Result {
	t.Helper()
	res, err := n.Solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return res
}

func warnsOfLink(res network.Result, kind teletraffic.WarningKind) bool {
	return slices.ContainsFunc(res.Warnings, func(w teletraffic.Warning) bool { return w.Kind == kind && w.Place == `Links[0] "0-1"` })
}

// The fluid queue of one on-off source has a closed form (Anick, Mitra and Sondhi).
func TestCellLossOfOneBurstySource(t *testing.T) {
	const capacity, peak, mean, burst = 1000, 2500, 400, 200.0
	decay := peak/burst/(peak-capacity) - mean*peak/burst/(peak-mean)/capacity
	bufferless := mean * (1 - float64(capacity)/peak)
	for _, buffer := range []int{10, 1000, 3000, 4800} {
		growth := math.Exp(decay * float64(buffer-1))
		want := 1 / (growth/bufferless + (growth-1)/(capacity-mean)) / mean
		got := solveCells(t, oneATMLink(capacity, buffer, cellsOf(1, cellBursts(peak, mean, burst)))).Circuits[0].Loss
		if math.Abs(got/want-1) > 1e-3 || buffer == 4800 && want > 1e-12 {
			t.Errorf("buffer %d: loss %g, want %g", buffer, got, want)
		}
	}
}

func TestCellLossOfPoissonCells(t *testing.T) {
	for _, c := range []struct {
		load   float64
		buffer int
	}{{0.3, 15}, {0.5, 10}, {0.8, 62}, {0.95, 250}, {1, 40}, {1.2, 20}} {
		want, _ := finite.Poisson{Load: c.load, Lengths: []float64{1}, Shares: []float64{1}}.Blocking(c.buffer)
		got := solveCells(t, oneATMLink(1000, c.buffer, cellsOf(1, network.Poisson{BitRate: 1000 * bitsInCell * c.load}))).Links[0].Loss
		if math.Abs(got/want.Loss-1) > 0.01 {
			t.Errorf("%+v: loss %g, but M/D/1/K loses %g", c, got, want.Loss)
		}
	}
}

func TestPacedCellsThatFitAreNeverLost(t *testing.T) {
	for _, traffic := range []network.Traffic{network.ConstantRate{BitRate: 49.9 * bitsInCell}, cellBursts(49.9, 40, 100)} {
		if loss := solveCells(t, oneATMLink(1000, 20, cellsOf(20, traffic))).Links[0].Loss; loss != 0 {
			t.Errorf("%T: loss %g with a place for every source", traffic, loss)
		}
		if loss := solveCells(t, oneATMLink(1000, 4, cellsOf(20, traffic))).Links[0].Loss; loss < 1e-3 {
			t.Errorf("%T: loss %g with four places for twenty sources", traffic, loss)
		}
	}
}

func TestEqualATMLinksInAChainLoseOnlyAtTheFirst(t *testing.T) {
	n := oneATMLink(1000, 200, cellsOf(10, cellBursts(300, 60, 100)))
	n.Links = append(n.Links, network.ATMLink("1", "2", 1000, 2))
	n.Circuits[0].To = "2"
	if hops := solveCells(t, n).Circuits[0].Hops; hops[0].Loss < 1e-3 || hops[1].Loss != 0 {
		t.Errorf("losses %g and %g", hops[0].Loss, hops[1].Loss)
	}
}

func TestBurstyCircuitsLoseMoreAtAnyPriority(t *testing.T) {
	n := oneATMLink(10_000, 300,
		cellsOf(30, network.ConstantRate{BitRate: 100 * bitsInCell}), cellsOf(30, cellBursts(200, 70, 500)), cellsOf(8, cellBursts(2000, 100, 500)))
	n.Circuits[0].Priority = 2
	byPriority := solveCells(t, n).Circuits
	if !(0 < byPriority[0].Loss && byPriority[0].Loss < byPriority[1].Loss && 2*byPriority[1].Loss < byPriority[2].Loss) {
		t.Errorf("losses %g, %g and %g do not rise with burstiness", byPriority[0].Loss, byPriority[1].Loss, byPriority[2].Loss)
	}
	n.Links[0].Discipline = network.FIFO
	for i, c := range solveCells(t, n).Circuits {
		if c.Loss != byPriority[i].Loss {
			t.Errorf("circuit %d loses %g in order of arrival and %g by priority", i, c.Loss, byPriority[i].Loss)
		}
	}
}

func TestCellLossDoesNotDependOnHowCircuitsAreListed(t *testing.T) {
	data, voice := cellsOf(6, cellBursts(400, 100, 50)), cellsOf(3, network.ConstantRate{BitRate: 100 * bitsInCell})
	want := solveCells(t, oneATMLink(1800, 100, data, voice)).Circuits
	data.Count = 3
	got := solveCells(t, oneATMLink(1800, 100, voice, data, cellsOf(1, network.Poisson{}), data)).Circuits
	for i, ratio := range []float64{got[0].Loss / want[1].Loss, got[1].Loss / want[0].Loss, got[3].Loss / want[0].Loss} {
		if !(math.Abs(ratio-1) < 1e-6) {
			t.Errorf("ratio %d is %g", i, ratio)
		}
	}
}

func TestBuffersInBytesHoldWholeCells(t *testing.T) {
	n := oneATMLink(1000, 30, cellsOf(5, cellBursts(400, 100, 20)))
	want := solveCells(t, n).Links[0].Loss
	n.Links[0].BufferPackets, n.Links[0].BufferBytes = 0, 31*network.CellBytes-1
	if got := solveCells(t, n).Links[0].Loss; got != want {
		t.Errorf("loss %g, want %g", got, want)
	}
	n.Links[0].BufferBytes = network.CellBytes - 1
	if got := solveCells(t, n).Circuits[0]; got.Loss != 1 || got.CarriedBitRate != 0 {
		t.Errorf("no cell fits, but loss is %g and %g bit/s get through", got.Loss, got.CarriedBitRate)
	}
}

func TestTooManyPhasesAreApproximatedWithAWarning(t *testing.T) {
	n := oneATMLink(14_000, 500, cellsOf(50, cellBursts(300, 100, 200)), cellsOf(50, cellBursts(500, 80, 100)))
	var traffic matrixgeo.Traffic
	for _, c := range n.Circuits {
		cells, err := c.CellTraffic()
		if err != nil {
			t.Fatal(err)
		}
		traffic = matrixgeo.Mix(traffic, cells)
	}
	exact, err := matrixgeo.Multiplexer{Traffic: traffic, Capacity: 14_000}.Loss(t.Context(), 500)
	res := solveCells(t, n)
	if ratio := res.Links[0].Loss / exact.Loss; err != nil || ratio < 1 || ratio > 10 || !warnsOfLink(res, teletraffic.WarnFallback) {
		t.Errorf("loss %g for an exact %g, warnings %v, error %v", res.Links[0].Loss, exact.Loss, res.Warnings, err)
	}
	n.Circuits = n.Circuits[:1]
	if res := solveCells(t, n); warnsOfLink(res, teletraffic.WarnFallback) {
		t.Errorf("51 phases: %v", res.Warnings)
	}
}

func TestCellsHeldBackByASwitchStayLost(t *testing.T) {
	n := oneATMLink(1000, 50, cellsOf(5, cellBursts(300, 100, 20)))
	n.Links, n.Circuits[0].To = append(n.Links, network.ATMLink("1", "2", 800, 20)), "2"
	n.Nodes = []network.Node{{Name: "0"}, {Name: "1", Switch: &network.Switch{InputSeconds: 1.0 / 250, BusBitRate: 1e9}}, {Name: "2"}}
	if loss := solveCells(t, n).Circuits[0].Loss; math.Abs(loss-0.5) > 0.01 {
		t.Errorf("the switch passes half of the cells, but the loss is %g", loss)
	}
}

func TestTracesOnATMLinks(t *testing.T) {
	frames := network.FrameTrace{FrameBytes: []float64{530, 53, 1060, 0, 212}, FramesPerSecond: 25, MaxPacketBytes: 53}
	packets, _ := frames.Packets()
	for _, trace := range []network.Traffic{frames, packets} {
		n := oneATMLink(500, 5, cellsOf(2, trace))
		res := solveCells(t, n)
		n.Links[0].ATM = false
		if want := solveCells(t, n).Circuits[0].Loss; math.Abs(res.Circuits[0].Loss-want) > 1e-12 || !warnsOfLink(res, teletraffic.WarnWeakMethod) {
			t.Errorf("%T: loss %g, want %g; warnings %v", trace, res.Circuits[0].Loss, want, res.Warnings)
		}
		if _, err := n.Circuits[0].CellTraffic(); !errors.Is(err, teletraffic.ErrInvalid) {
			t.Errorf("%T: CellTraffic gave %v", trace, err)
		}
	}
	for field, c := range map[string]network.Circuit{
		"Traffic.MaxPacketBytes": cellsOf(1, network.FrameTrace{FrameBytes: []float64{53, 53}, FramesPerSecond: 25}),
		"Traffic.FrameBytes[1]":  cellsOf(1, network.FrameTrace{FrameBytes: []float64{53, 48}, FramesPerSecond: 25, MaxPacketBytes: 53}),
		"Traffic.PacketBytes[1]": cellsOf(1, network.PacketTrace{TimeSeconds: []float64{0, 1}, PacketBytes: []float64{53, 48}}),
		"PacketBytes":            {From: "0", To: "1", Traffic: network.Poisson{}, PacketBytes: teletraffic.Constant(48)},
	} {
		if fault, ok := errors.AsType[*teletraffic.InvalidError](oneATMLink(500, 5, c).Validate()); !ok || fault.Field != field {
			t.Errorf("got %v, want a fault in %s", fault, field)
		}
	}
}

// cellRing returns a ring of links, most of them ATM, whose rates and times range over
// the given factor either way.
func cellRing(seed uint64, factor float64) network.Network {
	d := newDice(seed)
	about := func(x float64) float64 { return x * d.spread(1/factor, factor) }
	nodes := 2 + d.IntN(3)
	var n network.Network
	for j := range nodes {
		l := network.ATMLink(fmt.Sprint(j), fmt.Sprint((j+1)%nodes), about(2000), int(d.spread(0.8, 100*factor)))
		l.ATM = d.IntN(5) > 0
		n.Links = append(n.Links, l)
	}
	for range 1 + d.IntN(4) {
		mean, seconds := about(200*bitsInCell)*float64(min(1, d.IntN(15))), about(0.1)
		kinds := []network.Traffic{
			network.Poisson{BitRate: mean}, network.ConstantRate{BitRate: mean},
			network.Renewal{GapSeconds: teletraffic.Moments(about(0.005), about(1))},
			network.OnOff{PeakBitRate: mean * (1 + about(2)), MeanBitRate: mean, BurstSeconds: seconds},
			network.OnOff{PeakBitRate: mean, MeanBitRate: mean, BurstSeconds: seconds},
			network.MMPP{BitRates: [2]float64{mean, about(mean)}, StaySeconds: [2]float64{seconds, about(0.1)}},
			network.MultiLevel{BaseBitRate: mean, Groups: []network.MiniSources{{Count: 2, BitRate: about(mean), OnSeconds: seconds, OffSeconds: about(0.1)}}},
		}
		ends := d.Perm(nodes)
		c := network.ATMCircuit(fmt.Sprint(ends[0]), fmt.Sprint(ends[1]), network.ATMCategory(d.IntN(3)), kinds[d.IntN(len(kinds))])
		c.Count = int(d.spread(1, 2*factor))
		n.Circuits = append(n.Circuits, c)
	}
	return n
}

var cellRings = flag.Int("cellrings", 45, "the number of random ATM networks to check")

func TestCellsAreConserved(t *testing.T) {
	for seed := range uint64(*cellRings) {
		factor := []float64{3, 3, 1e5}[seed%3]
		n := cellRing(seed, factor)
		res, err := n.Solve(t.Context())
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
			continue
		}
		if !reflect.DeepEqual(n, cellRing(seed, factor)) {
			t.Errorf("seed %d: Solve changed the network", seed)
		}
		same := func(what string, got, want, slack float64) {
			if !(math.Abs(got-want) <= 1e-9*want+slack) {
				t.Errorf("seed %d: %s is %g, want %g", seed, what, got, want)
			}
		}
		offered, lost := make([]float64, len(n.Links)), make([]float64, len(n.Links))
		for _, c := range res.Circuits {
			rate, allLost := c.OfferedBitRate, 0.0
			for _, hop := range c.Hops {
				same("a hop's loss", hop.Loss, min(1, max(0, hop.Loss)), 0)
				offered[hop.Link] += rate
				lost[hop.Link] += rate * hop.Loss
				rate, allLost = rate*(1-hop.Loss), allLost+rate*hop.Loss
			}
			same("a circuit's carried rate", c.CarriedBitRate, rate, 1e-12*c.OfferedBitRate)
			same("a circuit's lost rate", c.Loss*c.OfferedBitRate, allLost, 0)
		}
		for j, l := range res.Links {
			slack := 0.0
			if !n.Links[j].ATM {
				slack = 1e-5 * (offered[j] + n.Links[j].BitRate) // its own sweeps stop short
			}
			same("a link's offered rate", l.Load*n.Links[j].BitRate, offered[j], slack)
			same("a link's lost rate", l.Loss*offered[j], lost[j], 0)
			same("a link's carried rate", l.CarriedBitRate, offered[j]-lost[j], slack+1e-12*offered[j])
			if n.Links[j].ATM && n.Links[j].BufferPackets > 0 && l.CarriedBitRate > (1+1e-9)*n.Links[j].BitRate+1e-15*offered[j] {
				t.Errorf("seed %d: link %d carries %g of its speed", seed, j, l.CarriedBitRate/n.Links[j].BitRate)
			}
		}
	}
}

// Planning searches on speed and on buffer.
func TestCellLossFallsWithSpeedAndBuffer(t *testing.T) {
	for seed := range uint64(12) {
		circuits := cellRing(seed, 3).Circuits[:1]
		circuits = append(circuits, cellsOf(4, cellBursts(500, 100, 20)))
		circuits[0].From, circuits[0].To = "0", "1"
		mean := (circuits[0].BitRate() + circuits[1].BitRate()) / bitsInCell
		for name, link := range map[string]func(step float64) network.Network{
			"speed":  func(step float64) network.Network { return oneATMLink(mean*math.Pow(1.08, step-3), 30, circuits...) },
			"buffer": func(step float64) network.Network { return oneATMLink(1.3*mean, int(math.Pow(1.4, step)), circuits...) },
		} {
			before := 1.0
			for step := range 20 {
				loss := solveCells(t, link(float64(step))).Links[0].Loss
				if loss > before && loss > 1e-15 {
					t.Errorf("seed %d: loss rises from %g to %g at step %d of %s", seed, before, loss, step, name)
				}
				before = loss
			}
		}
	}
}

// crowdedATM returns a ring of OC-3 links, each crossed by dozens of unlike circuits.
func crowdedATM(links int) (n network.Network) {
	d := newDice(1)
	for j := range links {
		n.Links = append(n.Links, network.ATMLink(fmt.Sprint(j), fmt.Sprint((j+1)%links), network.OC3CellRate, 1000))
		for range 20 {
			peak := d.spread(3000, 30_000)
			traffic := cellBursts(peak, peak*d.between(0.1, 0.4), d.spread(30, 1000))
			n.Circuits = append(n.Circuits, network.ATMCircuit(fmt.Sprint(j), fmt.Sprint((j+1+d.IntN(4))%links), network.ATMCategory(d.IntN(3)), traffic))
		}
	}
	return n
}

func TestCellLossCanBeCancelled(t *testing.T) {
	n := crowdedATM(400)
	ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
	defer cancel()
	start := time.Now()
	if _, err := n.Solve(ctx); !errors.Is(err, context.DeadlineExceeded) || time.Since(start) > 3*time.Second {
		t.Errorf("got %v after %v", err, time.Since(start))
	}
}

func BenchmarkCellLoss(b *testing.B) {
	video, _ := network.Video{MeanBitRate: 4.3e6, StdDevBitRate: 1.9e6, CorrelationSeconds: 0.26, ActivityRatio: 2.5, HighSeconds: 1.5, LowSeconds: 1.5}.Traffic()
	for name, n := range map[string]network.Network{
		"15 videos": oneATMLink(network.OC3CellRate, 8192, cellsOf(15, video)),
		"21 videos": oneATMLink(1.5*network.OC3CellRate, 8192, cellsOf(21, video)),
		"60 videos": oneATMLink(network.OC12CellRate, 8192, cellsOf(60, video)),
		"20 links":  crowdedATM(20),
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				solveCells(b, n)
			}
		})
	}
}
