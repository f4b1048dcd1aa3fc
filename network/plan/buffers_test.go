package plan

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/sim"
)

// markovLoss returns the loss of an M/M/1 queue that holds the given packets.
func markovLoss(load float64, packets int) float64 {
	return (1 - load) * math.Pow(load, float64(packets)) / (1 - math.Pow(load, float64(packets+1)))
}

func TestBufferOfOneQueue(t *testing.T) {
	for _, c := range [][2]float64{{0.01, 0.1}, {0.3, 1e-3}, {0.8, 1e-9}, {0.99, 1e-4}, {1.1, 0.1}} {
		load, loss := c[0], c[1]
		want := 1
		for markovLoss(load, want) > loss {
			want++
		}
		res := answer(t, Buffers{Design: lineDesign(1e6, load*1e6, Target{Loss: loss})})
		within(t, "the buffer", float64(res.Design.Network.Links[0].BufferPackets), float64(want), 0.02)
		if !slices.Equal(res.Sized, []int{0}) || res.TotalPackets != int64(res.Network.Links[0].BufferPackets) || res.TotalBytes != 0 || res.Network.Links[1].BufferPackets != 0 {
			t.Errorf("sized %v for a total of %d, want only the first link", res.Sized, res.TotalPackets)
		}
	}
}

func TestBuffersHaveNothingToSpare(t *testing.T) {
	d := answer(t, Speeds{Design: meshDesign(4, 5, 0, 10)}).Design
	d.Target = Target{Loss: 1e-3}
	for _, bytes := range []bool{false, true} {
		res := answer(t, Buffers{Design: d, InBytes: bytes})
		for _, j := range res.Sized {
			less := res.Design
			less.Network.Links = slices.Clone(less.Network.Links)
			l := &less.Network.Links[j]
			if l.BufferBytes = math.Ceil(0.99 * l.BufferBytes); !bytes {
				l.BufferPackets -= max(1, l.BufferPackets/100)
			}
			if acceptable(t, less, 1, false) {
				t.Errorf("%s can do with %d packets and %g bytes", l.Label(), l.BufferPackets, l.BufferBytes)
			}
		}
		if len(res.Misses) > 0 || len(res.Sized) == 0 {
			t.Errorf("misses %v with links %v sized", res.Misses, res.Sized)
		}
	}
}

func TestBufferAgainstSimulation(t *testing.T) {
	d := lineDesign(30e6, 0, Target{Loss: 0.01})
	d.Network.Circuits[0] = network.Circuit{From: "A", To: "B", Count: 20, Traffic: burstySource, PacketBytes: teletraffic.Constant(1500)}
	res := answer(t, Buffers{Design: d})
	within(t, "the simulated loss", answer(t, sim.Simulation{Network: res.Network, Transmissions: 1e6}).Circuits[0].Loss.Value, 0.01, 0.3)
}

func TestBuffersThatCannotBeFound(t *testing.T) {
	checkUnmet(t, Buffers{Design: lineDesign(1e6, 2e6, Target{Loss: 0.1})}, Bottleneck, Loss, "loss is 0.5, limit 0.1")
	checkUnmet(t, Buffers{Design: lineDesign(1e6, 0.9e6, Target{Loss: 1e-6, MeanDelaySeconds: 0.03})}, Conflict, MeanDelay, `Links[0] "A-B"`)
	// The same delay is met by a short buffer, if more may be lost.
	answer(t, Buffers{Design: lineDesign(1e6, 0.9e6, Target{Loss: 0.15, MeanDelaySeconds: 0.03})})
}

// The least buffers share a circuit's loss between a slow link and a fast one. A
// limit on delay can be met only by putting nearly all of it on the slow one.
func TestBuffersMoveLossToSaveTime(t *testing.T) {
	d := Design{Targets: []Target{{Loss: 0.04}, {}}, Network: network.Network{
		Links: duplexLinks(1e6, "AB", "BC"), Circuits: []network.Circuit{markovCircuit("AC", 0.95e6), markovCircuit("BC", 95e6)},
	}}
	d.Network.Links[2].BitRate = 100e6
	plain := answer(t, Buffers{Design: d})
	d.Targets[0].MeanDelaySeconds = 0.85 * plain.Solution.Circuits[0].DelaySeconds.Mean()
	quick := answer(t, Buffers{Design: d})
	if was, is := plain.Network.Links, quick.Network.Links; len(quick.Misses) > 0 || is[0].BufferPackets >= was[0].BufferPackets || is[2].BufferPackets <= was[2].BufferPackets {
		t.Errorf("buffers went from %v to %v, with misses %v", was, is, quick.Misses)
	}
}

// Speeds leaves no slack in the targets, so few buffers other than the design's
// own will meet them.
func TestBuffersThatWorkAreNotCalledImpossible(t *testing.T) {
	for seed := range uint64(4) {
		d := atAnySpeed(meshDesign(seed, 4, 0, 5))
		d.Target.Loss = 1e-3
		for j := range d.Network.Links {
			d.Network.Links[j].BufferPackets = 30 + 40*j
		}
		if res := answer(t, Buffers{Design: answer(t, Speeds{Design: d}).Design}); len(res.Misses) > 0 {
			t.Errorf("seed %d: misses %v", seed, res.Misses)
		}
	}
}

// A method that ignores buffers would find that one place is always enough.
func TestBuffersRefuseAMethodThatIgnoresThem(t *testing.T) {
	n := network.Network{Links: duplexLinks(1e7, "AB"), Circuits: []network.Circuit{markovCircuit("AB", 8e6)}}
	n.Links[0].BufferPackets = 5
	for _, n.Method = range []network.Method{network.Spitzer, network.Kleinrock, network.Sarachik, network.LeGall, network.Diffusion} {
		blind := answer(t, Audit{Design: Design{Network: n}}).Solution.Circuits[0].Loss == 0
		_, err := Buffers{Design: Design{Network: n, Target: Target{Loss: 1e-3}}}.Solve(t.Context())
		if blind && !errors.Is(err, teletraffic.ErrInvalid) || !blind && err != nil {
			t.Errorf("%s: blind is %v, and the error is %v", n.Method, blind, err)
		}
	}
}
