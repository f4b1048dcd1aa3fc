package fokkerplanck

import (
	"context"
	"math"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/parallel"
)

// negligibleFlow is the size, beside the variance of a fill, below which a flow
// at a wall is too rare to be worth a finer grid.
const negligibleFlow = 1e-45

func checkCells(c *check.Checker, cells, limit int) {
	if cells != 0 && (cells < 16 || cells%4 != 0) {
		c.Fail("Cells", strconv.Itoa(cells), "0 or a multiple of 4 from 16")
	}
	c.Limit("cells along a buffer", float64(cells), float64(limit))
}

// ladder solves a model on grids that double in fineness, and extrapolates from
// the last three.
type ladder struct {
	// cells is the finest of the first three grids. Finer ones follow, up to
	// mostCells, while the error is over tolerance and the work is affordable.
	cells, mostCells int
	tolerance        float64
	// growth is the factor by which the work rises from one grid to the next.
	growth float64
	// order is that of the error left once the second-order term is gone, or 0
	// if it is not known.
	order     float64
	buffer    float64
	variances [2]float64
	progress  teletraffic.Progress `json:"-"`
}

// estimate is the extrapolated state of the queues at one time.
type estimate struct {
	queues        []QueueResult
	covariance    float64
	relativeError float64
	// unresolved reports a loss so small that relativeError leaves it out.
	unresolved bool
}

// gridSolver reads one grid at each time of interest. It reports its progress
// to advance, and returns the cell updates that it made.
type gridSolver func(cells int, advance func(share float64)) (readings []reading, updates float64, err error)

func (m Cascade) ladder() ladder {
	p := m.plane()
	l := ladder{cells: 64, mostCells: 128, tolerance: 3e-4, growth: 16, buffer: m.Buffer, variances: p.variances(), progress: m.Progress}
	if m.Cells != 0 {
		l.cells, l.mostCells = m.Cells, m.Cells
	}
	if m.Walls == Physical {
		// The density is singular in the corners, to an order set by their
		// angle in coordinates that make the noise isotropic.
		l.order = math.Pi / math.Acos(max(-1, -p.line/math.Sqrt(l.variances[0]*l.variances[1])))
	}
	return l
}

func (l ladder) climb(ctx context.Context, solve gridSolver) ([]estimate, error) {
	// affordableUpdates bounds the work of a grid that nobody asked for.
	const affordableUpdates = 1.5e9
	work := func(cells int) float64 { return math.Pow(l.growth, math.Log2(float64(cells)/float64(l.mostCells))) }
	total := l.growth / (l.growth - 1)
	meter := parallel.NewMeter(l.progress, total)
	var coarse, middle, fine []reading
	for cells := l.cells / 4; ; cells *= 2 {
		readings, updates, err := solve(cells, func(share float64) { meter.Add(share * work(cells)) })
		if err != nil {
			return nil, err
		}
		if coarse, middle, fine = middle, fine, readings; coarse == nil {
			continue
		}
		estimates, worst := make([]estimate, len(fine)), 0.0
		for i := range fine {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			estimates[i] = l.combine(coarse[i], middle[i], fine[i])
			worst = max(worst, estimates[i].relativeError)
		}
		if worst <= l.tolerance || cells >= l.mostCells || updates*l.growth > affordableUpdates {
			meter.Add(total)
			return estimates, nil
		}
	}
}

func (l ladder) combine(coarse, middle, fine reading) estimate {
	var e estimate
	limit := func(coarse, middle, fine, negligible float64) float64 {
		logLimit, relativeError := l.logLimit(coarse, middle, fine)
		if fine > negligible {
			e.relativeError = max(e.relativeError, relativeError)
		}
		return logLimit
	}
	for i, f := range fine.queues {
		c, m, negligible := coarse.queues[i], middle.queues[i], negligibleFlow*l.variances[i]
		fill := Fill{
			mean:     min(1, math.Exp(limit(c.mean, m.mean, f.mean, 0))),
			variance: min(0.25, math.Exp(limit(c.variance, m.variance, f.variance, math.Inf(1)))),
			shape:    newCellShape(f.masses),
		}
		e.queues = append(e.queues, newQueueResult(fill, l.buffer, limit(c.loss, m.loss, f.loss, negligible), limit(c.idle, m.idle, f.idle, negligible)))
		e.unresolved = e.unresolved || f.loss <= negligible
	}
	if len(e.queues) == 2 {
		most := e.queues[0].Fill.StdDev() * e.queues[1].Fill.StdDev()
		e.covariance = clamp(richardson(middle.covariance, fine.covariance, 2), -most, most)
	}
	return e
}

// logLimit extrapolates the logarithm of a positive quantity, since the error
// of a rare loss is in its exponent. The relative error is the disagreement
// between the coarser and the finer pair of grids, at most 1e3.
func (l ladder) logLimit(coarse, middle, fine float64) (logLimit, relativeError float64) {
	const hopeless = 1e3
	if min(coarse, middle, fine) == 0 {
		return math.Log(fine), hopeless
	}
	rough := richardson(math.Log(coarse), math.Log(middle), 2)
	logLimit = richardson(math.Log(middle), math.Log(fine), 2)
	relativeError = min(hopeless, math.Expm1(math.Abs(logLimit-rough)))
	switch {
	case relativeError == hopeless:
		logLimit = math.Log(fine)
	case l.order != 0 && relativeError < 0.5:
		logLimit = richardson(rough, logLimit, l.order)
	}
	return logLimit, relativeError
}

// richardson removes an error of the given order from values on two grids, the
// second with cells half as wide.
func richardson(coarse, fine, order float64) float64 {
	return fine + (fine-coarse)/(math.Exp2(order)-1)
}

const gridRemedy = "the density is too steep for the grid; try more Cells"

func (m Cascade) solveOnGrids(ctx context.Context) (Result, error) {
	var finest []float64
	estimates, err := m.ladder().climb(ctx, func(cells int, advance func(float64)) (_ []reading, _ float64, err error) {
		g := m.plane().grid(cells)
		if finest, err = g.stationary(ctx, advance); err != nil {
			return nil, 0, err
		}
		return []reading{g.read(finest)}, 0, nil
	})
	if err != nil {
		return Result{}, err
	}
	e := estimates[0]
	r := Result{
		Queues:        e.queues,
		Covariance:    mat.NewDense(2, 2, []float64{e.queues[0].Fill.variance, e.covariance, e.covariance, e.queues[1].Fill.variance}),
		RelativeError: e.relativeError,
		Method:        Grid,
		Warnings:      roughWarning(e.relativeError, gridRemedy),
		logDensity:    jointLogDensity(finest),
	}
	if e.unresolved {
		r.warn(teletraffic.WarnWeakMethod, "a queue's loss is below about 1e-45, where the grid gives only a rough exponent")
	}
	return r, nil
}
