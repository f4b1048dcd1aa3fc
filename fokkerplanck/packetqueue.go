package fokkerplanck

import (
	"math"

	"github.com/teletraffic/teletraffic/internal/roots"
)

// packetQueue is one link's traffic, in units of the mean packet.
type packetQueue struct {
	load, arrivalSCV, lengthSCV float64
}

// variability is the variance of the work that arrives, over its mean.
func (q packetQueue) variability() float64 { return q.arrivalSCV + q.lengthSCV }

func (q packetQueue) steady() bool { return q.variability() < 1e-30 }

// logExcess returns the logarithm of the share that no buffer could save.
func (q packetQueue) logExcess() float64 { return math.Log(max(0, (q.load-1)/q.load)) }

// logLossOf returns the logarithm of the share lost by a buffer of the given size
// in mean packets, whose limit is either on packets or on length.
func (q packetQueue) logLossOf(method Method, size float64, byLength bool) float64 {
	// lightLoad is where the check on the formula begins.
	const lightLoad = 0.1
	if q.steady() {
		return q.logExcess()
	}
	at := func(logLoad float64) float64 {
		return packetQueue{math.Exp(logLoad), q.arrivalSCV, q.lengthSCV}.logOverflow(method, size, byLength)
	}
	logLoss := q.logOverflow(method, size, byLength)
	// The formula divides by the load, so on an almost idle link it can rise to
	// 1. Less traffic never loses a greater share: hold it at its least value.
	if logLoad := math.Log(q.load); q.load < lightLoad && at(logLoad+0.01) < logLoss {
		_, top := roots.NearPeak(func(x float64) float64 { return -at(x) }, logLoad, math.Log(lightLoad), 1e-13)
		logLoss = min(logLoss, -top)
	}
	return clamp(logLoss, q.logExcess(), 0)
}

// logOverflow is the overflow of a diffusion whose density falls by a factor
// exp(decay) for each packet.
func (q packetQueue) logOverflow(method Method, size float64, byLength bool) float64 {
	variance := q.load * q.variability()
	decay := 2 * (1 - q.load) / variance
	if method != Plain && !byLength {
		size = max(size+q.variability()-1, size/2)
	}
	if method != Plain && q.load != 1 {
		decay = q.matchedDecay(byLength)
		variance = 2 * (1 - q.load) / decay
	}
	return math.Log(variance/(2*q.load*size)) - logMeanExp(decay*size)
}

// matchedDecay returns the true rate of decay of the queue's tail, if gaps and
// lengths are gamma. Counted in packets it is the root of
//
//	load E(arrivalSCV decay) = E(-lengthSCV decay),  E(x) = (exp(x) - 1)/x,
//
// and counted in work it is that root times either side.
func (q packetQueue) matchedDecay(byLength bool) float64 {
	logLoad := math.Log(q.load)
	gap := func(decay float64) float64 {
		return logLoad + logMeanExp(q.arrivalSCV*decay) - logMeanExp(-q.lengthSCV*decay)
	}
	// The gap rises with a slope of at most the variability.
	near := -logLoad / q.variability()
	far := 4 * near
	for gap(far)*logLoad > 0 {
		near, far = far, 16*far
	}
	decay := roots.Brent(gap, near, far, 0)
	if byLength {
		return decay * math.Exp(logMeanExp(-q.lengthSCV*decay))
	}
	return decay
}

// content returns the mean and variance of a plain diffusion with room for the
// packets that wait. The mean is the wait in mean sending times; with unlimited
// room and Poisson arrivals it is Pollaczek and Khinchine's formula.
func (q packetQueue) content(room float64) (mean, variance float64) {
	if q.load == 1 && math.IsInf(room, 1) {
		return room, room
	}
	if q.steady() {
		if q.load > 1 {
			return room, 0
		}
		return 0, 0
	}
	growth := 2 * (q.load - 1) / (q.load * q.variability())
	switch slope := growth * room; {
	case slope < -negligibleDrop:
		return -1 / growth, square(1 / growth)
	case slope > negligibleDrop:
		return room - 1/growth, square(1 / growth)
	default:
		k := newKernel(slope, 0, 0)
		return room * k.mean, room * room * k.variance
	}
}

// wait returns the mean and variance of the wait, in mean sending times, in a
// buffer of the given size whose limit is either on packets or on length.
func (q packetQueue) wait(size float64, byLength bool) (mean, variance float64) {
	room := max(0, size-1)
	mean, variance = q.content(room)
	if mean == 0 || math.IsInf(mean, 1) {
		return mean, mean
	}
	// A diffusion is never empty, but a link is. Giving the whole mean to the
	// packets that find it busy makes the variance exact for M/M/1.
	busy := min(1, q.load)
	variance = (variance + (1-busy)*mean*mean) / busy
	if !byLength {
		variance += mean * q.lengthSCV * (mean / room) // a full buffer fixes the packets ahead, not their lengths
	}
	return mean, variance
}
