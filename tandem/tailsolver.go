package tandem

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/roots"
)

// tailSolver finds Q(x) = P(wait > x | wait > 0) in M/G/L from
//
//	Q(x) = (1-load) S(x/L)^L + load S(x) + load E[integral of Q from max(0, x-T) to x]
//
// where the service time T has mean 1 and S is the survival of its residual.
// It marches by collocation on panels whose width follows the error. Every
// term is positive, so small tails keep their digits.
type tailSolver struct {
	panelTail
	times         mix
	residual      residual
	load, servers float64

	means []polynomial // means[i] is panels[i].meanAbove()
	areas []float64    // areas[i] is the integral of Q from edges[i+1] to the end

	// Q has kept within tolerance of an exponential since settledAt, where its
	// value was settledValue.
	settledAt, settledValue float64

	system *mat.Dense
	known  *mat.VecDense
	lu     mat.LU
}

const (
	// tailFloor is where the march gives way to an exponential in any case.
	tailFloor = 1e-24
	// Every stepsPerTolerance steps the tolerance is eased tenfold, so that a
	// rough tail costs accuracy rather than unbounded time.
	stepsPerTolerance = 1500
	maxTailSteps      = 6 * stepsPerTolerance
)

// solveTail requires times of mean 1 and a load strictly between 0 and 1.
func solveTail(ctx context.Context, times mix, load float64, servers int) (*panelTail, error) {
	s := &tailSolver{
		panelTail: panelTail{edges: []float64{0}, last: 1, decay: poissonDecay(times, load)},
		times:     times, residual: times.residual(), load: load, servers: float64(servers),
		settledValue: 1,
		system:       mat.NewDense(panelNodes, panelNodes, nil), known: mat.NewVecDense(panelNodes, nil),
	}
	tolerance := 1e-10
	if len(times.times) > 8 {
		tolerance = 1e-6
	}
	kinks, width := s.kinks(), 1.0
	for step := 1; step <= maxTailSteps; step++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if step%stepsPerTolerance == 0 {
			tolerance *= 10
		}
		from := s.end()
		least := 1e-9 * max(from, 1e-3)
		to := from + max(width, least)
		if i := firstAbove(kinks, from+least/1024); i < len(kinks) {
			to = min(to, kinks[i])
		}
		p := s.collocate(from, to)
		// Near saturation rounding errors add up with distance.
		allowed := max(tolerance, 1e-13*min(to, 1/(1-load), 1e10))
		excess := p.roughness() / (allowed * s.last)
		if !(p.at(1) > 1e-2*s.last) { // a steep fall would cost digits
			excess = math.Inf(1)
		}
		next := (to - from) * min(3, max(0.25, 0.8*math.Pow(excess, -1.0/7)))
		if excess > 1 && to-from > 2*least {
			width = next
			continue
		}
		if to-from < width/2 { // cut short by a kink, which says nothing of the width
			next = max(next, width)
		}
		width = next
		s.accept(p, to, allowed)
		if s.last <= tailFloor || s.settled() {
			tail := s.panelTail
			return &tail, nil
		}
	}
	return nil, &teletraffic.NoConvergenceError{Package: "tandem", What: "the tail of the wait", Iterations: maxTailSteps}
}

// poissonDecay returns the rate at which the tail of the wait falls in the
// end, the root of load E[exp(rate T) - 1] = rate, for times of mean 1.
func poissonDecay(times mix, load float64) float64 {
	// The growth beyond the linear term keeps its digits at any load.
	gap := func(rate float64) float64 {
		return math.Log(times.expect(func(t float64) float64 {
			z := min(rate*t, 700)
			if z < 1e-4 {
				return t * z * (0.5 + z*(1.0/6+z/24))
			}
			return t * (math.Expm1(z)/z - 1)
		})) - math.Log(1-load) + math.Log(load)
	}
	top := math.Log(700 / times.longest())
	return math.Exp(roots.Brent(func(x float64) float64 { return gap(math.Exp(x)) }, top-150, top, 1e-15))
}

// kinks returns the points at which Q or a low derivative turns a corner: the
// service times, alone and in sums, as far as those are few.
func (s *tailSolver) kinks() []float64 {
	const budget = 200
	level := slices.Concat(s.times.times, s.times.scaled(s.servers).times)
	var all []float64
	for range 6 {
		slices.Sort(level)
		level = slices.CompactFunc(level, func(a, b float64) bool { return math.Abs(a-b) <= 1e-13*a })
		all = append(all, level...)
		if len(level)*len(s.times.times) > budget {
			break
		}
		var sums []float64
		for _, x := range level {
			for _, t := range s.times.times {
				sums = append(sums, x+t)
			}
		}
		level = sums
	}
	slices.Sort(all)
	return all
}

// collocate returns the polynomial that meets the equation at the Chebyshev
// points of a new panel.
func (s *tailSolver) collocate(from, to float64) (p polynomial) {
	half := (to - from) / 2
	for node := range panelNodes {
		u := -math.Cos(math.Pi * float64(node) / (panelNodes - 1))
		offset := half * (u + 1)
		inside := firstAbove(s.times.times, offset)

		var row polynomial // each power's integral over the window
		for j, t := range s.times.times[:inside] {
			row.addWindow(u, t/half, s.times.probs[j]*t)
		}
		row.addWindow(u, u+1, s.residual.slopes[inside]*offset)
		power := 1.0
		for k := range row {
			s.system.Set(node, k, power-s.load*row[k])
			power *= u
		}
		x := from + offset
		forcing := (1-s.load)*math.Pow(s.residual.survival(x/s.servers), s.servers) + s.load*s.residual.survival(x)
		s.known.SetVec(node, forcing+s.load*s.history(inside, offset))
	}
	s.lu.Factorize(s.system)
	if err := s.lu.SolveVecTo(mat.NewVecDense(panelNodes, p[:]), false, s.known); err != nil {
		return polynomial{} // singular: the caller tries a narrower panel
	}
	return p
}

// addWindow adds to each coefficient weight times the mean of its power from
// u - width to u, in a form that does not cancel when the window is narrow.
func (p *polynomial) addWindow(u, width, weight float64) {
	sum, power := 0.0, weight
	for k := range p {
		sum = sum*u + power
		p[k] += sum / float64(k+1)
		power *= u - width
	}
}

// history returns the part of the equation's integral that lies in finished
// panels, at a point offset beyond them. Only the times from index first
// onwards reach back so far.
func (s *tailSolver) history(first int, offset float64) float64 {
	sum, end, i := 0.0, s.end(), len(s.panels)-1
	if i < 0 {
		return 0
	}
	for j := first; j < len(s.times.times); j++ {
		back := s.times.times[j] - offset
		if back >= end {
			return sum + s.residual.slopes[j]*(s.areas[0]+s.edges[1]*s.means[0].at(-1))
		}
		for s.edges[i] > end-back {
			i--
		}
		part := max(0, back-(end-s.edges[i+1]))
		sum += s.times.probs[j] * (s.areas[i] + part*s.means[i].at(s.local(i, end-back)))
	}
	return sum
}

// accept appends a panel that ends at the given edge.
func (s *tailSolver) accept(p polynomial, edge, tolerance float64) {
	from, mean := s.end(), p.meanAbove()
	area := max(0, (edge-from)*mean.at(-1))
	for i := range s.areas {
		s.areas[i] += area
	}
	s.edges, s.panels = append(s.edges, edge), append(s.panels, p)
	s.means, s.areas = append(s.means, mean), append(s.areas, 0)
	s.last = min(s.last, max(0, p.at(1)))

	for _, u := range [...]float64{-0.6, 0.1, 1} {
		x := from + (edge-from)*(u+1)/2
		if want := s.settledValue * math.Exp(-s.decay*(x-s.settledAt)); math.Abs(p.at(u)-want) > tolerance*want {
			s.settledAt, s.settledValue = edge, s.last
			return
		}
	}
}

// settled reports whether Q has been exponential for as far back as the
// equation looks, with nothing left to disturb it. Then it stays so.
func (s *tailSolver) settled() bool {
	undisturbed := math.Pow(s.residual.survival(s.end()/s.servers), s.servers) <= 1e-16*s.last
	return undisturbed && s.end()-s.settledAt >= s.times.longest()
}
