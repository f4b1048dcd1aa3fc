package network

import (
	"cmp"
	"container/heap"
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/parallel"
)

// graph numbers the nodes, for Dijkstra's algorithm. gonum's breaks ties at
// random and returns nodes, which do not tell parallel links apart.
type graph struct {
	links    []Link
	node     map[string]int
	from, to []int   // by link
	out      [][]int // by node
}

func newGraph(links []Link) *graph {
	g := &graph{links: links, node: make(map[string]int)}
	number := func(name string) int {
		i, known := g.node[name]
		if !known {
			i = len(g.out)
			g.node[name], g.out = i, append(g.out, nil)
		}
		return i
	}
	for j, l := range links {
		from, to := number(l.From), number(l.To)
		g.from, g.to, g.out[from] = append(g.from, from), append(g.to, to), append(g.out[from], j)
	}
	return g
}

// routeShortest fills in the routes of the listed circuits. Faults go to c.
func (n Network) routeShortest(ctx context.Context, c *check.Checker, circuits []int, routes [][]int) error {
	if len(circuits) == 0 {
		return nil
	}
	g := newGraph(n.Links)
	bySource := make([][]int, len(g.out))
	for _, i := range circuits {
		if from, known := g.node[n.Circuits[i].From]; known {
			bySource[from] = append(bySource[from], i)
		}
	}
	err := parallel.ForWith(ctx, len(bySource), func(tree *pathTree, source int) error {
		if len(bySource[source]) > 0 {
			tree.grow(g, source)
		}
		for _, i := range bySource[source] {
			if to, known := g.node[n.Circuits[i].To]; known {
				routes[i] = tree.routeTo(g, to)
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	for _, i := range circuits {
		if len(routes[i]) == 0 {
			c.At("Circuits", i, n.Circuits[i].Label())
			g.explainNoRoute(c, n.Circuits[i])
			break
		}
		c.Limit("links on one route", float64(len(routes[i])), MaxRouteLinks)
	}
	return nil
}

func (g *graph) explainNoRoute(c *check.Checker, circuit Circuit) {
	if _, known := g.node[circuit.From]; !known {
		c.Fail("From", strconv.Quote(circuit.From), "a node on some link")
	}
	if _, known := g.node[circuit.To]; !known {
		c.Fail("To", strconv.Quote(circuit.To), "a node on some link")
	}
	if circuit.To == circuit.From {
		c.Fail("To", strconv.Quote(circuit.To), "a node other than From")
	}
	c.Fail("To", strconv.Quote(circuit.To), fmt.Sprintf("a node that can be reached from %q (a link has one direction; see Link.Reverse)", circuit.From))
}

// arrival is one way to reach a node.
type arrival struct {
	weight, seconds float64
	node, by, hops  int
}

func (a arrival) compare(b arrival) int {
	return cmp.Or(cmp.Compare(a.weight, b.weight), cmp.Compare(a.seconds, b.seconds))
}

type frontier []arrival

func (f frontier) Len() int           { return len(f) }
func (f frontier) Less(i, j int) bool { return f[i].compare(f[j]) < 0 }
func (f frontier) Swap(i, j int)      { f[i], f[j] = f[j], f[i] }

// Push and Pop only satisfy heap.Interface: callers grow and shrink the slice
// themselves, which spares an allocation for each element.
func (f *frontier) Push(any) {}
func (f *frontier) Pop() any {
	*f = (*f)[:len(*f)-1]
	return nil
}

// pathTree holds the shortest routes from one source.
type pathTree struct {
	best    []arrival // hops is 0 at the source and where nothing has arrived
	settled []bool
	open    frontier
}

func (t *pathTree) grow(g *graph, source int) {
	t.best = append(t.best[:0], make([]arrival, len(g.out))...)
	t.settled = append(t.settled[:0], make([]bool, len(g.out))...)
	t.open = append(t.open[:0], arrival{node: source})
	for len(t.open) > 0 {
		node := t.open[0].node
		heap.Pop(&t.open)
		if t.settled[node] {
			continue
		}
		t.settled[node] = true
		here := t.best[node]
		for _, j := range g.out[node] {
			l := &g.links[j]
			next := arrival{here.weight + cmp.Or(l.Weight, 1), here.seconds + l.PropagationSeconds, g.to[j], j, here.hops + 1}
			if known := t.best[next.node]; !t.settled[next.node] && (known.hops == 0 || g.prefers(next, known)) {
				t.best[next.node], t.open = next, append(t.open, next)
				heap.Fix(&t.open, len(t.open)-1)
			}
		}
	}
}

func (g *graph) prefers(a, b arrival) bool {
	if order := a.compare(b); order != 0 {
		return order < 0
	}
	x, y := &g.links[a.by], &g.links[b.by]
	return cmp.Or(cmp.Compare(y.Capacity(), x.Capacity()), cmp.Compare(x.From, y.From), cmp.Compare(x.Name, y.Name)) < 0
}

func (t *pathTree) routeTo(g *graph, node int) []int {
	route := make([]int, t.best[node].hops)
	for k := range slices.Backward(route) {
		route[k] = t.best[node].by
		node = g.from[route[k]]
	}
	return route
}
