package sim_test

import (
	"math"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/sim"
)

func erlangB(lines int, erlangs float64) float64 {
	blocked := 1.0
	for n := 1; n <= lines; n++ {
		blocked = erlangs * blocked / (float64(n) + erlangs*blocked)
	}
	return blocked
}

// mmcWait is the mean wait for unit exponential packets, by Erlang's C formula.
func mmcWait(lines int, load float64) float64 {
	b := erlangB(lines, load*float64(lines))
	return b / (1 - load*(1-b)) / (float64(lines) * (1 - load))
}

func mmc(lines int, load float64) solvedQueue {
	erlangs, wait := load*float64(lines), mmcWait(lines, load)
	return solvedQueue{"M/M/c", single(network.Link{Lines: lines}, poisson(erlangs, exponential)), func(res sim.Result) []figure {
		l := res.Links[0]
		return []figure{
			{"delay", res.Circuits[0].DelaySeconds.MeanEstimate(), wait + 1},
			{"wait", l.WaitSeconds, wait},
			{"load", l.Load, load},
			{"packets", l.BacklogPackets, erlangs * (wait + 1)},
		}
	}}
}

// priorityMMC has Cobham's waits for several servers.
func priorityMMC() solvedQueue {
	residual := mmcWait(2, 0.7) * 0.3
	return solvedQueue{"M/M/c with priority", single(network.Link{Lines: 2, Discipline: network.Priority},
		inClass(5, poisson(0.6, exponential)), poisson(0.8, exponential)), meanWaits(residual/(0.6*0.3), residual/0.6)}
}

// erlangLoss has room only for the packets being sent, whose mean length is 1.
func erlangLoss(name string, lines int, erlangs float64, lengths teletraffic.Dist, l network.Link) solvedQueue {
	l.Lines = lines
	loss, half := erlangB(lines, erlangs), poisson(erlangs/2, lengths)
	return solvedQueue{name, single(l, half, inClass(1, half)), func(res sim.Result) []figure {
		return []figure{{"loss", res.Links[0].Loss, loss}, {"packets", res.Links[0].BacklogPackets, erlangs * (1 - loss)}}
	}}
}

// Equal packets wait at least half as long as exponential ones, and at most as
// long as if each line had every c-th packet, by Kingman's bound.
func TestMDcLiesWithinBounds(t *testing.T) {
	const lines, load = 4, 0.8
	wait := solve(t, sim.Simulation{Network: single(network.Link{Lines: lines}, poisson(lines*load, unit)), Transmissions: 500_000}).Links[0].WaitSeconds
	low, high := mmcWait(lines, load)/2, 1/(2*lines*load*(1-load))
	cosmetatos := low * (1 + (1-load)*(lines-1)*(math.Sqrt(4+5*lines)-2)/(16*load*lines))
	if wait.Value < low || wait.Value > high || math.Abs(wait.Value-cosmetatos) > 2*wait.HalfWidth+0.01*cosmetatos {
		t.Errorf("the wait is %v, want about %.4g, between %.4g and %.4g", wait, cosmetatos, low, high)
	}
}

func TestPacketsOvertakeInABundle(t *testing.T) {
	// The short packet leaves the bundle at 2 and the next link at 3. The long
	// one reaches that link at 4, and so neither waits.
	pair := network.PacketTrace{TimeSeconds: []float64{0, 1}, PacketBytes: []float64{4, 1}, PeriodSeconds: 20}
	c := solve(t, sim.Simulation{Network: chain([]network.Link{{Lines: 2}, {}}, network.Circuit{Traffic: pair}), Transmissions: 50_000}).Circuits[0]
	if c.Hops[0].WaitSeconds.Value != 0 || c.Hops[1].WaitSeconds.Value != 0 {
		t.Errorf("the packets wait: %+v", c.Hops)
	}
	near(t, "the mean delay", c.DelaySeconds.Mean(), 5, 0.01)
}

// Thousands of lines take several sending times to fill, though nothing waits.
func TestWideBundleSettles(t *testing.T) {
	const lines = 2000
	net := single(network.Link{Lines: lines, BufferPackets: lines}, poisson(1.1*lines, exponential))
	res := solve(t, sim.Simulation{Network: net})
	if loss, want := res.Links[0].Loss, erlangB(lines, 1.1*lines); math.Abs(loss.Value-want) > 2*loss.HalfWidth {
		t.Errorf("the loss is %v, want %.4g", loss, want)
	}
	if short := solve(t, sim.Simulation{Network: net, Transmissions: 100_000}); !warned(short, teletraffic.WarnShortSample) {
		t.Errorf("a warm-up of %g sending times draws no warning", short.WarmUpSeconds)
	}
}

// twoLevels is the on-off source, written as one mini-source.
func twoLevels() solvedQueue {
	q := onOffQueue("multi-level", 5)
	q.network.Circuits[0].Traffic = network.MultiLevel{Groups: []network.MiniSources{{Count: 1, BitRate: byteRate, OnSeconds: 5, OffSeconds: 5}}}
	return q
}
