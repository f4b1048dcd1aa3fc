// Package cellloss finds the loss of every flow on the ATM links of a network. Package
// matrixgeo solves each link; this package decides what traffic to give it, allows
// for cells being evenly spaced, and shares the loss among the flows. Those steps are
// our own heuristics, meant to err high. docs/atm.md explains them.
//
// Units are cells and seconds. The input must already be valid.
package cellloss

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/parallel"
)

// Model is a network reduced to numbers.
type Model struct {
	Links []Link
	Flows []Flow
}

// Link is one queue.
type Link struct {
	CellRate float64
	// Buffer counts the cell being sent. It is +Inf if there is no limit.
	Buffer   float64
	Priority bool
	// Cells marks a link that sends one cell at a time.
	Cells bool
	// Wanted asks for the losses of such a link, which must have a limit. Any other
	// link keeps those that it was given.
	Wanted bool
}

// Flow is some equal sources on one route.
type Flow struct {
	Class   int
	Sources float64
	Source  Source
	Hops    []Hop
}

// Hop is a flow's passage through one link.
type Hop struct {
	Link int
	// Wait is the mean time in the queue.
	Wait float64
	// Loss is the share of the arrivals that is lost. It starts as a first guess.
	Loss float64
}

// Outcome says how a link's losses were found.
type Outcome struct {
	// Approximate reports that the traffic had too many phases for an exact queue.
	Approximate bool
	Warnings    []teletraffic.Warning
}

// visit is an index into a model's flows, and one into that flow's hops.
type visit struct{ flow, hop int }

type solver struct {
	Model
	visits [][]visit // by link
	// reached[f][k] is the share of flow f that arrives at its hop k.
	reached [][]float64
	// cellWaits holds, by link, the mean wait of Poisson cells at its load. A longer
	// wait on a link of cells comes from bursts, and is left to backlogs.
	cellWaits []float64
	// backlogs describes the queues that bunch cells for later links.
	backlogs map[origin]*backlog
}

const (
	maxSweeps = 200
	// tolerance is the change in a link's traffic, as a share of its spare
	// capacity or its overload, that is worth a new solution.
	tolerance = 1e-3
)

// Solve replaces the Loss of every hop on a link that is Wanted. It sweeps over the
// links until the traffic that reaches each is what the earlier ones let through.
func (m Model) Solve(ctx context.Context) ([]Outcome, error) {
	s := newSolver(m)
	if err := s.describeBacklogs(ctx); err != nil {
		return nil, err
	}
	outcomes := make([]Outcome, len(m.Links))
	solvedFor := make([][]float64, len(m.Links))
	for sweep := range maxSweeps {
		var stale []int
		for j, l := range m.Links {
			if l.Wanted && s.changed(j, solvedFor[j]) {
				stale = append(stale, j)
			}
		}
		if len(stale) == 0 {
			s.shedRemainder()
			return outcomes, nil
		}
		losses := make([][]float64, len(stale))
		err := parallel.For(ctx, len(stale), func(i int) (err error) {
			j := stale[i]
			solvedFor[j] = s.rates(j)
			losses[i], outcomes[j], err = s.solveLink(ctx, j)
			return err
		})
		if err != nil {
			return nil, err
		}
		// Only now, since each link reads the hops before it.
		for i, j := range stale {
			for k, v := range s.visits[j] {
				s.hop(v).Loss = losses[i][k]
			}
		}
		// Overloaded links in a ring would swing for ever without damping.
		s.thin(min(1, 4/float64(sweep+1)+0.2))
	}
	return nil, &teletraffic.NoConvergenceError{Package: "network", What: "the traffic through the ATM links", Iterations: maxSweeps}
}

func newSolver(m Model) *solver {
	s := &solver{Model: m, visits: make([][]visit, len(m.Links)), reached: make([][]float64, len(m.Flows))}
	for f, flow := range m.Flows {
		s.reached[f] = make([]float64, len(flow.Hops))
		for k, hop := range flow.Hops {
			s.visits[hop.Link] = append(s.visits[hop.Link], visit{f, k})
		}
	}
	s.thin(1)
	for j, l := range m.Links {
		wait := math.Inf(1)
		if rate := floats.Sum(s.rates(j)); l.Cells && rate < l.CellRate {
			wait = rate / l.CellRate / 2 / (l.CellRate - rate)
		}
		s.cellWaits = append(s.cellWaits, wait)
	}
	return s
}

// thin moves the share of each flow that reaches each link towards what the losses say.
func (s *solver) thin(step float64) {
	for f, flow := range s.Flows {
		kept := 1.0
		for k, hop := range flow.Hops {
			s.reached[f][k] = (1-step)*s.reached[f][k] + step*kept
			kept *= 1 - hop.Loss
		}
	}
}

// shedRemainder keeps an overloaded link from sending more than it can, as it might by
// the tolerance. That only lightens the later links, so one pass is enough.
func (s *solver) shedRemainder() {
	s.thin(1)
	for j, l := range s.Links {
		sent := 0.0
		for _, v := range s.visits[j] {
			sent += s.rate(v) * (1 - s.hop(v).Loss)
		}
		if l.Wanted && sent > (1+1e-12)*l.CellRate {
			for _, v := range s.visits[j] {
				s.hop(v).Loss = 1 - (1-s.hop(v).Loss)*l.CellRate/sent
			}
		}
	}
}

func (s *solver) hop(v visit) *Hop { return &s.Flows[v.flow].Hops[v.hop] }

// rates returns the mean rate of each visit to link j.
func (s *solver) rates(j int) []float64 {
	rates := make([]float64, len(s.visits[j]))
	for i, v := range s.visits[j] {
		rates[i] = s.rate(v)
	}
	return rates
}

func (s *solver) rate(v visit) float64 {
	f := &s.Flows[v.flow]
	return f.Sources * f.Source.mean() * s.reached[v.flow][v.hop]
}

// changed reports whether link j's traffic has moved from the given rates.
func (s *solver) changed(j int, before []float64) bool {
	if before == nil {
		return true
	}
	var total, change float64
	for i, rate := range s.rates(j) {
		total, change = total+rate, change+math.Abs(rate-before[i])
	}
	capacity := s.Links[j].CellRate
	return change > tolerance*max(min(math.Abs(capacity-total), total), tolerance*capacity)
}
