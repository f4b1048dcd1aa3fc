package qna

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/flowgraph"
)

const (
	settled          = 1e-5 // the relative change at which sweeps stop
	plainSweeps      = 16   // sweeps after which the curves are solved for outright
	maxSweeps        = 2000
	leastVariability = 0.01
	maxGrids         = 8
	maxCurvePoints   = 5e8 // 4 GB
)

// dispersion is the state of the [Dispersion] method.
type dispersion struct {
	*model
	grid
	transport transport
	loops     *loops // nil on fixed routes
	inputs    curves
	responses []response

	input, open []float64         // scratch curves
	system      *flowgraph.System // made when first needed
	correction  []float64

	finished int // nodes
}

// disperse sets every station's arrival SCV and feedback, using a grid of the
// given points per octave.
func (m *model) disperse(ctx context.Context, density int) error {
	ordered := m.inFlowOrder()
	if err := ctx.Err(); err != nil {
		return err
	}
	responses, err := ordered.findResponses(ctx, density)
	if err != nil {
		return err
	}
	for j := 0; j < len(m.stations) && ctx.Err() == nil; j++ {
		if s := &m.stations[j]; s.queues() {
			rank := m.components.Rank(int32(j))
			s.feedback = ordered.stations[rank].feedback
			s.arrivalSCV = responses[rank].equivalentSCV(s)
		}
	}
	return ctx.Err()
}

// findResponses settles every component. Strong feedback can stretch a time
// scale past the end of the grid; the work is then redone on a longer one.
func (m *model) findResponses(ctx context.Context, density int) ([]response, error) {
	longest := 0.0
	for range maxGrids {
		d, err := newDispersion(ctx, m, m.newGrid(density, longest))
		if err != nil {
			return nil, err
		}
		for component := range m.components.All() {
			if err := d.settle(ctx, component); err != nil {
				return nil, err
			}
		}
		for _, r := range d.responses {
			longest = max(longest, r.scale)
		}
		if d.covers(longest) {
			return d.responses, nil
		}
	}
	return nil, &teletraffic.NoConvergenceError{Package: packageName, What: "the longest time scale", Iterations: maxGrids}
}

func newDispersion(ctx context.Context, m *model, g grid) (d *dispersion, err error) {
	n, points := len(m.stations), len(g.times)
	curveCount := 3 * n
	if m.fixedRoutes() {
		curveCount += n + len(m.graph.From)
	}
	c := check.New(packageName)
	if c.Limit("points of dispersion curves", float64(curveCount)*float64(points), maxCurvePoints); c.Err() != nil {
		return nil, c.Err()
	}
	d = &dispersion{
		model: m, grid: g, inputs: g.newCurves(n), responses: make([]response, n),
		input: make([]float64, points), open: make([]float64, points),
	}
	for j := range m.stations {
		if s := &m.stations[j]; s.queues() {
			d.responses[j] = response{scale: (1 + s.serviceSCV) * s.relaxation(), step: 1}
		}
	}
	if m.fixedRoutes() {
		d.transport, err = newRouteTransport(ctx, m, g)
	} else {
		d.loops = newLoops(m.graph)
		d.transport, err = newRandomTransport(ctx, m, g)
	}
	return d, err
}

// settle sweeps a component until its curves and time scales stop moving.
func (d *dispersion) settle(ctx context.Context, component []int32) error {
	_, looped := d.graph.Find(component[0], component[0])
	looped = looped || len(component) > 1
	for sweep := range maxSweeps {
		if sweep >= plainSweeps {
			if err := d.solveCurves(ctx, component); err != nil {
				return err
			}
		}
		change := 0.0
		for _, j := range component {
			if err := ctx.Err(); err != nil {
				return err
			}
			change = max(change, d.update(j, looped, sweep >= plainSweeps))
		}
		if !looped || change < settled && sweep > 0 {
			d.finished += len(component)
			d.advance(d.finished)
			return nil
		}
		d.advance(d.finished + len(component)*(sweep+1)/(sweep+4))
	}
	return &teletraffic.NoConvergenceError{
		Package: packageName, What: fmt.Sprintf("the dispersion in a loop of %d nodes", len(component)), Iterations: maxSweeps,
	}
}

func (d *dispersion) advance(nodes int) { d.report(0.95 * float64(nodes) / float64(len(d.stations))) }

// update refreshes node j from its neighbours, and returns how far it moved.
// Under strong feedback the time scale can have several roots, and jump between
// them for ever; a cautious update only leans towards one.
func (d *dispersion) update(j int32, looped, cautious bool) (change float64) {
	s, r, input := &d.stations[j], &d.responses[j], d.inputs.at(j)
	if !s.queues() {
		d.send(j)
		return 0
	}
	d.transport.arrive(j, d.input)
	floor := max(s.load, 1e-6) // the arrival SCV is the curve over the load
	for k, now := range d.input {
		if moved, size := math.Abs(now-input[k]), floor+math.Abs(now); moved > change*size {
			change = moved / size
		}
	}
	copy(input, d.input)
	if looped && d.loops != nil {
		d.removeFeedback(j, d.input)
	}
	var move float64
	if cautious {
		r.excess, _ = d.average(d.input, r.scale)
		move = min(max(math.Log(s.timeScale(r.excess)/r.scale), -1), 1)
	} else {
		move, r.excess = d.findScale(s, d.input, r.scale)
	}
	if move*r.lastMove < 0 && math.Abs(move) > math.Abs(r.lastMove)/2 {
		r.step = max(r.step/2, 1.0/1024)
	} else {
		r.step = min(1, 1.2*r.step)
	}
	r.scale, r.lastMove = r.scale*math.Exp(r.step*move), move
	d.send(j)
	return max(change, math.Abs(move))
}

// transparencyAt returns node j's transparency to windows of length t. An
// overloaded node shows nothing of its arrivals.
func (d *dispersion) transparencyAt(j int32, t float64) float64 {
	if s := &d.stations[j]; s.queues() {
		return transparency(t / (s.load * d.responses[j].scale))
	}
	return 0
}

func (d *dispersion) send(j int32) {
	for k, t := range d.times {
		d.open[k] = d.transparencyAt(j, t)
	}
	d.transport.send(j, d.inputs.at(j), d.open)
}

// removeFeedback sets node j's feedback, and takes the customers that return
// quickly out of its input.
func (d *dispersion) removeFeedback(j int32, input []float64) {
	s, window := &d.stations[j], d.responses[j].scale/2
	var echo float64
	s.feedback, echo = d.loops.returns(j, func(i int32) float64 { return d.transparencyAt(i, window) })
	if s.feedback > 0 {
		floats.AddScaled(input, -echo, d.transport.(*randomTransport).leaving.at(j))
		floats.Scale(1/(1-s.feedback), input)
	}
}

// solveCurves brings a component's curves to their limit for the present time
// scales. Sweeps alone would take very long over a nearly closed loop.
func (d *dispersion) solveCurves(ctx context.Context, component []int32) error {
	if d.system == nil {
		d.system, d.correction = d.model.system("the dispersion curves", 1), make([]float64, len(d.stations))
	}
	residuals := d.newCurves(len(component))
	for i, j := range component {
		if residual := residuals.at(int32(i)); d.stations[j].queues() && ctx.Err() == nil {
			d.transport.arrive(j, residual)
			floats.Sub(residual, d.inputs.at(j))
		}
	}
	for k, t := range d.times {
		for i, j := range component {
			d.correction[j] = residuals.at(int32(i))[k]
			for a, end := d.graph.Into(j); a < end && d.stations[j].queues(); a++ {
				d.system.Gain[a] = d.transport.gain(a, j) * d.transparencyAt(d.graph.From[a], t)
			}
		}
		if err := d.system.SolveComponent(ctx, component, d.correction); err != nil {
			return err
		}
		for _, j := range component {
			if !math.IsInf(d.correction[j], 0) {
				d.inputs.at(j)[k] += d.correction[j]
			}
			d.correction[j] = 0
		}
	}
	for i := 0; i < len(component) && ctx.Err() == nil; i++ {
		d.send(component[i])
	}
	return ctx.Err()
}
