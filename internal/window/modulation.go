package window

import (
	"math"

	"github.com/teletraffic/teletraffic/internal/roots"
)

// fitOctaves is the distance between the two windows that a [Modulation] matches.
const fitOctaves = 3

// Modulation describes traffic, over a limited range of windows, as white noise
// about a rate that wanders with one correlation time.
type Modulation struct {
	// Noise is the variance of the white noise, over that of Poisson traffic.
	Noise float64
	// Rate holds the cumulants of the rate about its mean.
	Rate Cumulants
	// SwitchRate is one over the correlation time.
	SwitchRate float64
}

// Modulation fits the listed streams over the windows in which they might fill
// a buffer of the given bits, at a server that is faster than them by slack.
func (in *Integrator) Modulation(streams []Stream, members []int32, slack, bufferBits float64) Modulation {
	poisson, curved := in.add(streams, members)
	if !curved {
		return Modulation{Noise: 1}
	}
	last := float64(len(in.windows) - 1)
	seconds := func(at float64) float64 { return in.Grid.Seconds(in.Span.Lo) * math.Exp2(at) }
	fill := roots.Brent(func(at float64) float64 {
		t, w := seconds(at), in.between(at)
		return math.Log(math.Hypot(math.Sqrt(max(0, poisson[1]*t+w.smooth[0]+w.burst[0])), slack*t) / bufferBits)
	}, 0, last, 1e-6)

	spread := min(fitOctaves, last)
	at := min(max(fill+0.5, 0), last-spread)
	t, near, far := seconds(at), in.between(at), in.between(at+spread)
	noiseAt := min(max(fill-0.5, 0), last)
	m := Modulation{Noise: max(0, 1+in.between(noiseAt).smooth[0]/(poisson[1]*seconds(noiseAt)))}
	if !(near.burst[0] > 0) {
		return m
	}
	// The growth of the variance from one window to the other gives the first's
	// length in correlation times.
	stretch := math.Exp2(spread)
	x := math.Exp(roots.Brent(func(logX float64) float64 {
		x := math.Exp(logX)
		return stretch*stretch*averaging(stretch*x).second/averaging(x).second - far.burst[0]/near.burst[0]
	}, math.Log(0.02), math.Log(100), 1e-6))

	a, k := averaging(x), Cumulants{0, near.burst[0], near.burst[1], near.burst[2]}.Scaled(1/t)
	second, third := k[1]/(2*a.second), k[2]/(6*a.third)
	skewed := third * third / second
	m.Rate = Cumulants{0, second, third, skewed + (k[3]/24-skewed*a.fourth)/a.pairs}
	m.SwitchRate = x / t
	return m
}

// between returns the sums at a fractional index into the windows. It
// interpolates in proportion where it can, since the curves are near powers.
func (in *Integrator) between(at float64) (w window) {
	i := min(int(at), len(in.windows)-2)
	below, above, share := &in.windows[i], &in.windows[i+1], at-float64(i)
	blend := func(a, b float64) float64 {
		if ratio := b / a; ratio >= 1 && ratio <= 32 {
			return a * math.Pow(ratio, share)
		}
		return a + (b-a)*share
	}
	w.smooth[0] = blend(below.smooth[0], above.smooth[0])
	for n := range w.burst {
		w.burst[n] = blend(below.burst[n], above.burst[n])
	}
	return w
}
