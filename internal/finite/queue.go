package finite

import (
	"math"

	"github.com/teletraffic/teletraffic/internal/window"
)

// Queue is a link with a limited buffer, in units in which the mean packet has
// length 1 and takes time 1.
//
// It is solved as a modulated Brownian motion, whose variance and buffer are
// chosen so that Poisson traffic loses what it does in M/G/1/K.
type Queue struct {
	Poisson
	// Places and Room limit the packets and their total length. Either may be +Inf.
	Places, Room float64
	// Crowding is 0 for one line. For a bundle that is taken as one fast line, it
	// is the chance of two or more lines free over that of just one.
	Crowding float64
	// Modulation is the traffic's departure from Poisson.
	Modulation window.Modulation
}

// Outcome is the steady state of a [Queue].
type Outcome struct {
	// Loss is the share of the offered work that is lost.
	Loss float64
	// ByLength reports that Room is the tighter limit, so that long packets are
	// lost more often; Decay is then the exponent of the density near the top.
	ByLength bool
	Decay    float64

	// arrivals[0] is what a stream of steady rate 1 meets, and arrivals[1] what
	// is added by following all of the modulation.
	arrivals [2]seen
	// Mean waits of Poisson traffic, exactly and as a Brownian motion.
	exactWait, brownianWait float64
}

// seen holds rates of arriving work, weighted by what it meets.
type seen struct {
	lost     float64
	accepted [4]float64 // times powers of the content
}

// meets mixes the arrivals of a stream that follows the modulation with the
// given gain: its share of the modulation over its mean rate.
func (o *Outcome) meets(gain float64) (s seen) {
	steady, swing := &o.arrivals[0], &o.arrivals[1]
	// The linear law fails for a stream that would have a negative rate.
	if swing.accepted[0] < 0 {
		gain = min(gain, -0.9*steady.accepted[0]/swing.accepted[0])
	}
	s.lost = max(steady.lost/2, steady.lost+gain*swing.lost)
	for n := range s.accepted {
		s.accepted[n] = max(steady.accepted[n]/20, steady.accepted[n]+gain*swing.accepted[n])
	}
	return s
}

// Exposure is in proportion to the loss of a stream with the given gain: its
// share of the modulation over its mean rate.
func (o *Outcome) Exposure(gain float64) float64 { return o.meets(gain).lost }

// Wait returns the mean wait of a stream with the given gain, and the ratios of
// the second moment to the first and of the third to the second.
func (o *Outcome) Wait(gain float64) window.Moments {
	a := o.meets(gain).accepted
	if !(a[1] > 0 && a[2] > 0) {
		return window.Moments{}
	}
	mean, size := a[1]/a[0], a[2]/a[1]
	corrected := o.exactWait*min(1, mean/o.brownianWait) + max(0, mean-o.brownianWait)*min(1, 2*o.exactWait)
	// A queue that stays near one level moves as a whole, and keeps its spread.
	shift := (corrected - mean) * math.Pow(min(1, mean/size), 4)
	return window.Moments{corrected, size + shift, a[3]/a[2] + shift}
}

const (
	// maxPlaces is the largest M/G/1/K that is solved exactly. Further places
	// only extend the exponential part of the density.
	maxPlaces = 128
	// maxLoad and minLoad bound the load at which the buffer is matched.
	maxLoad, minLoad = 20, 1e-9
)

// noisePower is the power of a phase's rate by which its noise grows. It was
// fitted to simulation.
const noisePower = -0.2

// Solve returns the queue's steady state.
func (q Queue) Solve() (o Outcome) {
	matched := q.Poisson
	matched.Load = min(max(q.Load, minLoad), maxLoad)
	theta, variance := matched.Decay()
	decay := matched.PacketDecay(theta)
	perPacket := 1.0 // the work for each packet in a full buffer
	if theta != 0 {
		perPacket = decay / theta
	}
	// About a packet of the room is taken by what has been sent, or is too small to use.
	places := max(1, q.Room/perPacket-1)
	if len(q.Lengths) == 1 {
		places = math.Floor(q.Room * (1 + 1e-12))
	}
	if o.ByLength = places < q.Places; !o.ByLength {
		places, variance, theta, perPacket = q.Places, variance/perPacket, decay, 1
	}

	solved := min(places, maxPlaces, max(1, math.Floor(400/math.Abs(decay))))
	whole := math.Floor(solved)
	at, oneMore := matched.Blocking(int(whole))
	at, oneMore = q.withSpareLines(at, matched.Load), q.withSpareLines(oneMore, matched.Load)
	size := matched.brownianSize(at, variance)
	size += (matched.brownianSize(oneMore, variance) - size) * (solved - whole)
	o.exactWait = at.Wait + (oneMore.Wait-at.Wait)*(solved-whole)
	o.brownianWait = brownianWait(matched.Load, variance, size)
	size += (places - solved) * perPacket

	q.reflect(&o, variance, matched.Load, size)
	return o
}

// Unlimited is Solve without the limits. The load must be below 1.
func (q Queue) Unlimited() (o Outcome) {
	matched := q.Poisson
	matched.Load = max(q.Load, minLoad)
	theta, variance := matched.Decay()
	if q.Places < q.Room {
		variance *= theta / matched.PacketDecay(theta)
	}
	for i, length := range q.Lengths {
		o.exactWait += matched.Load * q.Shares[i] * length * length / (2 * (1 - matched.Load))
	}
	o.exactWait /= 1 + (1-matched.Load)*q.Crowding
	o.brownianWait = variance / (2 * (1 - matched.Load))
	q.reflect(&o, variance, matched.Load, math.Inf(1))
	return o
}

// withSpareLines adds the states of a bundle below those of the fast line. That
// is exact for exponential lengths, and for any if there is no room to wait.
func (q Queue) withSpareLines(b Blocking, load float64) Blocking {
	if q.Crowding == 0 {
		return b
	}
	odds := 1 / (1 + b.Idle*q.Crowding)
	loss := odds * b.Loss
	return Blocking{Loss: loss, Idle: max(b.Idle, 1-load*(1-loss)), Wait: b.Wait * odds * (1 - b.Loss) / (1 - loss)}
}

// brownianSize returns the buffer at which a Brownian motion loses as much as b.
func (p Poisson) brownianSize(b Blocking, variance float64) float64 {
	drift, rarer := math.Abs(1-p.Load), max(min(p.Load*b.Loss, b.Idle), 1e-300)
	if drift == 0 {
		return variance / (2 * rarer)
	}
	return math.Log1p(drift/rarer) * variance / (2 * drift)
}

func brownianWait(load, variance, size float64) float64 {
	var o Outcome
	Queue{Poisson: Poisson{Load: load}, Modulation: window.Modulation{Noise: 1}}.reflect(&o, variance, load, size)
	return o.arrivals[0].accepted[1] / o.arrivals[0].accepted[0]
}

// reflect solves the Brownian motion, given its variance at one load.
func (q Queue) reflect(o *Outcome, variance, atLoad, size float64) {
	b := Brownian{Phases: Steady(), SwitchRate: q.Modulation.SwitchRate}
	spread := math.Sqrt(q.Modulation.Rate[1])
	if spread > 1e-9*q.Load && spread > 1e-30 {
		standard := q.Modulation.Rate.Scaled(1 / spread)
		b.Phases = NewPhases(min(max(standard[2], -1e4), 1e4), standard[3])
	}
	var rates [MaxPhases]float64
	for i := range b.Phases.Count {
		rates[i] = q.Load + spread*b.Phases.Rates[i]
		b.Drift[i] = rates[i] - 1
		rates[i] = max(rates[i], q.Load/10)
		b.Variance[i] = variance * max(q.Modulation.Noise, 1e-4) * math.Pow(min(max(rates[i], minLoad), maxLoad)/atLoad, noisePower)
	}
	modes, solved := b.Modes()
	content, reflected := modes.Content(size)
	if !(solved && reflected) && b.Phases.Count > 1 {
		// Only extreme scales do this. The modulation then becomes white noise.
		q.Modulation = window.Modulation{Noise: q.Modulation.Noise + 2*spread*spread/b.SwitchRate/variance}
		q.reflect(o, variance, atLoad, size)
		return
	}
	o.Decay = modes.Decay()
	for i := range b.Phases.Count {
		o.Loss += content.Spilt[i] / q.Load
		s := seen{accepted: content.Moments[i]}
		if content.Spilt[i] > 0 {
			s.lost = min(content.Spilt[i]/rates[i], s.accepted[0])
			atTop := s.lost
			for n := range s.accepted {
				// What is lost arrives at a full buffer.
				s.accepted[n] = max(s.accepted[n]-atTop, s.accepted[n]*min(1, 1/rates[i])/4)
				atTop *= size
			}
		}
		for j, weight := range [2]float64{1, spread * b.Phases.Rates[i]} {
			o.arrivals[j].lost += weight * s.lost
			for n, moment := range s.accepted {
				o.arrivals[j].accepted[n] += weight * moment
			}
		}
	}
	o.Loss = min(1, max(o.Loss, 1-1/q.Load))
}
