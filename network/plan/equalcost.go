package plan

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/teletraffic/teletraffic/network"
)

const (
	// finestSplit bounds the routes of one circuit, of which a grid has
	// exponentially many: one part in this many is not split again.
	finestSplit = 256
	// equalWeights is the relative difference within which two routes tie.
	equalWeights = 1e-12
)

// splitter divides one circuit among its routes of least weight.
type splitter struct {
	*router
	origin int
	// onward holds, by node, the links that lie on such a route.
	onward map[int][]int
	// divisible reports Poisson traffic, any share of which is Poisson too.
	divisible bool
	paths     []*path
}

// split returns the paths of a circuit, given the tree of its source.
func (r *router) split(origin int, t *tree, weight func(link int) float64) []*path {
	d, c := &r.demands[origin], &r.Network.Circuits[origin]
	s := splitter{router: r, origin: origin, onward: make(map[int][]int)}
	_, s.divisible = c.Traffic.(network.Poisson)
	for open := []int{d.goal}; len(open) > 0; open = open[1:] {
		head := t.nodes[open[0]]
		for _, j := range r.in[open[0]] {
			// The ranks rule out a loop of links whose weights vanish in rounding.
			tail := t.nodes[r.from[j]]
			if tail.rank > 0 && tail.rank < head.rank && tail.length+weight(j) <= head.length*(1+equalWeights) {
				if s.onward[r.from[j]] == nil {
					open = append(open, r.from[j])
				}
				s.onward[r.from[j]] = append(s.onward[r.from[j]], j)
			}
		}
	}
	// The first links get the odd sources. Ranking each link by its own hash spreads
	// those of different circuits, and moves none if an unused link goes away.
	hash := func(j int) uint64 { return rand.NewPCG(uint64(origin), uint64(j)).Uint64() }
	for _, links := range s.onward {
		slices.SortFunc(links, func(j, k int) int { return cmp.Compare(hash(j), hash(k)) })
	}
	s.follow(d.source, nil, 1, c.Sources(), false)
	return s.paths
}

// follow takes a part of the circuit on from a node. The part is a share of
// divisible traffic, and otherwise some whole sources.
func (s *splitter) follow(node int, route []int, share float64, sources int, lumped bool) {
	links := s.onward[node]
	if len(links) == 0 {
		p := s.newPath(s.origin, slices.Clone(route))
		if p.lumped = lumped; s.divisible {
			p.circuit.Traffic, p.bitRate = p.circuit.Traffic.Scale(share), p.bitRate*share
		} else if share < 1 {
			p.circuit.Count, p.bitRate = sources, p.bitRate*float64(sources)/float64(p.circuit.Sources())
		}
		s.paths = append(s.paths, p)
		return
	}
	ways := len(links)
	if !s.divisible {
		ways = min(ways, sources)
	}
	if ways > 1 && share*finestSplit <= 1 {
		ways, lumped = 1, true
	}
	for k, j := range links[:ways] {
		s.follow(s.to[j], append(route, j), share/float64(ways), (sources+ways-1-k)/ways, lumped)
	}
}
