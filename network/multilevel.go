package network

import (
	"fmt"
	"slices"

	"github.com/teletraffic/teletraffic/internal/check"
)

// MultiLevel is traffic whose rate wanders among many levels, as that of coded
// video does. The rate is a base plus that of some independent on-off
// mini-sources, and packets are evenly spaced at the rate of the moment.
type MultiLevel struct {
	// BaseBitRate is sent all the time, in bit/s, >= 0.
	BaseBitRate float64
	// Groups holds at most 100 kinds of mini-source.
	Groups []MiniSources
}

// MiniSources is some equal parts of a [MultiLevel] source.
type MiniSources struct {
	_ [0]func()
	// Count is how many there are, from 1 to 10,000.
	Count int
	// BitRate is what each adds while it is on, in bit/s, >= 0.
	BitRate float64
	// OnSeconds and OffSeconds are the means of its exponential stays, > 0.
	OnSeconds, OffSeconds float64
}

// Scale implements [Traffic].
func (m MultiLevel) Scale(factor float64) Traffic {
	m.BaseBitRate *= factor
	m.Groups = slices.Clone(m.Groups)
	for i := range m.Groups {
		m.Groups[i].BitRate *= factor
	}
	return m
}

func (m MultiLevel) meanBitRate(float64) float64 {
	rate := m.BaseBitRate
	for _, g := range m.Groups {
		rate += float64(g.Count) * g.BitRate * g.OnSeconds / (g.OnSeconds + g.OffSeconds)
	}
	return rate
}

func (m MultiLevel) validate(c *check.Checker) {
	checkRate(c, "Traffic.BaseBitRate", m.BaseBitRate)
	if c.Limit("groups of mini-sources", float64(len(m.Groups)), 100); c.Err() != nil {
		return
	}
	for i, g := range m.Groups {
		field := fmt.Sprintf("Traffic.Groups[%d].", i)
		c.Between(field+"Count", float64(g.Count), 1, 10_000)
		checkRate(c, field+"BitRate", g.BitRate)
		checkDuration(c, field+"OnSeconds", g.OnSeconds)
		checkDuration(c, field+"OffSeconds", g.OffSeconds)
	}
}
