package spitzer

import (
	"context"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/finite"
	"github.com/teletraffic/teletraffic/internal/parallel"
	"github.com/teletraffic/teletraffic/internal/window"
)

// Fitted to simulation: the powers by which a finite queue's modulation follows
// the bursts that earlier links leave, and its noise the wait that their spacing leaves.
const shadowedAmplitude, spacedNoise = 0.175, 0.15

// chainLike is the share of its isolated wait below which a link's noise fades.
const chainLike = 0.1

// buffer is the finite queue that stands for a limited link.
type buffer struct {
	// modulation is fitted once, at the bit rate fittedAt, and in bits and seconds.
	modulation window.Modulation
	fittedAt   float64
	// gains holds each visit's share of the modulation over its share of the bit rate.
	gains []float64

	queue    finite.Queue
	outcome  finite.Outcome
	meanBits float64 // the queue's unit of length
	solvedAt float64 // the bit rate for which outcome holds
}

// capacityBits returns about how much a full buffer holds.
func (q *queue) capacityBits() float64 { return q.holds(q.offered[0] / q.arrivals) }

// gathering returns about what share of a link's places the short packets can
// fill that gather behind a long one, or 0 if places are not counted.
func (q *queue) gathering() float64 {
	if q.BufferPackets == 0 {
		return 0
	}
	long, mean := q.offered[2]/q.offered[1], q.offered[0]/q.arrivals
	return 3 * (long/mean - 1) / float64(q.BufferPackets)
}

// easing returns the share of a link's traffic that would cause, with no limit,
// no more backlog than about half its buffer.
func (q *queue) easing() float64 {
	if !q.limited() {
		return 1
	}
	packets := min(q.capacityBits()*q.offered[0]/q.offered[1], 1e9)
	return min(1, (1-1/(2+packets))*q.BitRate/q.offered[0])
}

// fitBuffer describes a limited link's traffic as it is after the earlier links.
// It follows findWaits, whose workspace it uses.
func (s *solver) fitBuffer(w *workspace, q *queue) {
	b := &buffer{fittedAt: q.offered[0], gains: make([]float64, len(q.visits))}
	q.buffer = b
	if q.isolated == 0 {
		b.modulation.Noise = 1
		return
	}
	easing := q.easing()
	b.modulation = w.integrator.Modulation(w.streams, w.all, q.BitRate-q.offered[0], q.capacityBits())
	amplitude := 1 / easing
	if fresh := q.surplus.fresh.Burst[0]; fresh > 0 {
		amplitude *= math.Pow(min(1, q.surplus.left.Burst/fresh), shadowedAmplitude)
	}
	b.modulation.Rate = b.modulation.Rate.Scaled(amplitude)

	// Short packets that gather behind a long one fill places, but hardly any room.
	spaced, harmless := 0.0, 1-math.Pow(min(1, q.gathering()), 8)
	for i := range q.visits {
		if v := &q.visits[i]; v.rate > 0 {
			share := v.poisson[0] / q.offered[0]
			spaced += share * (v.wait.rule.MeanWait - harmless*v.wait.rule.MeanBunching) / q.isolated
			b.gains[i] = v.wait.burstBlame / share
		}
	}
	// Spacing hardly calms the noise over the time that fills a buffer, unless it
	// leaves next to no wait, as along a chain.
	spaced = min(1, max(0, spaced))
	b.modulation.Noise *= math.Pow(spaced, spacedNoise) * min(1, spaced/chainLike)
}

const (
	maxLossSweeps = 2000
	// lossTolerance is the change in a link's traffic that is worth a new solution.
	lossTolerance = 1e-6
)

// settleLosses sweeps over the links until the traffic that reaches each is what
// the links before it let through.
func (s *solver) settleLosses(ctx context.Context) error {
	changes := make([]float64, len(s.queues))
	for sweep := range maxLossSweeps {
		step := damping(sweep)
		err := parallel.ForWith(ctx, len(s.queues), func(w *workspace, j int) error {
			if q := &s.queues[j]; q.limited() {
				changes[j] = s.dropPackets(w, q, step)
			} else {
				changes[j] = s.shedExcess(q, step)
			}
			return nil
		})
		if err != nil {
			return err
		}
		if slices.Max(changes) < lossTolerance && sweep > 0 {
			s.total()
			return nil
		}
		s.thin()
		s.total()
	}
	return &teletraffic.NoConvergenceError{Package: "network", What: "the traffic through the lossy links", Iterations: maxLossSweeps}
}

// dropPackets moves a limited link's losses towards those of its finite queue,
// and returns how far from them they were.
func (s *solver) dropPackets(w *workspace, q *queue, step float64) (change float64) {
	b := q.buffer
	if math.Abs(q.offered[0]-b.solvedAt) >= lossTolerance/10*q.offered[0] {
		s.solveBuffer(w, q)
	}
	// A packet is lost with the chance 1 - exp(-intensity * its exposure), where
	// the intensity makes the whole loss right.
	exposures, rates := w.bits[:0], w.rates[:0]
	var offered float64
	for i := range q.visits {
		v := &q.visits[i]
		f := &s.Flows[v.flow]
		exposure := 0.0
		if b.outcome.Loss > 0 {
			exposure = max(b.outcome.Exposure(b.gains[i]/b.queue.Load)/b.outcome.Loss, 1e-3)
		}
		for l, bits := range f.Lengths.Bits {
			rate := f.rateOf(v, l) * bits
			if !q.fits(bits) {
				rate = 0
			}
			exposures, rates = append(exposures, exposure*b.exposureOf(bits)), append(rates, rate)
			offered += rate
		}
	}
	w.bits, w.rates = exposures, rates
	intensity := intensityFor(exposures, rates, b.outcome.Loss*offered)
	for i := range q.visits {
		v := &q.visits[i]
		lengths := s.Flows[v.flow].Lengths.Bits
		if v.dropped == nil {
			v.dropped = make([]float64, len(lengths))
		}
		for l, bits := range lengths {
			dropped := 1.0
			if q.fits(bits) {
				// Rounding must not lose every packet, or their delay would be undefined.
				dropped = min(-math.Expm1(-intensity*exposures[l]), 1-0x1p-50)
			}
			change = max(change, math.Abs(dropped-v.dropped[l]))
			v.dropped[l] = (1-step)*v.dropped[l] + step*dropped
		}
		exposures = exposures[len(lengths):]
	}
	return change
}

func (l Link) fits(bits float64) bool { return l.BufferBits == 0 || bits <= l.BufferBits }

// exposureOf returns how much more often a packet of the given length finds no
// room than one of the mean length.
func (b *buffer) exposureOf(bits float64) float64 {
	if !b.outcome.ByLength {
		return 1
	}
	length := bits / b.meanBits
	decay := min(max(0, b.outcome.Decay), 100/max(1, length))
	if decay < 1e-9 {
		return length
	}
	return math.Expm1(decay*length) / math.Expm1(decay)
}

// intensityFor solves sum of rates (1 - exp(-intensity exposures)) = lost. The
// sum is concave, so Newton's method rises to the root.
func intensityFor(exposures, rates []float64, lost float64) (intensity float64) {
	for range 100 {
		var sum, slope float64
		for i, exposure := range exposures {
			dropped := intensity * exposure
			if dropped > 1e-9 {
				dropped = -math.Expm1(-dropped)
			}
			sum, slope = sum+rates[i]*dropped, slope+rates[i]*exposure*(1-dropped)
		}
		if !(lost-sum > 1e-10*lost && slope > 0) {
			break
		}
		intensity += (lost - sum) / slope
	}
	return intensity
}

// solveBuffer solves the finite queue for the packets that now arrive and fit.
func (s *solver) solveBuffer(w *workspace, q *queue) {
	b := q.buffer
	b.solvedAt, b.outcome, b.meanBits = q.offered[0], finite.Outcome{}, 0
	pooled, bitRate := s.pooledLengths(w, q)
	if !(bitRate > 1e-100*q.BitRate) {
		return
	}
	b.meanBits = pooled.Mean()
	b.queue = finite.Queue{Places: math.Inf(1), Room: math.Inf(1), Modulation: b.modulation}
	b.queue.Load = bitRate / q.BitRate
	b.queue.Lengths, b.queue.Shares = pooled.Atoms()
	for i := range b.queue.Lengths {
		b.queue.Lengths[i] /= b.meanBits
	}
	// What the other lines of a bundle are sending takes up room.
	others := float64(q.Lines - 1)
	b.queue.Crowding = q.crowding(b.queue.Load)
	if q.BufferPackets > 0 {
		b.queue.Places = float64(q.BufferPackets) - others
	}
	if q.BufferBits > 0 {
		b.queue.Room = max(1, q.BufferBits/b.meanBits-others*(1+pooled.SCV()))
	}
	if b.modulation.Rate[1] > 0 {
		b.queue.Modulation.Rate = b.modulation.Rate.Scaled(b.queue.Load / b.fittedAt)
		b.queue.Modulation.SwitchRate *= b.meanBits / q.BitRate
	}
	b.outcome = b.queue.Solve()
}

// pooledLengths returns the law and the bit rate of the packets that arrive at a
// link and can fit in it.
func (s *solver) pooledLengths(w *workspace, q *queue) (lengths teletraffic.Dist, bitRate float64) {
	bits, rates := w.bits[:0], w.rates[:0]
	for i := range q.visits {
		v := &q.visits[i]
		f := &s.Flows[v.flow]
		for l, length := range f.Lengths.Bits {
			rate := f.rateOf(v, l)
			if rate == 0 || !q.fits(length) {
				continue
			}
			bitRate += rate * length
			// Merging the commonest lengths here spares sorting them.
			if at := slices.Index(bits[:min(len(bits), 2*MaxLengths)], length); at >= 0 {
				rates[at] += rate
			} else {
				bits, rates = append(bits, length), append(rates, rate)
			}
		}
	}
	w.bits, w.rates = bits, rates
	return teletraffic.Table(bits, rates).Discretize(2 * MaxLengths), bitRate
}
