package flowgraph

import (
	"iter"
	"math"
)

// Components is a graph's partition into strongly connected components. They
// are ordered so that no arc leads to an earlier one, and inside each the
// nodes are ordered so that most arcs lead forwards.
type Components struct {
	order []int32 // all nodes, component by component
	ends  []int32 // where each component ends in order
	rank  []int32 // each node's position in order
}

// Components finds the components by Tarjan's algorithm (1972), run against
// the arcs and without recursion.
func (g *Graph) Components() *Components {
	const placed = math.MaxInt32
	type frame struct{ node, arc, number int32 }
	n := g.Len()
	c := &Components{order: make([]int32, 0, n), ends: make([]int32, 0, n)}
	low := make([]int32, n) // 0 until the node is seen
	path, finished := make([]frame, 0, n), make([]int32, 0, n)
	seen := int32(0)
	enter := func(j int32) {
		seen++
		low[j] = seen
		path = append(path, frame{node: j, arc: g.first[j], number: seen})
	}
	for root := range int32(n) {
		if low[root] == 0 {
			enter(root)
		}
		for len(path) > 0 {
			top := &path[len(path)-1]
			if top.arc < g.first[top.node+1] {
				if from := g.From[top.arc]; low[from] == 0 {
					enter(from)
				} else {
					low[top.node] = min(low[top.node], low[from])
					top.arc++
				}
				continue
			}
			path, finished = path[:len(path)-1], append(finished, top.node)
			if low[top.node] < top.number {
				continue
			}
			start := len(finished)
			for start > 0 && low[finished[start-1]] >= top.number {
				start--
				low[finished[start]] = placed
			}
			c.order, finished = append(c.order, finished[start:]...), finished[:start]
			c.ends = append(c.ends, int32(len(c.order)))
		}
	}
	c.rank = low
	for position, j := range c.order {
		c.rank[j] = int32(position)
	}
	return c
}

// All yields the nodes of each component in turn.
func (c *Components) All() iter.Seq[[]int32] {
	return func(yield func([]int32) bool) {
		start := int32(0)
		for _, end := range c.ends {
			if !yield(c.order[start:end]) {
				return
			}
			start = end
		}
	}
}

// Rank returns the position of node j among all the nodes that All yields.
func (c *Components) Rank(j int32) int32 { return c.rank[j] }

// Position returns where node j stands in a component, if it is a member.
func (c *Components) Position(component []int32, j int32) (position int32, member bool) {
	position = c.rank[j] - c.rank[component[0]]
	return position, position >= 0 && int(position) < len(component)
}

// Renumber returns the graph and its components with each node numbered by its
// Rank, so that a sweep reads memory in order.
func (c *Components) Renumber(g *Graph) (*Graph, *Components) {
	arcs, identity := g.arcs(), make([]int32, g.Len())
	for a, arc := range arcs {
		arcs[a].From, arcs[a].To = c.rank[arc.From], c.rank[arc.To]
	}
	for j := range identity {
		identity[j] = int32(j)
	}
	return New(g.Len(), arcs), &Components{order: identity, ends: c.ends, rank: identity}
}
