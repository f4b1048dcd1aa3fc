package flowgraph

import (
	"cmp"
	"container/heap"
	"context"
	"math"
	"slices"
)

// eliminationBudget caps the terms that an elimination may write, and so its
// time and its memory.
const eliminationBudget = 3e7

type term struct {
	node int32
	gain float64
}

func byNode(t term, node int32) int { return cmp.Compare(t.node, node) }

// equation is x = constant + the sum of its terms, which are ordered by node.
type equation struct {
	constant   float64
	terms      []term
	users      []int32 // the equations that have, or had, a term in this x
	eliminated bool
}

// fill bounds the terms that eliminating e would create (Markowitz, 1957).
func (e *equation) fill() int { return len(e.terms) * len(e.users) }

type candidate struct {
	node int32
	fill int
}

type candidates []candidate

func (c candidates) Len() int           { return len(c) }
func (c candidates) Less(i, j int) bool { return c[i].fill < c[j].fill }
func (c candidates) Swap(i, j int)      { c[i], c[j] = c[j], c[i] }
func (c *candidates) Push(x any)        { *c = append(*c, x.(candidate)) }
func (c *candidates) Pop() any          { *c = (*c)[:len(*c)-1]; return nil }

// eliminate solves x = b + A x, with A the weights of g, by sparse Gaussian
// elimination. Weights are not negative, so any order of pivots is stable. If
// the work would pass the budget it leaves x alone and reports false.
func eliminate(ctx context.Context, g *Graph, b, x []float64) (solved bool, err error) {
	equations := equationsOf(g, b)
	queue := make(candidates, len(b))
	for j := range queue {
		queue[j] = candidate{node: int32(j), fill: equations[j].fill()}
	}
	heap.Init(&queue)
	order := make([]int32, 0, len(b))
	for work := 0; len(queue) > 0; {
		j := queue[0].node
		pivot := &equations[j]
		pivot.users = slices.DeleteFunc(pivot.users, func(i int32) bool { return equations[i].eliminated })
		if pivot.fill() > queue[0].fill {
			queue[0].fill = pivot.fill()
			heap.Fix(&queue, 0)
			continue
		}
		heap.Pop(&queue)
		if !pivot.isolate(j) {
			return false, errDiverges
		}
		order = append(order, j)
		for _, user := range pivot.users {
			if user != j {
				work += substitute(equations, user, j)
			}
			if work > eliminationBudget || ctx.Err() != nil {
				return false, ctx.Err()
			}
		}
	}
	for _, j := range slices.Backward(order) {
		x[j] = equations[j].constant
		for _, t := range equations[j].terms {
			x[j] += t.gain * x[t.node]
		}
	}
	if !(norm(x) <= math.MaxFloat64) {
		return false, errDiverges
	}
	return true, nil
}

func equationsOf(g *Graph, b []float64) []equation {
	equations := make([]equation, len(b))
	for j := range int32(len(b)) {
		e := &equations[j]
		e.constant = b[j]
		for a, end := g.Into(j); a < end; a++ {
			from := g.From[a]
			e.terms = append(e.terms, term{node: from, gain: g.Weight[a]})
			equations[from].users = append(equations[from].users, j)
		}
		slices.SortFunc(e.terms, func(s, t term) int { return byNode(s, t.node) })
	}
	return equations
}

// take removes the term in the given node and returns its gain, or 0.
func (e *equation) take(node int32) float64 {
	at, found := slices.BinarySearchFunc(e.terms, node, byNode)
	if !found {
		return 0
	}
	gain := e.terms[at].gain
	e.terms = slices.Delete(e.terms, at, at+1)
	return gain
}

// isolate rids e, the equation of node j, of its own x. It reports false if
// the loops through j give back all that they get.
func (e *equation) isolate(j int32) bool {
	leak := 1 - e.take(j)
	e.constant /= leak
	for i := range e.terms {
		e.terms[i].gain /= leak
	}
	e.eliminated = true
	return leak > 1e-15
}

// substitute puts the pivot's equation into the user's, and returns the number
// of terms written.
func substitute(equations []equation, user, pivot int32) int {
	e, p := &equations[user], &equations[pivot]
	gain := e.take(pivot)
	e.constant += gain * p.constant
	old, merged := e.terms, make([]term, 0, len(e.terms)+len(p.terms))
	for _, t := range p.terms {
		for len(old) > 0 && old[0].node < t.node {
			merged, old = append(merged, old[0]), old[1:]
		}
		t.gain *= gain
		if len(old) > 0 && old[0].node == t.node {
			t.gain, old = t.gain+old[0].gain, old[1:]
		} else {
			equations[t.node].users = append(equations[t.node].users, user)
		}
		merged = append(merged, t)
	}
	e.terms = append(merged, old...)
	return len(e.terms)
}
