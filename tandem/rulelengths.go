package tandem

import (
	"context"
	"math"
	"slices"
	"sort"
)

// ruleLengths puts the packet lengths of all the flows at a link on one list.
type ruleLengths struct {
	values []float64  // rising; the caller may keep it
	atoms  []ruleAtom // flow i owns atoms[first[i]:first[i+1]]
	first  []int
	tops   []float64 // the longest length pooled into each value
}

// ruleAtom is one of a flow's own lengths.
type ruleAtom struct {
	length, share float64
	index         int // into values
}

func (l *ruleLengths) of(flow int32) []ruleAtom { return l.atoms[l.first[flow]:l.first[flow+1]] }

func (l *ruleLengths) reset(ctx context.Context, flows []JunctionFlow, resolution int) error {
	l.atoms, l.first, l.tops = l.atoms[:0], append(l.first[:0], 0), l.tops[:0]
	for i, f := range flows {
		if i%16 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if len(f.Path) > 0 {
			lengths, shares := f.Length.Discretize(resolution).Atoms()
			for k, length := range lengths {
				l.atoms = append(l.atoms, ruleAtom{length: length, share: shares[k]})
			}
			if f.Rate > 0 {
				l.tops = append(l.tops, lengths...)
			}
		}
		l.first = append(l.first, len(l.atoms))
	}
	slices.Sort(l.tops)
	l.tops = slices.Compact(l.tops)
	if len(l.tops) <= resolution {
		l.values = slices.Clone(l.tops)
		l.locate()
		return nil
	}
	l.pool(flows, resolution)
	return nil
}

func (l *ruleLengths) locate() {
	for i := range l.atoms {
		l.atoms[i].index = sort.SearchFloat64s(l.tops, l.atoms[i].length)
	}
}

// pool replaces the lengths by their means over cells of equal width in the
// square root, which resolves both the short packets and a long tail.
func (l *ruleLengths) pool(flows []JunctionFlow, cells int) {
	least, most := math.Sqrt(l.tops[0]), math.Sqrt(l.tops[len(l.tops)-1])
	cell := func(length float64) int {
		return min(cells-1, int(float64(cells)*(math.Sqrt(length)-least)/(most-least+1e-300)))
	}
	kept := l.tops[:0]
	for i, length := range l.tops {
		if i+1 == len(l.tops) || cell(length) != cell(l.tops[i+1]) {
			kept = append(kept, length)
		}
	}
	l.tops = kept
	l.locate()

	l.values = slices.Clone(kept)
	rates := make([]float64, len(kept))
	for i, f := range flows {
		for _, a := range l.of(int32(i)) {
			if rate := f.Rate * a.share; rate > 0 {
				rates[a.index] += rate
				weight := rate / rates[a.index]
				l.values[a.index] = (1-weight)*l.values[a.index] + weight*a.length
			}
		}
	}
}
