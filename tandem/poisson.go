package tandem

import (
	"context"
	"math"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/erlang"
)

// poissonQueue is a valid, stable M/G/L queue. The load is per server.
type poissonQueue struct {
	load    float64
	service teletraffic.Dist
	servers int
}

// singleServerMoments is the Pollaczek-Khinchine formula and its sequel.
func singleServerMoments(load float64, service teletraffic.Dist) waitMoments {
	odds := load / (1 - load)
	mean := odds * service.Mean() * (1 + service.SCV()) / 2
	return waitMoments{chance: load, mean: mean, second: 2*mean*mean + odds*service.Moment(3)/(3*service.Mean())}
}

// waitProbability is Erlang's C formula.
func (q poissonQueue) waitProbability() float64 {
	return erlang.C(float64(q.servers), q.load*float64(q.servers))
}

// unit is the mean time between departures while all servers are busy.
func (q poissonQueue) unit() float64 { return q.service.Mean() / float64(q.servers) }

func (q poissonQueue) moments() waitMoments {
	if q.servers == 1 {
		return singleServerMoments(q.load, q.service)
	}
	// mean and second are the moments of a wait that is not zero, in units.
	n, idle := float64(q.servers), 1-q.load
	mean, second := 1/idle, 2/(idle*idle)
	if !check.IsExponential(q.service) {
		times := newMix(q.service, coarseCells).scaled(1 / q.service.Mean())
		first, firstSquared := times.residual().leastOf(n)
		first, firstSquared = n*first, n*n*firstSquared

		// The tail's equation makes the wait the time to the first departure,
		// in part, plus the wait at one fast server. That gives its shape.
		fast := singleServerMoments(q.load, q.service).scaled(1 / q.service.Mean())
		tailMean := first + fast.mean
		tailSecond := firstSquared + 2*first*fast.mean + fast.second
		mean = q.meanOverExponential(first) / idle
		second = tailSecond * (mean / tailMean) * (mean / tailMean)
	}
	p := q.waitProbability()
	return waitMoments{chance: p, mean: p * mean, second: p * second}.scaled(q.unit())
}

// meanOverExponential returns the mean wait over that of M/M/L, by Boxma,
// Cohen and Huffels. first is the mean time, in units, from a random moment at
// which all servers are busy to the first departure.
func (q poissonQueue) meanOverExponential(first float64) float64 {
	n, spread := float64(q.servers), 1+q.service.SCV()
	weight := max(0, (spread*n/first-n-1)/(n-1))
	// Cosmetatos's ratio grows without bound as the load falls. Holding it to
	// its true limit makes the whole formula exact in light traffic.
	constant := min(q.cosmetatos(), n/(n+1))
	return spread / (2*weight + (1-weight)/constant)
}

// cosmetatos approximates the mean wait of M/D/L over that of M/M/L.
func (q poissonQueue) cosmetatos() float64 {
	n := float64(q.servers)
	return (1 + (1-q.load)*(n-1)*(math.Sqrt(4+5*n)-2)/(16*q.load*n)) / 2
}

// solve sets a result's Method, Exact, Warnings and Wait.
func (q poissonQueue) solve(ctx context.Context) (QueueResult, error) {
	r := QueueResult{Method: PollaczekKhinchine, Exact: q.servers == 1 || check.IsExponential(q.service)}
	if q.servers > 1 {
		r.Method = BoxmaCohenHuffels
	}
	moments := q.moments()
	if moments.chance == 0 {
		return r, nil
	}
	times := newMix(q.service, coarseCells)
	tail, err := q.conditionalTail(ctx, times)
	if err != nil {
		return QueueResult{}, err
	}
	unit := q.unit()
	r.Wait = Wait{moments, math.Inf(1), func(x float64) float64 { return moments.chance * tail(x/unit) }}
	r.Warnings = append(tailWarnings(q.service, times), q.serverWarnings(moments)...)
	r.Exact = r.Exact && len(r.Warnings) == 0
	return r, nil
}

// serverWarnings tells where the approximation for several servers is weak.
func (q poissonQueue) serverWarnings(moments waitMoments) (warnings []teletraffic.Warning) {
	if q.servers == 1 || check.IsExponential(q.service) || moments.chance == 0 {
		return nil
	}
	few := 0.02
	if q.servers > 8 {
		few = 0.3
	}
	if moments.chance < few {
		warnings = append(warnings, warn(teletraffic.WarnWeakMethod,
			"only %.2g of packets wait at all; the mean wait may be off by 10%% or more, and tail probabilities by far more", moments.chance))
	}
	if q.service.SCV() > 4 {
		warnings = append(warnings, warn(teletraffic.WarnWeakMethod,
			"the service time has SCV %.3g; with several servers the wait may be off by 15%% or more", q.service.SCV()))
	}
	return warnings
}

// conditionalTail returns P(wait > x | wait > 0) for x in units. times stands
// for the service time.
func (q poissonQueue) conditionalTail(ctx context.Context, times mix) (func(x float64) float64, error) {
	if check.IsExponential(q.service) {
		return func(x float64) float64 { return math.Exp(-(1 - q.load) * x) }, nil
	}
	tail, err := solveTail(ctx, times.scaled(1/q.service.Mean()), q.load, q.servers)
	if err != nil {
		return nil, err
	}
	return tail.at, nil
}
