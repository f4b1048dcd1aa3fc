package finite

import (
	"math"

	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
)

const maxModes = 2*MaxPhases - 1

// Brownian is a queue whose content is a Brownian motion, with a drift and a
// variance that depend on the phase.
type Brownian struct {
	Phases Phases
	// SwitchRate is one over the correlation time of the phases.
	SwitchRate      float64
	Drift, Variance [MaxPhases]float64
}

// Modes holds the solutions of the form exp(exponent x) for the queue's
// density. They do not depend on the size of the buffer.
type Modes struct {
	phases, count int
	variance      [MaxPhases]float64
	exponents     [maxModes]float64 // rising
	// density[k][i] is mode k's density in phase i, and exchange[k][i] is in
	// proportion to its flow upwards in the phases up to i.
	density, exchange [maxModes][MaxPhases]float64
}

// Modes solves the quadratic eigenproblem of the density. The phases are
// reversible, so with densities and exchanges interleaved it is a symmetric
// tridiagonal one, and stays regular at zero mean drift.
func (b *Brownian) Modes() (m Modes, ok bool) {
	n := b.Phases.Count
	m.phases, m.count, m.variance = n, 2*n-1, b.Variance
	var coupling [maxModes]float64
	var scale [MaxPhases]float64
	for i := range n {
		m.exponents[2*i] = 2 * b.Drift[i] / b.Variance[i]
		scale[i] = math.Sqrt(2 / (b.Variance[i] * b.Phases.Weights[i]))
	}
	for i := range n - 1 {
		root := math.Sqrt(b.SwitchRate * b.Phases.flux[i])
		coupling[2*i], coupling[2*i+1] = root*scale[i], -root*scale[i+1]
	}
	var vectors [maxModes * maxModes]float64
	var work [2 * maxModes]float64
	ok = gonum.Implementation{}.Dsteqr(lapack.EVTridiag, m.count, m.exponents[:], coupling[:], vectors[:], m.count, work[:])
	for k := range m.count {
		for i := range n {
			m.density[k][i] = vectors[2*i*m.count+k] * scale[i] * b.Phases.Weights[i]
			if i < n-1 {
				m.exchange[k][i] = vectors[(2*i+1)*m.count+k]
			}
		}
	}
	return m, ok
}

// Decay returns the exponent of the tail, which is negative in overload.
func (m *Modes) Decay() float64 { return -m.exponents[m.phases-1] }

// Content is the steady state of a [Brownian] queue, phase by phase.
type Content struct {
	// Spilt is the rate of loss at the top of the buffer.
	Spilt [MaxPhases]float64
	// Moments[i][n] is the mean of the n-th power of the content, times the
	// indicator of phase i.
	Moments [MaxPhases][4]float64
}

// farDecay is the exponent beyond which a buffer is as good as unlimited.
const farDecay = 300

// Content reflects the queue at 0 and at size, which may be +Inf if it is stable.
func (m *Modes) Content(size float64) (c Content, ok bool) {
	decay := max(0, m.Decay())
	beyond := 1.0
	if decay*size > farDecay {
		beyond, size = math.Exp(farDecay-decay*size), farDecay/decay
	}
	// The modes that grow towards the top are as small as the density there.
	// Scaling them, and the equations at the top, keeps the digits of a rare loss.
	rare := math.Exp(-decay * size)
	n, count := m.phases, m.count
	var system [maxModes * maxModes]float64
	var top [maxModes]float64
	var powers [maxModes][4]float64
	for k := range count {
		y := m.exponents[k] * size
		bottom, weight := 1.0, 1.0
		if top[k] = math.Exp(min(0, y+decay*size)); y > 0 {
			bottom, weight = rare*math.Exp(-y), rare
		}
		for i := range n - 1 { // nothing flows through either end in any phase
			system[2*i*count+k], system[(2*i+1)*count+k] = bottom*m.exchange[k][i], top[k]*m.exchange[k][i]
		}
		for p, integral := range powerIntegrals(y) {
			powers[k][p] = weight * integral
		}
		for i := range n {
			system[(count-1)*count+k] += m.density[k][i] * powers[k][0]
		}
	}
	var amplitudes [maxModes]float64
	var pivots [maxModes]int
	amplitudes[count-1] = 1
	if !solveSmall(system[:], count, pivots[:count], amplitudes[:]) {
		return c, false
	}
	for i := range n {
		for k := range count {
			density, unit := amplitudes[k]*m.density[k][i], 1.0
			c.Spilt[i] += density * top[k]
			for p, integral := range powers[k] {
				c.Moments[i][p] += density * integral * unit
				unit *= size
			}
		}
		c.Spilt[i] = max(0, c.Spilt[i]*m.variance[i]/2/size*rare*beyond)
	}
	return c, c.Moments[0][0] >= -1e-6 // false for NaN
}

// solveSmall overwrites b with the solution of the n by n system a.
func solveSmall(a []float64, n int, pivots []int, b []float64) bool {
	lapack := gonum.Implementation{}
	if !lapack.Dgetf2(n, n, a, n, pivots) {
		return false
	}
	for i, p := range pivots {
		b[i], b[p] = b[p], b[i]
	}
	for i := range n {
		for j := range i {
			b[i] -= a[i*n+j] * b[j]
		}
	}
	for i := n - 1; i >= 0; i-- {
		for j := i + 1; j < n; j++ {
			b[i] -= a[i*n+j] * b[j]
		}
		b[i] /= a[i*n+i]
	}
	return true
}

// powerIntegrals returns the integrals over [0, 1] of x^n exp(y x), for n = 0
// to 3, divided by the largest value of the exponential.
func powerIntegrals(y float64) (integrals [4]float64) {
	start, end := math.Exp(-max(y, 0)), math.Exp(min(y, 0))
	if math.Abs(y) < 1 {
		for k, term := 0.0, start; math.Abs(term) > 1e-17; k++ {
			for n := range integrals {
				integrals[n] += term / (k + float64(n) + 1)
			}
			term *= y / (k + 1)
		}
		return integrals
	}
	integrals[0] = (end - start) / y
	for n := 1; n < len(integrals); n++ {
		integrals[n] = (end - float64(n)*integrals[n-1]) / y
	}
	return integrals
}
