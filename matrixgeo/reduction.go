package matrixgeo

import (
	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic/internal/dense"
)

// maxHalvings caps cyclic reduction, each step of which doubles the number of
// levels that it has looked through.
const maxHalvings = 100

// descend finds the passage down from a stable repeating level.
func (m *moves) descend(j *job) (*passage, error) {
	if m.wellMixed() {
		if landing, ok := m.shiftedReduction(j); ok {
			censored := m.local.Clone()
			censored.AddMul(j, 1, m.up, landing)
			return &passage{times: dense.Occupancy(j, censored, m.down.RowSums()), landing: landing}, j.step()
		}
	}
	if j.Err() != nil {
		return nil, j.Err()
	}
	times, err := m.cyclicReduction(j)
	if err != nil {
		return nil, err
	}
	return &passage{times: times, landing: dense.Mul(j, times, m.down)}, j.step()
}

// reduction is the state of cyclic reduction: the moves of a chain watched only
// on every second level, then every fourth, and so on.
type reduction struct {
	steps  dense.Matrix // down and up, side by side
	local  dense.Matrix
	bottom dense.Matrix // local, at the lowest level, which has no returns from below
	spare  dense.Matrix
}

// newReduction copies m, with each row divided by its rate of leaving.
func newReduction(m *moves, leave []float64) *reduction {
	n := m.local.Rows
	r := &reduction{steps: dense.New(n, 2*n), local: m.local.Clone(), spare: dense.New(n, 2*n)}
	down, up := halves(r.steps)
	down.Set(m.down)
	up.Set(m.up)
	r.local.SetDiagonal(0)
	for i, rate := range leave {
		floats.Scale(1/rate, r.steps.Row(i))
		floats.Scale(1/rate, r.local.Row(i))
	}
	return r
}

func halves(m dense.Matrix) (left, right dense.Matrix) {
	return m.Slice(0, m.Rows, 0, m.Cols/2), m.Slice(0, m.Rows, m.Cols/2, m.Cols)
}

// leaving returns the total rate out of each phase.
func (m *moves) leaving() []float64 {
	leave := plus(m.down.RowSums(), m.up.RowSums())
	for i := range leave {
		row := m.local.Row(i)
		leave[i] += floats.Sum(row[:i]) + floats.Sum(row[i+1:])
	}
	return leave
}

// halve removes every second level, given where a stay in one of them ends.
func (r *reduction) halve(j *job, ends dense.Matrix) {
	down, up := halves(r.steps)
	endsDown, endsUp := halves(ends)
	nextDown, nextUp := halves(r.spare)
	nextDown.SetMul(j, up, endsDown)
	if j.Err() != nil {
		return
	}
	r.bottom.Add(1, nextDown)
	r.local.Add(1, nextDown)
	r.local.AddMul(j, 1, down, endsUp)
	nextDown.SetMul(j, down, endsDown)
	nextUp.SetMul(j, up, endsUp)
	r.steps, r.spare = r.spare, r.steps
}

// cyclicReduction returns the times of a passage. It never subtracts.
func (m *moves) cyclicReduction(j *job) (dense.Matrix, error) {
	n, leave := m.local.Rows, m.leaving()
	r := newReduction(m, leave)
	r.bottom = r.local.Clone()
	down, up := halves(r.steps)
	firstDown, firstUp := down.RowSums(), up.RowSums()
	if j.Err() != nil {
		return dense.Matrix{}, j.Err()
	}
	ends := dense.New(n, 2*n)
	for range maxHalvings {
		_, up = halves(r.steps)
		escape, settled := up.RowSums(), true
		for i := range escape {
			settled = settled && escape[i] <= epsilon*firstUp[i]
		}
		if settled {
			times := dense.Occupancy(j, r.bottom, plus(firstDown, escape))
			for i := range n {
				floats.Div(times.Row(i), leave)
			}
			return times, nil
		}
		if !finite(floats.Sum(escape)) {
			return dense.Matrix{}, outOfRange()
		}
		ends.SetMul(j, dense.Occupancy(j, r.local, r.steps.RowSums()), r.steps)
		ends.NormaliseRows()
		r.halve(j, ends)
		r.steps.Flush()
		if err := j.step(); err != nil {
			return dense.Matrix{}, err
		}
	}
	return dense.Matrix{}, unsettled("cyclic reduction", maxHalvings)
}

// leastShare is how far below an even share an entry of G may fall, and a move
// down below the other moves, before subtraction would cost it too many digits.
const leastShare = 1e-3

// wellMixed reports whether the shift is worth trying: the blocks are large, and
// a move down is likely from every phase and can lead to nearly any.
func (m *moves) wellMixed() bool {
	n := m.local.Rows
	if n < 32 {
		return false
	}
	leave, down := m.leaving(), m.down.RowSums()
	for i := range n {
		if down[i] < 10*leastShare*leave[i] || floats.Count(func(x float64) bool { return x == 0 }, m.down.Row(i)) > n/2 {
			return false
		}
	}
	return true
}

// shiftedReduction returns G by the shift of He, Meini and Rhee, which moves its
// eigenvalue 1 to 0 and so needs a third of the steps. It subtracts, so it
// reports failure unless every entry of G is large enough to have kept its digits.
func (m *moves) shiftedReduction(j *job) (dense.Matrix, bool) {
	n := m.local.Rows
	even := 1 / float64(n)
	r := newReduction(m, m.leaving())
	if j.Err() != nil {
		return dense.Matrix{}, false
	}
	r.local.SetDiagonal(-1)
	down, up := halves(r.steps)
	for i := range n {
		floats.AddConst(-even*floats.Sum(down.Row(i)), down.Row(i))
		floats.AddConst(even*floats.Sum(up.Row(i)), r.local.Row(i))
	}
	r.bottom = r.local.Clone()
	landing := down.Clone()
	if !r.reduceShifted(j) {
		return dense.Matrix{}, false
	}
	r.bottom.Scale(-1)
	dense.Factor(j, r.bottom).Solve(j, landing)
	for i := range n {
		floats.AddConst(even, landing.Row(i))
		if !(floats.Min(landing.Row(i)) >= leastShare*even) {
			return dense.Matrix{}, false
		}
	}
	return landing, finite(landing.Norm())
}

func (r *reduction) reduceShifted(j *job) bool {
	const maxSteps = 12 // well-mixed phases need three or four
	n := r.local.Rows
	ends, negated := dense.New(n, 2*n), dense.New(n, n)
	endsDown, endsUp := halves(ends)
	for range maxSteps {
		if j.Err() != nil {
			return false
		}
		for i := range n {
			floats.ScaleTo(negated.Row(i), -1, r.local.Row(i))
		}
		ends.Set(r.steps)
		dense.Factor(j, negated).Solve(j, ends)
		// The last halving needs only its effect on the bottom level, and these
		// bounds on its steps can tell in advance that it is the last.
		down, up := halves(r.steps)
		if r.negligible(down.Norm() * endsDown.Norm() * up.Norm() * endsUp.Norm()) {
			r.bottom.AddMul(j, 1, up, endsDown)
			return j.step() == nil
		}
		r.halve(j, ends)
		if j.step() != nil {
			return false
		}
		if down, up = halves(r.steps); r.negligible(down.Norm() * up.Norm()) {
			return true
		}
	}
	return false
}

// negligible reports whether steps down and up, whose norms have the given
// product, can no longer change the local moves.
func (r *reduction) negligible(product float64) bool {
	size := r.local.Norm()
	return product <= epsilon*size*size
}
