package sim

import (
	"fmt"
	"math"

	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/network"
)

// source is one sender of packets. Its times are in seconds, and may be +Inf.
type source interface {
	// start puts the source in its stationary state, and returns the time until
	// its first packet.
	start(r *random) float64
	// next returns the length of the packet that is due, and the time until the
	// one after.
	next(r *random) (bytes, gap float64)
}

// traffic is a circuit's sources taken together: how to make them, and what
// the choice of a clock and of a run length must know about them. It is shared
// between goroutines. A new kind of traffic needs a source, a function that
// fills in this struct, and a case in describe.
type traffic struct {
	// sources is how many times to call newSource; 0 for a silent circuit.
	sources   int
	newSource func() source

	packetRate            float64 // packets a second
	meanBytes, leastBytes float64
	// longBytes is the mean length of the packet in which a random byte lies.
	longBytes float64
	// dispersion is the variance of the bytes sent in a long time, over what a
	// Poisson stream of packets of meanBytes would give.
	dispersion float64
	// periodSeconds is not 0 if sources keep their phases for ever, so that
	// only a fresh start averages over them.
	periodSeconds float64
	// memorySeconds is how long a source takes to forget its state.
	memorySeconds float64
	// burstSeconds says for how long the traffic can keep a queue from
	// forgetting its past, on a link of the given load. It may be nil.
	burstSeconds func(load float64) float64
	// sampleSeconds is the least time in which the traffic shows its variety.
	sampleSeconds float64
}

// fairSample is how many bursts, or other independent events, make a sample.
const fairSample = 100

// describe sets up a valid circuit's traffic. Faults go to c.
func describe(c *check.Checker, circuit network.Circuit, traces traceCache) traffic {
	switch t := circuit.Traffic.(type) {
	case network.PacketTrace:
		return traceTraffic(t, circuit)
	case network.FrameTrace:
		packets, err := traces.packets(t)
		if err != nil {
			c.Fail("Traffic", "a trace that cannot be cut into packets", err.Error())
			return traffic{}
		}
		return traceTraffic(packets, circuit)
	}
	out := traffic{sources: circuit.Sources(), meanBytes: circuit.PacketBytes.Mean()}
	out.leastBytes, _ = circuit.PacketBytes.Bounds()
	out.longBytes = out.meanBytes * (1 + circuit.PacketBytes.SCV())
	out.packetRate = circuit.BitRate() / (8 * out.meanBytes)
	if out.packetRate < leastPacketRate {
		out.sources, out.packetRate = 0, 0
		return out
	}
	lengths := newSampler(circuit.PacketBytes)
	switch t := circuit.Traffic.(type) {
	case network.Poisson:
		out.setPoisson(lengths)
	case network.ConstantRate:
		out.setConstantRate(lengths)
	case network.Renewal:
		out.setRenewal(t, lengths)
	case network.OnOff:
		out.setOnOff(t, lengths)
	case network.MMPP:
		out.setMMPP(t, lengths)
	case network.MultiLevel:
		out.setMultiLevel(c, t, lengths)
	default:
		c.Fail("Traffic", fmt.Sprintf("a %T", t), "a kind that the simulator knows")
	}
	out.dispersion += circuit.PacketBytes.SCV()
	out.sampleSeconds = math.Max(out.sampleSeconds, fairSample*circuit.PacketBytes.SCV()/out.packetRate)
	return out
}

// leastPacketRate is the rate below which no run could hope for a packet.
const leastPacketRate = 1e-100

// poissonSource stands for all of a circuit's sources, whose sum is Poisson.
type poissonSource struct {
	meanGap float64
	lengths *sampler
}

func (t *traffic) setPoisson(lengths *sampler) {
	s := &poissonSource{1 / t.packetRate, lengths}
	t.sources, t.dispersion = 1, 1
	t.newSource = func() source { return s }
}

func (s *poissonSource) start(r *random) float64 { return s.meanGap * r.ExpFloat64() }

func (s *poissonSource) next(r *random) (bytes, gap float64) {
	return s.lengths.draw(r), s.meanGap * r.ExpFloat64()
}

type constantSource struct {
	gap     float64
	lengths *sampler
}

func (t *traffic) setConstantRate(lengths *sampler) {
	s := &constantSource{float64(t.sources) / t.packetRate, lengths}
	t.periodSeconds = s.gap
	t.newSource = func() source { return s }
}

func (s *constantSource) start(r *random) float64             { return s.gap * r.Float64() }
func (s *constantSource) next(r *random) (bytes, gap float64) { return s.lengths.draw(r), s.gap }
