package fluid

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic/internal/ode"
)

// equations are Sharma and Tipper's, for a whole network. The state holds the
// number of customers of each visit and then, if any can be lost, the number lost.
// Other slices are by visit too, unless they say otherwise.
type equations struct {
	*layout
	stiff      bool
	nextReport float64
	visits     []*visit
	closures   []*closure    // by station
	overtaking []*overtaking // by station
	weights    []float64     // by stage
	inflow     []float64
	outflow    []float64
	outflows   [][]float64 // by stage
	admissions [][]float64 // by stage; empty without priorities
	delayed    []*visit    // those whose inflow is read from history
	column     []int       // of each such visit in history
	pieces     []piece     // by column: the last step's
	history    history
	scratch    [3][]float64
}

func newEquations(l *layout, tableau ode.Tableau, stiff bool) *equations {
	e := &equations{layout: l, stiff: stiff, weights: tableau.Weights()}
	priorities := false
	for _, s := range l.stations {
		e.visits = append(e.visits, s.visits...)
		e.closures, e.overtaking = append(e.closures, newClosure(s)), append(e.overtaking, newOvertaking(s))
		priorities = priorities || s.levels > 1
	}
	vector := func() []float64 { return make([]float64, len(e.visits)) }
	e.inflow, e.outflow, e.scratch = vector(), vector(), [3][]float64{vector(), vector(), vector()}
	for range e.weights {
		e.outflows = append(e.outflows, vector())
		if priorities {
			e.admissions = append(e.admissions, vector())
		}
	}
	e.column = make([]int, len(e.visits))
	for i, v := range e.visits {
		if v.delay > 0 {
			e.column[i], e.delayed = len(e.delayed), append(e.delayed, v)
			e.history.reach = max(e.history.reach, v.delay)
		}
	}
	e.pieces = make([]piece, len(e.delayed))
	e.history.width, e.history.bounds, e.history.recent = len(e.delayed), []float64{0}, make([]int, len(e.delayed))
	return e
}

func (e *equations) initialState() []float64 {
	state, limited := make([]float64, 2*len(e.visits)), false
	for i, v := range e.visits {
		state[i], limited = v.backlog, limited || v.station.BufferCustomers > 0
	}
	if limited {
		return state
	}
	return state[:len(e.visits)]
}

// part returns a station's part of a slice that is by visit.
func (s *station) part(all []float64) []float64 { return all[s.offset : s.offset+len(s.visits)] }

// Solve implements [ode.System].
func (e *equations) Solve(stage ode.Stage, base, y, slope []float64) bool {
	if e.stiff {
		if !e.sweep(stage, base, y) {
			return false
		}
	} else {
		// Outflows depend on the state alone, so cycles need no iteration.
		for _, c := range e.closures {
			c.settle(c.station.part(base), c.station.part(e.inflow), 0, c.station.part(y), c.station.part(e.outflow))
		}
		for i, v := range e.visits {
			e.inflow[i] = e.arriving(v, stage)
		}
	}
	copy(e.outflows[stage.Index], e.outflow)
	for _, c := range e.closures {
		for i := c.station.offset; i < c.station.offset+len(c.supply); i++ {
			admitted := e.inflow[i] * (1 - c.loss)
			slope[i] = admitted - e.outflow[i]
			if stage.Implicit > 0 {
				slope[i] = (y[i] - base[i]) / stage.Implicit // the same, without the cancellation
			}
			if lost := len(e.visits) + i; lost < len(y) {
				slope[lost] = e.inflow[i] * c.loss
				y[lost] = base[lost] + stage.Implicit*slope[lost]
			}
			if e.admissions != nil {
				e.admissions[stage.Index][i] = admitted
			}
		}
	}
	return e.fault == nil
}

// sweep settles the stations in turn, again and again in a cyclic network
// until their inflows agree. It reports whether they came to.
func (e *equations) sweep(stage ode.Stage, base, y []float64) bool {
	const maxSweeps, agreement = 200, 1e-11
	for sweep := range maxSweeps {
		agreed := true
		for _, c := range e.closures {
			s, changed := c.station, sweep == 0
			inflow := s.part(e.inflow)
			for i, v := range s.visits {
				if sweep == 0 || v.from != nil {
					now := e.arriving(v, stage)
					changed = changed || math.Abs(now-inflow[i]) > agreement*(now+1e-6/v.mean)
					inflow[i] = now
				}
			}
			if changed {
				c.settle(s.part(base), inflow, stage.Implicit, s.part(y), s.part(e.outflow))
				agreed = false
			}
		}
		if agreed || !e.cyclic {
			return true
		}
	}
	return false
}

// arriving returns a visit's inflow at a stage.
func (e *equations) arriving(v *visit, stage ode.Stage) float64 {
	if v.from == nil {
		return v.rate.At(stage.Time)
	}
	now, sent := e.outflow[v.from.id()], stage.Time-v.delay
	switch {
	case v.delay == 0:
		return now
	case sent <= stage.Start:
		return e.history.at(e.column[v.id()], sent)
	}
	// The step is longer than the delay.
	return now + (e.pieces[e.column[v.id()]].last-now)*v.delay/(stage.Time-stage.Start)
}

// Error implements [ode.System].
func (e *equations) Error(stage ode.Stage, base, y, estimate []float64) float64 {
	if !e.stiff {
		return worstError(y, estimate, 1e-6, 1e-6)
	}
	n := len(e.visits)
	size := worstError(y[n:], estimate[n:], 3*stiffTolerance, 1e-3)
	for i, v := range e.visits {
		// An error that the queue soon forgets is still passed on to the next.
		served := (stage.End - stage.Start) * v.station.servers / v.mean
		size = max(size, math.Abs(estimate[i])/(stiffTolerance*(1+y[i]+10*served)))
	}
	for _, c := range e.closures {
		size = max(size, e.lastingError(c, stage, base, y, estimate))
	}
	return size
}

// stiffTolerance is the relative error allowed in an implicit step.
const stiffTolerance = 1e-4

// lastingError returns the size of what a station will not have forgotten of a
// step's error by the next reporting time. Judging the raw error instead would
// force steps of a service time after every jump in the load.
func (e *equations) lastingError(c *closure, stage ode.Stage, base, y, estimate []float64) float64 {
	s := c.station
	base, y, estimate = s.part(base), s.part(y), s.part(estimate)
	if size := worstError(y, estimate, stiffTolerance, stiffTolerance); size < 1e-3 {
		return size
	}
	nudged, settled, unused := s.part(e.scratch[0]), s.part(e.scratch[1]), s.part(e.scratch[2])
	floats.AddTo(nudged, base, estimate)
	c.settle(nudged, s.part(e.inflow), stage.Implicit, settled, unused)
	remaining := e.nextReport - stage.End
	if remaining > stage.Implicit {
		c.settle(settled, s.part(e.inflow), remaining, settled, unused)
		c.settle(y, s.part(e.inflow), remaining, nudged, unused)
	} else {
		copy(nudged, y)
	}
	floats.Sub(settled, nudged)
	return worstError(y, settled, stiffTolerance, stiffTolerance)
}

func worstError(values, errors []float64, relative, absolute float64) (worst float64) {
	for i, value := range values {
		worst = max(worst, math.Abs(errors[i])/(absolute+relative*math.Abs(value)))
	}
	return worst
}

// Accept implements [ode.System].
func (e *equations) Accept(start, end float64) {
	last := len(e.weights) - 1
	for i, v := range e.delayed {
		sender := v.from.id()
		p := piece{e.outflows[0][sender], e.mean(e.outflows, sender), e.outflows[last][sender]}
		if e.stiff { // no stage falls at the start, where the outflow may all but jump
			p.first = 2*p.mean - p.last
		}
		e.pieces[i] = p
	}
	if len(e.delayed) > 0 {
		e.history.add(end, e.pieces)
	}
	if e.admissions == nil {
		return
	}
	means := e.scratch[0]
	for i := range means {
		means[i] = e.mean(e.admissions, i)
	}
	for _, o := range e.overtaking {
		o.add(start, end, o.station.part(means), o.station.part(e.admissions[last]))
	}
}

// mean returns the mean over the step of a visit's values at the stages.
func (e *equations) mean(stages [][]float64, visit int) (sum float64) {
	for i, weight := range e.weights {
		sum += weight * stages[i][visit]
	}
	return sum
}

// record fills in every curve at time index i.
func (e *equations) record(state []float64, i int) {
	outflow := e.scratch[0]
	for _, c := range e.closures {
		c.record(c.station.part(state), c.station.part(outflow), i, 1)
	}
	for id, v := range e.visits {
		v.throughput[i] = outflow[id]
		if lost := len(e.visits) + id; lost < len(state) {
			v.lost[i] = state[lost]
		}
	}
}
