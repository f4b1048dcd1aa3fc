package dense

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Occupancy returns the expected time in each state (column) from each start
// (row) of a Markov chain that moves at the given rates, and leaves for good at
// the rates exit. That is the inverse of the matrix with off-diagonal -rates and
// row sums exit. The diagonal of rates is not read.
//
// It never subtracts, after Grassmann, Taksar and Heyman, so every entry keeps
// its relative accuracy however small it is. If some state cannot leave, the
// result holds infinities or NaN.
func Occupancy(ctx context.Context, rates Matrix, exit []float64) Matrix {
	times := rates.Clone()
	times.occupy(ctx, slices.Clone(exit), make([]float64, rates.Rows*rates.Rows))
	return times
}

// occupy is Occupancy in place. It spoils exit and spare.
func (m Matrix) occupy(ctx context.Context, exit, spare []float64) {
	if m.Rows <= leafOrder {
		m.occupyLeaf(exit)
		return
	}
	if ctx.Err() != nil {
		return
	}
	k := half(m.Rows)
	first, across, back, second := m.Split(k)
	leaveFirst := across.RowSums()
	floats.Add(leaveFirst, exit[:k])
	first.occupy(ctx, leaveFirst, spare)

	size := k * second.Rows
	entry := Matrix{Rows: k, Cols: second.Rows, stride: second.Rows, data: spare[:size]}
	excursion := Matrix{Rows: second.Rows, Cols: k, stride: k, data: spare[size : 2*size]}
	entry.SetMul(ctx, first, across)
	excursion.SetMul(ctx, back, first)
	second.AddMul(ctx, 1, back, entry)
	floats.Add(exit[k:], excursion.MulVec(exit[:k]))
	second.occupy(ctx, exit[k:], spare[2*size:])

	across.SetMul(ctx, entry, second)
	back.SetMul(ctx, second, excursion)
	first.AddMul(ctx, 1, across, excursion)
}

// occupyLeaf is Gauss-Jordan elimination, with each pivot found as the sum of
// the ways out of its state.
func (m Matrix) occupyLeaf(exit []float64) {
	for k := range m.Rows {
		pivotRow := m.Row(k)
		out := exit[k]
		for _, rate := range pivotRow[k+1:] {
			out += rate
		}
		pivotRow[k] = 1
		for j := range pivotRow {
			pivotRow[j] /= out
		}
		leave := exit[k] / out
		for i := range m.Rows {
			row := m.Row(i)[:len(pivotRow)]
			rate := row[k]
			if i == k || rate == 0 {
				continue
			}
			row[k] = 0
			for j, x := range pivotRow {
				row[j] += rate * x
			}
			exit[i] += rate * leave
		}
	}
}

// Stationary returns the steady state of a Markov chain with the given rates or
// probabilities, whose diagonal is not read. Like [Occupancy] it never
// subtracts. It returns nil if the chain has more than one closed class.
func Stationary(ctx context.Context, rates Matrix) []float64 {
	class := ClosedClass(rates)
	if class == nil {
		return nil
	}
	law := make([]float64, rates.Rows)
	for i, p := range rates.Pick(class, class).stationary(ctx) {
		law[class[i]] = p
	}
	return law
}

// stationary censors the second half of an irreducible chain, in place.
func (m Matrix) stationary(ctx context.Context) []float64 {
	if m.Rows == 1 || ctx.Err() != nil {
		return Ones(m.Rows)
	}
	first, across, back, second := m.Split(half(m.Rows))
	visits := Mul(ctx, across, Occupancy(ctx, second, back.RowSums()))
	first.AddMul(ctx, 1, visits, back)
	law := first.stationary(ctx)
	law = append(law, visits.VecMul(law)...)
	floats.Scale(1/floats.Sum(law), law)
	return law
}

// ClosedClass returns the states to which a chain keeps returning, in order, or
// nil if they depend on where it starts.
func ClosedClass(rates Matrix) []int {
	backward := func(from, to int) bool { return rates.Row(to)[from] > 0 }
	forward := func(from, to int) bool { return rates.Row(from)[to] > 0 }
	all := make([]int, rates.Rows)
	for i := range all {
		all[i] = i
	}
	// If any state can be reached from all, the last root of a backward search can.
	root := 0
	for unseen := slices.Clone(all); len(unseen) > 0; unseen = unreached(root, unseen, backward) {
		root = unseen[0]
	}
	if root > 0 && len(unreached(root, slices.Clone(all), backward)) > 0 {
		return nil
	}
	transient := unreached(root, slices.Clone(all), forward)
	return slices.DeleteFunc(all, func(i int) bool {
		_, found := slices.BinarySearch(transient, i)
		return found
	})
}

// unreached deletes from states the root and all that it leads to.
func unreached(root int, states []int, leads func(from, to int) bool) []int {
	for pending := []int{root}; len(pending) > 0; {
		from := pending[0]
		pending = pending[1:]
		states = slices.DeleteFunc(states, func(to int) bool {
			if to != from && leads(from, to) {
				pending = append(pending, to)
				return true
			}
			return to == from
		})
	}
	return states
}
