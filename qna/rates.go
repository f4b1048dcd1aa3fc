package qna

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/flowgraph"
)

// findRates sets every station's rate and load.
func (m *model) findRates(ctx context.Context) error {
	offer, throttle := m.balance, m.throttleRouting
	if m.fixedRoutes() {
		offer, throttle = m.offerRoutes, m.throttleRoutes
	}
	if err := offer(ctx); err != nil {
		return err
	}
	if overload := m.overloadError(); overload != nil {
		if !m.AllowOverload {
			return overload
		}
		if err := throttle(ctx); err != nil {
			return err
		}
	}
	if m.fixedRoutes() {
		return m.aggregateRoutes(ctx)
	}
	return nil
}

// overloadError names the worst of the nodes whose load is 1 or more.
func (m *model) overloadError() error {
	const listed = 10
	var worst []int
	for j := range m.stations {
		if m.stations[j].load >= 1 {
			worst = append(worst, j)
			slices.SortStableFunc(worst, func(a, b int) int { return cmp.Compare(m.stations[b].load, m.stations[a].load) })
			worst = worst[:min(len(worst), listed)]
		}
	}
	var faults []error
	for _, j := range worst {
		faults = append(faults, &teletraffic.UnstableError{Package: packageName, Place: m.place(j), Load: m.stations[j].load})
	}
	return errors.Join(faults...)
}

// balance solves the rate equations of random routing. Stations marked as
// overloaded send on their capacity, and the others all that they receive.
func (m *model) balance(ctx context.Context) error {
	system := m.system("the arrival rates", negligibleRate)
	arriving := make([]float64, len(m.stations))
	for j := range int32(len(arriving)) {
		arriving[j] = m.stations[j].external
		for a, end := m.graph.Into(j); a < end; a++ {
			from := &m.stations[m.graph.From[a]]
			if gain := from.multiplier * m.graph.Weight[a]; from.overloaded {
				arriving[j] += gain * from.capacity()
			} else {
				system.Gain[a] = gain
			}
		}
	}
	if err := system.Solve(ctx, arriving); err != nil {
		return err
	}
	for j, rate := range arriving {
		m.stations[j].offer(rate)
	}
	return nil
}

// offer sets the station's load and rate from the rate of its arrivals.
func (s *station) offer(rate float64) {
	if rate < negligibleRate {
		rate = 0
	}
	s.load, s.rate = rate*s.meanStay()/s.servers, rate
	if s.load >= 1 {
		s.rate = s.capacity()
	}
}

// offerRoutes loads the nodes as if none held anything back.
func (m *model) offerRoutes(ctx context.Context) error {
	m.carried = make([][]float64, len(m.Flows))
	for k, flow := range m.Flows {
		m.carried[k] = make([]float64, len(flow.Route))
	}
	m.carryRoutes(slices.Repeat([]float64{1}, len(m.stations)))
	return ctx.Err()
}

// carryRoutes sets the loads and the carried rates, given the share of its
// arrivals that each node serves.
func (m *model) carryRoutes(served []float64) {
	for j := range m.stations {
		m.stations[j].load = 0
	}
	for k, flow := range m.Flows {
		rate := m.streams[k].totalRate()
		for i, visit := range flow.Route {
			m.stations[visit.Node].load += rate * m.serviceAt(visit).Mean()
			if rate *= served[visit.Node]; rate < negligibleRate {
				rate = 0
			}
			m.carried[k][i] = rate
		}
	}
	for j := range m.stations {
		m.stations[j].load /= m.stations[j].servers
	}
}

// eachVisit calls f for every visit that carries traffic.
func (m *model) eachVisit(f func(s *station, rate float64, service teletraffic.Dist)) {
	for k, flow := range m.Flows {
		for i, visit := range flow.Route {
			if rate := m.carried[k][i]; rate > 0 {
				f(&m.stations[visit.Node], rate, m.serviceAt(visit))
			}
		}
	}
}

// aggregateRoutes gives each station the mixture of its visits' services, and
// builds the graph from the routes' steps.
func (m *model) aggregateRoutes(ctx context.Context) error {
	// Running means stay exact when all the visits are alike.
	m.eachVisit(func(s *station, rate float64, service teletraffic.Dist) {
		if s.rate == 0 {
			s.meanService, s.serviceSCV = service.Mean(), 0
		}
		before := s.rate
		s.rate += rate
		if rate <= before {
			s.meanService += rate / s.rate * (service.Mean() - s.meanService)
		} else {
			s.meanService = service.Mean() + before/s.rate*(s.meanService-service.Mean())
		}
	})
	m.eachVisit(func(s *station, rate float64, service teletraffic.Dist) {
		ratio := service.Mean() / s.meanService
		s.serviceSCV += rate / s.rate * (ratio*ratio*service.SCV() + (ratio-1)*(ratio-1))
	})
	var arcs []flowgraph.Arc
	for k, flow := range m.Flows {
		for i, next := range flow.Route[1:] {
			if from, rate := flow.Route[i].Node, m.carried[k][i]; rate > 0 {
				arcs = append(arcs, flowgraph.Arc{From: int32(from), To: int32(next.Node), Weight: rate / m.stations[from].rate})
			}
		}
	}
	return m.setGraph(ctx, arcs)
}
