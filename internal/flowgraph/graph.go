// Package flowgraph solves balance equations x = b + A x on a large sparse
// directed graph, one strongly connected component at a time.
package flowgraph

import "slices"

// Arc is a weighted arc between two nodes, numbered from 0.
type Arc struct {
	From, To int32
	Weight   float64
}

// Graph holds arcs grouped by destination and, within a group, ordered by
// origin. An arc's number is its position in From and Weight.
type Graph struct {
	From   []int32
	Weight []float64
	first  []int32 // first[j] is the number of the first arc into j
}

// New returns the graph of the given arcs on n nodes, adding up the weights of
// parallel arcs. It takes linear time.
func New(n int, arcs []Arc) *Graph {
	// Grouping by origin and then reversing is a radix sort.
	g := group(n, arcs, func(a Arc) (int32, int32) { return a.From, a.To }).Reverse()
	kept := int32(0)
	for j := range n {
		lo, hi := g.first[j], g.first[j+1]
		g.first[j] = kept
		for a := lo; a < hi; a++ {
			if a > lo && g.From[a] == g.From[kept-1] {
				g.Weight[kept-1] += g.Weight[a]
				continue
			}
			g.From[kept], g.Weight[kept] = g.From[a], g.Weight[a]
			kept++
		}
	}
	g.first[n] = kept
	g.From, g.Weight = g.From[:kept], g.Weight[:kept]
	return g
}

// group sorts arcs stably by the first of their ends, which becomes the
// destination.
func group(n int, arcs []Arc, ends func(Arc) (to, from int32)) *Graph {
	g := &Graph{From: make([]int32, len(arcs)), Weight: make([]float64, len(arcs)), first: make([]int32, n+2)}
	for _, arc := range arcs {
		to, _ := ends(arc)
		g.first[to+2]++
	}
	for j := range n {
		g.first[j+2] += g.first[j+1]
	}
	for _, arc := range arcs {
		to, from := ends(arc)
		a := g.first[to+1]
		g.From[a], g.Weight[a] = from, arc.Weight
		g.first[to+1]++
	}
	g.first = g.first[:n+1]
	return g
}

// Reverse returns the graph with every arc turned round.
func (g *Graph) Reverse() *Graph {
	arcs := make([]Arc, 0, len(g.From))
	for j := range int32(g.Len()) {
		for a, end := g.Into(j); a < end; a++ {
			arcs = append(arcs, Arc{From: g.From[a], To: j, Weight: g.Weight[a]})
		}
	}
	return group(g.Len(), arcs, func(a Arc) (int32, int32) { return a.From, a.To })
}

// Len returns the number of nodes.
func (g *Graph) Len() int { return len(g.first) - 1 }

// Into returns the range of numbers, end excluded, of the arcs into node j.
func (g *Graph) Into(j int32) (first, end int32) { return g.first[j], g.first[j+1] }

// Find returns the number of the arc between two nodes, if there is one.
func (g *Graph) Find(from, to int32) (arc int32, ok bool) {
	first, end := g.Into(to)
	offset, ok := slices.BinarySearch(g.From[first:end], from)
	return first + int32(offset), ok
}
