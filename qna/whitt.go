package qna

import (
	"context"
	"math"

	"github.com/teletraffic/teletraffic"
)

// mergeWeight returns how much of its parts' excess variability a merged flow
// shows to a queue; the rest looks Poisson. concentration is the sum of the
// parts' squared shares.
func mergeWeight(load, concentration float64) float64 {
	return 1 / (1 + 4*(1-load)*(1-load)*max(0, 1/concentration-1))
}

// departureLine gives the departures' SCV less 1 as a linear function of the
// arrivals' SCV less 1.
func departureLine(load, servers, serviceSCV float64) (slope, intercept float64) {
	return 1 - load*load, load * load * (serviceSCV - 1) / math.Sqrt(servers)
}

// propagateSCV solves Whitt's linear equations for the arrival SCVs. The
// unknowns are the SCVs less 1, so that a Poisson network comes out exactly.
func (m *model) propagateSCV(ctx context.Context) error {
	type line struct{ rate, slope, intercept float64 }
	leaving := make([]line, len(m.stations)) // packed, for it is read at random
	for j := range leaving {
		s := &m.stations[j]
		slope, intercept := departureLine(min(s.load, 1), s.servers, max(s.serviceSCV, m.method.serviceFloor()))
		leaving[j] = line{s.rate * s.multiplier, s.multiplier * slope, s.multiplier*intercept + (s.multiplier - 1)}
	}
	system, excess := m.system("the arrival SCVs", 1), m.externalExcess()
	for j := range int32(len(excess)) {
		s := &m.stations[j]
		if !s.queues() {
			continue
		}
		share := s.external / s.rate
		sum, concentration := share*excess[j], share*share
		first, end := m.graph.Into(j)
		for a := first; a < end; a++ {
			from, split := leaving[m.graph.From[a]], m.graph.Weight[a]
			share = from.rate * split / s.rate
			concentration += share * share
			sum += share * split * from.intercept
			system.Gain[a] = share * split * from.slope
		}
		weight := mergeWeight(s.load, concentration)
		excess[j] = weight * sum
		for a := first; a < end; a++ {
			system.Gain[a] *= weight
		}
	}
	if err := system.Solve(ctx, excess); err != nil {
		return err
	}
	for j, x := range excess {
		if !(x <= maxArrivalSCV) {
			return &teletraffic.NoConvergenceError{Package: packageName, What: "the arrival SCV of " + m.place(j), Iterations: 1}
		}
		m.stations[j].arrivalSCV = max(0, 1+x)
	}
	return nil
}

// externalExcess returns the SCV, less 1, of each node's merged sources.
func (m *model) externalExcess() []float64 {
	excess, concentration := make([]float64, len(m.stations)), make([]float64, len(m.stations))
	for _, source := range m.streams {
		if s := &m.stations[source.node]; s.queues() && source.rate > 0 {
			share := source.rate / s.external
			excess[source.node] += source.count * share * source.excess()
			concentration[source.node] += source.count * share * share
		}
	}
	for j := range excess {
		if excess[j] != 0 {
			excess[j] *= mergeWeight(m.stations[j].load, concentration[j])
		}
	}
	return excess
}
