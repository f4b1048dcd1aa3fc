package polling

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func solve(t testing.TB, s System) Result {
	t.Helper()
	result, err := s.Solve(t.Context())
	if err != nil {
		t.Fatalf("%v\nin %+v", err, s)
	}
	return result
}

func waitsOf(t testing.TB, s System) []float64 {
	t.Helper()
	var waits []float64
	for _, q := range solve(t, s).Queues {
		waits = append(waits, q.MeanWait)
	}
	return waits
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if got != want && !(math.Abs(got/want-1) <= tolerance) {
		t.Errorf("%s is %.12g, want %.12g", what, got, want)
	}
}

// percentErrors is a sample of absolute errors, in percent.
type percentErrors []float64

func (e *percentErrors) add(got, want float64) { *e = append(*e, 100*math.Abs(got/want-1)) }

func (e percentErrors) quantile(p float64) float64 {
	return stat.Quantile(p, stat.Empirical, slices.Sorted(slices.Values(e)), nil)
}

func (e percentErrors) String() string {
	if len(e) == 0 {
		return "none"
	}
	return fmt.Sprintf("%.2f / %.2f / %.1f%% of %d", e.quantile(0.5), e.quantile(0.9), e.quantile(1), len(e))
}

func (e percentErrors) require(t *testing.T, what string, median, ninetieth float64) {
	t.Helper()
	if len(e) > 0 && !(e.quantile(0.5) <= median && e.quantile(0.9) <= ninetieth) {
		t.Errorf("%s: median / 90th percentile / worst error is %v, want at most %v / %v", what, e, median, ninetieth)
	}
}

// family describes random systems.
type family struct {
	arrivalSCVs []float64
	limits      []int // or gated, or exhaustive
	equalRates  bool
}

const gated, exhaustive = -1, -2

var (
	poissonSCV = []float64{1}
	mixedSCVs  = []float64{0.25, 0.5, 0.8, 1, 2, 4, 8}
	anyLimits  = []int{1, 1, 2, 5, gated, exhaustive}
)

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 1)) }

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

func logUniform(r *rand.Rand, lo, hi float64) float64 { return lo * math.Pow(hi/lo, r.Float64()) }

func (q Queue) withLimit(limit int) Queue {
	switch limit {
	case gated:
		q.Discipline, q.Limit = Gated, 0
	case exhaustive:
		q.Discipline, q.Limit = Exhaustive, 0
	default:
		q.Discipline, q.Limit = Limited, limit
	}
	return q
}

// draw returns n queues, of which the busiest has the given stress.
func (f family) draw(r *rand.Rand, n int, stress float64) System {
	var s System
	perSwitch := logUniform(r, 0.05, 5) / float64(n)
	var load, switchover, visitRate float64
	for range n {
		rate := 1.0
		if !f.equalRates {
			rate = logUniform(r, 0.3, 3)
		}
		q := Queue{
			Arrivals:   gaps(rate, pick(r, f.arrivalSCVs...)),
			Service:    law(logUniform(r, 0.5, 2), pick(r, 0, 0.5, 1, 2, 4)),
			Switchover: law(perSwitch*logUniform(r, 0.5, 2), pick(r, 0.0, 0, 1)),
		}.withLimit(pick(r, f.limits...))
		load += rate * q.Service.Mean()
		switchover += q.Switchover.Mean()
		visitRate = max(visitRate, rate/q.limit())
		s.Queues = append(s.Queues, q)
	}
	factor := stress / (load + switchover*visitRate)
	return s.changed(func(q *Queue) { q.Arrivals = q.Arrivals.Scale(1 / factor) })
}

func (s System) changed(change func(*Queue)) System {
	s.Queues = slices.Clone(s.Queues)
	for i := range s.Queues {
		change(&s.Queues[i])
	}
	return s
}

func (s System) by(m Method) System {
	s.Method = m
	return s
}
