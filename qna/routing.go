package qna

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/flowgraph"
)

// rowSlack is how far from 1 a sum of probabilities may be and still count as 1.
const rowSlack = 1e-9

// readRouting checks the routing probabilities and builds the graph.
func (m *model) readRouting(ctx context.Context, c *check.Checker) error {
	var arcs []flowgraph.Arc
	if m.Routing == nil {
		arcs = m.readArcs(c)
	} else {
		arcs = m.readMatrix(ctx, c)
	}
	if err := cmp.Or(c.Err(), ctx.Err()); err != nil {
		return err
	}
	if arcs = m.foldRepeats(c, arcs); c.Err() != nil {
		return c.Err()
	}
	if err := m.setGraph(ctx, arcs); err != nil {
		return err
	}
	m.checkExits(c)
	return c.Err()
}

func (m *model) readArcs(c *check.Checker) []flowgraph.Arc {
	arcs := make([]flowgraph.Arc, 0, len(m.Arcs))
	for a := 0; a < len(m.Arcs) && c.Err() == nil; a++ {
		arc := m.Arcs[a]
		c.At("Arcs", a, "")
		m.checkIndex(c, "From", arc.From)
		m.checkIndex(c, "To", arc.To)
		c.NonNegative("Probability", arc.Probability)
		if arc.Probability > 0 {
			arcs = append(arcs, flowgraph.Arc{From: int32(arc.From), To: int32(arc.To), Weight: arc.Probability})
		}
	}
	return arcs
}

func (m *model) readMatrix(ctx context.Context, c *check.Checker) (arcs []flowgraph.Arc) {
	read := func(i, j int, p float64) {
		switch {
		case p == 0 || c.Err() != nil:
		case p > 0:
			c.Limit("arcs", float64(len(arcs)+1), maxArcs)
			arcs = append(arcs, flowgraph.Arc{From: int32(i), To: int32(j), Weight: p})
		default:
			c.At("Nodes", i, m.Nodes[i].Name)
			c.NonNegative(fmt.Sprintf("Routing[%d, %d]", i, j), p)
		}
	}
	if sparse, ok := m.Routing.(mat.NonZeroDoer); ok {
		sparse.DoNonZero(read)
		return arcs
	}
	for i := 0; i < len(m.Nodes) && c.Err() == nil && ctx.Err() == nil; i++ {
		for j := range m.Nodes {
			read(i, j, m.Routing.At(i, j))
		}
	}
	return arcs
}

// foldRepeats checks each node's row, turns its arcs to itself into a longer
// stay, and returns the other arcs as shares of the customers that move on.
func (m *model) foldRepeats(c *check.Checker, arcs []flowgraph.Arc) []flowgraph.Arc {
	rows := make([]struct{ total, repeat float64 }, len(m.Nodes))
	for _, arc := range arcs {
		rows[arc.From].total += arc.Weight
		if arc.From == arc.To {
			rows[arc.From].repeat += arc.Weight
		}
	}
	for j, row := range rows {
		c.At("Nodes", j, m.Nodes[j].Name)
		c.That(row.total <= 1+rowSlack, "the sum of its routing probabilities", row.total, "at most 1")
		if row.repeat >= 1-rowSlack {
			m.failClosedLoop(c, []int32{int32(j)})
		}
		s, repeat := &m.stations[j], row.repeat/max(1, row.total)
		s.moveOn, s.serviceSCV = 1-repeat, prolongedSCV(s.serviceSCV, repeat)
	}
	arcs = slices.DeleteFunc(arcs, func(arc flowgraph.Arc) bool { return arc.From == arc.To })
	for a, arc := range arcs {
		row := rows[arc.From]
		arcs[a].Weight /= max(1, row.total) - row.repeat
	}
	return arcs
}

// checkExits looks for a component in which every node keeps all its customers.
func (m *model) checkExits(c *check.Checker) {
	kept := make([]float64, len(m.Nodes))
	for component := range m.components.All() {
		for _, j := range component {
			for a, end := m.graph.Into(j); a < end; a++ {
				if _, member := m.components.Position(component, m.graph.From[a]); member {
					kept[m.graph.From[a]] += m.graph.Weight[a]
				}
			}
		}
		if !slices.ContainsFunc(component, func(j int32) bool { return kept[j] < 1-rowSlack }) {
			m.failClosedLoop(c, slices.Sorted(slices.Values(component)))
			return
		}
	}
}

func (m *model) failClosedLoop(c *check.Checker, loop []int32) {
	const listed = 8
	if c.Err() != nil {
		return
	}
	var places []string
	for _, j := range loop[:min(len(loop), listed)] {
		places = append(places, m.place(int(j)))
	}
	if len(loop) > listed {
		places = append(places, fmt.Sprintf("%d more", len(loop)-listed))
	}
	c.At("Nodes", int(loop[0]), m.Nodes[loop[0]].Name)
	c.Fail("its routing", "a loop that traffic cannot leave ("+strings.Join(places, ", ")+")", "a way out")
}
