package sim

import (
	"math/bits"
	"slices"
)

// timeline cuts a replication into cells, so that every time of a report, and
// the window around it, begins and ends on an edge. Cell i holds the ticks that
// have i edges at or before them. It is shared between goroutines.
type timeline struct {
	edges []tick
	// Ticks that agree but for their last shift bits share a bucket, which starts
	// in cell firstCell[bucket]. That spares most of a search.
	firstCell []int32
	shift     int
	marks     []mark
}

// mark is one time of a report. It holds the last cells before the window,
// of the time itself and of the window.
type mark struct {
	before, now, last int
	// from and to are the ends of the window, in seconds.
	from, to float64
}

func newTimeline(times []float64, window, ticksPerSecond float64) *timeline {
	t := &timeline{marks: make([]mark, len(times))}
	for k, seconds := range times {
		m := &t.marks[k]
		m.from, m.to = max(0, seconds-window/2), seconds+window/2
		t.edges = append(t.edges, round(m.from*ticksPerSecond), round(seconds*ticksPerSecond)+1, round(m.to*ticksPerSecond))
	}
	asked := slices.Clone(t.edges)
	slices.Sort(t.edges)
	t.edges = slices.Compact(t.edges)
	index := func(edge tick) int { i, _ := slices.BinarySearch(t.edges, edge); return i }
	for k := range t.marks {
		m := &t.marks[k]
		m.before, m.now, m.last = index(asked[3*k]), index(asked[3*k+1]), index(asked[3*k+2])
	}
	t.shift = bits.Len64(uint64(t.end()) / uint64(8*len(t.edges)))
	for bucket := range t.end()>>t.shift + 2 {
		t.firstCell = append(t.firstCell, int32(index(bucket<<t.shift+1)))
	}
	return t
}

func (t *timeline) end() tick { return t.edges[len(t.edges)-1] }

func (t *timeline) cell(at tick) int {
	if at >= t.end() {
		return len(t.edges)
	}
	first, last := t.firstCell[at>>t.shift], t.firstCell[at>>t.shift+1]
	if first == last {
		return int(first)
	}
	passed, _ := slices.BinarySearch(t.edges[first:last], at+1)
	return int(first) + passed
}
