package qna

import (
	"fmt"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
)

// exact reports whether the mean waits are exact. The exponential nodes then
// form a network of product form, whose departures are Poisson, and the others
// are M/G/1 queues fed by it.
func (m *model) exact() bool {
	if slices.ContainsFunc(m.streams, func(s stream) bool { return s.rate > 0 && !s.poisson }) {
		return false
	}
	feeds := make([]bool, len(m.stations))
	for _, from := range m.graph.From {
		feeds[from] = true
	}
	for j, general := range m.generalService() {
		s := &m.stations[j]
		if s.overloaded || s.rate > 0 && (s.multiplier != 1 || general && (feeds[j] || s.servers > 1 || s.moveOn < 1)) {
			return false
		}
	}
	return true
}

// generalService marks the nodes whose service is not one exponential.
func (m *model) generalService() []bool {
	general := make([]bool, len(m.stations))
	if !m.fixedRoutes() {
		for j, node := range m.Nodes {
			general[j] = !check.IsExponential(node.Service)
		}
	}
	for _, flow := range m.Flows {
		for _, visit := range flow.Route {
			if service := m.serviceAt(visit); service.Mean() != m.stations[visit.Node].meanService || !check.IsExponential(service) {
				general[visit.Node] = true
			}
		}
	}
	return general
}

// inlet sums up the sources that enter at a node.
type inlet struct {
	peak   float64 // their greatest joint rate
	bursty bool
}

// weakness is a region in which the waits deserve less trust.
type weakness struct {
	message string
	applies func(s *station, sources inlet) bool
}

func (m *model) weaknesses() []weakness {
	dispersion := m.method == Dispersion
	return []weakness{{
		"a multiplier is handled by Whitt's method, and its accuracy has not been measured",
		func(s *station, _ inlet) bool { return s.multiplier != 1 },
	}, {
		"the on-off sources together stay below the capacity even at their peak, so the wait may be much overstated",
		func(s *station, sources inlet) bool { return sources.bursty && sources.peak <= s.capacity() },
	}, {
		"Whitt's method ignores how long bursts last, so waits from here on may be wrong by a large factor",
		func(_ *station, sources inlet) bool { return sources.bursty && !dispersion },
	}, {
		"most customers come straight back by way of other nodes, so the wait may be wrong by a factor of two",
		func(s *station, _ inlet) bool { return s.feedback > 0.6 },
	}, {
		"the arrival or service SCV is above 20, where the accuracy has not been measured",
		func(s *station, _ inlet) bool { return max(s.arrivalSCV, s.serviceSCV) > 20 },
	}, {
		"with over 20 servers and arrivals far from Poisson the wait may be wrong by a large factor, and is understated if they are bursty",
		func(s *station, _ inlet) bool { return s.servers > 20 && math.Abs(s.arrivalSCV-1) > 0.25 },
	}}
}

// nodeWarnings names every overloaded node, and the first node with each weakness.
func (m *model) nodeWarnings() (warnings []teletraffic.Warning) {
	for j := range m.stations {
		if s := &m.stations[j]; s.overloaded {
			warnings = append(warnings, teletraffic.Warning{
				Kind: teletraffic.WarnOverload, Place: m.place(j),
				Message: fmt.Sprintf("the load is %.4g, so the queue grows without bound", s.load),
			})
		}
	}
	inlets := make([]inlet, len(m.stations))
	for _, source := range m.streams {
		if in := &inlets[source.node]; source.rate > 0 {
			in.peak += source.count * source.peak
			in.bursty = in.bursty || source.bursty
		}
	}
	for _, weak := range m.weaknesses() {
		warnings = append(warnings, weakAt(len(inlets), weak.message, m.place, func(j int) bool {
			return m.stations[j].queues() && weak.applies(&m.stations[j], inlets[j])
		})...)
	}
	return warnings
}

// routeWarnings names the first route that comes back to a node.
func (m *model) routeWarnings() []teletraffic.Warning {
	const message = "the route comes back to a node, where its waits are not independent, so the variance and percentiles of its sojourn may be much too low"
	lastRoute := make([]int, len(m.stations)) // plus 1
	place := func(k int) string { return check.Place("Flows", k, m.Flows[k].Name) }
	return weakAt(len(m.Flows), message, place, func(k int) bool {
		for _, visit := range m.Flows[k].Route {
			if lastRoute[visit.Node] == k+1 && m.stations[visit.Node].queues() {
				return true
			}
			lastRoute[visit.Node] = k + 1
		}
		return false
	})
}

// weakAt returns one warning for all of the n places that are weak, or none.
func weakAt(n int, message string, place func(int) string, weak func(int) bool) []teletraffic.Warning {
	first, count := n, 0
	for i := range n {
		if weak(i) {
			first, count = min(first, i), count+1
		}
	}
	if count == 0 {
		return nil
	}
	if count > 1 {
		message += fmt.Sprintf(" (and likewise at %d more)", count-1)
	}
	return []teletraffic.Warning{{Kind: teletraffic.WarnWeakMethod, Place: place(first), Message: message}}
}
