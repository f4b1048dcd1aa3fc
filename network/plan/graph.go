package plan

import (
	"cmp"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic/network"
)

// graph numbers the nodes of a network, for searches whose lengths change from
// one call to the next.
type graph struct {
	links    []network.Link
	from, to []int   // by link
	out, in  [][]int // by node
}

func newGraph(links []network.Link) *graph {
	g := &graph{links: links, from: make([]int, len(links)), to: make([]int, len(links))}
	numbers := make(map[string]int)
	for j, l := range links {
		for _, name := range []string{l.From, l.To} {
			if _, known := numbers[name]; !known {
				numbers[name], g.out, g.in = len(g.out), append(g.out, nil), append(g.in, nil)
			}
		}
		g.from[j], g.to[j] = numbers[l.From], numbers[l.To]
		g.out[g.from[j]], g.in[g.to[j]] = append(g.out[g.from[j]], j), append(g.in[g.to[j]], j)
	}
	return g
}

// barred is the length of a link that may not be used.
var barred = math.Inf(1)

// everywhere is the goal of a search that should reach every node.
const everywhere = -1

// tree holds the shortest routes from one node. It can be grown again and again.
type tree struct {
	nodes []reach
	open  []reach // a binary heap
}

// reach is a way to get to a node.
type reach struct {
	length, seconds float64
	node, by        int
	// rank counts from 1 in the order in which nodes are settled.
	rank int
}

func (a reach) before(b reach) bool {
	return a.length < b.length || a.length == b.length && a.seconds < b.seconds
}

// grow runs Dijkstra's algorithm until it settles the goal. It breaks ties as
// [network.Network.Routes] does.
func (t *tree) grow(g *graph, source, goal int, length func(link int) float64) {
	t.nodes = slices.Grow(t.nodes[:0], len(g.out))[:len(g.out)]
	for v := range t.nodes {
		t.nodes[v] = reach{length: barred, by: -1}
	}
	t.nodes[source].length = 0
	t.open = append(t.open[:0], reach{node: source})
	for rank := 1; len(t.open) > 0; {
		node := t.pop().node
		here := &t.nodes[node]
		if here.rank > 0 {
			continue
		}
		if here.rank, rank = rank, rank+1; node == goal {
			return
		}
		for _, j := range g.out[node] {
			known := &t.nodes[g.to[j]]
			if known.rank > 0 {
				continue
			}
			next := reach{length: here.length + length(j), seconds: here.seconds + g.links[j].PropagationSeconds, node: g.to[j], by: j}
			if next.length < barred && (next.before(*known) || !known.before(next) && g.prefers(j, known.by)) {
				*known = next
				t.push(next)
			}
		}
	}
}

func (g *graph) prefers(j, k int) bool {
	a, b := &g.links[j], &g.links[k]
	return cmp.Or(cmp.Compare(b.Capacity(), a.Capacity()), cmp.Compare(a.From, b.From), cmp.Compare(a.Name, b.Name)) < 0
}

// push and pop stand in for container/heap, which would allocate for each element.
func (t *tree) push(r reach) {
	t.open = append(t.open, r)
	for i := len(t.open) - 1; i > 0 && r.before(t.open[(i-1)/2]); i = (i - 1) / 2 {
		t.open[i], t.open[(i-1)/2] = t.open[(i-1)/2], r
	}
}

func (t *tree) pop() reach {
	top, n := t.open[0], len(t.open)-1
	t.open[0], t.open = t.open[n], t.open[:n]
	for i, child := 0, 1; child < n; i, child = child, 2*child+1 {
		if child+1 < n && t.open[child+1].before(t.open[child]) {
			child++
		}
		if !t.open[child].before(t.open[i]) {
			break
		}
		t.open[i], t.open[child] = t.open[child], t.open[i]
	}
	return top
}

// routeTo returns the links that lead to a node, or nil if none do.
func (t *tree) routeTo(g *graph, node int) (route []int) {
	for j := t.nodes[node].by; j >= 0; j = t.nodes[g.from[j]].by {
		route = append(route, j)
	}
	slices.Reverse(route)
	return route
}
