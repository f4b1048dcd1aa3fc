package tandem

import (
	"math"
	"slices"
)

// panelNodes is the number of coefficients of a panel's polynomial.
const panelNodes = 9

// polynomial holds coefficients, constant first, in a variable from -1 to 1.
type polynomial [panelNodes]float64

func (p *polynomial) at(u float64) float64 {
	sum := 0.0
	for _, c := range slices.Backward(p[:]) {
		sum = sum*u + c
	}
	return sum
}

// meanAbove returns the polynomial whose value at u is p's mean from u to 1.
func (p *polynomial) meanAbove() (mean polynomial) {
	sum := 0.0
	for k, c := range slices.Backward(p[:]) {
		sum += c / float64(k+1)
		mean[k] = sum
	}
	return mean
}

// roughness returns the size of p's last two Chebyshev coefficients, which
// estimates how far it is from the function that it interpolates.
func (p *polynomial) roughness() float64 {
	const last = panelNodes - 1
	return (math.Abs(p[last]) + 2*math.Abs(p[last-1])) / (1 << (last - 1))
}

// panelTail is a survival function that is a polynomial on each of a row of
// panels and exponential beyond them.
type panelTail struct {
	edges  []float64 // from 0; one more than there are panels
	panels []polynomial
	last   float64 // the value at the last edge
	decay  float64 // the rate of the exponential
}

func (t *panelTail) end() float64 { return t.edges[len(t.panels)] }

// local returns the variable of panel i at x.
func (t *panelTail) local(i int, x float64) float64 {
	return 2*(x-t.edges[i])/(t.edges[i+1]-t.edges[i]) - 1
}

func (t *panelTail) at(x float64) float64 {
	if x >= t.end() {
		return t.last * math.Exp(-t.decay*(x-t.end()))
	}
	if x == 0 {
		return 1
	}
	i := firstAbove(t.edges, x) - 1
	return max(t.last, t.panels[i].at(t.local(i, x)))
}
