// Package ode integrates ordinary differential equations y' = f(t, y) by
// Runge-Kutta pairs with error control. A system solves its own implicit
// stages, since it knows its structure better than Newton's method would.
package ode

import (
	"context"
	"errors"
	"math"
)

// ErrSteps reports that an [Integrator] used up its steps, or that the
// shortest step failed.
var ErrSteps = errors.New("ode: too many steps")

// Stage is one evaluation within the step from Start to End.
type Stage struct {
	Index      int
	Start, End float64
	// Time lies strictly inside the step where floating point allows, so that
	// all stages see the same side of a jump at either end.
	Time float64
	// Implicit is the factor of f in y = base + Implicit*f(Time, y).
	Implicit float64
}

// System is a set of equations.
type System interface {
	// Solve finds y = base + s.Implicit*f(s.Time, y) and writes y and f. It
	// returns false to ask for a shorter step.
	Solve(s Stage, base, y, f []float64) bool
	// Error returns the size of a step's local error, with 1 the most that is
	// allowed. The other arguments are those of the last stage.
	Error(s Stage, base, y, estimate []float64) float64
	// Accept is told that the step just tried is kept.
	Accept(start, end float64)
}

// Integrator carries a System forward in time.
type Integrator struct {
	// Time and State are where the integration stands.
	Time  float64
	State []float64
	// MaxStep bounds the length of a step, and StepsLeft the number tried.
	MaxStep   float64
	StepsLeft int

	system               System
	tableau              Tableau
	step                 float64
	slopes               [][]float64
	base, next, estimate []float64
}

// New returns an Integrator at time 0, which takes over state.
func New(system System, tableau Tableau, state []float64, maxStep float64, maxSteps int) *Integrator {
	vector := func() []float64 { return make([]float64, len(state)) }
	in := &Integrator{
		State: state, MaxStep: maxStep, StepsLeft: maxSteps, system: system, tableau: tableau,
		step: maxStep, base: vector(), next: vector(), estimate: vector(),
	}
	for range tableau.nodes {
		in.slopes = append(in.slopes, vector())
	}
	return in
}

// AdvanceTo integrates until exactly end. The caller must stop in this way at
// every jump in f.
func (in *Integrator) AdvanceTo(ctx context.Context, end float64) error {
	// Steps shorter than this would be lost in the rounding of the time.
	shortest := 0x1p-50 * end
	for in.Time < end {
		if err := ctx.Err(); err != nil {
			return err
		}
		if in.StepsLeft--; in.StepsLeft < 0 {
			return ErrSteps
		}
		wanted := max(shortest, min(in.step, in.MaxStep))
		pieces := math.Ceil((end - in.Time) / wanted * (1 - 1e-9))
		stop := end
		if pieces > 1 {
			stop = in.Time + (end-in.Time)/pieces
		}
		size := in.try(stop)
		if math.IsInf(size, 1) && wanted == shortest {
			return ErrSteps
		}
		in.step = (stop - in.Time) * min(5, max(0.1, 0.9*math.Exp(-math.Log(size)/in.tableau.order)))
		if size > 1 && wanted > shortest {
			continue
		}
		if pieces <= 1 && size < 0.5 {
			in.step = max(in.step, wanted) // a step cut short says little of the next
		}
		in.system.Accept(in.Time, stop)
		in.Time, in.State, in.next = stop, in.next, in.State
	}
	return nil
}

// try takes a step into in.next and returns the size of its error.
func (in *Integrator) try(stop float64) float64 {
	step := stop - in.Time
	margin := min(step/2, max(1e-10*step, 0x1p-51*stop))
	s := Stage{Start: in.Time, End: stop, Implicit: in.tableau.diagonal * step}
	for i, row := range in.tableau.rows {
		s.Index, s.Time = i, in.Time+min(step-margin, max(margin, in.tableau.nodes[i]*step))
		copy(in.base, in.State)
		in.addSlopes(in.base, step, row)
		if !in.system.Solve(s, in.base, in.next, in.slopes[i]) {
			return math.Inf(1)
		}
	}
	clear(in.estimate)
	in.addSlopes(in.estimate, step, in.tableau.estimate)
	if size := in.system.Error(s, in.base, in.next, in.estimate); !math.IsNaN(size) {
		return size
	}
	return math.Inf(1)
}

func (in *Integrator) addSlopes(sum []float64, step float64, weights []float64) {
	for j, weight := range weights {
		weight *= step
		for k, slope := range in.slopes[j] {
			sum[k] += weight * slope
		}
	}
}
