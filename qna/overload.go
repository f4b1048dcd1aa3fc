package qna

import (
	"context"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic"
)

const (
	maxThrottleRounds = 10000
	// saturated is the load that counts as 1 behind an overloaded node, where a
	// node of equal capacity has a load of 1 give or take rounding.
	saturated = 1 - 1e-9
)

func throttleFailure() error {
	return &teletraffic.NoConvergenceError{
		Package: packageName, What: "the traffic through the overloaded nodes", Iterations: maxThrottleRounds,
	}
}

// throttleRouting finds which nodes stay overloaded when none sends on more
// than its capacity, after Goodman and Massey (1984). The rates are upper
// bounds throughout, so the overloaded set only shrinks.
func (m *model) throttleRouting(ctx context.Context) error {
	for j := range m.stations {
		m.stations[j].overloaded = m.stations[j].load >= saturated
	}
	m.relieve()
	for range maxThrottleRounds {
		if err := m.balance(ctx); err != nil {
			return err
		}
		if !m.relieve() {
			return nil
		}
	}
	return throttleFailure()
}

// relieve passes the rates downstream once, and reports whether that has
// brought any overloaded node below its capacity.
func (m *model) relieve() (relieved bool) {
	for component := range m.components.All() {
		for _, j := range component {
			s := &m.stations[j]
			arriving := s.external
			for a, end := m.graph.Into(j); a < end; a++ {
				from := &m.stations[m.graph.From[a]]
				arriving += from.rate * from.multiplier * m.graph.Weight[a]
			}
			if s.offer(arriving); s.overloaded && s.load < saturated {
				s.overloaded, relieved = false, true
			}
			s.overloaded = s.overloaded || s.load >= 1
		}
	}
	return relieved
}

// throttleRoutes finds the share of its arrivals that each node serves: 1/load
// if it is overloaded, for every route alike. Routes that come back make the
// plain iteration swing, so a node shortens its step whenever it overshoots.
func (m *model) throttleRoutes(ctx context.Context) error {
	served := slices.Repeat([]float64{1}, len(m.stations))
	step, lastGap := slices.Clone(served), make([]float64, len(served))
	for range maxThrottleRounds {
		worst := 0.0
		for j := range m.stations {
			s := &m.stations[j]
			s.overloaded = s.load >= saturated
			gap := -math.Log(max(1, s.load) * served[j])
			if gap*lastGap[j] < 0 {
				step[j] /= 2
			} else {
				step[j] = min(1, 1.2*step[j])
			}
			served[j] *= math.Exp(step[j] * gap)
			lastGap[j], worst = gap, max(worst, math.Abs(gap))
		}
		if worst < 1e-12 || ctx.Err() != nil {
			return ctx.Err()
		}
		m.carryRoutes(served)
	}
	return throttleFailure()
}
