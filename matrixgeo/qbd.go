package matrixgeo

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/dense"
)

// QBD is a quasi-birth-and-death process: a Markov chain whose state is a level,
// such as the length of a queue, and a phase. The level moves one step at a time.
//
// Give Repeating alone for the usual infinite chain, Levels alone for a finite
// one, or both for one whose lowest levels differ, as with several servers. A
// level may have up to 3000 phases. Phases that are left for good are allowed,
// but the steady state must not depend on the start.
type QBD struct {
	// Levels describes levels 0, 1, 2 and so on, which may differ in size. Level 0
	// has no Down, and the top of a finite chain no Up. Level 0 must be within
	// reach of every state.
	Levels []Level
	// Repeating describes every level above those, and must have as many phases as
	// the last of them. If Levels is empty it describes level 0 too, where a move
	// down changes only the phase.
	Repeating Level
	// Discrete says that the entries are probabilities, and each row of Down, Local
	// and Up together sums to 1. Otherwise they are rates, and the sum is 0.
	Discrete bool
	// Progress, if not nil, is told how far the work has come.
	Progress teletraffic.Progress `json:"-"`
}

// Level holds the moves out of one level of a [QBD], from the phase of the row
// to that of the column. Entries may not exceed 1e100, and those under 1e-100
// count as zero.
type Level struct {
	_ [0]func()
	// Down, Local and Up lead to the level below, the same level and the level
	// above. A nil Down or Up has no moves.
	Down, Local, Up mat.Matrix
}

// QBDResult is the steady state of a [QBD].
type QBDResult struct {
	// Queue is the distribution of the level.
	Queue Distribution
	// Load is the rate of moves up over that of moves down, far above level 0.
	// It is 0 for a finite chain.
	Load float64
	// R takes the probabilities of one repeating level to those of the next. G holds
	// the probability of each phase on first reaching the level below. Both are nil
	// for a finite chain.
	R, G *mat.Dense `json:"-"`

	// Method names the algorithm: cyclic reduction, or level reduction for a finite chain.
	Method Method
	// Exact says that the result has only the errors of rounding.
	Exact bool
	// Warnings tell where digits may be lost.
	Warnings []teletraffic.Warning

	levels *levelLaw
}

// Probabilities returns the probability of each phase together with the given
// level, or nil if there is no such level. For the loss in a finite queue,
// weight those of the top level by the rates of the arrivals that it turns away.
func (r QBDResult) Probabilities(level int) []float64 {
	if r.levels == nil || level < 0 {
		return nil
	}
	return slices.Clone(r.levels.at(level))
}

var _ teletraffic.Model[QBDResult] = QBD{}

// Validate reports the first fault in q.
func (q QBD) Validate() error {
	_, err := q.read(context.Background())
	return err
}

// Solve finds the steady state. An infinite chain that drifts upwards gives
// [teletraffic.ErrUnstable], and a reducible one [teletraffic.ErrInvalid].
func (q QBD) Solve(ctx context.Context) (QBDResult, error) {
	chain, err := q.read(ctx)
	if err != nil {
		return QBDResult{}, err
	}
	j := newJob(ctx, q.Progress)
	result, err := chain.solve(j)
	return finish(j, result, err)
}

// moves is a checked Level. The diagonal of local is never read.
type moves struct{ down, local, up dense.Matrix }

// chain is a checked QBD, with at least one level of its own.
type chain struct {
	levels    []moves
	repeating *moves
}

func (q QBD) read(ctx context.Context) (chain, error) {
	c := inspect(ctx)
	infinite := len(q.Levels) == 0 || !absent(q.Repeating.Down) || !absent(q.Repeating.Local) || !absent(q.Repeating.Up)
	orders, entries := make([]int, len(q.Levels)+2), 0.0 // from level -1
	for i, level := range q.Levels {
		c.At("Levels", i, "")
		orders[i+1] = orderOf(c, "Local", level.Local)
		entries += 4 * float64(orders[i+1]) * float64(orders[i+1])
	}
	c.At("", 0, "")
	c.Limit("matrix entries", entries, maxEntries)

	var read chain
	if infinite {
		n := orderOf(c, "Repeating.Local", q.Repeating.Local)
		if last := orders[len(q.Levels)]; len(q.Levels) > 0 {
			c.That(n == last, "the order of Repeating.Local", float64(n), "that of the last of Levels")
		}
		orders[len(q.Levels)+1] = n
		read.repeating = new(q.Repeating.read(c, "Repeating.", []int{n, n, n}, q.Discrete))
	}
	for i, level := range q.Levels {
		c.At("Levels", i, "")
		read.levels = append(read.levels, level.read(c, "", orders[i:], q.Discrete))
	}
	if c.At("", 0, ""); c.Err() != nil || !infinite {
		return read, c.Err()
	}
	r := read.repeating
	checkIrreducible(c, repeatingPhases, sum(r.down, r.local, r.up))
	if len(q.Levels) == 0 && c.Err() == nil {
		read.levels = []moves{{local: sum(r.local, r.down), up: r.up}}
	}
	return read, c.Err()
}

const repeatingPhases = "Repeating.Down + Local + Up"

// read checks a level, given the orders of the level below, itself and the one
// above. An order of 0 means that there is no such level.
func (l Level) read(c inspector, prefix string, orders []int, discrete bool) moves {
	neighbour := func(field string, m mat.Matrix, order int) dense.Matrix {
		if order > 0 {
			return block{field: prefix + field, rows: orders[1], cols: order}.read(c, m)
		}
		if _, cols := dims(m); cols > maxOrder || (block{field: field, rows: orders[1], cols: cols}).read(c, m).Norm() > 0 {
			c.Fail(field, "a move to a level that does not exist", "nil or zeros")
		}
		return dense.Matrix{Rows: orders[1]}
	}
	read := moves{
		down:  neighbour("Down", l.Down, orders[0]),
		local: block{field: prefix + "Local", rows: orders[1], cols: orders[1], signed: !discrete}.read(c, l.Local),
		up:    neighbour("Up", l.Up, orders[2]),
	}
	total := 0.0
	if discrete {
		total = 1
	}
	checkRows(c, prefix+"Down, Local and Up", total, read.local, read.down, read.up)
	return read
}
