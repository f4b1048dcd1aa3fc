package polling

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// publishedWaits returns the mean waits of queues limited to 1, by Kuehn,
// BoxmaMeister, Sarachik1 or Sarachik2. Equation numbers are those of
// Sarachik et al.
func publishedWaits(m Method, r ring) []float64 {
	if r.switchover == 0 {
		// Equation 18 is then 0/0, with a limit that a tiny switchover finds.
		r = r.with(func(s *station) { s.switchover = shortestTime * shortestTime })
	}
	kuehn, sarachik := kuehnCycles(r), sarachikCycles(r)
	waits := make([]float64, len(r.stations))
	servedCycles := make([]float64, len(r.stations))
	for i, s := range r.stations {
		served, skipped := r.conditionalCycles(i, func(j int) cyclePair {
			rate := r.stations[j].rate
			if m == Kuehn || m == BoxmaMeister {
				return cyclePair{rate * kuehn[i].served, rate * kuehn[i].skipped}
			}
			return cyclePair{
				min(1, rate*min(kuehn[i].served, kuehn[j].served, sarachik[j].served)),
				min(1, rate*max(kuehn[i].skipped, sarachik[i].skipped, sarachik[j].skipped)),
			}
		})
		servedCycles[i] = served.mean
		waits[i] = 1 / (1 - s.rate*served.mean) // equations 19 to 23
		if m == Kuehn || m == Sarachik2 {       // equation 18
			waits[i] = (skipped.square()/skipped.mean + s.rate*served.square()*waits[i]) / 2
		}
	}
	if m != Kuehn {
		weights, total := r.conservation()
		floats.Scale(total/floats.Dot(weights, waits), waits)
	}
	for i, s := range r.stations {
		waits[i] = correctForArrivals(&s, waits[i], servedCycles[i])
	}
	return waits
}

// cyclePair holds a figure for the cycles in which some queue is served, and
// for those in which it is found empty.
type cyclePair struct{ served, skipped float64 }

// kuehnCycles returns each queue's mean cycles by equations 7 and 8.
func kuehnCycles(r ring) []cyclePair {
	cycles := make([]cyclePair, len(r.stations))
	for i, s := range r.stations {
		spare := 1 - r.load + s.load()
		cycles[i] = cyclePair{(r.switchover + s.service) / spare, r.switchover / spare}
	}
	return cycles
}

// sarachikCycles returns each queue's mean cycles by equations 12 and 13.
func sarachikCycles(r ring) []cyclePair {
	var shares, loadShares, serviceShares float64
	for _, s := range r.stations {
		share := s.load() / (1 + s.load())
		shares += share
		loadShares += share * s.load()
		serviceShares += share * s.service
	}
	cycles := make([]cyclePair, len(r.stations))
	for i, s := range r.stations {
		spare := 1 - r.load + s.load()*(1-shares) + loadShares
		cycles[i] = cyclePair{(r.switchover + s.service*(1-shares) + serviceShares) / spare, r.switchover / spare}
	}
	return cycles
}

type cycleMoments struct{ mean, variance float64 }

func (c cycleMoments) square() float64 { return c.variance + c.mean*c.mean }

// add lengthens the cycle by a service at s that happens with the given chance.
func (c *cycleMoments) add(s *station, chance float64) {
	c.mean += chance * s.service
	c.variance += chance * s.service * s.service * (1 + s.serviceSCV - chance)
}

// conditionalCycles returns the moments of the cycles that do and do not serve
// queue i, from the chances that they serve each other queue: equations 14 to 17.
func (r ring) conditionalCycles(i int, chances func(j int) cyclePair) (served, skipped cycleMoments) {
	skipped = cycleMoments{r.switchover, r.switchoverVariance}
	served = skipped
	served.add(&r.stations[i], 1)
	for j := range r.stations {
		if j != i {
			chance := chances(j)
			served.add(&r.stations[j], chance.served)
			skipped.add(&r.stations[j], chance.skipped)
		}
	}
	return served, skipped
}

// correctForArrivals applies equation 26, which treats the queue as GI/G/1 with
// the served cycle for its service time. For smooth arrivals the equation can
// fall below zero; the wait is then 0.
func correctForArrivals(s *station, wait, servedCycle float64) float64 {
	busy, excess := s.rate*servedCycle, s.arrivalSCV-1
	wait += servedCycle * busy * excess / (2 * (1 - busy))
	if excess < 0 {
		wait *= math.Exp(-2 * (1 - busy) * excess * excess / (3 * busy * (s.arrivalSCV + s.serviceSCV)))
	}
	return max(0, wait)
}
