package network_test

import (
	"fmt"
	"math"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
)

// eachRandomNetwork runs a test on a few networks of every recipe.
func eachRandomNetwork(t *testing.T, test func(t *testing.T, build func() network.Network)) {
	for _, r := range recipes {
		for seed := range uint64(3) {
			t.Run(fmt.Sprint(r.name, seed), func(t *testing.T) { test(t, func() network.Network { return r.build(seed) }) })
		}
	}
}

// wantSameCircuits compares the first circuits of got with want, whose times
// are scale times as long.
func wantSameCircuits(t *testing.T, got, want []network.CircuitResult, scale, tolerance float64) {
	t.Helper()
	for i, w := range want {
		g := got[i]
		wantWithin(t, fmt.Sprint("mean ", i), scale*g.DelaySeconds.Mean(), w.DelaySeconds.Mean(), tolerance)
		wantWithin(t, fmt.Sprint("jitter ", i), scale*g.DelaySeconds.StdDev(), w.DelaySeconds.StdDev(), tolerance)
		wantWithin(t, fmt.Sprint("loss ", i), g.Loss+1e-9, w.Loss+1e-9, 10*tolerance)
	}
}

func TestResultsAreSound(t *testing.T) {
	eachRandomNetwork(t, func(t *testing.T, build func() network.Network) {
		n := build()
		res := solved(t, n)
		checkSound(t, n, res)
		if !reflect.DeepEqual(n, build()) {
			t.Error("Solve changed its input")
		}
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(5))
		if !reflect.DeepEqual(res, solved(t, n)) {
			t.Error("the result depends on GOMAXPROCS")
		}
	})
}

func TestTimeHasNoNaturalUnit(t *testing.T) {
	const faster = 1000
	eachRandomNetwork(t, func(t *testing.T, build func() network.Network) {
		n := build()
		for j := range n.Links {
			n.Links[j].BitRate *= faster
		}
		for i := range n.Circuits {
			c := &n.Circuits[i]
			switch traffic := c.Traffic.Scale(faster).(type) {
			case network.OnOff:
				traffic.BurstSeconds /= faster
				c.Traffic = traffic
			case network.MMPP:
				traffic.StaySeconds = [2]float64{traffic.StaySeconds[0] / faster, traffic.StaySeconds[1] / faster}
				c.Traffic = traffic
			default:
				c.Traffic = traffic
			}
		}
		wantSameCircuits(t, solved(t, n).Circuits, solved(t, build()).Circuits, faster, 1e-4)
	})
}

func TestOrderDoesNotMatter(t *testing.T) {
	eachRandomNetwork(t, func(t *testing.T, build func() network.Network) {
		n := build()
		slices.Reverse(n.Links)
		slices.Reverse(n.Circuits)
		got := solved(t, n).Circuits
		slices.Reverse(got)
		wantSameCircuits(t, got, solved(t, build()).Circuits, 1, 1e-4)
	})
}

func TestCountEqualsCopies(t *testing.T) {
	eachRandomNetwork(t, func(t *testing.T, build func() network.Network) {
		counted, copied := build(), build()
		first := &counted.Circuits[0]
		first.Traffic = first.Traffic.Scale(0.25)
		copied.Circuits[0] = *first
		copied.Circuits = append(copied.Circuits, *first, *first)
		first.Count = 3 * first.Sources()
		wantSameCircuits(t, solved(t, copied).Circuits, solved(t, counted).Circuits, 1, 1e-4)
	})
}

func TestIdlePartsChangeNothing(t *testing.T) {
	eachRandomNetwork(t, func(t *testing.T, build func() network.Network) {
		n := build()
		n.Links = append(n.Links, network.Link{From: "0", To: "nowhere", BitRate: 1})
		for _, c := range n.Circuits[:3] {
			c.Traffic = c.Traffic.Scale(0)
			n.Circuits = append(n.Circuits, c)
		}
		res := solved(t, n)
		checkSound(t, n, res)
		wantSameCircuits(t, res.Circuits, solved(t, build()).Circuits, 1, 1e-9)
	})
}

func TestOneClassIsFIFO(t *testing.T) {
	eachRandomNetwork(t, func(t *testing.T, build func() network.Network) {
		fifo, oneClass := build(), build()
		for j := range fifo.Links {
			fifo.Links[j].Discipline, oneClass.Links[j].Discipline = network.FIFO, network.Priority
		}
		for i := range oneClass.Circuits {
			oneClass.Circuits[i].Priority = 7
		}
		wantSameCircuits(t, solved(t, oneClass).Circuits, solved(t, fifo).Circuits, 1, 1e-9)
	})
}

func TestHugeBufferIsNoBuffer(t *testing.T) {
	eachRandomNetwork(t, func(t *testing.T, build func() network.Network) {
		free, huge := build(), build()
		for j := range free.Links {
			free.Links[j].BitRate *= 1.6
			free.Links[j].BufferPackets, free.Links[j].BufferBytes = 0, 0
			if huge.Links[j] = free.Links[j]; j%2 == 0 {
				huge.Links[j].BufferPackets = 1e9
			} else {
				huge.Links[j].BufferBytes = 1e12
			}
		}
		wantSameCircuits(t, solved(t, huge).Circuits, solved(t, free).Circuits, 1, 1e-4)
	})
}

func TestDelayTendsToSendingAsLoadVanishes(t *testing.T) {
	eachRandomNetwork(t, func(t *testing.T, build func() network.Network) {
		n := build()
		for i := range n.Circuits {
			n.Circuits[i].Traffic = n.Circuits[i].Traffic.Scale(1e-9)
		}
		routes, _ := n.Routes()
		for i, c := range solved(t, n).Circuits {
			sending := 0.0
			for _, j := range routes[i] {
				sending += 8 * n.Circuits[i].PacketBytes.Mean() / n.Links[j].BitRate
			}
			// Long packets still lose a little to small buffers.
			wantWithin(t, fmt.Sprint("circuit ", i), c.DelaySeconds.Mean(), sending, 1e-3)
		}
	})
}

func TestDelayAndLossFallAsSpeedRises(t *testing.T) {
	for seed := range uint64(40) {
		d := newDice(seed)
		var circuits []network.Circuit
		offered := 0.0
		for range 1 + d.IntN(4) {
			c := network.Circuit{PacketBytes: lengthMixes[d.IntN(len(lengthMixes))], Count: int(d.spread(1, 30))}
			c.Traffic = d.traffic(d.spread(1e4, 1e5), 8*c.PacketBytes.Mean())
			circuits, offered = append(circuits, c), offered+c.BitRate()
		}
		link := network.Link{BitRate: 1.02 * offered}
		if seed%4 == 0 {
			link.BufferPackets = int(d.spread(8, 200))
		}
		mean, loss := slices.Repeat([]float64{math.Inf(1)}, len(circuits)), 1.0
		for ; link.BitRate < 4*offered; link.BitRate *= 1.005 {
			res := solved(t, oneLink(link, circuits...))
			for i, c := range res.Circuits {
				if c.DelaySeconds.Mean() > mean[i] {
					t.Fatalf("seed %d: at load %.4f circuit %d's delay rose from %g to %g", seed, res.Links[0].Load, i, mean[i], c.DelaySeconds.Mean())
				}
				mean[i] = c.DelaySeconds.Mean()
			}
			if res.Links[0].Loss > max(loss, 1e-30) {
				t.Fatalf("seed %d: at load %.4f loss rose from %g to %g", seed, res.Links[0].Load, loss, res.Links[0].Loss)
			}
			loss = res.Links[0].Loss
		}
	}
}

func TestOverloadLeavesTheRestAnswered(t *testing.T) {
	cell := teletraffic.Constant(1000)
	n := chain(2, poissonAt(1.5, cell))
	n.Links[1].BitRate *= 4
	n.Circuits = append(n.Circuits, network.Circuit{From: "1", To: "2", Traffic: network.Poisson{BitRate: byteRate}, PacketBytes: cell})
	res := solved(t, n)
	checkSound(t, n, res)
	through, local := res.Circuits[0], res.Circuits[1]
	if !res.Links[0].Overloaded || !through.Overloaded || !math.IsInf(through.DelaySeconds.Quantile(0.5), 1) || local.Overloaded {
		t.Errorf("flags: %+v", res)
	}
	wantWithin(t, "load downstream", res.Links[1].Load, 0.5, 1e-12)
	if wait := local.Hops[0].WaitSeconds; !(wait > 0 && wait < 0.000125) { // M/D/1 at load 0.5
		t.Errorf("the local circuit waits %g", wait)
	}
	want := `Links[0] "0-1": overloaded at load 1.5: its queue grows without bound`
	if len(res.Warnings) != 1 || res.Warnings[0].Kind != teletraffic.WarnOverload || res.Warnings[0].String() != want {
		t.Errorf("warnings %v, want %s", res.Warnings, want)
	}
}

func TestHighClassIsServedInOverload(t *testing.T) {
	high, low := poissonAt(0.5, teletraffic.Constant(1000)), poissonAt(2, teletraffic.Constant(1000))
	low.Priority = 1
	res := solved(t, oneLink(network.Link{BitRate: byteRate, Discipline: network.Priority}, high, low))
	// The link is always busy, so a packet first waits out half a sending.
	wantWithin(t, "wait", res.Circuits[0].Hops[0].WaitSeconds, 0.0005/(1-0.5), 1e-9)
	wantWithin(t, "carried", res.Circuits[1].CarriedBitRate, 0.5*byteRate, 1e-9)
}
