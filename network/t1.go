package network

import (
	"fmt"
	"strconv"

	"github.com/teletraffic/teletraffic/internal/check"
)

// T1BitRate is the speed of a full T1 line in bit/s, as Sarachik and others give
// it: 24 slots of 56 kbit/s.
const T1BitRate = 1_344_000.0

// t1Slots is the number of time slots in a T1 line.
const t1Slots = 24

// T1 is a T1 line between a switch and one or more other nodes. Each channel is
// a link of its own, and all share the line's modules in the switch.
type T1 struct {
	// Name becomes the [Link.Module] of the channels. It must not be empty, and
	// should differ from that of every other line at the same switch.
	Name string
	// Switch names the node at which the line ends.
	Switch string
	// Channels lists how the line is used. It takes at most 24 slots.
	Channels []T1Channel
}

// T1Channel is some time slots of a [T1] line.
type T1Channel struct {
	_ [0]func()
	// Node names the node at the other end.
	Node string
	// BitRate is a whole number of slots of 56,000 or of 64,000 bit/s, such as
	// 384,000. The default is the full line, [T1BitRate].
	BitRate float64
	// PropagationSeconds is the time that a bit takes from end to end.
	PropagationSeconds float64
}

// Links returns two links for each channel, the one into the switch first.
func (t T1) Links() ([]Link, error) {
	c := check.New(packageName)
	if t.Name == "" {
		c.Fail("Name", "empty", "a name for the line")
	}
	checkEnd(c, "Switch", t.Switch, nil)
	c.AtLeast("the number of Channels", len(t.Channels), 1)
	var links []Link
	slots := 0
	for i, channel := range t.Channels {
		c.At("Channels", i, channel.Node)
		link := Link{From: channel.Node, To: t.Switch, BitRate: channel.BitRate, PropagationSeconds: channel.PropagationSeconds, Module: t.Name}
		if link.BitRate == 0 {
			link.BitRate = T1BitRate
		}
		checkEnd(c, "Node", channel.Node, nil)
		if channel.Node == t.Switch {
			c.Fail("Node", strconv.Quote(channel.Node), "a node other than Switch")
		}
		c.Between("PropagationSeconds", channel.PropagationSeconds, 0, maxSeconds)
		need := slotsFor(link.BitRate)
		c.That(need > 0, "BitRate", link.BitRate, "from 1 to 24 times 56000 or 64000")
		c.That(slots+need <= t1Slots, "BitRate", link.BitRate, fmt.Sprintf("one that fits in the %d slots that are left", t1Slots-slots))
		if c.Err() != nil {
			break
		}
		slots, links = slots+need, append(links, link, link.Reverse())
	}
	if c.Err() != nil {
		return nil, c.Err()
	}
	return links, nil
}

// slotsFor returns the fewest slots that make up the bit rate, or 0 if none do.
// The full line is the exception: it is 24 slots of 56 kbit/s, not 21 of 64.
func slotsFor(bitRate float64) int {
	if bitRate == T1BitRate {
		return t1Slots
	}
	for slots := 1; slots <= t1Slots; slots++ {
		if bitRate == float64(slots)*64_000 || bitRate == float64(slots)*56_000 {
			return slots
		}
	}
	return 0
}
