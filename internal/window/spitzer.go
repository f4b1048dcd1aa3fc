package window

import (
	"math"
	"slices"
)

// Surplus is what a set of streams adds to the backlog of a queue, in bits,
// beyond what Poisson streams would cause.
type Surplus struct {
	// Smooth is what regular spacing adds to the mean backlog. It is <= 0.
	Smooth float64
	// Burst holds what burstiness adds to the backlog's first three cumulants.
	Burst Moments
}

// Share is one stream's part in a [Surplus] of mean backlog.
type Share struct{ Smooth, Burst float64 }

// Integrator evaluates Spitzer's integral. The zero value is ready for use
// once Grid and Span are set, and reuse allocates nothing.
type Integrator struct {
	Grid Grid
	// Span must lie within that of every curve.
	Span Span

	windows []window
}

// window holds the streams' departures from Poisson in one window, summed by
// the sign of their variance, and the backlog to be blamed on a unit of each.
type window struct {
	smooth, burst           [3]float64
	smoothBlame, burstBlame float64
}

func departed(k Cumulants, by [3]float64) Cumulants {
	return Cumulants{k[0], k[1] + by[0], k[2] + by[1], k[3] + by[2]}
}

// Surplus returns the surplus of the listed streams, alone at a server that is
// faster than their mean rate by slack > 0. It sets shares[i] for members[i].
func (in *Integrator) Surplus(streams []Stream, members []int32, slack float64, shares []Share) Surplus {
	poisson, curved := in.add(streams, members)
	if !curved {
		clear(shares[:len(members)])
		return Surplus{}
	}
	surplus, used := in.integrate(poisson, slack)
	for i, m := range members {
		shares[i] = in.blame(&streams[m], used)
	}
	return surplus
}

func (in *Integrator) add(streams []Stream, members []int32) (poisson Cumulants, curved bool) {
	for _, m := range members {
		s := &streams[m]
		poisson = poisson.Plus(s.Poisson)
		if s.Curve == nil || s.Kept == 0 {
			continue
		}
		if !curved {
			n := in.Span.Hi - in.Span.Lo
			in.windows, curved = slices.Grow(in.windows[:0], n)[:n], true
			clear(in.windows)
		}
		weights := s.weights()
		for i, excess := range s.Curve.over(in.Span) {
			sum := &in.windows[i].burst
			if excess[0] < 0 {
				sum = &in.windows[i].smooth
			}
			sum[0] += weights[0] * excess[0]
			sum[1] += weights[1] * excess[1]
			sum[2] += weights[2] * excess[2]
		}
	}
	return poisson, curved && poisson[1] > 0
}

// integrate sums over the windows, and returns how many of them matter. Each is
// evaluated for Poisson streams, then with the smooth ones as they are, then
// with all as they are: only the differences are used, so that the errors of
// the fitted law largely cancel.
func (in *Integrator) integrate(poisson Cumulants, slack float64) (total Surplus, used int) {
	t := in.Grid.Seconds(in.Span.Lo)
	// In the windows below the span every bit that arrives overshoots.
	poissonMean := poisson[0] * t
	exact := poisson[1] / (2 * slack)
	for i := range in.windows {
		w := &in.windows[i]
		k := poisson.Times(t)
		asPoisson := overshoot(k, slack*t)
		smoothed := asPoisson
		if w.smooth[0] < 0 {
			k = departed(k, w.smooth)
			smoothed = overshoot(k, slack*t)
			gain := min(0, smoothed[0]-asPoisson[0])
			w.smoothBlame = gain / w.smooth[0]
			total.Smooth += gain
		}
		actual := smoothed
		if w.burst[0] > 0 {
			actual = overshoot(departed(k, w.burst), slack*t)
			for n := range actual {
				total.Burst[n] += math.Ln2 * (actual[n] - smoothed[n])
			}
			w.burstBlame = math.Ln2 * (actual[0] - smoothed[0]) / w.burst[0]
		}
		poissonMean += asPoisson[0]
		used, t = i+1, 2*t
		// The overshoot of a window twice as long is at most twice as large.
		if math.Ldexp(max(actual[0], asPoisson[0]), len(in.windows)-used) < 1e-5*exact {
			break
		}
	}
	// Smoothing can remove nearly all of the Poisson backlog, so it is taken as
	// a share of the exact value.
	scale := exact / poissonMean
	total.Smooth *= scale
	for i := range used {
		in.windows[i].smoothBlame *= scale
	}
	return total, used
}

// blame shares each window's surplus in proportion to the streams' variances.
func (in *Integrator) blame(s *Stream, used int) (share Share) {
	if s.Curve == nil {
		return share
	}
	for i, excess := range s.Curve.over(in.Span)[:used] {
		if excess[0] < 0 {
			share.Smooth += excess[0] * in.windows[i].smoothBlame
		} else {
			share.Burst += excess[0] * in.windows[i].burstBlame
		}
	}
	weight := s.weights()[0]
	return Share{share.Smooth * weight, share.Burst * weight}
}
