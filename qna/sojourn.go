package qna

import (
	"math"
	"sync"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/infjson"
	"github.com/teletraffic/teletraffic/internal/roots"
)

// Sojourn is the distribution of the time spent waiting and being served, on
// one visit or along a route. It takes all the waits and services to be
// independent.
//
// The mean and variance are ready at once. The first call of another method
// convolves the parts, which takes a few milliseconds a visit and resolves
// times to about 0.5%. A Sojourn is safe to copy and to share between
// goroutines. The zero value is no time at all; through an overloaded node the
// time is +Inf.
type Sojourn struct {
	_              [0]func()
	mean, variance float64
	sum            *lazySum
}

var _ teletraffic.Distribution = Sojourn{}

// stage is one visit.
type stage struct {
	wait    Wait
	service teletraffic.Dist
}

type lazySum struct {
	stages []stage
	once   sync.Once
	table  *tailTable
}

// newSojourn takes the storage for its sum, so that a large result can allocate
// all of them at once.
func newSojourn(sum *lazySum, stages []stage) Sojourn {
	sum.stages = stages
	s := Sojourn{sum: sum}
	for _, visit := range stages {
		s.mean += visit.wait.Mean() + visit.service.Mean()
		s.variance += visit.wait.Variance() + visit.service.Variance()
	}
	return s
}

func (s Sojourn) table() *tailTable {
	if s.sum == nil || s.variance == 0 || math.IsInf(s.mean, 1) {
		return &tailTable{least: s.mean, greatest: s.mean}
	}
	s.sum.once.Do(func() { s.sum.table = convolve(s.sum.stages) })
	return s.sum.table
}

// Mean returns the expected time.
func (s Sojourn) Mean() float64 { return s.mean }

// Variance returns the variance of the time.
func (s Sojourn) Variance() float64 { return s.variance }

// StdDev returns the standard deviation of the time.
func (s Sojourn) StdDev() float64 { return math.Sqrt(s.variance) }

// CDF returns the probability of taking no longer than t.
func (s Sojourn) CDF(t float64) float64 { return 1 - s.Survival(t) }

// Survival returns the probability of taking longer than t.
func (s Sojourn) Survival(t float64) float64 { return s.table().survival(t) }

// Quantile returns the least t with CDF(t) >= p.
func (s Sojourn) Quantile(p float64) float64 { return s.InverseSurvival(1 - p) }

// InverseSurvival returns the least t with Survival(t) <= tail.
func (s Sojourn) InverseSurvival(tail float64) float64 {
	table := s.table()
	if table.least == table.greatest {
		return table.least
	}
	return roots.InverseSurvival(table.survival, tail, table.least, table.greatest, s.StdDev())
}

// MarshalJSON encodes the same summary as [Wait.MarshalJSON].
func (s Sojourn) MarshalJSON() ([]byte, error) { return infjson.Summary(s) }
