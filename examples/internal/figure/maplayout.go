package figure

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// places returns where each node stands. Those that have no place are moved, by
// stress majorisation, until their distances from others are in proportion to the
// number of links between. The layouts of gonum cannot pin the rest.
func (m Map) places() []r2.Vec {
	neighbours := make([][]int, len(m.Nodes))
	var lengths []float64
	for _, l := range m.Links {
		neighbours[l.From], neighbours[l.To] = append(neighbours[l.From], l.To), append(neighbours[l.To], l.From)
		if from, to := m.Nodes[l.From].At, m.Nodes[l.To].At; from != nil && to != nil && *from != *to {
			lengths = append(lengths, r2.Norm(r2.Sub(*from, *to)))
		}
	}
	// Geography bends long routes, so among placed nodes only near ones count.
	unit, reach := 1.0, float32(len(m.Nodes))
	if len(lengths) > 0 {
		slices.Sort(lengths)
		unit, reach = lengths[len(lengths)/2]/2, 2
	}
	places, hops := m.roughPlaces(neighbours, unit), make([][]float32, len(m.Nodes))
	free := 0
	for i, node := range m.Nodes {
		if node.At == nil {
			hops[i], free = hopsFrom(i, neighbours), free+1
		}
	}
	const mostSweeps, mostPairs = 300, 100_000_000
	for range min(mostSweeps, mostPairs/max(1, free*len(places))) {
		for i := range places {
			sum, weights := r2.Vec{}, 0.0
			for j, h := range hops[i] {
				if away := r2.Sub(places[i], places[j]); h <= reach && away != (r2.Vec{}) {
					weight := 1 / float64(h*h)
					wanted := r2.Add(places[j], r2.Scale(unit*float64(h), r2.Unit(away)))
					sum, weights = r2.Add(sum, r2.Scale(weight, wanted)), weights+weight
				}
			}
			if weights > 0 {
				places[i] = r2.Scale(1/weights, sum)
			}
		}
	}
	return places
}

// roughPlaces starts a node beside the nearest that has a place. If none has, its
// coordinates are its distances from nodes far apart, which leaves few tangles.
func (m Map) roughPlaces(neighbours [][]int, unit float64) []r2.Vec {
	farthest := func(hops []float32) []float32 { return hopsFrom(slices.Index(hops, slices.Max(hops)), neighbours) }
	west := farthest(hopsFrom(0, neighbours))
	east, aside := farthest(west), make([]float32, len(west))
	for i := range aside {
		aside[i] = min(west[i], east[i])
	}
	south := farthest(aside)
	north := farthest(south)

	places, random := make([]r2.Vec, len(m.Nodes)), rand.New(rand.NewPCG(1, 1))
	for i, node := range m.Nodes {
		if node.At != nil {
			places[i] = *node.At
			continue
		}
		places[i] = r2.Vec{X: float64(west[i]-east[i]) / 2, Y: float64(south[i]-north[i]) / 2}
		nearest := float32(len(m.Nodes) + 2)
		for j, h := range hopsFrom(i, neighbours) {
			if m.Nodes[j].At != nil && h < nearest {
				places[i], nearest = *m.Nodes[j].At, h
			}
		}
		places[i] = r2.Add(places[i], r2.Scale(unit/10, r2.Vec{X: random.NormFloat64(), Y: random.NormFloat64()}))
	}
	return places
}

// hopsFrom counts the links to every node. One out of reach is a step beyond the
// farthest.
func hopsFrom(start int, neighbours [][]int) []float32 {
	hops := slices.Repeat([]float32{-1}, len(neighbours))
	hops[start] = 0
	for queue := []int{start}; len(queue) > 0; queue = queue[1:] {
		for _, next := range neighbours[queue[0]] {
			if hops[next] < 0 {
				hops[next], queue = hops[queue[0]]+1, append(queue, next)
			}
		}
	}
	beyond := max(slices.Max(hops)+1, 3)
	for i, h := range hops {
		if h < 0 {
			hops[i] = beyond
		}
	}
	return hops
}
