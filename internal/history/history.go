// Package history groups the flows at a link by the links that they crossed
// last. Whatever earlier links do to traffic, they do to such groups.
package history

import "slices"

// Tree is a trie of reversed paths. The zero value is ready for Build, and
// reuse allocates nothing.
type Tree struct {
	// Order lists the flows so that every group is one run of it.
	Order []int32
	// Groups is in depth-first order: a group's parent is the nearest group
	// before it that is less deep.
	Groups []Group

	keys []uint64
}

// Group is the set of flows whose last Depth links agree.
type Group struct {
	Link   int32 // the link Depth back
	Depth  int32 // from 1
	Lo, Hi int32 // the flows are Order[Lo:Hi]
	Ending int32 // Order[Lo:Ending] are those whose paths go no further back
}

// Members returns the flows of g.
func (t *Tree) Members(g Group) []int32 { return t.Order[g.Lo:g.Hi] }

// SameFlows reports whether two groups of one tree hold the same flows.
func (g Group) SameFlows(h Group) bool { return g.Lo == h.Lo && g.Hi == h.Hi }

// Build groups flows by their paths, which list the links already crossed in
// the order of crossing.
func (t *Tree) Build(paths [][]int) {
	t.Order, t.Groups = t.Order[:0], t.Groups[:0]
	for i := range paths {
		t.Order = append(t.Order, int32(i))
	}
	t.split(paths, 0, int32(len(paths)), 1)
}

// split makes the groups of the given depth among Order[lo:hi], and returns
// the end of the flows that are too short for one.
func (t *Tree) split(paths [][]int, lo, hi, depth int32) (ending int32) {
	linkBack := func(flow int32) int32 {
		if path := paths[flow]; len(path) >= int(depth) {
			return int32(path[len(path)-int(depth)])
		}
		return -1
	}
	flows := t.Order[lo:hi]
	t.keys = t.keys[:0]
	for _, flow := range flows {
		t.keys = append(t.keys, uint64(linkBack(flow)+1)<<32|uint64(flow))
	}
	if !slices.IsSorted(t.keys) {
		slices.Sort(t.keys)
		for i, key := range t.keys {
			flows[i] = int32(uint32(key))
		}
	}
	ending = lo
	for start, end := lo, lo; start < hi; start = end {
		link := linkBack(t.Order[start])
		for end < hi && linkBack(t.Order[end]) == link {
			end++
		}
		if link < 0 {
			ending = end
			continue
		}
		at := len(t.Groups)
		t.Groups = append(t.Groups, Group{Link: link, Depth: depth, Lo: start, Hi: end})
		last := t.split(paths, start, end, depth+1)
		t.Groups[at].Ending = last
	}
	return ending
}
