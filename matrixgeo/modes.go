package matrixgeo

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic/internal/roots"
)

// The balance equations of the Fluid and MMPP models have solutions of the form
// exp(t*level) times a vector over phases. Such a mode factors over the groups:
// some number of each group's mini-sources take the upper eigenvector of their
// tilted generator, and the rest take the lower.

// tilts returns what the exponent t makes of a unit rate of arrival and of service.
func (l *link) tilts(t float64) (arrival, service float64) {
	if l.method == MMPP {
		return math.Expm1(t), -math.Expm1(-t)
	}
	return t, t
}

// exponent returns the t, of the sign of guess, of the mode in which upper[k] of
// group k take the upper eigenvector. There must be one.
func (l *link) exponent(upper []int, guess float64) float64 {
	growth := func(t float64) float64 { // negative nearer 0 than the root, and positive beyond
		arrival, service := l.tilts(t)
		total := arrival*l.constant - service*l.capacity
		for k, g := range l.groups {
			eigen := g.tilt(arrival)
			total += float64(upper[k])*eigen.upper + float64(g.count-upper[k])*eigen.lower
		}
		return total / math.Abs(t)
	}
	const maxSteps = 150
	near, far := guess, guess
	for range maxSteps {
		if growth(far) > 0 {
			break
		}
		near, far = far, 4*far
	}
	for step := 0; step < maxSteps && (near == far || growth(near) > 0); step++ {
		near, far = near/4, near
	}
	return roots.Brent(growth, near, far, 0)
}

// decayRate returns the exponent of the slowest mode, which is negative under overload.
// The load must not be 1, and the queue must be able both to rise and to fall.
func (l *link) decayRate() float64 {
	upper, guess := make([]int, len(l.groups)), 1.0
	for k, g := range l.groups {
		upper[k], guess = g.count, min(guess, (g.onRate+g.offRate)/g.cellRate)
	}
	return l.exponent(upper, math.Copysign(guess, l.capacity-l.mean))
}

// mode is one solution. It belongs to the phase on which its vector would settle
// if the sources switched very slowly.
type mode struct {
	phase    int
	rising   bool // its exponent is positive, or zero under overload
	exponent float64
}

// modeScratch is one goroutine's room for working on modes.
type modeScratch struct {
	upper                              []int
	vector, coupling, fromTop, fromEnd []float64
}

// choose sets s.upper for a mode, and reports whether every mini-source takes the
// upper eigenvector.
func (p *phases) choose(s *modeScratch, m mode) (all bool) {
	s.upper, all = s.upper[:0], true
	for k, g := range p.groups {
		upper := p.on(m.phase, k)
		if !m.rising {
			upper = g.count - upper
		}
		s.upper, all = append(s.upper, upper), all && upper == g.count
	}
	return all
}

func (p *phases) findExponent(s *modeScratch, m *mode) {
	if p.choose(s, *m) && m.rising == (p.mean > p.capacity) {
		return // the constant solution
	}
	guess := p.leave[m.phase] / math.Abs(p.rates[m.phase]-p.capacity)
	if p.method == MMPP {
		guess = 0.1
	}
	if !m.rising {
		guess = -guess
	}
	m.exponent = p.exponent(s.upper, guess)
}

// flux returns the net flow upwards that a mode's unit vector carries, squared
// entry by entry. s.upper must be set.
func (p *phases) flux(s *modeScratch, m mode) float64 {
	if m.exponent == 0 {
		return p.mean - p.capacity
	}
	arrival, _ := p.tilts(m.exponent)
	rate, shift := p.constant, 0.0
	for k, g := range p.groups {
		on, off := g.shares(g.tilt(arrival))
		upper, lower := float64(s.upper[k]), float64(g.count-s.upper[k])
		rate += g.cellRate * (upper*on + lower*off)
		if m.rising {
			shift += g.cellRate * (lower - upper) * off
		} else {
			shift += g.cellRate * (upper - lower) * on
		}
	}
	if p.method == MMPP {
		return rate - p.capacity*math.Exp(-2*m.exponent)
	}
	// Near a tie the flux is the phase's own small excess, and must round as that does.
	if excess := p.rates[m.phase] - p.capacity; math.Abs(excess) < p.capacity {
		return excess + shift
	}
	return rate - p.capacity
}

// overlap returns the product of a rising mode's unit vector with the square root
// of the law of the phases. Summing it would cancel, so this is the closed form.
func (p *phases) overlap(s *modeScratch, m mode) float64 {
	arrival, _ := p.tilts(m.exponent)
	logSquare := 0.0
	for k, g := range p.groups {
		upper, lower := g.overlaps(g.tilt(arrival))
		logSquare += g.logBinomial(s.upper[k]) + float64(s.upper[k])*math.Log(upper)
		if s.upper[k] < g.count {
			logSquare += float64(g.count-s.upper[k]) * math.Log(lower)
		}
	}
	return math.Exp(logSquare / 2)
}

// eigenvector returns a group's factor of a mode, of unit length and with a
// positive first entry. It is the null vector of a tridiagonal matrix, found by
// Fernando's twisted factorisation, which gets even its tiny entries right.
func (s *modeScratch) eigenvector(g group, t tilted, upper int) []float64 {
	n := g.count
	if len(s.vector) <= n {
		s.vector, s.coupling = make([]float64, n+1), make([]float64, n+1)
		s.fromTop, s.fromEnd = make([]float64, n+1), make([]float64, n+1)
	}
	slope, mixing := t.lead/t.gap, math.Sqrt(g.onRate*g.offRate)/t.gap
	diagonal := func(i int) float64 { return slope*(float64(i)-g.size()/2) - (float64(upper) - g.size()/2) }
	nonZero := func(pivot float64) float64 {
		if pivot == 0 {
			return epsilon * mixing
		}
		return pivot
	}
	for i := range n {
		s.coupling[i] = mixing * math.Sqrt(float64(n-i)*float64(i+1))
	}
	s.fromTop[0], s.fromEnd[n] = nonZero(diagonal(0)), nonZero(diagonal(n))
	for i, k := 1, n-1; i <= n; i, k = i+1, k-1 {
		s.fromTop[i] = nonZero(diagonal(i) - s.coupling[i-1]*s.coupling[i-1]/s.fromTop[i-1])
		s.fromEnd[k] = nonZero(diagonal(k) - s.coupling[k]*s.coupling[k]/s.fromEnd[k+1])
	}
	twist, least := 0, math.Inf(1)
	for i := range n + 1 {
		if residual := math.Abs(s.fromTop[i] + s.fromEnd[i] - diagonal(i)); residual < least {
			twist, least = i, residual
		}
	}
	v := s.vector[:n+1]
	v[twist] = 1
	for i := twist - 1; i >= 0; i-- {
		v[i] = -s.coupling[i] / s.fromTop[i] * v[i+1]
	}
	for i := twist + 1; i <= n; i++ {
		v[i] = -s.coupling[i-1] / s.fromEnd[i] * v[i-1]
	}
	// The first entry keeps its sign even if it has underflowed.
	floats.Scale(math.Copysign(1/math.Sqrt(floats.Dot(v, v)), v[0]), v)
	return v
}
