package polling

import (
	"fmt"

	"github.com/teletraffic/teletraffic"
)

// Where the approximations are weak; docs/polling.md has the measurements.
const (
	leastMeasuredSCV = 0.25
	mostMeasuredSCV  = 8
	smoothSCV        = 0.75
	burstySCV        = 1.5
	dominantShare    = 0.4 // of the load
	heavyStress      = 0.7
	criticalStress   = 0.99
)

func (s System) warnings(result Result, stable ring) []teletraffic.Warning {
	var warnings []teletraffic.Warning
	warn := func(kind teletraffic.WarningKind, place, message string) {
		warnings = append(warnings, teletraffic.Warning{Kind: kind, Place: place, Message: message})
	}
	for i, q := range result.Queues {
		if q.Overloaded {
			warn(teletraffic.WarnOverload, s.place(i), fmt.Sprintf(
				"overloaded: %.4g arrive per unit time and %.4g are served", s.Queues[i].Arrivals.Rate(), q.Throughput))
		}
	}
	if result.Exact {
		return warnings
	}
	switch result.Method {
	case DescendantSet:
		for _, st := range stable.stations {
			if !poisson(&st) {
				warn(teletraffic.WarnIgnored, s.place(st.index),
					fmt.Sprintf("arrivals of SCV %.4g are taken to be Poisson", st.arrivalSCV))
			}
		}
	case Pair:
		for _, st := range stable.stations {
			if weakness := pairWeakness(stable, &st, result.Queues[st.index].Stress); weakness != "" {
				warn(teletraffic.WarnWeakMethod, s.place(st.index), weakness)
			}
		}
	default:
		if weakness := publishedWeakness(result.Method, stable); weakness != "" {
			warn(teletraffic.WarnWeakMethod, "", weakness+"; the default method is more accurate")
		}
	}
	return warnings
}

// pairWeakness says why s makes the pair method less accurate than usual, if it does.
func pairWeakness(r ring, s *station, stress float64) string {
	dominant := len(r.stations) > 1 && s.load() > dominantShare*r.load
	switch {
	case stress > criticalStress:
		return "within 1% of overload, where the wait is very sensitive and the method has not been measured"
	case s.arrivalSCV < leastMeasuredSCV || s.arrivalSCV > mostMeasuredSCV:
		return fmt.Sprintf("arrivals of SCV %.4g are outside the range %v to %v for which the method was calibrated",
			s.arrivalSCV, leastMeasuredSCV, mostMeasuredSCV)
	case !s.limited() && (s.arrivalSCV < smoothSCV || s.arrivalSCV > burstySCV):
		return "a gated or exhaustive queue has arrivals far from Poisson: waits may be out by 35%"
	case dominant && s.arrivalSCV < smoothSCV:
		return "smooth arrivals bring much of the work: waits may be out by 25%"
	case dominant && s.limited() && s.limit > 1:
		return "a queue with a Limit above 1 brings much of the work: waits may be out by 45%"
	case dominant && !s.limited() && !r.every(unlimited):
		return "a gated or exhaustive queue brings much of the work, beside limited ones: waits may be out by 45%"
	}
	return ""
}

func publishedWeakness(m Method, r ring) string {
	switch {
	case !r.every(poisson):
		return "with arrivals that are not Poisson, waits may be out by 100%"
	case r.stress > heavyStress:
		return "in heavy traffic, waits may be out by 50% or more"
	case m == Kuehn:
		return "waits may be 25% too low even in moderate traffic"
	}
	return ""
}
