package window

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// Moments holds the first three moments, or cumulants, of a backlog or a wait.
type Moments [3]float64

// overshoot returns the first three moments of max(X - EX - margin, 0) for a
// margin >= 0, where X has the cumulants k.
//
// X is taken as the beta law with those cumulants, which respects peak rates,
// or as the gamma law with the first three if no beta has so heavy a tail.
func overshoot(k Cumulants, margin float64) Moments {
	if !(k[1] > 0) {
		return Moments{}
	}
	sd := math.Sqrt(k[1])
	z, skew, kurtosis := margin/sd, k[2]/k[1]/sd, k[3]/k[1]/k[1]
	if z > 8+20*max(0, skew) {
		return Moments{} // below e^-30 of the standard deviation
	}
	// The law's density f satisfies (kernel f)' = -z f, for the quadratic
	// kernel(z) = 1 - bend + tilt z + bend z^2. Each moment then follows from
	// the two before it.
	var tail, edge float64 // P(Z > z) and kernel(z) f(z)
	var bend, tilt float64
	if light := 1.5*skew*skew - kurtosis; light > 0 && 3*(kurtosis-skew*skew+2) < maxBetaShape*light {
		shape := max(3*(kurtosis-skew*skew+2)/light, 1e-3)
		bend, tilt = -1/shape, skew*(shape+2)/(2*shape)
		tail, edge = betaTail(shape, skew, z)
	} else {
		skew = max(skew, 2/math.Sqrt(maxBetaShape))
		tilt = skew / 2
		tail, edge = gammaTail(skew, z)
	}
	if tail == 0 {
		return Moments{}
	}
	kernel, slope := 1-bend+(tilt+bend*z)*z, tilt+2*bend*z
	first := max(0, edge-z*tail)
	second := max(0, (kernel*tail+(slope-z)*first)/(1-bend))
	third := max(0, (2*kernel*first+(2*slope-z)*second)/(1-2*bend))
	return Moments{first * sd, second * k[1], third * k[1] * sd}
}

// maxBetaShape is where a beta law has become a gamma for our purposes.
const maxBetaShape = 1e4

// betaTail returns the tail and the kernel times the density at z, for the
// standardised beta law whose two parameters add up to shape.
func betaTail(shape, skew, z float64) (tail, edge float64) {
	lean := (shape + 2) * skew
	width := math.Sqrt(lean*lean+16*(shape+1)) / 2
	// The mean and its complement, without cancellation at large skew.
	mean := 4 * (shape + 1) / (width * (2*width + math.Abs(lean)))
	rest := 1 - mean
	if lean < 0 {
		mean, rest = rest, mean
	}
	x, y := mean+z/width, rest-z/width
	if y <= 0 {
		return 0, 0
	}
	a, b := shape*mean, shape*rest
	power := math.Exp(a*math.Log(x) + b*math.Log(y) - mathext.Lbeta(a, b))
	return mathext.RegIncBeta(b, a, min(y, 1)), power * width / shape
}

// gammaTail is betaTail for the standardised gamma law.
func gammaTail(skew, z float64) (tail, edge float64) {
	root := 2 / skew
	shape := root * root
	y := shape + z*root
	logGamma, _ := math.Lgamma(shape)
	return mathext.GammaIncRegComp(shape, y), math.Exp(shape*math.Log(y)-y-logGamma) / root
}
