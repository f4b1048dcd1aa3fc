package plan

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/network"
)

// Design is a network and what is asked of it. Every question in this package
// starts from one, and those that change it return another.
type Design struct {
	// Network holds the links and the traffic.
	Network network.Network
	// Routing chooses the route of each circuit that has no Route, and a new one
	// for any circuit whose route is cut. The default is LeastWeight.
	Routing Routing
	// Target applies to every circuit that has none of its own in Targets.
	Target Target
	// Targets is empty or follows the network's Circuits. An element that sets
	// any limit replaces Target for its circuit.
	Targets []Target
	// Margin allows for error in the predictions, from 0 to 1000. A circuit must
	// meet its target even if its loss, and all of its delay but propagation,
	// are greater than predicted by this share. The default is no margin; for
	// a limit on the 99% point we suggest 0.1.
	Margin float64
	// Spans says which links are bought and cut together, and at what prices. A
	// link in no span keeps its speed and never fails. The default is that of
	// [Duplexes].
	Spans []Span
}

const maxMargin = 1000

// validate reports the first fault in the design, and otherwise returns the
// routes that the network itself would take.
func (d Design) validate() ([][]int, error) {
	c := check.New(packageName)
	d.Routing.validate(c)
	c.Between("Margin", d.Margin, 0, maxMargin)
	d.Target.validate(c, "Target")
	if len(d.Targets) > 0 && len(d.Targets) != len(d.Network.Circuits) {
		c.Fail("the number of Targets", strconv.Itoa(len(d.Targets)), fmt.Sprintf("0 or %d, one for each circuit", len(d.Network.Circuits)))
	}
	for i, t := range d.Targets {
		c.At("Targets", i, "")
		t.validate(c, "")
	}
	if validateSpans(c, d.Spans, len(d.Network.Links)); c.Err() != nil {
		return nil, c.Err()
	}
	return d.Network.Routes()
}

// targetOf returns the target of a circuit.
func (d Design) targetOf(circuit int) Target {
	if len(d.Targets) > 0 {
		if t := d.Targets[circuit]; t.MeanDelaySeconds > 0 || t.TailDelaySeconds > 0 || t.Loss > 0 {
			return t
		}
	}
	return d.Target
}

// problem is a valid design with its defaults filled in. Its slices of links
// and circuits are its own.
type problem struct {
	Design
	// given holds the route that the network itself gives each circuit.
	given [][]int
}

func newProblem(d Design) (*problem, error) {
	given, err := d.validate()
	if err != nil {
		return nil, err
	}
	d.Network.Links = withUniqueLabels(d.Network.Links)
	d.Network.Circuits = slices.Clone(d.Network.Circuits)
	if len(d.Spans) == 0 {
		d.Spans = Duplexes(d.Network)
	}
	return &problem{Design: d, given: given}, nil
}

// withUniqueLabels returns a copy in which unnamed links that share a label are
// numbered, so that a Route can name them.
func withUniqueLabels(links []network.Link) []network.Link {
	links = slices.Clone(links)
	uses, numbered := make(map[string]int, len(links)), make(map[string]int)
	for _, l := range links {
		uses[l.Label()]++
	}
	for j, l := range links {
		label := l.Label()
		if l.Name != "" || uses[label] == 1 {
			continue
		}
		for uses[links[j].Label()] > 0 {
			numbered[label]++
			links[j].Name = fmt.Sprintf("%s %d", label, numbered[label])
		}
		uses[links[j].Name]++
	}
	return links
}

// spanName returns the name by which results know a span.
func (p *problem) spanName(span int) string {
	return cmp.Or(p.Spans[span].Name, p.Network.Links[p.Spans[span].Links[0]].Label())
}

// circuitName returns the name by which results know a circuit.
func (p *problem) circuitName(circuit int) string {
	route, links := p.given[circuit], p.Network.Links
	return cmp.Or(p.Network.Circuits[circuit].Name, links[route[0]].From+"-"+links[route[len(route)-1]].To)
}
