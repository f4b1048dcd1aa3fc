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
	// Forwarded is the share of the traffic that has queued before. Its bursts
	// last longer than its sources' do, which offsets an error of the identity.
	Forwarded float64

	windows []window
	used    int         // how many of the windows matter
	alone   *Integrator // for one copy of a trace
}

// window holds the streams' departures from Poisson in one window, summed by
// the sign of their variance, and the mean backlog that each sum adds.
type window struct {
	smooth, burst [3]float64
	added         Share
	// ceiling is the most bits that can arrive, or 0 if there is no limit.
	ceiling float64
	// tilt is the exponential tilt at which arrivals just overshoot, and claims
	// the sum of the bursty streams' claims.
	tilt, claims float64
}

// Fitted to simulation.
const (
	// memoryVariance and memoryThird are what a steady rate adds to the weight of
	// a window in the second and third cumulants.
	memoryVariance, memoryThird = 1.2, 2.4
	// memoryMean is what the steady rates of many sources take from its weight in
	// the mean. It was fitted to the exact fluid queue.
	memoryMean = 0.21
	// skewBlame is the weight of a stream's skewness in its claim.
	skewBlame = 0.7
)

// Surplus returns the surplus of the listed streams, alone at a server that is
// faster than their mean rate by slack > 0. It sets shares[i] for members[i].
func (in *Integrator) Surplus(streams []Stream, members []int32, slack float64, shares []Share) Surplus {
	return in.surplus(streams, members, slack, shares, true)
}

// BurstSurplus is Surplus without the smooth part, at less cost.
func (in *Integrator) BurstSurplus(streams []Stream, members []int32, slack float64, shares []Share) {
	in.surplus(streams, members, slack, shares, false)
}

func (in *Integrator) surplus(streams []Stream, members []int32, slack float64, shares []Share, withSmooth bool) Surplus {
	clear(shares[:len(members)])
	poisson, curved := in.add(streams, members)
	if !curved {
		return Surplus{}
	}
	total := in.integrate(poisson, slack, withSmooth)
	in.blame(streams, members, shares)
	in.correctByReplay(streams, members, slack, shares, &total)
	return total
}

// add sums the streams into in.windows, if any of them is not Poisson.
func (in *Integrator) add(streams []Stream, members []int32) (poisson Cumulants, curved bool) {
	n := in.Span.Hi - in.Span.Lo
	in.windows = slices.Grow(in.windows[:0], n)[:n]
	clear(in.windows)
	for _, m := range members {
		s := &streams[m]
		poisson = poisson.Plus(s.Poisson)
		if s.Curve == nil || s.Kept == 0 {
			continue
		}
		curved = true
		smooth, burst := s.weights()
		for i, excess := range s.Curve.over(in.Span) {
			sum, weights := &in.windows[i].burst, &burst
			if excess[0] < 0 {
				sum, weights = &in.windows[i].smooth, &smooth
			}
			sum[0] += weights[0] * excess[0]
			sum[1] += weights[1] * excess[1]
			sum[2] += weights[2] * excess[2]
		}
	}
	in.addCeilings(streams, members)
	return poisson, curved && poisson[1] > 0
}

// addCeilings sets the most that can arrive in each window, if all the streams
// are paced.
func (in *Integrator) addCeilings(streams []Stream, members []int32) {
	if slices.ContainsFunc(members, func(m int32) bool { return streams[m].Peak == 0 && streams[m].Poisson[0] > 0 }) {
		return
	}
	for _, m := range members {
		if s := &streams[m]; s.Poisson[0] > 0 {
			packets := s.Peak * in.Grid.Seconds(in.Span.Lo)
			for i := range in.windows {
				in.windows[i].ceiling += s.Sources * s.Longest * (packets + 1)
				packets *= 2
			}
		}
	}
}

// overshoot is the function of that name, with arrivals cut off at the ceiling.
// The fitted law may reach past it, which matters when the peak rates add up to
// about the server's speed.
func (w *window) overshoot(k Cumulants, margin float64) Moments {
	if w.ceiling == 0 {
		return overshoot(k, margin)
	}
	most := w.ceiling - k[0] - margin
	if most <= 0 {
		return Moments{}
	}
	all, past := overshoot(k, margin), overshoot(k, margin+most)
	return Moments{
		max(0, all[0]-past[0]),
		max(0, all[1]-past[1]-2*most*past[0]),
		max(0, all[2]-past[2]-3*most*(past[1]+most*past[0])),
	}
}

func departed(k Cumulants, by [3]float64) Cumulants {
	return Cumulants{k[0], k[1] + by[0], k[2] + by[1], k[3] + by[2]}
}

// integrate sums over the windows. Each is evaluated for Poisson streams, then
// with the smooth ones as they are, then with all as they are. Only differences
// are used, so the errors of the fitted law largely cancel.
func (in *Integrator) integrate(poisson Cumulants, slack float64, withSmooth bool) (total Surplus) {
	t := in.Grid.Seconds(in.Span.Lo)
	exact := poisson[1] / (2 * slack)
	// In the windows below the span every bit that arrives overshoots.
	integral := poisson[0] * t
	// The overshoot of a window twice as long is at most twice as large.
	negligible := math.Ldexp(1e-4*exact, -len(in.windows))
	for i := range in.windows {
		w, k, margin := &in.windows[i], poisson.Times(t), slack*t
		in.used, t, negligible = i+1, 2*t, 2*negligible
		if !withSmooth && w.burst[0] == 0 {
			continue
		}
		smoothed := w.overshoot(departed(k, w.smooth), margin)
		largest := smoothed[0]
		if withSmooth && w.smooth[0] < 0 {
			largest = overshoot(k, margin)[0]
			w.added.Smooth = min(0, smoothed[0]-largest)
		}
		integral += largest
		if w.burst[0] > 0 {
			k = departed(departed(k, w.smooth), w.burst)
			actual := w.overshoot(k, margin)
			largest = max(largest, actual[0])
			weights := in.burstWeights(i, k)
			for n, weight := range weights {
				total.Burst[n] += weight * (actual[n] - smoothed[n])
			}
			w.added.Burst = weights[0] * (actual[0] - smoothed[0])
			w.tilt = margin / math.Sqrt(k[1]*k[1]+2*margin*max(0, k[2]))
		}
		if largest < negligible {
			break
		}
	}
	// Smoothing can remove nearly all of the Poisson backlog, so it is taken as
	// a share of the exact value.
	for i := range in.used {
		in.windows[i].added.Smooth *= exact / integral
		total.Smooth += in.windows[i].added.Smooth
	}
	return total
}

// burstWeights returns the weight of window i in each cumulant of the backlog.
// Where traffic has memory the identity gives too little spread, and for many
// sources too large a mean.
func (in *Integrator) burstWeights(i int, k Cumulants) Moments {
	memory := 0.0 // from 0 for independent increments to 1 for a steady rate
	if i+1 < len(in.windows) {
		memory = min(1, max(0, (in.windows[i+1].burst[0]/2-in.windows[i].burst[0])/k[1]))
	}
	skewSquared, kurtosis := k[2]/k[1]*k[2]/k[1]/k[1], k[3]/k[1]/k[1]
	blur := 0.0 // from 0 for a law of two values to 1 for a normal or gamma law
	if b := (kurtosis + 2 - skewSquared) / (2 + skewSquared/2); b > 0 {
		blur = min(1, b)
	}
	excess := memoryMean * memory * blur * (1 - in.Forwarded)
	return Moments{math.Ln2 * (1 - excess), math.Ln2 * (1 + memoryVariance*memory), math.Ln2 * (1 + memoryThird*memory)}
}

// blame shares each window's surplus among the streams.
func (in *Integrator) blame(streams []Stream, members []int32, shares []Share) {
	windows := in.windows[:in.used]
	for _, m := range members {
		if s := &streams[m]; s.Curve != nil {
			_, weights := s.weights()
			for i, excess := range s.Curve.over(in.Span)[:in.used] {
				windows[i].claims += windows[i].claim(&excess, &weights)
			}
		}
	}
	for i := range windows {
		w := &windows[i]
		if w.smooth[0] < 0 {
			w.added.Smooth /= w.smooth[0]
		}
		if w.claims > 0 {
			w.added.Burst /= w.claims
		}
	}
	for k, m := range members {
		if s := &streams[m]; s.Curve != nil {
			smooth, weights := s.weights()
			var share Share
			for i, excess := range s.Curve.over(in.Span)[:in.used] {
				share.Smooth += windows[i].added.Smooth * smooth[0] * min(0, excess[0])
				share.Burst += windows[i].added.Burst * windows[i].claim(&excess, &weights)
			}
			shares[k] = share
		}
	}
}

// claim measures how far a stream runs above its mean at the end of a window
// that overshoots: the growth of its variance with the window, raised by its
// skewness under the tilt.
func (w *window) claim(excess *point, weights *[3]float64) float64 {
	return excess[3] * max(0.2*weights[0], weights[0]+skewBlame*w.tilt*weights[1]*excess[4])
}
