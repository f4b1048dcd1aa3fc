package polling

import (
	"context"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/infjson"
)

// Result is the steady state of a [System].
type Result struct {
	// Queues follows the order of [System.Queues].
	Queues []QueueResult
	// Load, MeanCycle and Overloaded are as in [Stability].
	Load       float64
	MeanCycle  float64
	Overloaded bool
	// Method is the method that gave the waits.
	Method Method
	// Exact reports whether the waits are exact for the system given.
	Exact bool
	// Warnings names the overloaded queues, and input on which Method is weak.
	Warnings []teletraffic.Warning
}

// QueueResult is the part of a [Result] about one queue. The times and the
// length of an overloaded queue are +Inf. The times of an idle queue are those
// that a rare customer would see.
type QueueResult struct {
	_ [0]func()
	// Name is [Queue.Name].
	Name string
	// MeanWait is the mean time from arrival to the start of service.
	MeanWait float64
	// MeanSojourn is the mean time from arrival to the end of service.
	MeanSojourn float64
	// MeanCustomers is the mean number present, including any in service.
	MeanCustomers float64
	// Load, Stress, Throughput and Overloaded are as in [QueueStability].
	Load       float64
	Stress     float64
	Throughput float64
	Overloaded bool
}

// MarshalJSON writes an infinity as the string "+Inf".
func (r Result) MarshalJSON() ([]byte, error) { return infjson.Marshal(r) }

// MarshalJSON writes an infinity as the string "+Inf".
func (q QueueResult) MarshalJSON() ([]byte, error) { return infjson.Marshal(q) }

// Solve validates s and finds the mean wait in each queue.
//
// Overloaded queues are flagged and warned of, and the rest are solved beside
// them. If no queue is stable the error is a [teletraffic.UnstableError], whose
// Load is the [QueueStability.Stress] of the queue that it names.
func (s System) Solve(ctx context.Context) (Result, error) {
	if err := s.Validate(); err != nil {
		return Result{}, err
	}
	if err := ctx.Err(); err != nil {
		return Result{}, err
	}
	all := s.stations()
	stability, err := s.stability(all)
	if err != nil {
		return Result{}, err
	}
	if !slices.ContainsFunc(stability.Queues, func(q QueueStability) bool { return !q.Overloaded }) {
		return Result{}, s.unstable(0, stability.Queues[0].Stress)
	}
	stable := stableRing(all, stability.Queues)
	method := s.Method.resolve(stable)
	waits, err := method.waits(ctx, stable)
	if err != nil {
		return Result{}, err
	}
	result := newResult(stability, stable, waits)
	result.Method, result.Exact = method, s.exact(method, stable)
	result.Warnings = s.warnings(result, stable)
	return result, nil
}

func (m Method) resolve(r ring) Method {
	switch {
	case m != DefaultMethod:
		return m
	case r.every(unlimited) && r.every(poisson):
		return DescendantSet
	}
	return Pair
}

// Below emptyStress customers never meet, and the methods would divide 0 by 0.
const emptyStress = 1e-30

// waits returns the mean wait at each station of r.
func (m Method) waits(ctx context.Context, r ring) ([]float64, error) {

	switch {
	case r.stress < emptyStress:
		return slices.Repeat([]float64{r.residualWork + r.residualSwitchover()}, len(r.stations)), nil
	case m == DescendantSet:
		return descendantSetWaits(ctx, r)
	case m == Pair:
		return pairWaits(ctx, r)
	}
	return publishedWaits(m, r), nil
}

func newResult(stability Stability, stable ring, waits []float64) Result {
	result := Result{
		Queues: make([]QueueResult, len(stability.Queues)),
		Load:   stability.Load, MeanCycle: stability.MeanCycle, Overloaded: stability.Overloaded,
	}
	inf := math.Inf(1)
	for i, q := range stability.Queues {
		result.Queues[i] = QueueResult{
			Name: q.Name, MeanWait: inf, MeanSojourn: inf, MeanCustomers: inf,
			Load: q.Load, Stress: q.Stress, Throughput: q.Throughput, Overloaded: q.Overloaded,
		}
	}
	for i, s := range stable.stations {
		q := &result.Queues[s.index]
		q.MeanWait, q.MeanSojourn = waits[i], waits[i]+s.service
		q.MeanCustomers = s.rate * q.MeanSojourn
	}
	return result
}

// exact reports whether m is exact for r. With queues that are alike and
// limited to 1, the conservation law alone settles the wait.
func (s System) exact(m Method, r ring) bool {
	covered := r.every(unlimited) || m != Kuehn && r.stations[0].limit == 1 && r.symmetric()
	return covered && r.every(func(st *station) bool {
		return poisson(st) && exponential(s.Queues[st.index].Arrivals)
	})
}

// exponential tells the exponential from other laws with an SCV of 1.
func exponential(d teletraffic.Dist) bool {
	for _, means := range []float64{0.5, 1, 3} {
		if x := means * d.Mean(); !math.IsInf(x, 1) && math.Abs(d.Survival(x)-math.Exp(-means)) > 1e-7 {
			return false
		}
	}
	return true
}
