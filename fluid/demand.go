package fluid

import (
	"context"
	"math"
)

// demand is a rough forecast for a station, made before anything is solved by
// offering each flow's own rate to every node on its route.
type demand struct {
	mean        float64 // service time, over all customers
	variability float64 // (arrival SCV + service SCV) / 2, likewise
	peakRate    float64 // of arrivals
	meanDepth   float64 // the most work that is at all likely to be present, averaged over time
	peakDepth   float64 // and at its greatest
}

// forecast sets every station's demand and every visit's share.
func (l *layout) forecast(ctx context.Context) error {
	const intervals = defaultTimes - 1
	span := l.horizon / intervals
	var customers, work [intervals]float64
	for _, s := range l.stations {
		clear(customers[:])
		clear(work[:])
		total := 0.0
		for _, v := range s.visits {
			if err := ctx.Err(); err != nil {
				return err
			}
			v.share = v.backlog + tiny // so that idle flows share alike
			for i := range intervals {
				offered := v.rate.Integral(float64(i)*span, float64(i+1)*span)
				customers[i] += offered
				work[i] += offered * v.mean / s.servers
				v.share += offered
			}
			total += v.share
		}
		for _, v := range s.visits {
			v.share /= total
			s.demand.mean += v.share * v.mean
		}
		for _, v := range s.visits {
			s.demand.variability += v.share * (v.mean / s.demand.mean) * (v.residual / s.demand.mean)
		}
		s.forecastDepth(span, customers[:], work[:])
	}
	return l.fault
}

// forecastDepth adds to the backlog of a plain fluid the reach of its random
// part: an exponential tail in equilibrium, but no more than diffusion allows.
func (s *station) forecastDepth(span float64, customers, work []float64) {
	const tailExponent, deviations = 25, 7
	backlog, residual := 0.0, s.demand.variability*s.demand.mean/s.servers
	for _, v := range s.visits {
		backlog += v.backlog * v.mean / s.servers
	}
	done := backlog
	s.demand.peakDepth = backlog
	for i, offered := range work {
		done += offered
		backlog = max(0, backlog+offered-span)
		reach := deviations * math.Sqrt(2*residual*done)
		if load := offered / span; backlog == 0 && load < 1 {
			reach = min(reach, tailExponent*residual*math.Sqrt(load)/(1-load))
		}
		depth := backlog + reach + 10*residual
		s.demand.meanDepth += depth / float64(len(work))
		s.demand.peakDepth = max(s.demand.peakDepth, depth)
		s.demand.peakRate = max(s.demand.peakRate, customers[i]/span)
	}
}

// room returns the work below which a station is safely short of its buffer limit.
func (s *station) room() float64 {
	if s.BufferCustomers == 0 {
		return math.Inf(1)
	}
	shortest := math.Inf(1)
	for _, law := range s.laws {
		shortest = min(shortest, law.Mean())
	}
	return float64(s.BufferCustomers) * shortest / 2
}
