// Package poisson gives the law of the number of Poisson events in a fixed or a
// random time. Small probabilities keep their digits.
package poisson

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// negligible is as low as probabilities are followed.
const negligible = 1e-300

// Mass returns the probability of a whole number of events, given their mean.
func Mass(events, mean float64) float64 {
	if events == 0 {
		return math.Exp(-mean)
	}
	logFactorial, _ := math.Lgamma(events + 1)
	return math.Exp(events*math.Log(mean) - mean - logFactorial)
}

// Weights overwrites p with the probabilities of 0, 1, 2... events, until they
// have passed their peak and fallen to least, scaled to sum to 1. The mean must be
// at most 700, so that the first does not underflow.
func Weights(p []float64, mean, least float64) []float64 {
	p = p[:0]
	for mass := math.Exp(-mean); mass > least || float64(len(p)) <= mean+1 && mass > 0; mass *= mean / float64(len(p)) {
		p = append(p, mass)
	}
	floats.Scale(1/floats.Sum(p), p)
	return p
}

// Reach returns a number of events that is passed with a probability below 1e-300.
func Reach(mean float64) float64 { return mean + 40*math.Sqrt(mean) + 200 }

// Mixture is the number N of events in a time that takes one of several values,
// such as the arrivals during one service of an M/G/1 queue.
type Mixture struct {
	masses []float64
	// over is the chance of passing the last of masses, and excess the mean amount.
	over, excess float64
}

// NewMixture returns an empty mixture that tells apart the numbers from 0 to top.
func NewMixture(top int) *Mixture { return &Mixture{masses: make([]float64, top+1)} }

// Add mixes in a Poisson law of the given mean, with the given probability.
func (m *Mixture) Add(mean, weight float64) {
	top := float64(len(m.masses) - 1)
	start := min(math.Floor(mean), top)
	peak := weight * Mass(start, mean)
	var below, shortfall float64
	for k, mass := start, peak; k >= 0 && mass > negligible; k, mass = k-1, mass*(k/mean) {
		m.masses[int(k)] += mass
		below, shortfall = below+mass, shortfall+mass*(top-k)
	}
	if mean > top+1 { // most of the law is past the top, so complements are safe
		m.over += weight - below
		m.excess += weight*(mean-top) + shortfall
		return
	}
	k, mass := start+1, peak*(mean/(start+1))
	for ; k <= top && mass > negligible; k, mass = k+1, mass*(mean/(k+1)) {
		m.masses[int(k)] += mass
	}
	for ; mass > max(negligible, 1e-20*m.over); k, mass = k+1, mass*(mean/(k+1)) {
		m.over, m.excess = m.over+mass, m.excess+mass*(k-top)
	}
}

// Tails returns P(N = 0), and for k from 0 to top, P(N > k) and E max(N - k, 0).
func (m *Mixture) Tails() (none float64, over, excess []float64) {
	top := len(m.masses) - 1
	over, excess = make([]float64, top+1), make([]float64, top+1)
	over[top], excess[top] = m.over, m.excess
	for k := top - 1; k >= 0; k-- { // from the far end, so that nothing is subtracted
		over[k] = over[k+1] + m.masses[k+1]
		excess[k] = excess[k+1] + over[k]
	}
	return m.masses[0], over, excess
}
