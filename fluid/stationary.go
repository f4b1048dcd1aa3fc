package fluid

import (
	"math"

	"github.com/teletraffic/teletraffic/internal/poisson"
)

// logFloor stands for the logarithm of a probability too small to matter.
const logFloor = -700

func logistic(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

// occupancy sums up a distribution on the states 0 to last.
type occupancy struct {
	last    float64
	mean    float64
	room    float64 // last - mean, kept apart for its digits
	logLast float64 // the logarithm of the last state's probability
}

// extended appends n states, each exp(logRatio) times as likely as the one
// before, in a time that does not depend on n.
func (o occupancy) extended(logRatio, n float64) occupancy {
	if n == 0 {
		return o
	}
	logOdds := o.logLast + logRatio + logGeometricSum(logRatio, n)
	added, kept := logistic(logOdds), logistic(-logOdds)
	return occupancy{
		last:    o.last + n,
		mean:    kept*o.mean + added*(o.last+1+geometricMean(logRatio, n)),
		room:    kept*(o.room+n) + added*geometricMean(-logRatio, n),
		logLast: math.Log(added) - logGeometricSum(-logRatio, n),
	}
}

// logGeometricSum returns the logarithm of the sum of exp(i*logRatio) for i
// from 0 to n-1.
func logGeometricSum(logRatio, n float64) float64 {
	if logRatio == 0 {
		return math.Log(n)
	}
	fall := -math.Abs(logRatio)
	return (n-1)*max(0, logRatio) + math.Log(math.Expm1(n*fall)/math.Expm1(fall))
}

// geometricMean returns the mean of i under the weights of [logGeometricSum].
func geometricMean(logRatio, n float64) float64 {
	if math.Abs(n*logRatio) < 1e-3 {
		return (n-1)/2 + logRatio*(n*n-1)/12
	}
	return 1/math.Expm1(-logRatio) - n/math.Expm1(-n*logRatio)
}

// erlangStates returns the states 0 to servers of M/M/c at an offered load in
// erlangs. The last one's probability is Erlang's B formula.
func erlangStates(servers int, offered float64) occupancy {
	o, blocking := occupancy{last: float64(servers)}, 1.0
	for j := 1.0; j <= o.last; j++ {
		passing := j / (j + offered*blocking)
		blocking = offered * blocking / (j + offered*blocking)
		o.mean, o.room = offered*passing, passing*(o.room+1)
	}
	o.logLast = max(logFloor, math.Log(blocking))
	return o
}

// limitedMarkov returns the log odds of x/places and of loss in M/M/c/K.
func limitedMarkov(servers, places int, logLoad float64) (fullness, loss float64) {
	o := erlangStates(servers, float64(servers)*math.Exp(logLoad)).extended(logLoad, float64(places-servers))
	return math.Log(o.mean / o.room), max(logFloor, o.logLast-math.Log(-math.Expm1(o.logLast)))
}

// embeddedStates is how many states of M/G/1/K are found one by one. Those
// that follow are taken as geometric, which they soon are.
const embeddedStates = 96

// limitedGeneral returns the log odds of x/places and of loss in M/G/1/K, for
// a service time of mean 1 with the given atoms. It uses the chain embedded at
// departures.
func limitedGeneral(values, weights []float64, places int, logLoad float64) (fullness, loss float64) {
	states := min(places, embeddedStates)
	load, arrivals := math.Exp(logLoad), poisson.NewMixture(states-1)
	for i, value := range values {
		arrivals.Add(load*value, weights[i])
	}
	none, more, excess := arrivals.Tails()
	left := append(make([]float64, 0, states), 1) // the law of the number that a departure leaves
	for j := 1; j < states; j++ {
		next := left[0] * more[j-1]
		for i := 1; i < j; i++ {
			next += left[i] * more[j-i]
		}
		for i := range left {
			left[i] *= none / (none + next) // as dividing next by none could overflow
		}
		left = append(left, next/(none+next))
	}
	o, lost := occupancy{last: float64(states - 1)}, 0.0
	for j, p := range left {
		o.mean += p * float64(j)
		o.room += p * float64(states-1-j)
		lost += p * excess[states-max(j, 1)]
	}
	logLost := math.Log(lost) // customers lost per service
	if last := left[states-1]; places > states && last < 1e-280 {
		o.room, logLost = o.room+float64(places-states), logFloor
	} else if places > states {
		o.logLast = math.Log(last)
		o = o.extended(min(-logFloor, math.Log(last/left[states-2])), float64(places-states))
		logLost += o.logLast - math.Log(last)
	}
	return math.Log((o.mean + float64(places)*math.Exp(logLost)) / (o.room + 1)), max(logFloor, logLost)
}
