package fabric

import (
	"context"
	"math"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network/internal/spitzer"
)

// Caps on the rounds that find the traffic which gets through: cheap ones in
// which only overload holds it back, and then full solves with the buffers.
const (
	maxOverloadRounds = 1000
	maxLossRounds     = 8
)

// settleOverload finds the traffic that reaches each stage when none passes on
// more than it can serve. What a switch can serve depends in turn on the mix of
// frames that reaches it.
func (l *layout) settleOverload(ctx context.Context) (solved, error) {
	if err := l.total(); err != nil {
		return solved{}, err
	}
	for round := range maxOverloadRounds {
		// Every stage that can hold traffic back is there, or they would come
		// and go with the overloads.
		w := l.newView(l.Flows, func(s *stage) bool { return s.kind != bus })
		w.matchLoads()
		solution, err := w.Throughput(ctx)
		if err != nil {
			return solved{}, err
		}
		step := 1.0
		if round >= 8 {
			step = 3 / math.Sqrt(1+float64(round)) // stops a ring from swinging
		}
		if change, err := l.follow(solved{w, solution}, step); err != nil || change < 1e-10 {
			return solved{w, solution}, err
		}
	}
	return solved{}, &teletraffic.NoConvergenceError{Package: "network", What: "the traffic through the overloaded switches", Iterations: maxOverloadRounds}
}

// solveLinks solves the links, behind just those stages that are overloaded.
func (l *layout) solveLinks(ctx context.Context) (solved, error) {
	if _, err := l.settleOverload(ctx); err != nil {
		return solved{}, err
	}
	for round := 1; ; round++ {
		w := l.newView(l.Flows, (*stage).overloaded)
		w.matchLoads()
		solution, err := w.Solve(ctx)
		if err != nil {
			return solved{}, err
		}
		if _, err := l.follow(solved{w, solution}, 1); err != nil || round == maxLossRounds || w.current() {
			return solved{w, solution}, err
		}
	}
}

// current reports whether the view still holds just the overloaded stages, at
// their speeds.
func (w *view) current() bool {
	for s := len(w.layout.Links); s < len(w.layout.stages); s++ {
		st, j := &w.layout.stages[s], w.links[s]
		if st.overloaded() != (j != absent) || j != absent && math.Abs(w.Links[j].BitRate*st.load()/st.bitRate-1) > 1e-3 {
			return false
		}
	}
	return true
}

// follow moves the visits' traffic the given share of the way to that of a
// solution, and returns how far it had to go, as a share of a flow's rate.
func (l *layout) follow(s solved, step float64) (change float64, err error) {
	shrink := s.shrinkage()
	for f, path := range l.paths {
		flow := &l.Flows[f]
		offered, kept, bits := flow.Sources*flow.Rate, 1.0, flow.Lengths.Moments[0]
		for k := range path {
			v := &path[k]
			if offered > 0 {
				change = max(change, math.Abs(kept-v.rate/offered))
			}
			v.rate, v.bits = v.rate+step*(kept*offered-v.rate), bits
			if j := s.links[v.stage]; j != absent {
				kept, bits = kept*(1-s.hop(v).Loss), bits*shrink[j]
			}
		}
	}
	return change, l.total()
}

// shrinkage returns the factor by which each link shortens a flow's mean frame,
// as a buffer that counts bytes does by losing the long ones.
func (s solved) shrinkage() []float64 {
	factors := make([]float64, len(s.Links))
	for i, j := range s.links {
		if j == absent {
			continue
		}
		factors[j] = 1
		if s.Links[j].BufferBits == 0 {
			continue
		}
		st, state, kept := &s.layout.stages[i], s.solution.Links[j], 0.0
		for _, v := range st.visits {
			kept += v.rate * v.bits * (1 - s.hop(v).Loss)
		}
		if kept > 0 && state.CarriedBitRate > 0 {
			factors[j] = min(1, max(1e-3, state.CarriedBitRate/state.OfferedBitRate*st.bitRate/kept))
		}
	}
	return factors
}

// total adds up each stage's traffic, and times the buses for it.
func (l *layout) total() error {
	for i := range l.stages {
		s := &l.stages[i]
		s.rate, s.bitRate = 0, 0
		for _, v := range s.visits {
			s.rate, s.bitRate = s.rate+v.rate, s.bitRate+v.rate*v.bits
		}
	}
	for i := range l.rings {
		if err := l.timeBus(&l.rings[i]); err != nil {
			return err
		}
	}
	return nil
}

// Throughput returns the links' traffic when links and switches pass on no more
// than they can serve, and the switches' loads. Every wait is left at zero.
func (m Model) Throughput(ctx context.Context) (Solution, error) {
	l := newLayout(m)
	traffic, err := l.settleOverload(ctx)
	if err != nil {
		return Solution{}, err
	}
	return traffic.fold(), nil
}

// fold returns the solution over the links alone, with no waits in switches.
// Frames that an overloaded switch holds back count as lost at the next link.
func (s solved) fold() Solution {
	l := s.layout
	out := l.newSolution()
	out.Links, out.Flows = s.solution.Links[:len(l.Links)], make([]spitzer.FlowState, len(l.Flows))
	for f, path := range l.paths {
		out.Flows[f] = s.solution.Flows[f]
		out.Flows[f].Hops = make([]spitzer.Hop, len(l.Flows[f].Route))
		for k := range path {
			if v := &path[k]; s.links[v.stage] != absent {
				hop, here := &out.Flows[f].Hops[v.hop], s.hop(v)
				here.Loss = hop.Loss + (1-hop.Loss)*here.Loss
				*hop = here // the link comes last
			}
		}
	}
	return out
}
