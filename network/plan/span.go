package plan

import (
	"fmt"

	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/network"
)

// Span is some links that share a cable, usually the two directions of a line.
// They fail together, and [Speeds] buys one speed for all of them. Costs are in
// any one currency, and cover all of the span's links.
type Span struct {
	// Name identifies the span in results. The default is its first link's label.
	Name string
	// Links holds at least one index into the network's Links. A link may be in
	// only one span.
	Links []int
	// Modules is the price list, of at most [MaxModules] kinds. Any number of
	// each may be bought, and their speeds add up to that of one line. If there
	// are none, any speed can be had at CostPerBitRate.
	Modules []Module
	// CostPerBitRate is the price of 1 bit/s on a span with no Modules. The
	// default is 1.
	CostPerBitRate float64
	// SetupCost is paid once if any circuit crosses the span.
	SetupCost float64
	// InstalledBitRate is the speed in bit/s that is there already, at no cost.
	InstalledBitRate float64
	// MaxBitRate is the greatest speed in bit/s that the span can carry, however
	// many modules it has. Set it to InstalledBitRate to keep the span as it is.
	// The default, and the most, is 1e15.
	MaxBitRate float64
}

// Module is a unit of capacity on sale.
type Module struct {
	_ [0]func()

	// BitRate is the speed that it adds to each of a span's links, from 1 to
	// 1e15 bit/s.
	BitRate float64
	// Cost is its price, > 0.
	Cost float64
}

// MaxModules is the most kinds of module on one span.
const MaxModules = 100

// Limits on values, which keep sums of costs and counts of modules exact enough.
const (
	minBitRate = 1
	maxBitRate = 1e15
	minCost    = 1e-30
	maxCost    = 1e30
)

// Duplexes returns a span for each pair of links that run opposite ways between
// the same nodes, and one for each link left over. Parallel links are paired in
// order. The spans have no prices, so that cost is counted in bit/s.
func Duplexes(n network.Network) []Span {
	var spans []Span
	unpaired := make(map[[2]string][]int)
	for j, l := range n.Links {
		ahead, back := [2]string{l.From, l.To}, [2]string{l.To, l.From}
		if waiting := unpaired[back]; len(waiting) > 0 {
			spans[waiting[0]].Links, unpaired[back] = append(spans[waiting[0]].Links, j), waiting[1:]
			continue
		}
		unpaired[ahead] = append(unpaired[ahead], len(spans))
		spans = append(spans, Span{Links: []int{j}})
	}
	return spans
}

func validateSpans(c *check.Checker, spans []Span, links int) {
	taken := make([]bool, links)
	for i, s := range spans {
		c.At("Spans", i, s.Name)
		c.AtLeast("the number of Links", len(s.Links), 1)
		for k, j := range s.Links {
			if j < 0 || j >= links {
				c.That(false, fmt.Sprintf("Links[%d]", k), float64(j), fmt.Sprintf("an index into the network's %d links", links))
			} else if taken[j] {
				c.That(false, fmt.Sprintf("Links[%d]", k), float64(j), "a link that is in no span yet")
			} else {
				taken[j] = true
			}
		}
		s.validatePrices(c)
	}
	c.At("", 0, "")
}

func (s Span) validatePrices(c *check.Checker) {
	c.Limit("kinds of module on one span", float64(len(s.Modules)), MaxModules)
	for k, m := range s.Modules {
		c.Between(fmt.Sprintf("Modules[%d].BitRate", k), m.BitRate, minBitRate, maxBitRate)
		c.Between(fmt.Sprintf("Modules[%d].Cost", k), m.Cost, minCost, maxCost)
	}
	if s.CostPerBitRate != 0 {
		c.Between("CostPerBitRate", s.CostPerBitRate, minCost, maxCost)
		c.That(len(s.Modules) == 0, "CostPerBitRate", s.CostPerBitRate, "0 on a span with Modules")
	}
	c.Between("SetupCost", s.SetupCost, 0, maxCost)
	if s.InstalledBitRate != 0 {
		c.Between("InstalledBitRate", s.InstalledBitRate, minBitRate, maxBitRate)
	}
	if s.MaxBitRate != 0 {
		c.Between("MaxBitRate", s.MaxBitRate, max(minBitRate, s.InstalledBitRate), maxBitRate)
	}
}
