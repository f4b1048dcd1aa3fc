package polling

import (
	"math"
	"slices"
)

// station is a queue reduced to the numbers that the formulas use.
type station struct {
	index               int // in System.Queues
	rate, arrivalSCV    float64
	service, serviceSCV float64
	switchover          float64
	switchoverVariance  float64
	limit               float64 // +Inf if gated or exhaustive
	gated               bool
}

func (s *station) load() float64          { return s.rate * s.service }
func (s *station) serviceSquare() float64 { return s.service * s.service * (1 + s.serviceSCV) }
func (s *station) limited() bool          { return !math.IsInf(s.limit, 1) }

// visitRate returns how often the server must come for the queue to keep up.
func (s *station) visitRate() float64 { return s.rate / s.limit }

func (s System) stations() []station {
	// An SCV this near 1 is rounding, and a switchover this short would
	// underflow when squared.
	const poissonTolerance, negligibleTime = 1e-8, 1e-100
	all := make([]station, len(s.Queues))
	for i, q := range s.Queues {
		all[i] = station{
			index: i, rate: q.Arrivals.Rate(), arrivalSCV: q.Arrivals.SCV(),
			service: q.Service.Mean(), serviceSCV: q.Service.SCV(),
			limit: q.limit(), gated: q.Discipline == Gated,
		}
		if math.Abs(all[i].arrivalSCV-1) < poissonTolerance {
			all[i].arrivalSCV = 1
		}
		if mean := q.Switchover.Mean(); mean > negligibleTime {
			all[i].switchover, all[i].switchoverVariance = mean, q.Switchover.Variance()
		}
	}
	return all
}

// ring is a system whose queues are all stable, with its totals.
type ring struct {
	stations           []station
	load               float64
	residualWork       float64 // what is left, on average, of the service in progress
	switchover         float64 // in a whole cycle
	switchoverVariance float64
	cycle              float64
	stress             float64 // that of the queue nearest to overload
}

func newRing(stations []station) ring {
	r := ring{stations: stations}
	visitRate := 0.0
	for i := range stations {
		s := &stations[i]
		r.load += s.load()
		r.residualWork += s.rate * s.serviceSquare() / 2
		r.switchover += s.switchover
		r.switchoverVariance += s.switchoverVariance
		visitRate = max(visitRate, s.visitRate())
	}
	r.cycle = r.switchover / (1 - r.load)
	r.stress = r.load + r.switchover*visitRate
	return r
}

// stableRing drops the overloaded queues, of which not all may be. Every visit
// to one serves its full limit, so to the rest it is just more switchover.
func stableRing(all []station, queues []QueueStability) ring {
	var stable []station
	var leading station // gathers what comes before the first stable queue
	for i, s := range all {
		if !queues[i].Overloaded {
			stable = append(stable, s)
			continue
		}
		before := &leading
		if len(stable) > 0 {
			before = &stable[len(stable)-1]
		}
		before.switchover += s.switchover + s.limit*s.service
		before.switchoverVariance += s.switchoverVariance + s.limit*s.service*s.service*s.serviceSCV
	}
	last := &stable[len(stable)-1]
	last.switchover += leading.switchover
	last.switchoverVariance += leading.switchoverVariance
	return newRing(stable)
}

// with returns a copy of r in which change has been applied to every station.
func (r ring) with(change func(*station)) ring {
	stations := slices.Clone(r.stations)
	for i := range stations {
		change(&stations[i])
	}
	return newRing(stations)
}

func (r ring) every(holds func(*station) bool) bool {
	for i := range r.stations {
		if !holds(&r.stations[i]) {
			return false
		}
	}
	return true
}

func poisson(s *station) bool   { return s.arrivalSCV == 1 }
func unlimited(s *station) bool { return !s.limited() }

// symmetric reports whether all the queues are alike.
func (r ring) symmetric() bool {
	model := r.stations[0]
	return r.every(func(s *station) bool {
		model.index = s.index
		return *s == model
	})
}

// perSwitchover returns x over the total switchover, or 0 if there is none.
func (r ring) perSwitchover(x float64) float64 {
	if r.switchover == 0 {
		return 0
	}
	return x / r.switchover
}

// residualSwitchover returns the mean wait when there is no traffic.
func (r ring) residualSwitchover() float64 {
	return (r.perSwitchover(r.switchoverVariance) + r.switchover) / 2
}

// conservation returns the weights and the total of the pseudo-conservation law
// of Boxma and Groenendijk, for queues that are all limited to 1: with Poisson
// arrivals the weighted sum of the mean waits equals the total.
func (r ring) conservation() (weights []float64, total float64) {
	squares := r.load * r.load
	for _, s := range r.stations {
		weights = append(weights, s.load()*(1-s.rate*r.cycle))
		squares += s.load() * s.load()
	}
	return weights, r.load*(r.residualWork/(1-r.load)+r.residualSwitchover()) + r.cycle*squares/2
}
