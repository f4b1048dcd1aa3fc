package teletraffic

import "context"

// Model is a question about a queueing system, with an answer of type R.
type Model[R any] interface {
	// Validate reports the first fault in the model's fields, without
	// solving it.
	Validate() error
	// Solve validates the model and answers it.
	Solve(ctx context.Context) (R, error)
}

// Distribution is what every distribution in a result offers, as does [Dist].
//
// Probabilities outside [0, 1] are clamped. An argument of NaN gets the
// cautious answer: a CDF of 0, a survival of 1, the top of the range.
type Distribution interface {
	// Mean returns the expected value.
	Mean() float64
	// Variance returns the square of the standard deviation.
	Variance() float64
	// StdDev returns the standard deviation.
	StdDev() float64
	// CDF returns P(X <= x).
	CDF(x float64) float64
	// Survival returns P(X > x), keeping its digits where 1 - CDF would not.
	Survival(x float64) float64
	// Quantile returns the least x with CDF(x) >= p.
	Quantile(p float64) float64
	// InverseSurvival returns the least x with Survival(x) <= tail. It serves
	// for tails such as 1e-12, which Quantile cannot express accurately.
	InverseSurvival(tail float64) float64
}

// Progress is told what share of some long work is done, from 0 to 1. Calls
// never overlap and the share never falls, but they may come from any
// goroutine, and the work waits for them.
type Progress func(done float64)
