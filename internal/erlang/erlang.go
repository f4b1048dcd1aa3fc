// Package erlang holds Erlang's formulas for Poisson arrivals at a whole number
// of servers, at least 1. The traffic in erlangs, finite and >= 0, is the arrival
// rate times the mean service time. A probability below 1e-300 comes out as 0.
package erlang

// B returns the share of arrivals lost when there is no waiting room. It sums the
// series for 1/B from its top term down, so that it forms no power or factorial
// and needs only some multiple of sqrt(erlangs) terms.
func B(servers, erlangs float64) float64 {
	if erlangs == 0 {
		return 0
	}
	sum, term := 1.0, 1.0
	for k := servers; k >= 1 && (k >= erlangs || term >= 1e-18*sum); k-- {
		term *= k / erlangs
		if sum += term; sum > 1e300 {
			return 0
		}
	}
	return 1 / sum
}

// C returns the share of arrivals that wait when service is exponential and the
// room unlimited. It is 1 for a queue with no steady state.
func C(servers, erlangs float64) float64 {
	if erlangs >= servers {
		return 1
	}
	b := B(servers, erlangs)
	return min(1, servers*b/(servers-erlangs+erlangs*b))
}
