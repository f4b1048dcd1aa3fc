package sim

import (
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic/network"
)

// fairPasses is how many times a run should play a trace.
const fairPasses = 20

// loop is a trace that repeats.
type loop struct {
	times, bytes []float64
	period       float64
}

// gapAfter returns the time from packet i to the next, and that one's index.
func (l *loop) gapAfter(i int) (gap float64, next int) {
	if i+1 < len(l.times) {
		return l.times[i+1] - l.times[i], i + 1
	}
	return max(0, l.period-(l.times[i]-l.times[0])), 0
}

// longestBusy returns the longest time for which the trace alone would keep
// busy a link that sends byteRate bytes a second, and at most the period.
func (l *loop) longestBusy(byteRate float64) float64 {
	var work, busy, longest float64 // in seconds
	for range 2 {                   // a busy period may straddle the end
		for i, bytes := range l.bytes {
			gap, _ := l.gapAfter(i)
			sending := bytes / byteRate
			if busy, work = busy+sending, work+sending-gap; busy > longest {
				longest = busy
			}
			if work <= 0 {
				work, busy = 0, 0
			}
		}
	}
	return min(longest, l.period)
}

type traceSource struct {
	*loop
	due int
}

func traceTraffic(trace network.PacketTrace, circuit network.Circuit) traffic {
	l := &loop{trace.TimeSeconds, trace.PacketBytes, trace.LoopSeconds()}
	sources := float64(circuit.Sources())
	packetRate := sources * float64(len(l.times)) / l.period
	byteRate := circuit.BitRate() / 8
	return traffic{
		sources:       circuit.Sources(),
		newSource:     func() source { return &traceSource{loop: l} },
		packetRate:    packetRate,
		meanBytes:     byteRate / packetRate,
		leastBytes:    slices.Min(l.bytes),
		longBytes:     floats.Dot(l.bytes, l.bytes) / floats.Sum(l.bytes),
		dispersion:    1, // for want of better: over whole periods it is 0
		periodSeconds: l.period,
		// Each source is given its share of the link, and no gain from sharing.
		burstSeconds:  func(load float64) float64 { return l.longestBusy(byteRate / sources / load) },
		sampleSeconds: fairPasses * l.period / sources,
	}
}

func (s *traceSource) start(r *random) float64 {
	phase := s.period * r.Float64()
	s.due = sort.Search(len(s.times), func(i int) bool { return s.times[i]-s.times[0] >= phase })
	if s.due == len(s.times) {
		s.due = 0
		return s.period - phase
	}
	return s.times[s.due] - s.times[0] - phase
}

func (s *traceSource) next(*random) (bytes, gap float64) {
	bytes = s.bytes[s.due]
	gap, s.due = s.gapAfter(s.due)
	return bytes, gap
}

// traceCache cuts a film into packets once, however many circuits play it.
type traceCache map[filmKey]network.PacketTrace

type filmKey struct {
	first                 *float64
	frames                int
	frameRate, fullPacket float64
	unpaced               bool
}

func (c traceCache) packets(t network.FrameTrace) (packets network.PacketTrace, err error) {
	key := filmKey{&t.FrameBytes[0], len(t.FrameBytes), t.FramesPerSecond, t.MaxPacketBytes, t.Unpaced}
	packets, known := c[key]
	if !known {
		if packets, err = t.Packets(); err == nil {
			c[key] = packets
		}
	}
	return packets, err
}
