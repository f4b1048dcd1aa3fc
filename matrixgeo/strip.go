package matrixgeo

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic/internal/dense"
)

// strip is a band of levels, seen from outside: a stochastic matrix that says how
// a walk that enters the band leaves it. The first rows enter at the bottom,
// rising, and the rest at the top. The first columns leave by the top.
type strip struct {
	dense.Matrix
	rising int
}

// blocks returns the probabilities of passing up through the strip, of turning
// back at its bottom, of turning back at its top, and of passing down through it.
func (s strip) blocks() (through, back, backAtTop, throughDown dense.Matrix) {
	return s.Split(s.rising)
}

// join returns the strip made by laying upper on lower. It never subtracts.
func join(ctx context.Context, lower, upper strip) strip {
	n, p := lower.Rows, lower.rising
	lowThrough, lowBack, lowBackAtTop, lowThroughDown := lower.blocks()
	highThrough, highBack, _, highThroughDown := upper.blocks()

	// From the seam, rising: the ways out without crossing it upwards again, then with.
	direct := dense.New(p, n)
	direct.Slice(0, p, 0, p).Set(highThrough)
	direct.Slice(0, p, p, n).AddMul(ctx, 1, highBack, lowThroughDown)
	direct.Flush()
	rising := dense.Mul(ctx, dense.Occupancy(ctx, dense.Mul(ctx, highBack, lowBackAtTop), direct.RowSums()), direct)
	if ctx.Err() != nil {
		return lower
	}
	rising.Flush()
	falling := dense.Mul(ctx, lowBackAtTop, rising)
	falling.Slice(0, n-p, p, n).Add(1, lowThroughDown)
	falling.Flush()

	joined := strip{dense.New(n, n), p}
	_, back, backAtTop, _ := joined.blocks()
	back.Set(lowBack)
	backAtTop.Set(upper.Slice(p, n, 0, p))
	joined.Slice(0, p, 0, n).AddMul(ctx, 1, lowThrough, rising)
	joined.Slice(p, n, 0, n).AddMul(ctx, 1, highThroughDown, falling)
	if ctx.Err() == nil {
		joined.NormaliseRows()
	}
	return joined
}

// crossing returns the probability of passing up through count >= 1 copies of s,
// from each rising phase.
func (s strip) crossing(j *job, count float64) ([]float64, error) {
	var stack strip
	for ; ; s = join(j, s, s) {
		if math.Mod(count, 2) == 1 {
			if stack.Rows == 0 {
				stack = s
			} else {
				stack = join(j, stack, s)
			}
		}
		if err := j.step(); err != nil {
			return nil, err
		}
		through, _, _, throughDown := s.blocks()
		if count = math.Floor(count / 2); count == 0 {
			through, _, _, _ = stack.blocks()
			return through.RowSums(), nil
		}
		if through.Norm() == 0 || throughDown.Norm() == 0 {
			return through.RowSums(), nil // no more width can change it
		}
	}
}

// maxDoublings caps the search for a strip that is too wide to climb.
const maxDoublings = 1000

// endless doubles s until the walk cannot climb through it. It returns, from
// each falling phase at the top, the probability of coming back up in each rising
// phase, and that of never doing so.
func (s strip) endless(j *job) (returns dense.Matrix, escape []float64, err error) {
	for range maxDoublings {
		_, _, before, _ := s.blocks()
		s = join(j, s, s)
		if err := j.step(); err != nil {
			return returns, nil, err
		}
		through, _, returns, throughDown := s.blocks()
		switch climb := through.Norm(); {
		case !finite(climb):
			return returns, nil, outOfRange()
		case climb < epsilon/16 && steady(before, returns):
			return returns.Clone(), throughDown.RowSums(), nil
		}
	}
	return returns, nil, unsettled("doubling", maxDoublings)
}

// steady reports whether no entry, however small, has grown by more than rounding.
func steady(before, after dense.Matrix) bool {
	for i := range before.Rows {
		for k, x := range after.Row(i) {
			if x > (1+1e-13)*before.Row(i)[k] {
				return false
			}
		}
	}
	return true
}

// walk is a level that moves at a speed set by a Markov phase, run backwards in
// time. The queue then has the law of the greatest height that the walk reaches
// (Loynes). Phases in which it stands still are censored.
type walk struct {
	// cells says that the level moves in whole steps, and speeds are their rates.
	cells         bool
	moving, still []int // the original phases; rising ones come first
	rising        int
	speeds        []float64    // of the moving phases, all positive
	rates         dense.Matrix // between moving phases, with a zero diagonal
	restart       dense.Matrix // the moving phase that follows each still one
}

// newWalk takes the rates of the reversed phases, and their signed speeds.
func newWalk(ctx context.Context, rates dense.Matrix, speeds []float64, cells bool) *walk {
	w := &walk{cells: cells}
	var falling []int
	for i, speed := range speeds {
		switch {
		case speed > 0:
			w.moving = append(w.moving, i)
		case speed < 0:
			falling = append(falling, i)
		default:
			w.still = append(w.still, i)
		}
	}
	w.rising, w.moving = len(w.moving), append(w.moving, falling...)
	for _, i := range w.moving {
		w.speeds = append(w.speeds, math.Abs(speeds[i]))
	}
	exits := rates.Pick(w.still, w.moving)
	w.restart = dense.Mul(ctx, dense.Occupancy(ctx, rates.Pick(w.still, w.still), exits.RowSums()), exits)
	w.rates = rates.Pick(w.moving, w.moving)
	w.rates.AddMul(ctx, 1, rates.Pick(w.moving, w.still), w.restart)
	w.rates.SetDiagonal(0)
	return w
}

// oneCell returns the strip that is one whole step wide.
func (w *walk) oneCell(ctx context.Context) strip {
	times := dense.Occupancy(ctx, w.rates, w.speeds)
	for i := range times.Rows {
		floats.Mul(times.Row(i), w.speeds)
	}
	times.NormaliseRows()
	return strip{times, w.rising}
}

// widest returns the greatest width that thin allows.
func (w *walk) widest() float64 {
	width := hugeEntry * hugeEntry
	for i, leave := range w.rates.RowSums() {
		width = min(width, w.speeds[i]/leave)
	}
	return width
}

// thin returns a strip of fluid by the trapezium rule. Its error, of the order of
// the width squared, vanishes altogether in an endless strip.
func (w *walk) thin(ctx context.Context, width float64) strip {
	crossings, step := make([]float64, len(w.speeds)), w.rates.Clone()
	for i, leave := range w.rates.RowSums() {
		crossings[i] = 2 * w.speeds[i] / width
		step.Row(i)[i] = crossings[i] - leave
	}
	s := strip{dense.Mul(ctx, dense.Occupancy(ctx, w.rates, crossings), step), w.rising}
	s.NormaliseRows()
	return s
}

// lossRate returns the rate of overflow from a buffer, given the law of the phases.
func (w *walk) lossRate(j *job, law []float64, buffer float64) (float64, error) {
	flow := pick(law, w.moving[:w.rising])
	floats.Mul(flow, w.speeds[:w.rising])
	if w.rising == 0 || w.rising == len(w.moving) {
		return floats.Sum(flow), nil
	}
	var unit strip
	count, widest := math.Floor(buffer), w.widest()
	switch {
	case w.cells && count == 0, !w.cells && buffer <= epsilon*widest:
		return floats.Sum(flow), nil
	case w.cells:
		unit = w.oneCell(j)
	default:
		count = math.Exp2(max(0, math.Ceil(math.Log2(buffer/(1e-6*widest)))))
		unit = w.thin(j, buffer/count)
	}
	return lossThrough(j, flow, unit, count)
}

// lossThrough returns how much of the rising flow passes through count strips.
func lossThrough(j *job, flow []float64, unit strip, count float64) (float64, error) {
	if !finite(count) {
		return 0, outOfRange()
	}
	crossing, err := unit.crossing(j, count)
	if err != nil {
		return 0, err
	}
	if rate := floats.Dot(flow, crossing); finite(rate) {
		return rate, nil
	}
	return 0, outOfRange()
}

// ascent is the solution of a stable walk.
type ascent struct {
	*walk
	returns dense.Matrix // from a falling phase to the same level, rising
	// records is the phase at each new greatest height, until there are no more.
	records *absorption
}

func (w *walk) ascend(j *job) (ascent, error) {
	a := ascent{walk: w}
	if w.rising == 0 {
		return a, nil
	}
	var unit strip
	if w.cells {
		unit = w.oneCell(j)
	} else {
		unit = w.thin(j, w.widest())
	}
	returns, escape, err := unit.endless(j)
	if err != nil {
		return a, err
	}
	a.returns = returns
	if w.cells {
		through, back, _, _ := unit.blocks()
		end := back.MulVec(escape)
		tries := dense.Occupancy(j, dense.Mul(j, back, returns), plus(through.RowSums(), end))
		a.records = newAbsorption(j, dense.Mul(j, tries, through), tries.MulVec(end), true)
		return a, nil
	}
	stay, turn, _, _ := w.rates.Split(w.rising)
	next, end := stay.Clone(), turn.MulVec(escape)
	next.AddMul(j, 1, turn, returns)
	for i := range end {
		floats.Scale(1/w.speeds[i], next.Row(i))
		end[i] /= w.speeds[i]
	}
	a.records = newAbsorption(j, next, end, false)
	return a, nil
}

// level returns the distribution of the queue, seen at instants whose phase has
// the given weights.
func (a ascent) level(weights []float64) (Distribution, error) {
	if a.rising == 0 {
		return Distribution{}, nil
	}
	moving := plus(pick(weights, a.moving), a.restart.VecMul(pick(weights, a.still)))
	floats.Scale(1/floats.Sum(moving), moving)
	start := moving[:a.rising]
	if a.cells {
		start = a.records.advance(start, 1) // a rising phase has yet to take its step
	}
	return a.records.from(plus(start, a.returns.VecMul(moving[a.rising:])))
}
