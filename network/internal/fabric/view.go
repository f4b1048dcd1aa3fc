package fabric

import (
	"context"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic/network/internal/spitzer"
)

// view is the links and some of the other stages, all posing as links.
type view struct {
	spitzer.Model
	layout *layout
	links  []int   // by stage: the link that it poses as, or absent
	hops   [][]int // by flow and place: the hop of the view's route
}

// absent marks a stage that a view leaves out.
const absent = -1

// solved is a view and its solution.
type solved struct {
	*view
	solution spitzer.Solution
}

// hop returns what became of a visit, whose stage must be in the view.
func (s solved) hop(v *visit) spitzer.Hop {
	return s.solution.Flows[v.flow].Hops[s.hops[v.flow][v.place]]
}

// newView sends the given flows over the links and the stages that keep accepts.
// The caller must set the speeds of those stages.
func (l *layout) newView(flows []spitzer.Flow, keep func(*stage) bool) *view {
	w := &view{layout: l, links: make([]int, len(l.stages)), hops: make([][]int, len(flows))}
	w.Links, w.Flows = slices.Clone(l.Links), slices.Clone(flows)
	for s := range l.stages {
		switch {
		case s < len(l.Links):
			w.links[s] = s
		case keep(&l.stages[s]):
			w.links[s], w.Links = len(w.Links), append(w.Links, spitzer.Link{Lines: 1})
		default:
			w.links[s] = absent
		}
	}
	for f, path := range l.paths {
		route, hops := make([]int, 0, len(path)), make([]int, len(path))
		for k, v := range path {
			if hops[k] = len(route); w.links[v.stage] != absent {
				route = append(route, w.links[v.stage])
			}
		}
		w.Flows[f].Route, w.hops[f] = route, hops
	}
	return w
}

// inside calls f for each stage of the view that is in a switch.
func (w *view) inside(f func(s *stage, link *spitzer.Link)) {
	for s := len(w.layout.Links); s < len(w.links); s++ {
		if j := w.links[s]; j != absent {
			f(&w.layout.stages[s], &w.Links[j])
		}
	}
}

// matchLoads gives each stage in a switch the bit rate at which it has its load.
func (w *view) matchLoads() {
	w.inside(func(s *stage, link *spitzer.Link) {
		bits, _ := w.layout.lengths(s)
		link.BitRate = bounded(bits / s.seconds(bits))
	})
}

// fastest is a speed at which nothing queues.
const fastest = 1e40

func bounded(speed float64) float64 { return min(max(speed, 1/fastest), fastest) }

// speed returns the speed at which a stage best poses as a link, in a view that
// counts bits, or else frames.
//
// Where frames differ in length, the stage's work is not proportional to what
// the view counts. What must be right is how large a surge it can absorb, so the
// speed is the mean rate, plus the spare time over the work that comes with each
// unit of surge. That work is found by regression, with each flow weighted by
// the variance of its frame count.
func (l *layout) speed(s *stage, inBits bool, dispersion []float64) float64 {
	var mean, variance, covariance float64
	for _, v := range s.visits {
		size, weight := 1.0, s.weight(v)
		if inBits {
			size = v.bits
			spread := weight * size * size * lengthSCV(l.Flows[v.flow].Lengths)
			variance, covariance = variance+spread, covariance+spread*s.perBit
		}
		mean += v.rate * size
		weight *= dispersion[v.flow] * size
		variance, covariance = variance+weight*size, covariance+weight*s.seconds(v.bits)
	}
	if load := s.load(); Overloaded(load) {
		return bounded(mean / load)
	}
	return bounded(mean + (1-s.load())*variance/covariance)
}

// solveAtLoads solves a view whose speeds suit the layout's traffic. Buffers may
// lose a little more or less in the view, so it then corrects the speeds of the
// stages in switches for that and solves again.
func (w *view) solveAtLoads(ctx context.Context, inBits bool) (solved, error) {
	solution, err := w.Solve(ctx)
	if err != nil {
		return solved{}, err
	}
	again := false
	for s := len(w.layout.Links); s < len(w.links); s++ {
		st, j := &w.layout.stages[s], w.links[s]
		if j == absent || st.rate == 0 {
			continue
		}
		expected, found := st.rate, solution.Links[j].OfferedBitRate
		if inBits {
			expected = st.bitRate
		}
		if speed := &w.Links[j].BitRate; found > 0 && math.Abs(found-expected) > 0.01*math.Abs(*speed-expected) {
			*speed, again = bounded(*speed*found/expected), true
		}
	}
	if again {
		solution, err = w.Solve(ctx)
	}
	return solved{w, solution}, err
}
