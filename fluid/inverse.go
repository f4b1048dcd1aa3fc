package fluid

import (
	"math"
	"sort"
)

// inverse finds the stationary queue that has a given mean number of customers. It
// interpolates in a table whose coordinates are logarithms, in which both ends
// are straight lines. Rows are computed when they are first needed.
type inverse struct {
	rows    []inverseRow
	known   []bool
	compute func(row int) inverseRow
	last    int // where the previous search ended
}

// inverseRow is one stationary queue. size rises with load.
type inverseRow struct {
	size, load, loss float64
}

func newInverse(rows int, compute func(row int) inverseRow) *inverse {
	return &inverse{rows: make([]inverseRow, rows), known: make([]bool, rows), compute: compute}
}

func (t *inverse) row(i int) inverseRow {
	if !t.known[i] {
		t.rows[i], t.known[i] = t.compute(i), true
	}
	return t.rows[i]
}

// at returns the load and loss coordinates at a size.
func (t *inverse) at(size float64) (load, loss float64) {
	n := len(t.rows)
	if t.last == 0 || t.last == n || size < t.row(t.last-1).size || size >= t.row(t.last).size {
		t.last = sort.Search(n, func(i int) bool { return t.row(i).size > size })
	}
	switch t.last {
	case 0:
		a, b := t.row(0), t.row(1)
		return a.load + size - a.size, a.loss + (size-a.size)*max(1, (b.loss-a.loss)/(b.size-a.size))
	case n:
		end := t.row(n - 1)
		return end.load + size - end.size, end.loss + size - end.size
	}
	first := min(max(t.last-2, 0), n-4)
	near := [4]inverseRow{t.row(first), t.row(first + 1), t.row(first + 2), t.row(first + 3)}
	for i, a := range near {
		above, below := 1.0, 1.0
		for j, b := range near {
			if j != i {
				above *= size - b.size
				below *= a.size - b.size
			}
		}
		load += above / below * a.load
		loss += above / below * a.loss
	}
	return load, loss
}

// rowSpacing gives interpolation errors of about 1e-7.
const rowSpacing = 0.02

// limitedInverse tabulates a station with a buffer limit K: the log odds of x/K,
// the logarithm of the offered load, and the log odds of loss.
func limitedInverse(s *station) *inverse {
	const widest = 14 // logarithm of the load
	// Rows crowd round a load of 1, where x crosses the buffer within 1/K.
	scale := float64(s.BufferCustomers)
	half := math.Ceil(math.Asinh(widest*scale) / rowSpacing)
	queue := func(logLoad float64) (float64, float64) {
		return limitedMarkov(int(s.servers), s.BufferCustomers, logLoad)
	}
	if s.servers == 1 && !s.exponential() {
		values, weights := s.serviceShape()
		queue = func(logLoad float64) (float64, float64) {
			return limitedGeneral(values, weights, s.BufferCustomers, logLoad)
		}
	}
	return newInverse(2*int(half)+1, func(row int) inverseRow {
		logLoad := math.Sinh((float64(row)-half)*rowSpacing) / scale
		fullness, loss := queue(logLoad)
		return inverseRow{fullness, logLoad, loss}
	})
}

// serviceShape returns atoms that stand for the service time of all the
// station's customers over the horizon, scaled to a mean of 1.
func (s *station) serviceShape() (values, weights []float64) {
	shares := make([]float64, len(s.laws))
	for _, v := range s.visits {
		shares[v.law] += v.share
	}
	for i, law := range s.laws {
		atoms, probabilities := law.Discretize(48).Atoms()
		for j, atom := range atoms {
			values = append(values, atom/s.demand.mean)
			weights = append(weights, shares[i]*probabilities[j])
		}
	}
	return values, weights
}

// unlimitedInverse tabulates several servers with no buffer limit: the logarithm of
// x and the log odds of the load. The queue is that of M/M/c times variability,
// as in the Allen-Cunneen formula.
func unlimitedInverse(servers, variability float64) *inverse {
	const half = 30 / rowSpacing
	return newInverse(2*half+1, func(row int) inverseRow {
		logOdds := (float64(row) - half) * rowSpacing
		load, idle := logistic(logOdds), logistic(-logOdds)
		blocking := math.Exp(erlangStates(int(servers), servers*load).logLast)
		waiting := load / idle * blocking / (idle + load*blocking)
		return inverseRow{size: math.Log(servers*load + max(variability, 1e-3)*waiting), load: logOdds}
	})
}
