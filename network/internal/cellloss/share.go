package cellloss

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic/internal/roots"
)

// These were chosen against simulation, so that a stream's loss seldom errs low.
const (
	// tempering softens the saddle point, which overstates the part of large sources.
	tempering = 0.85
	// paceWeight and noiseWeight set how much pace counts, and how much random cells
	// mask it. leastSpaced and mostCaution limit its effects.
	paceWeight, noiseWeight  = 0.5, 0.25
	leastSpaced, mostCaution = 0.4, 0.4
)

// share returns the loss of each stream. A stream loses more if it sends most when the
// link is busiest, and more if its cells are so far apart that faster streams take the
// places that come free. Together they lose l, or somewhat more if their paces differ.
func (q queue) share(ctx context.Context, streams []stream, m mix, l loss) ([]float64, error) {
	if len(streams) < 2 || l.total() == 0 || l.total() == 1 || m.mean() == 0 {
		return slices.Repeat([]float64{l.total()}, len(streams)), nil
	}
	o, err := q.overflow(ctx, m)
	if err != nil {
		return nil, err
	}
	exposures := o.exposures(streams)
	floats.Scale(l.burst/(l.burst+l.cell), exposures)
	// At cell scale a buffer also overflows at rates below the capacity.
	o.tilt, o.decay = min(o.tilt, 2*q.buffer/q.capacity), 0
	o.excess = max(o.excess, 1/q.buffer)
	floats.AddScaled(exposures, l.cell/(l.burst+l.cell), o.exposures(streams))
	// What overload alone must lose is certain, and needs no caution.
	rates, certain := ratesOf(streams), max(0, 1-q.capacity/m.mean())
	caution := floats.Dot(exposures, rates) / floats.Sum(rates)
	floats.Scale(1/caution, exposures)
	doubtful := max(0, l.total()-certain) * (1 - l.total())
	return spread(rates, exposures, min(1, l.total()+(caution-1)*doubtful)), nil
}

// overflow describes the sources at the moments when cells are lost.
type overflow struct {
	// decay favours the sources whose bursts last long enough to fill the buffer, and
	// tilt those that add most to the rate of the moment.
	decay, tilt float64
	// excess is the share of the arrivals that is lost at those moments.
	excess float64
}

func (q queue) overflow(ctx context.Context, m mix) (o overflow, err error) {
	if decay := q.decay(m.Source); decay > 0 {
		o.decay = decay * -math.Expm1(-decay*(q.buffer-1))
	}
	filling := m.parts()
	for i, p := range filling {
		filling[i].Activity = o.activity(p)
	}
	// The saddle point of the mean excess of the rate over the capacity.
	o.tilt = tempering * math.Exp(roots.Brent(func(logTilt float64) float64 {
		instant := overflow{tilt: math.Exp(logTilt) / q.capacity}
		return sum(filling, func(p Part) float64 { return p.peak() * instant.activity(p) }) - q.capacity - 2/instant.tilt
	}, -20, 20, 1e-6)) / q.capacity

	// The fall in the loss as the capacity rises gives the chance of an excess.
	const step = 1e-3
	lost, err := q.bufferless(ctx, filling)
	if err != nil || lost == 0 {
		return o, err
	}
	q.capacity *= 1 + step
	less, err := q.bufferless(ctx, filling)
	o.excess = 1 / (1 + max(0, lost-less)/lost/step)
	return o, err
}

// activity returns the chance that one of a part's mini-sources is on.
func (o overflow) activity(p Part) float64 {
	on := p.Activity
	if p.steady() || on == 0 {
		return on
	}
	if one := traffic([]Part{{Count: 1, Rate: p.Rate, Activity: on, SwitchRate: p.SwitchRate}}); o.decay > 0 && len(one.Groups) > 0 {
		bandwidth, _ := one.EffectiveBandwidth(o.decay) // cannot fail on valid traffic
		on = min(1, max(on, bandwidth/p.Rate))
	}
	return on / (on + (1-on)*math.Exp(-o.tilt*p.Rate))
}

// exposures returns each stream's loss over the link's. Their mean is at least 1.
func (o overflow) exposures(streams []stream) []float64 {
	exposures, paces := make([]float64, len(streams)), make([]float64, len(streams))
	var total, random, meanPace, mean float64
	for i, s := range streams {
		var paced, variance float64
		for _, p := range s.Paced {
			p.Activity = o.activity(p)
			paced, variance = paced+p.mean(), variance+p.variance()
		}
		unpaced := sum(s.Random, func(p Part) float64 { return p.peak() * o.activity(p) })
		exposures[i] = 1
		if s.mean() > 0 {
			// A pace is the rate of its own source, as the average cell sees it.
			exposures[i], paces[i] = (paced+unpaced)/s.mean(), (paced*paced+variance)/(paced+unpaced)
		}
		total, random, mean = total+s.sources*(paced+unpaced), random+s.sources*unpaced, mean+s.rate()
		meanPace += s.sources * (paced*paced + variance)
	}
	meanPace /= total
	floats.Scale(mean/total, exposures)
	leads, spaced := make([]float64, len(streams)), make([]float64, len(streams))
	for i := range streams {
		leads[i] = paceWeight * (paces[i] - meanPace) / (o.excess*total + noiseWeight*random + leastRate)
		spaced[i] = exposures[i] * max(leastSpaced, 1-leads[i])
	}
	floats.Scale(mean/floats.Dot(spaced, ratesOf(streams)), spaced)
	// Among a few paced streams it is sometimes the fastest that loses most, by
	// the way their cells interleave. So those get no credit for their speed.
	for i, lead := range leads {
		exposures[i] = max(spaced[i], exposures[i]*(1+min(max(lead, 0), mostCaution)))
	}
	return exposures
}

func ratesOf(streams []stream) []float64 {
	rates := make([]float64, len(streams))
	for i, s := range streams {
		rates[i] = s.rate()
	}
	return rates
}

// spread returns losses that are in proportion to the exposures, but at most 1, and
// whose mean over all cells is the given one.
func spread(rates, exposures []float64, mean float64) []float64 {
	losses := make([]float64, len(rates))
	shortfall := func(logFactor float64) (short float64) {
		for i, rate := range rates {
			losses[i] = min(1, mean*math.Exp(logFactor)*exposures[i])
			short += rate * (mean - losses[i])
		}
		return short
	}
	if shortfall(0); floats.Max(losses) == 1 {
		shortfall(roots.Brent(shortfall, -1, 200, 1e-14))
	}
	return losses
}
