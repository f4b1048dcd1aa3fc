package network

import (
	"cmp"
	"context"
	"fmt"
	"regexp"

	"github.com/teletraffic/teletraffic"
)

// SeriesResult is the steady state in every interval of a [Series], and the
// worst of them for each circuit and link. Of equally bad intervals it names
// the earliest.
type SeriesResult struct {
	// Method is the method that was used, never DefaultMethod.
	Method Method
	// Exact reports that the result of every interval is.
	Exact bool
	// Warnings has each of the intervals' warnings once, with how often it came.
	Warnings []teletraffic.Warning
	// Circuits has every circuit of any interval, in order of first appearance.
	Circuits []SeriesCircuit
	// Links is in the order of the network's.
	Links []SeriesLink
	// Intervals is in the order of the series'.
	Intervals []Result
}

// SeriesCircuit is one circuit at its worst, over the intervals that list it.
type SeriesCircuit struct {
	// Name is the circuit's label, and From and To name the nodes at its ends.
	Name, From, To string
	// WorstInterval is the index of the interval with its longest mean delay.
	// Among those in which that is +Inf, it is the one with the greatest loss.
	WorstInterval int
	// Worst is the circuit's result in that interval.
	Worst CircuitResult
	// WorstLossInterval is the index of the interval with its greatest loss,
	// which is WorstLoss.
	WorstLossInterval int
	WorstLoss         float64
}

// SeriesLink is one link at its busiest.
type SeriesLink struct {
	// Name is the link's label.
	Name string
	// WorstInterval is the index of the interval with its highest Load.
	WorstInterval int
	// Worst is the link's result in that interval.
	Worst LinkResult
}

func (s Series) summarise(ctx context.Context, intervals []Result) (SeriesResult, error) {
	res := SeriesResult{Method: intervals[0].Method, Exact: true, Intervals: intervals, Links: make([]SeriesLink, len(s.Network.Links))}
	circuits := worstCircuits{links: s.Network.Links, indices: map[circuitKey][]int{}}
	warnings := warningTally{indices: map[teletraffic.Warning]int{}}
	for k, interval := range intervals {
		if err := ctx.Err(); err != nil {
			return SeriesResult{}, err
		}
		res.Exact = res.Exact && interval.Exact
		for j, l := range interval.Links {
			if k == 0 || l.Load > res.Links[j].Worst.Load {
				res.Links[j] = SeriesLink{Name: l.Name, WorstInterval: k, Worst: l}
			}
		}
		circuits.add(k, interval.Circuits)
		warnings.add(k, interval.Warnings)
	}
	res.Circuits = circuits.worst
	for _, w := range warnings.counts {
		w.Message = fmt.Sprintf("in %d of %d intervals, first in %s: %s", w.intervals, len(intervals), s.place(w.first), w.Message)
		res.Warnings = append(res.Warnings, w.Warning)
	}
	return res, nil
}

type circuitKey struct{ name, from, to string }

// worstCircuits follows circuits from one interval to the next.
type worstCircuits struct {
	links   []Link
	worst   []SeriesCircuit
	indices map[circuitKey][]int // into worst, of all the circuits with one key
}

func (w *worstCircuits) add(k int, circuits []CircuitResult) {
	turns := make(map[circuitKey]int, len(circuits))
	for _, c := range circuits {
		key := circuitKey{c.Name, w.links[c.Hops[0].Link].From, w.links[c.Hops[len(c.Hops)-1].Link].To}
		turn := turns[key]
		turns[key]++
		if turn == len(w.indices[key]) {
			w.indices[key] = append(w.indices[key], len(w.worst))
			w.worst = append(w.worst, SeriesCircuit{
				Name: c.Name, From: key.from, To: key.to, WorstInterval: k, Worst: c, WorstLossInterval: k, WorstLoss: c.Loss,
			})
			continue
		}
		known := &w.worst[w.indices[key][turn]]
		if cmp.Or(cmp.Compare(c.DelaySeconds.Mean(), known.Worst.DelaySeconds.Mean()), cmp.Compare(c.Loss, known.Worst.Loss)) > 0 {
			known.WorstInterval, known.Worst = k, c
		}
		if c.Loss > known.WorstLoss {
			known.WorstLossInterval, known.WorstLoss = k, c.Loss
		}
	}
}

// warningTally counts as one the warnings that differ only in their figures.
type warningTally struct {
	counts  []warningCount
	indices map[teletraffic.Warning]int
}

type warningCount struct {
	teletraffic.Warning    // as it first came
	first, last, intervals int
}

var figures = regexp.MustCompile(`[0-9.]+(e[-+][0-9]+)?`)

func (t *warningTally) add(k int, warnings []teletraffic.Warning) {
	for _, w := range warnings {
		key := w
		key.Message = figures.ReplaceAllString(w.Message, "")
		if i, known := t.indices[key]; !known {
			t.indices[key] = len(t.counts)
			t.counts = append(t.counts, warningCount{w, k, k, 1})
		} else if count := &t.counts[i]; count.last != k {
			count.last = k
			count.intervals++
		}
	}
}
