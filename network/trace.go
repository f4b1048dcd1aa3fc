package network

import (
	"fmt"
	"math"

	"github.com/teletraffic/teletraffic/internal/check"
)

// PacketTrace is measured traffic: the times and lengths of packets, used as
// they are, with no model fitted. The trace plays in a loop, and each source
// starts at its own random point of it.
type PacketTrace struct {
	// TimeSeconds holds the arrival times, from any origin, never falling. It
	// needs at least two that differ, and at most [MaxTracePackets].
	TimeSeconds []float64
	// PacketBytes holds the length of each packet, > 0.
	PacketBytes []float64
	// PeriodSeconds is the duration of the loop, at least the time from the
	// first packet to the last. The default is that time plus one mean gap.
	PeriodSeconds float64
}

// LoopSeconds returns the duration of the loop: PeriodSeconds or its default.
func (t PacketTrace) LoopSeconds() float64 {
	n := len(t.TimeSeconds)
	if t.PeriodSeconds != 0 || n < 2 {
		return t.PeriodSeconds
	}
	return (t.TimeSeconds[n-1] - t.TimeSeconds[0]) * float64(n) / float64(n-1)
}

// Scale implements [Traffic].
func (t PacketTrace) Scale(factor float64) Traffic {
	times := make([]float64, len(t.TimeSeconds))
	for i, at := range t.TimeSeconds {
		times[i] = (at - t.TimeSeconds[0]) / factor
	}
	t.TimeSeconds, t.PeriodSeconds = times, t.PeriodSeconds/factor
	return t
}

func (t PacketTrace) meanBitRate(float64) float64 { return 8 * total(t.PacketBytes) / t.LoopSeconds() }

func (t PacketTrace) validate(c *check.Checker) {
	n := len(t.TimeSeconds)
	c.AtLeast("the length of Traffic.TimeSeconds", n, 2)
	c.That(len(t.PacketBytes) == n, "the length of Traffic.PacketBytes", float64(len(t.PacketBytes)), "that of Traffic.TimeSeconds")
	c.Limit("packets in a trace", float64(n), MaxTracePackets)
	if c.Err() != nil {
		return
	}
	for i, at := range t.TimeSeconds {
		if !(math.Abs(at) <= maxSeconds) || i > 0 && at < t.TimeSeconds[i-1] {
			c.That(false, fmt.Sprintf("Traffic.TimeSeconds[%d]", i), at, "within 1e12 of zero and no earlier than the time before")
			return
		}
		if bytes := t.PacketBytes[i]; !(bytes >= minBytes && bytes <= maxBytes) {
			checkBytes(c, fmt.Sprintf("Traffic.PacketBytes[%d]", i), bytes)
			return
		}
	}
	span := t.TimeSeconds[n-1] - t.TimeSeconds[0]
	checkDuration(c, "the span of Traffic.TimeSeconds", span)
	c.That(t.LoopSeconds() >= span && t.LoopSeconds() <= 2*maxSeconds, "Traffic.PeriodSeconds", t.PeriodSeconds, "0, or from the span of the times to 1e12")
}

// FrameTrace is measured video: the size of each frame, in order of sending.
// It plays like the [PacketTrace] that [FrameTrace.Packets] returns.
type FrameTrace struct {
	// FrameBytes holds the size of each frame, >= 0. It needs at least two
	// that are not empty.
	FrameBytes []float64
	// FramesPerSecond is the frame rate, > 0.
	FramesPerSecond float64
	// MaxPacketBytes is the length of a full packet. A frame is cut into full
	// packets and one for the remainder, and no header is added. The default
	// is 1500.
	MaxPacketBytes float64
	// Unpaced hands over all of a frame's packets at once. By default they are
	// spread evenly over the frame's interval.
	Unpaced bool
}

func (t FrameTrace) fullPacket() float64 {
	if t.MaxPacketBytes == 0 {
		return 1500
	}
	return t.MaxPacketBytes
}

// packetsIn counts a frame's packets. A remainder that is only rounding error
// joins the packet before.
func (t FrameTrace) packetsIn(frameBytes float64) float64 {
	return math.Ceil((frameBytes - minBytes) / t.fullPacket())
}

// Packets cuts the frames into packets.
func (t FrameTrace) Packets() (PacketTrace, error) {
	c := check.New(packageName)
	if t.validate(c); c.Err() != nil {
		return PacketTrace{}, c.Err()
	}
	out := PacketTrace{PeriodSeconds: float64(len(t.FrameBytes)) / t.FramesPerSecond}
	for frame, left := range t.FrameBytes {
		packets := t.packetsIn(left)
		for k := 0.0; k < packets; k++ {
			at, bytes := float64(frame), t.fullPacket()
			if !t.Unpaced {
				at += k / packets
			}
			if k+1 == packets {
				bytes = max(minBytes, left-k*bytes)
			}
			out.TimeSeconds = append(out.TimeSeconds, at/t.FramesPerSecond)
			out.PacketBytes = append(out.PacketBytes, bytes)
		}
	}
	return out, nil
}

// Scale implements [Traffic].
func (t FrameTrace) Scale(factor float64) Traffic {
	t.FramesPerSecond *= factor
	return t
}

func (t FrameTrace) meanBitRate(float64) float64 {
	return 8 * total(t.FrameBytes) * t.FramesPerSecond / float64(len(t.FrameBytes))
}

func (t FrameTrace) validate(c *check.Checker) {
	c.Between("Traffic.FramesPerSecond", t.FramesPerSecond, 1e-3, 1e9)
	checkBytes(c, "Traffic.MaxPacketBytes", t.fullPacket())
	frames, packets := 0, 0.0
	for i, bytes := range t.FrameBytes {
		if !(bytes >= 0 && bytes <= maxBytes) {
			c.Between(fmt.Sprintf("Traffic.FrameBytes[%d]", i), bytes, 0, maxBytes)
			return
		}
		if n := t.packetsIn(bytes); n > 0 {
			frames, packets = frames+1, packets+n
		}
	}
	c.AtLeast("the number of Traffic.FrameBytes above 0", frames, 2)
	c.Limit("packets in a trace", packets, MaxTracePackets)
}

func total(list []float64) float64 {
	sum := 0.0
	for _, x := range list {
		sum += x
	}
	return sum
}

func (c Circuit) playsTrace() bool {
	switch c.Traffic.(type) {
	case PacketTrace, FrameTrace:
		return true
	}
	return false
}
