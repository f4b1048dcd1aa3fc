package qna

import (
	"math"

	"github.com/teletraffic/teletraffic/internal/erlang"
)

// maxArrivalSCV keeps the variance of a wait finite. No real flow comes near it.
const maxArrivalSCV = 1e80

// queue is a stable GI/G/m queue, known by two moments of gaps and services.
type queue struct {
	servers, load, meanService float64
	arrivalSCV, serviceSCV     float64
}

// wait approximates the wait. refined chooses, for several servers, Whitt's
// formulas of 1993 over those of 1983.
func (q queue) wait(refined bool) Wait {
	variability := (q.arrivalSCV + q.serviceSCV) / 2
	if variability == 0 || q.load == 0 {
		return Wait{}
	}
	// In M/M/m the share busy of the customers wait, on average for drain.
	busy := erlang.C(q.servers, q.servers*q.load)
	drain := q.meanService / (q.servers * (1 - q.load))
	w := Wait{mean: variability * busy * drain, probability: busy, delayedSCV: 1}
	switch {
	case q.servers == 1:
		w.mean *= q.smoothArrivalFactor()
		w.probability, w.delayedSCV = q.singleServerProbability(), q.delayedSCV()
	case refined && busy > 0:
		w.mean *= q.multiServerFactor()
		w.probability, w.delayedSCV = q.multiServerProbability(busy), q.delayedSCV()
	}
	if w.mean < 1e-300 {
		return Wait{}
	}
	// With many servers and regular traffic the probability can vanish far faster
	// than the mean, which would give the few who wait an absurdly long delay.
	w.probability = min(1, max(w.probability, w.mean/(100*max(1, variability)*drain), 1e-300))
	return w
}

// smoothArrivalFactor is the correction of Kraemer and Langenbach-Belz (1976).
func (q queue) smoothArrivalFactor() float64 {
	shortfall := 1 - q.arrivalSCV
	if shortfall <= 0 {
		return 1
	}
	return math.Exp(-2 * (1 - q.load) * shortfall * shortfall / (3 * q.load * (q.arrivalSCV + q.serviceSCV)))
}

// singleServerProbability is the chance of waiting, by the same authors.
func (q queue) singleServerProbability() float64 {
	load, arrival, service := q.load, q.arrivalSCV, q.serviceSCV
	spread := load * load * (4*arrival + service)
	sensitivity := 4 * load / (arrival + spread)
	if arrival <= 1 {
		sensitivity = (1 + arrival + load*service) / (1 - load + load*service + spread)
	}
	return load + (arrival-1)*load*(1-load)*sensitivity
}

// delayedSCV is the SCV of the wait of those who wait, as in M/G/1, with the
// third moment of a hyperexponential or gamma service.
func (q queue) delayedSCV() float64 {
	scv := q.serviceSCV
	third := (2*scv + 1) * (scv + 1)
	if scv >= 1 {
		third = 3 * scv * (scv + 1)
	}
	return 2*q.load - 1 + 4*(1-q.load)*third/(3*(scv+1)*(scv+1))
}

// multiServerFactor corrects the mean wait by interpolating between the
// corrections for M/D/m, D/M/m and equal SCVs (Whitt, 1993).
func (q queue) multiServerFactor() float64 {
	m, load, arrival, service := q.servers, q.load, q.arrivalSCV, q.serviceSCV
	shift := min(0.24, (1-load)*(m-1)*(math.Sqrt(4+5*m)-2)/(16*m*load))
	constantService := 1 + shift
	constantGaps := (1 - 4*shift) * math.Exp(-2*(1-load)/(3*load))
	equal := math.Pow(min(1, (constantService+constantGaps)/2), max(0, 2-arrival-service))
	if arrival >= service {
		return (4*(arrival-service)*constantService + service*equal) / (4*arrival - 3*service)
	}
	return ((service-arrival)*constantGaps + (service+3*arrival)*equal) / (2 * (arrival + service))
}

// multiServerProbability corrects busy, Erlang's chance of waiting, by normal
// approximations to the number in service (Whitt, 1993).
func (q queue) multiServerProbability(busy float64) float64 {
	m, load, arrival := q.servers, q.load, q.arrivalSCV
	spare := (1 - load) * math.Sqrt(m)
	peakedness := (arrival + q.serviceSCV) / (1 + q.serviceSCV)
	rescaled := func(peakedness float64) float64 {
		return min(1, math.Exp(math.Log(busy)+logNormalTail(spare/peakedness)-logNormalTail(spare)))
	}
	few := load*load*rescaled(peakedness) + (1-load*load)*rescaled((1+arrival)/2)
	margin := (m - m*load - 0.5) / math.Sqrt(m*load*peakedness)
	if m <= 6 || !(margin > 0.5) || arrival >= 1 {
		return few
	}
	many := arrival*few + (1-arrival)*math.Exp(logNormalTail(margin))
	if margin >= 1 {
		return many
	}
	blend := 2 * (1 - arrival) * (margin - 0.5)
	return blend*many + (1-blend)*few
}

// logNormalTail returns ln P(Z > x) for a standard normal Z, even where the
// probability itself underflows.
func logNormalTail(x float64) float64 {
	if x < 35 {
		return math.Log(math.Erfc(x/math.Sqrt2) / 2)
	}
	r := 1 / (x * x)
	return -x*x/2 - math.Log(x*math.Sqrt2*math.SqrtPi) + math.Log1p(-r*(1-3*r*(1-5*r*(1-7*r))))
}
