package finite

import (
	"math"

	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
)

// MaxPhases is the most rates that stand for a modulated source. Six reach
// beyond three standard deviations, and match eleven moments.
const MaxPhases = 6

// Phases is a rate of mean 0 and variance 1 that moves between neighbouring
// values, with the autocorrelation exp(-t).
type Phases struct {
	Count          int
	Rates, Weights [MaxPhases]float64
	// flux[i] is the frequency of moves from phase i to i+1, and of moves back.
	flux [MaxPhases]float64
}

// Steady returns the single phase of a rate that does not move.
func Steady() Phases { return Phases{Count: 1, Weights: [MaxPhases]float64{1}} }

// NewPhases returns the phases with the given skewness and excess kurtosis.
//
// They are the Gauss points of Meixner's family, which holds the binomial,
// Poisson, gamma and normal laws. A sum of up to five equal on-off sources is
// therefore reproduced exactly.
func NewPhases(skew, kurtosis float64) Phases {
	p := Phases{Count: 1}
	var coupling [MaxPhases]float64
	widening := min((kurtosis-skew*skew)/2, skew*skew/2+0.25)
	for ; p.Count < MaxPhases; p.Count++ {
		n := float64(p.Count)
		square := n * (1 + (n-1)*widening)
		if !(square > 1e-9) {
			break
		}
		p.Rates[p.Count], coupling[p.Count-1] = n*skew, math.Sqrt(square)
	}
	n := p.Count
	var vectors [MaxPhases * MaxPhases]float64
	var work [2 * MaxPhases]float64
	if !(gonum.Implementation{}).Dsteqr(lapack.EVTridiag, n, p.Rates[:], coupling[:], vectors[:], n, work[:]) {
		return Steady()
	}
	for i := range n {
		p.Weights[i] = max(vectors[i]*vectors[i], 1e-100)
	}
	// These fluxes pull the rate towards 0 in proportion to its size. Each is
	// summed over the phases on its own side of 0, where nothing cancels.
	for i := range n - 1 {
		var pull float64
		for j := range n {
			if above := p.Rates[i+1] > 0; above == (j > i) {
				pull += p.Weights[j] * math.Abs(p.Rates[j])
			}
		}
		p.flux[i] = pull / (p.Rates[i+1] - p.Rates[i])
	}
	return p
}
