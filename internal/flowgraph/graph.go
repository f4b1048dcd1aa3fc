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
	g := reversed(n, arcs).Reverse()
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

// reversed returns the graph of the arcs turned round. Within a group they keep
// the order given.
func reversed(n int, arcs []Arc) *Graph {
	g := &Graph{From: make([]int32, len(arcs)), Weight: make([]float64, len(arcs)), first: make([]int32, n+2)}
	for _, arc := range arcs {
		g.first[arc.From+2]++
	}
	for j := range n {
		g.first[j+2] += g.first[j+1]
	}
	for _, arc := range arcs {
		a := g.first[arc.From+1]
		g.From[a], g.Weight[a] = arc.To, arc.Weight
		g.first[arc.From+1]++
	}
	g.first = g.first[:n+1]
	return g
}

// Reverse returns the graph with every arc turned round.
func (g *Graph) Reverse() *Graph { return reversed(g.Len(), g.arcs()) }

func (g *Graph) arcs() []Arc {
	arcs := make([]Arc, 0, len(g.From))
	for j := range int32(g.Len()) {
		for a, end := g.Into(j); a < end; a++ {
			arcs = append(arcs, Arc{From: g.From[a], To: j, Weight: g.Weight[a]})
		}
	}
	return arcs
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
