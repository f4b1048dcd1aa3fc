package flowgraph

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic"
)

const (
	smallComponent = 24    // nodes up to which elimination is tried first
	roundSweeps    = 50    // sweeps between looks at the rate of progress
	sweepBudget    = 2e9   // arcs and nodes that all sweeps may visit
	tolerance      = 1e-16 // relative size of a negligible correction
)

// errDiverges marks a component that multiplies what goes round it.
var errDiverges = errors.New("flowgraph: no finite solution")

// System is the equations x[j] = b[j] + the sum of Gain[a] x[From[a]] over the
// arcs a into j. It keeps scratch space, so one goroutine may use it at a time.
type System struct {
	Graph      *Graph
	Components *Components
	// Gain holds a coefficient >= 0 for each arc.
	Gain []float64
	// Floor is the size below which x need not keep its relative accuracy.
	Floor float64
	// Failure names the caller and the unknown in an error.
	Failure teletraffic.NoConvergenceError

	block block
}

// block is the equations of one component, renumbered to lie close in memory.
type block struct {
	Graph
	x, pending, next []float64
}

// Solve replaces b by x. Where a loop has a gain of 1 or more, and downstream
// of it, x is +Inf.
func (s *System) Solve(ctx context.Context, b []float64) error {
	for component := range s.Components.All() {
		if err := s.SolveComponent(ctx, component, b); err != nil {
			return err
		}
	}
	return nil
}

// SolveComponent is Solve for one component. It takes the entries of b for
// earlier components to be their x.
func (s *System) SolveComponent(ctx context.Context, component []int32, b []float64) error {
	s.gather(component, b)
	err := s.solveBlock(ctx)
	for i, j := range component {
		b[j] = s.block.x[i]
		if err == errDiverges {
			b[j] = math.Inf(1)
		}
	}
	if err != nil && err != errDiverges {
		return err
	}
	return ctx.Err()
}

// gather fills the block, moving what earlier components send into its x.
func (s *System) gather(component []int32, b []float64) {
	k, arcs := &s.block, 0
	for _, j := range component {
		first, end := s.Graph.Into(j)
		arcs += int(end - first)
	}
	k.From, k.Weight = slices.Grow(k.From[:0], arcs), slices.Grow(k.Weight[:0], arcs)
	k.first, k.x = append(slices.Grow(k.first[:0], len(component)+1), 0), slices.Grow(k.x[:0], len(component))
	for _, j := range component {
		inflow := b[j]
		for a, end := s.Graph.Into(j); a < end; a++ {
			if s.Gain[a] == 0 {
				continue
			}
			from := s.Graph.From[a]
			if position, member := s.Components.Position(component, from); member {
				k.From, k.Weight = append(k.From, position), append(k.Weight, s.Gain[a])
			} else {
				inflow += s.Gain[a] * b[from]
			}
		}
		k.first, k.x = append(k.first, int32(len(k.From))), append(k.x, inflow)
	}
}

// solveBlock sweeps while that goes well. Sweeps crawl where flow mixes slowly,
// as along a line, but that is just where elimination makes little fill.
func (s *System) solveBlock(ctx context.Context) error {
	k := &s.block
	if len(k.From) == 0 || !slices.ContainsFunc(k.x, func(x float64) bool { return x != 0 }) {
		return nil
	}
	if len(k.x) <= smallComponent {
		_, err := eliminate(ctx, &k.Graph, k.x, k.x)
		return err
	}
	inflow := slices.Clone(k.x)
	k.start()
	rounds := max(40, sweepBudget/roundSweeps/(len(k.From)+len(k.x)))
	eliminationTried := false
	for range rounds {
		before := norm(k.pending)
		for range roundSweeps {
			if settled, err := k.sweep(s.Floor); settled || err != nil {
				return err
			}
			if err := ctx.Err(); err != nil {
				return err
			}
		}
		if !eliminationTried && norm(k.pending) > before/10 {
			eliminationTried = true
			if solved, err := eliminate(ctx, &k.Graph, inflow, k.x); solved || err != nil {
				return err
			}
		}
	}
	failure := s.Failure
	failure.Iterations = rounds * roundSweeps
	return &failure
}

// start makes the first Gauss-Seidel sweep. From then on only corrections are
// swept, which keep their digits however small they become.
func (k *block) start() {
	n := len(k.x)
	k.pending, k.next = slices.Grow(k.pending[:0], n)[:n], slices.Grow(k.next[:0], n)[:n]
	clear(k.pending)
	for j := range int32(n) {
		k.pending[j] = k.x[j] + k.inflow(j, k.pending)
	}
	clear(k.x)
}

func (k *block) inflow(j int32, x []float64) (sum float64) {
	first, end := k.Into(j)
	weight := k.Weight[first:end]
	for a, from := range k.From[first:end] {
		sum += weight[a] * x[from]
	}
	return sum
}

// sweep adds the pending correction to x and finds the next. Once corrections
// shrink by a common ratio it sums their geometric series, which spares a
// nearly closed loop its many sweeps.
func (k *block) sweep(floor float64) (settled bool, err error) {
	copy(k.next, k.pending)
	for j := range int32(len(k.x)) {
		k.next[j] = k.inflow(j, k.next)
	}
	size := norm(k.next)
	ratio, misfit := size/max(norm(k.pending), math.SmallestNonzeroFloat64), 0.0
	for j, next := range k.next {
		misfit += math.Abs(next - ratio*k.pending[j])
	}
	if !(size <= math.MaxFloat64) || ratio >= 1 && misfit <= 1e-3*(ratio-1)*size {
		return false, errDiverges
	}
	if misfit >= 0.1*(1-ratio)*size {
		ratio = 0
	}
	series := 1 / (1 - ratio)
	settled = true
	for j, pending := range k.pending {
		k.x[j] += pending * series
		k.pending[j] = (k.next[j] - ratio*pending) * series
		if math.Abs(k.pending[j]) > tolerance*(math.Abs(k.x[j])+floor) {
			settled = false
		}
	}
	return settled, nil
}

func norm(x []float64) float64 { return floats.Norm(x, 1) }
