package polling

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/teletraffic/teletraffic"
)

var long = flag.Bool("long", false, "simulate more systems for longer, for the figures in docs/polling.md")

// simulate returns the mean waits of a run that serves the given number of
// customers. It shares nothing with the formulas. Each queue keeps only the
// arrival time of its oldest customer, who may be yet to come.
func simulate(s System, customers int, r *rand.Rand) []float64 {
	n := len(s.Queues)
	oldest, waits, counts := make([]float64, n), make([]float64, n), make([]float64, n)
	constantCycle := 0.0 // of an empty system; NaN unless every switchover is constant
	for i, q := range s.Queues {
		oldest[i] = q.Arrivals.Draw(r)
		constantCycle += q.Switchover.Mean()
		if q.Switchover.SCV() > 0 {
			constantCycle = math.NaN()
		}
	}
	for now, served := 0.0, 0; served < customers; {
		if idle := slices.Min(oldest) - now; idle > constantCycle {
			now += math.Floor(idle/constantCycle) * constantCycle
		}
		for i := range s.Queues {
			q, gate := &s.Queues[i], now
			for k := 0; oldest[i] <= gate && (q.Discipline != Limited || k < max(q.Limit, 1)); k++ {
				if served++; served > customers/20 {
					waits[i] += now - oldest[i]
					counts[i]++
				}
				oldest[i] += q.Arrivals.Draw(r)
				now += q.Service.Draw(r)
				if q.Discipline != Gated {
					gate = now
				}
			}
			now += q.Switchover.Draw(r)
		}
	}
	for i := range waits {
		waits[i] /= counts[i]
	}
	return waits
}

// TestAgainstSimulation covers what the reference file does not. The first
// family is solved exactly, and so shows the simulation's own noise.
func TestAgainstSimulation(t *testing.T) {
	systems, customers := 10, 400_000
	if *long {
		systems, customers = 30, 2_000_000
	}
	for _, c := range []struct {
		name              string
		family            family
		median, ninetieth float64
	}{
		{"gated and exhaustive, Poisson", family{arrivalSCVs: poissonSCV, limits: []int{gated, exhaustive}}, 1.5, 4},
		{"gated, renewal", family{arrivalSCVs: mixedSCVs, limits: []int{gated}}, 5, 13},
		{"exhaustive, renewal", family{arrivalSCVs: mixedSCVs, limits: []int{exhaustive}}, 6, 15},
		{"all disciplines, Poisson", family{arrivalSCVs: poissonSCV, limits: anyLimits}, 3, 8},
		{"all disciplines, renewal", family{arrivalSCVs: mixedSCVs, limits: anyLimits}, 5, 13},
		{"1-limited, renewal", family{arrivalSCVs: mixedSCVs, limits: []int{1}}, 2.5, 6},
		{"1-limited, SCV 0 to 20", family{arrivalSCVs: []float64{0, 0.1, 1, 20}, limits: []int{1}}, 3, 8},
		{"1-limited, SCV 0 and 0.1", family{arrivalSCVs: []float64{0, 0.1}, limits: []int{1}}, 5, 13},
	} {
		r := seeded(7)
		var errs, unwarned percentErrors
		for range systems {
			s := c.family.draw(r, pick(r, 2, 3, 4, 6, 8), 0.3+0.55*r.Float64()).changed(func(q *Queue) {
				if q.Switchover.Mean() < 0.2 { // lets the simulation skip idle cycles
					q.Switchover = teletraffic.Constant(q.Switchover.Mean())
				}
			})
			result := solve(t, s)
			for i, want := range simulate(s, customers, seeded(r.Uint64())) {
				errs.add(result.Queues[i].MeanWait, want)
				if result.Warnings == nil {
					unwarned.add(result.Queues[i].MeanWait, want)
				}
			}
		}
		t.Logf("%-30s %v; without warnings %v", c.name, errs, unwarned)
		errs.require(t, c.name, c.median, c.ninetieth)
	}
}
