package fokkerplanck

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// grid is a diffusion cut into cells, with its states at their centres.
type grid struct {
	*chain
	queues int
	// loss and idle hold the flows at each queue's walls, in buffers a second,
	// while in each state. With co-normal walls they are nil, and the flows
	// come from the density and the variances.
	loss, idle [2][]float64
	variances  [2]float64
}

func centre(cell, cells int) float64 { return (float64(cell) + 0.5) / float64(cells) }

func (q Queue) grid(cells int) *grid {
	g := &grid{chain: newChain(cells, cells, 1), queues: 1}
	g.loss[0], g.idle[0] = make([]float64, cells), make([]float64, cells)
	width := 1 / float64(cells)
	for cell := range cells {
		for _, move := range [2]int{-1, 1} {
			midway := centre(cell, cells) + float64(move)*width/2
			rate := moveRate(q.variance(), cells, 2*float64(move)*width*(q.drift()-q.Sensitivity*midway)/q.variance())
			switch cell + move {
			case -1:
				g.idle[0][cell] = width * rate
			case cells:
				g.loss[0][cell] = width * rate
			default:
				g.addRate(cell, cell+move, rate)
			}
		}
	}
	return g
}

// grid splits the covariance among three directions, those in which the input,
// the line and the output move the fills, so that no rate is negative.
func (p plane) grid(cells int) *grid {
	g := &grid{chain: newChain(cells, cells*cells, cells, cells-1, 1), queues: 2, variances: p.variances()}
	if p.walls == Physical {
		for queue := range 2 {
			g.loss[queue], g.idle[queue] = make([]float64, g.states), make([]float64, g.states)
		}
	}
	width := 1 / float64(cells)
	for state := range g.states {
		i, j := state/cells, state%cells
		variances := p.moveVariances(i == 0 || i == cells-1, j == 0 || j == cells-1)
		for index, move := range [6][2]int{{1, 0}, {-1, 0}, {-1, 1}, {1, -1}, {0, -1}, {0, 1}} {
			across, along := float64(move[0])*width, float64(move[1])*width
			slopes := p.slopes([2]float64{centre(i, cells) + across/2, centre(j, cells) + along/2})
			g.addMove(state, [2]int{i + move[0], j + move[1]}, moveRate(variances[index/2], cells, across*slopes[0]+along*slopes[1]))
		}
	}
	return g
}

// moveVariances returns the variances of the input's, the line's and the
// output's moves. Beside a co-normal wall, the moves along it make up for the
// line's moves that it blocks; without that the error is of first order.
func (p plane) moveVariances(firstAtWall, secondAtWall bool) [3]float64 {
	variances := [3]float64{p.in, p.line, p.out}
	if p.walls == CoNormal && firstAtWall {
		variances[2] += p.line * p.in / (2 * (p.in + p.line))
	}
	if p.walls == CoNormal && secondAtWall {
		variances[0] += p.line * p.out / (2 * (p.line + p.out))
	}
	return variances
}

// addMove adds a move to a cell that may be off the grid. Co-normal walls
// forbid such a move; physical ones push it back and count the flow.
func (g *grid) addMove(state int, target [2]int, rate float64) {
	if g.loss[0] == nil && (min(target[0], target[1]) < 0 || max(target[0], target[1]) >= g.cells) {
		return
	}
	flow := rate / float64(g.cells)
	if target[0] < 0 {
		target[1]-- // the line cannot deliver what the first queue does not have
	}
	for queue, cell := range target {
		switch {
		case cell < 0:
			g.idle[queue][state] += flow
			target[queue] = 0
		case cell >= g.cells:
			g.loss[queue][state] += flow
			target[queue] = g.cells - 1
		}
	}
	g.addRate(state, target[0]*g.cells+target[1], rate)
}

// spread shares a starting fill among the three nearest cells, with weights
// whose variance is the same wherever it lies in a cell. Sharing between two
// would give an error that differs from grid to grid and spoils extrapolation.
// It also returns how far the empty and the full wall pushed the fill.
func spread(fill float64, cells int) (masses []float64, up, down float64) {
	position := clamp(fill, 0, 1) * float64(cells)
	cell := min(int(position), cells-1)
	within := position - float64(cell)
	below, above := square(1-within)/2, square(within)/2
	masses = make([]float64, cells)
	masses[cell] = 1 - below - above
	masses[max(cell-1, 0)] += below
	masses[min(cell+1, cells-1)] += above
	if cell == 0 {
		up = below / float64(cells)
	}
	if cell == cells-1 {
		down = above / float64(cells)
	}
	return masses, up, down
}

// start returns the law on a grid of a cascade that is at the given fills.
func (p plane) start(fills [2]float64, cells int) []float64 {
	_, up, down := spread(fills[0], cells)
	if p.walls == Physical {
		fills[1] -= up
	} else {
		_, secondUp, secondDown := spread(fills[1], cells)
		fills[0] -= (secondUp - secondDown) * p.line / p.variances()[1]
		fills[1] -= (up - down) * p.line / p.variances()[0]
	}
	first, _, _ := spread(fills[0], cells)
	second, _, _ := spread(fills[1], cells)
	law := make([]float64, cells*cells)
	for i, mass := range first {
		floats.ScaleTo(law[i*cells:][:cells], mass, second)
	}
	return law
}

// reading is what one grid says of the queues at one time, in fills.
type reading struct {
	queues     []queueReading
	covariance float64
}

type queueReading struct {
	mean, variance, loss, idle float64
	masses                     []float64
}

func (g *grid) read(law []float64) reading {
	marginals := [][]float64{law}
	if g.queues == 2 {
		marginals = [][]float64{make([]float64, g.cells), make([]float64, g.cells)}
		for state, mass := range law {
			marginals[0][state/g.cells] += mass
			marginals[1][state%g.cells] += mass
		}
	}
	var r reading
	for queue, masses := range marginals {
		q := queueReading{masses: masses}
		for cell, mass := range masses {
			q.mean += mass * centre(cell, g.cells)
		}
		for cell, mass := range masses {
			q.variance += mass * square(centre(cell, g.cells)-q.mean)
		}
		if g.loss[queue] != nil {
			q.loss, q.idle = floats.Dot(law, g.loss[queue]), floats.Dot(law, g.idle[queue])
		} else {
			scale := g.variances[queue] / 2 * float64(g.cells)
			q.loss, q.idle = scale*atWall(masses[g.cells-1], masses[g.cells-2]), scale*atWall(masses[0], masses[1])
		}
		r.queues = append(r.queues, q)
	}
	if g.queues == 2 {
		for state, mass := range law {
			r.covariance += mass * (centre(state/g.cells, g.cells) - r.queues[0].mean) * (centre(state%g.cells, g.cells) - r.queues[1].mean)
		}
	}
	return r
}

// atWall continues the masses of the last two cells geometrically to the wall.
func atWall(last, before float64) float64 {
	return last * math.Sqrt(min(last/max(before, tiny), 1e10))
}

// cellShape is a density that is exponential between knots at the walls and at
// the centres of the cells.
type cellShape struct{ knots, logs []float64 }

func newCellShape(masses []float64) cellShape {
	cells := len(masses)
	s := cellShape{make([]float64, cells+2), make([]float64, cells+2)}
	for cell, mass := range masses {
		s.knots[cell+1], s.logs[cell+1] = centre(cell, cells), math.Log(max(mass, math.SmallestNonzeroFloat64))
	}
	s.knots[cells+1] = 1
	s.logs[0], s.logs[cells+1] = 1.5*s.logs[1]-0.5*s.logs[2], 1.5*s.logs[cells]-0.5*s.logs[cells-1]
	floats.AddConst(-math.Log(s.mass(0, 1)), s.logs)
	return s
}

func (s cellShape) logDensity(x float64) float64 {
	i := int(x*float64(len(s.knots)-2) + 0.5)
	return s.logs[i] + (s.logs[i+1]-s.logs[i])*(x-s.knots[i])/(s.knots[i+1]-s.knots[i])
}

func (s cellShape) mass(lo, hi float64) (sum float64) {
	for i := range len(s.knots) - 1 {
		if from, to := max(lo, s.knots[i]), min(hi, s.knots[i+1]); from < to {
			atFrom := s.logDensity(from)
			sum += (to - from) * math.Exp(atFrom+logMeanExp(s.logDensity(to)-atFrom))
		}
	}
	return sum
}

// jointLogDensity interpolates the logarithm of a law on a square grid
// bilinearly between the centres, and continues it to the walls.
func jointLogDensity(law []float64) func(fills []float64) float64 {
	cells := int(math.Round(math.Sqrt(float64(len(law)))))
	locate := func(x float64) (cell int, share float64) {
		position := x*float64(cells) - 0.5
		cell = min(int(max(position, 0)), cells-2)
		return cell, position - float64(cell)
	}
	return func(fills []float64) float64 {
		i, across := locate(fills[0])
		j, along := locate(fills[1])
		row := func(i int) float64 {
			return (1-along)*math.Log(max(law[i*cells+j], tiny)) + along*math.Log(max(law[i*cells+j+1], tiny))
		}
		return (1-across)*row(i) + across*row(i+1) + math.Log(float64(len(law)))
	}
}
