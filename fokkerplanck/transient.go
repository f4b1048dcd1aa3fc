package fokkerplanck

import (
	"context"
	"fmt"
	"math"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/infjson"
)

// QueueTransient follows a [Queue] from a known fill.
type QueueTransient struct {
	// Queue is the queue. Its parameters do not change with time.
	Queue Queue
	// StartFill is the share of the buffer in use at time 0, from 0 to 1.
	StartFill float64
	// Times lists when to report, in seconds: from 1 to 10,000 rising times,
	// all > 0. Those past the steady state cost nothing more.
	Times []float64
	// Method is Series, which needs a Sensitivity of 0, or Grid. The default is
	// Series unless its terms cancel, as they do while a wall is all but out of
	// reach.
	Method Method
	// Cells is the number of cells in the finest grid, a multiple of 4 from 16
	// to 2048. The default is 128, doubled up to 2048 while the estimated error
	// is over 2e-5 and the work takes no more than a few seconds.
	Cells int
	// Progress, if not nil, is told how far the method Grid has got.
	Progress teletraffic.Progress `json:"-"`
}

// CascadeTransient follows a [Cascade] from known fills, by the method Grid.
type CascadeTransient struct {
	// Cascade is the pair of queues. Its Walls, Cells and Progress apply here.
	Cascade Cascade
	// StartFills holds the share of each buffer in use at time 0, from 0 to 1.
	StartFills [2]float64
	// Times lists when to report, in seconds: from 1 to 10,000 rising times,
	// all > 0. Those past the steady state cost nothing more.
	Times []float64
}

var (
	_ teletraffic.Model[TransientResult] = QueueTransient{}
	_ teletraffic.Model[TransientResult] = CascadeTransient{}
)

// TransientResult is the course of one or two queues over time.
type TransientResult struct {
	// Instants has an entry for each of the model's Times.
	Instants []InstantResult
	// Method is the method that was used.
	Method Method
	// Exact reports that the diffusion model was solved to eight digits or more.
	Exact bool
	// Warnings lists the reasons to trust the result less than usual.
	Warnings []teletraffic.Warning
}

// InstantResult is the state of the queues at one time.
type InstantResult struct {
	// Time is in seconds from the start.
	Time float64
	// Queues has an entry for each queue, with the rates at that instant.
	Queues []QueueResult
	// LossRate is the overflow of all the buffers together in bit/s, and
	// LogLossRate its natural logarithm.
	LossRate, LogLossRate float64
	// Throughput is the rate of Out less the last queue's IdleRate, in bit/s.
	// It is held at 0 just after an empty start, when a diffusion's is negative.
	Throughput float64
	// RelativeError estimates the numerical error of the worst of the mean
	// fills and the loss and idle rates. It leaves out rates below about 1e-45
	// of the traffic, which mean only "negligible".
	RelativeError float64
}

// MarshalJSON encodes an infinity as a string.
func (r InstantResult) MarshalJSON() ([]byte, error) { return infjson.Marshal(r) }

const (
	maxTimes      = 10000
	maxQueueCells = 2048
)

func checkTimes(c *check.Checker, times []float64) {
	c.AtLeast("number of Times", len(times), 1)
	c.Limit("times", float64(len(times)), maxTimes)
	previous := 0.0
	for i, time := range times {
		if !(time > previous && time <= math.MaxFloat64) {
			c.That(false, check.Place("Times", i, ""), time, fmt.Sprintf("finite and > %g", previous))
			return
		}
		previous = time
	}
}

// Validate reports the first fault in the model's fields.
func (m QueueTransient) Validate() error {
	if err := m.Queue.Validate(); err != nil {
		return err
	}
	c := check.New(packageName)
	c.Between("StartFill", m.StartFill, 0, 1)
	checkTimes(c, m.Times)
	m.Method.validate(c, Series, Grid)
	c.That(m.Method != Series || m.Queue.Sensitivity == 0, "Sensitivity", m.Queue.Sensitivity, "0 for the method Series")
	checkCells(c, m.Cells, maxQueueCells)
	return c.Err()
}

// Solve returns the state of the queue at each of Times. A grid that has
// reached neither the last of them nor the steady state after 1e10 updates of
// its cells, or 2000 times as long as noise takes to cross the buffer, gives
// [teletraffic.ErrTooLarge]. Series, if asked for by name, gives
// [teletraffic.ErrNoConvergence] where its terms cancel.
func (m QueueTransient) Solve(ctx context.Context) (TransientResult, error) {
	if err := begin(ctx, m.Validate()); err != nil {
		return TransientResult{}, err
	}
	q := m.Queue
	if m.Method != Grid && q.Sensitivity == 0 {
		r, err := m.solveBySeries(ctx)
		if err == nil || m.Method == Series || ctx.Err() != nil {
			return r, err
		}
	}
	l := ladder{cells: 128, mostCells: maxQueueCells, tolerance: 2e-5, growth: 8, buffer: q.Buffer, variances: [2]float64{q.variance()}, progress: m.Progress}
	if m.Cells != 0 {
		l.cells, l.mostCells = m.Cells, m.Cells
	}
	return l.follow(ctx, m.Times, q.Out.Rate, func(cells int) (*grid, []float64) {
		start, _, _ := spread(m.StartFill, cells)
		return q.grid(cells), start
	})
}

// Validate reports the first fault in the model's fields.
func (m CascadeTransient) Validate() error {
	if err := m.Cascade.Validate(); err != nil {
		return err
	}
	c := check.New(packageName)
	c.Between("StartFills[0]", m.StartFills[0], 0, 1)
	c.Between("StartFills[1]", m.StartFills[1], 0, 1)
	checkTimes(c, m.Times)
	m.Cascade.Method.validate(c, Grid)
	return c.Err()
}

// Solve returns the state of the queues at each of Times, within the limits
// of [QueueTransient.Solve].
func (m CascadeTransient) Solve(ctx context.Context) (TransientResult, error) {
	if err := begin(ctx, m.Validate()); err != nil {
		return TransientResult{}, err
	}
	p := m.Cascade.plane()
	r, err := m.Cascade.ladder().follow(ctx, m.Times, m.Cascade.Out.Rate, func(cells int) (*grid, []float64) {
		return p.grid(cells), p.start(m.StartFills, cells)
	})
	if err == nil && p.walls == CoNormal {
		r.Warnings = append(r.Warnings, coNormalWarning)
	}
	return r, err
}

// follow solves a transient on the grids that build returns with their laws at
// time 0.
func (l ladder) follow(ctx context.Context, times []float64, outRate float64, build func(cells int) (*grid, []float64)) (TransientResult, error) {
	estimates, err := l.climb(ctx, func(cells int, advance func(float64)) ([]reading, float64, error) {
		g, start := build(cells)
		return g.readOverTime(ctx, start, times, advance)
	})
	if err != nil {
		return TransientResult{}, err
	}
	r := TransientResult{Method: Grid}
	var worst InstantResult
	for i, e := range estimates {
		r.Instants = append(r.Instants, newInstant(times[i], e, outRate))
		if e.relativeError > worst.RelativeError {
			worst = r.Instants[i]
		}
	}
	r.Warnings = roughWarning(worst.RelativeError, fmt.Sprintf("at %g s %s", worst.Time, gridRemedy))
	return r, nil
}

func (g *grid) readOverTime(ctx context.Context, start, times []float64, advance func(float64)) (readings []reading, updates float64, err error) {
	stationary, err := g.stationary(ctx, func(float64) {})
	if err != nil {
		return nil, 0, err
	}
	w, previous := newWalker(g.chain, start, stationary, len(times)), 0.0
	for _, time := range times {
		part := (time - previous) / times[len(times)-1]
		law, err := w.walk(ctx, time-previous, func(share float64) { advance(share * part) })
		if err != nil {
			return nil, 0, err
		}
		readings, previous = append(readings, g.read(law)), time
	}
	return readings, w.updates, nil
}

func newInstant(time float64, e estimate, outRate float64) InstantResult {
	logLoss := logTotalLoss(e.queues)
	return InstantResult{
		Time: time, Queues: e.queues, LossRate: math.Exp(logLoss), LogLossRate: logLoss,
		Throughput: max(0, outRate-e.queues[len(e.queues)-1].IdleRate), RelativeError: e.relativeError,
	}
}
