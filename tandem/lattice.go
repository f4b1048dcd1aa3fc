package tandem

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/roots"
)

// walk is the random walk whose greatest value is the wait in GI/G/1: each
// step is a service time less a gap. Times are in mean service times.
type walk struct {
	service, gaps mix
	// discrete says that both mixes are the caller's own tables.
	discrete bool
}

const minLatticePoints, maxLatticePoints = 1 << 12, 1 << 18

// decay returns the root above 0 of E[exp(rate * step)] = 1, at which rate the
// tail of the wait falls in the end. Steps must be able to rise.
func (w walk) decay() float64 {
	growth := func(logRate float64) float64 {
		rate := math.Exp(logRate)
		return (w.service.logTransform(rate) + w.gaps.logTransform(-rate)) / rate
	}
	// A rate of 1500/reach outweighs the least probabilities that there are.
	top := -math.Log(w.reach())
	hi := top
	for ; hi < top+math.Log(1500) && growth(hi) < 0; hi += 2 {
	}
	lo := hi - 2
	for ; lo > top-60 && growth(lo) > 0; lo -= 2 {
	}
	return math.Exp(roots.Brent(growth, lo, lo+2, 1e-7))
}

// reach is the greatest step.
func (w walk) reach() float64 { return w.service.longest() - w.gaps.shortest() }

// solve returns the tail of the wait, given the mean fall and the variance of
// a step.
func (w walk) solve(ctx context.Context, drift, variance float64) (gridTail, []teletraffic.Warning, error) {
	if w.reach() <= 0 {
		return gridTail{}, nil, nil
	}
	detail := min(1, math.Sqrt(variance)) // the lattice must be fine beside this
	wanted := min(detail/24, math.Sqrt(variance)/64)
	// Nearer to saturation the lattice would be coarse, but the wait there only
	// stretches, in inverse proportion to the drift.
	if least := min(0.0025*variance/detail, 0.02); drift < least {
		w.discrete = false
		relief := min(least-drift, w.reach()/2)
		w.gaps = w.gaps.mapped(func(t float64) float64 { return t + relief })
		tail, warnings, err := w.solveOnLattice(ctx, detail, wanted)
		tail.stretch(1 + relief/drift)
		return tail, append(warnings, warn(teletraffic.WarnFallback,
			"so near saturation the wait is scaled up from that at a load %.2g lower", relief)), err
	}
	return w.solveOnLattice(ctx, detail, wanted)
}

// solveOnLattice uses a step of at most wanted, if the limit on points allows.
func (w walk) solveOnLattice(ctx context.Context, detail, wanted float64) (gridTail, []teletraffic.Warning, error) {
	decay := w.decay()
	if err := ctx.Err(); err != nil {
		return gridTail{}, nil, err
	}
	span := 4*w.reach() + 80/decay
	points := minLatticePoints
	for points < maxLatticePoints && span/float64(points) > wanted {
		points *= 2
	}
	step := span / float64(points)

	var warnings []teletraffic.Warning
	grain := w.grain(span / maxLatticePoints)
	switch {
	case grain > 0:
		for points = 64; float64(points)*grain < span; points *= 2 {
		}
		step = grain
	case step > 2*detail:
		return gridTail{}, nil, &teletraffic.TooLargeError{
			Package: "tandem", What: "lattice points", Size: math.Ceil(span / (2 * detail)), Limit: maxLatticePoints,
		}
	case step > detail/8:
		warnings = append(warnings, warn(teletraffic.WarnWeakMethod,
			"times vary so widely that the lattice's step is %.2g mean service times; short waits are blurred", step))
	}
	tails, err := w.onLattice(step, span, grain > 0).maximumTails(ctx, points)
	if err != nil {
		return gridTail{}, nil, err
	}
	if w.discrete && grain == 0 && len(tails) > 2 && tails[2] < 0.9*tails[0] {
		warnings = append(warnings, warn(teletraffic.WarnWeakMethod,
			"many waits are within %.2g mean service times of zero, so the chance of waiting at all is blurred", 3*step))
	}
	return newGridTail(tails, step, decay, grain > 0), warnings, nil
}

// grain returns the greatest step, if there is one of at least the given size,
// of a lattice that holds the walk exactly. Otherwise it returns 0.
func (w walk) grain(least float64) float64 {
	if !w.discrete {
		return 0
	}
	origin, grain := w.gaps.shortest(), w.reach()
	all := slices.Concat(w.service.times, w.gaps.times)
	for _, t := range all {
		for rest := math.Abs(t - origin); rest > least/1024; {
			grain, rest = rest, math.Abs(math.Remainder(grain, rest))
		}
		if grain < least {
			return 0
		}
		grain = w.reach() / math.Round(w.reach()/grain) // sheds Euclid's rounding errors
	}
	for _, t := range all {
		if math.Abs(math.Remainder(t-origin, grain)) > 1e-7*grain {
			return 0
		}
	}
	return grain
}

// onLattice returns the walk in whole lattice steps. Unless it fits exactly,
// each time is shared between its two neighbours so as to keep the mean. Falls
// of more than the span, from which the walk never recovers, are cut short.
func (w walk) onLattice(step, span float64, fits bool) walk {
	origin := w.gaps.shortest()
	place := func(m mix) (out mix) {
		for i, t := range m.times {
			x := min(max(t-origin, -2*span), 2*span) / step
			if fits {
				x = math.Round(x)
			}
			below := math.Floor(x)
			if last := len(out.times) - 1; last > 0 && out.times[last-1] == below {
				out.probs[last-1] += m.probs[i] * (below + 1 - x)
			} else {
				out.add(below, m.probs[i]*(below+1-x))
			}
			out.add(below+1, m.probs[i]*(x-below))
		}
		return out
	}
	return walk{service: place(w.service), gaps: place(w.gaps)}
}

// maximumTails returns P(maximum > k), from k = 0 for as long as it stands
// clear of rounding, for a walk in whole steps. It is Spitzer's identity,
// evaluated by FFT on the circle midway between the roots of 1 - E[z^step].
func (w walk) maximumTails(ctx context.Context, points int) ([]float64, error) {
	decay := w.decay()
	tilt, n := decay/2, float64(points)
	fft, values := fourier.NewFFT(points), make([]float64, points)
	// transform tilts a mix, scales it to a sum of 1 and wraps it on the circle.
	transform := func(m mix, sign float64) (spectrum []complex128, logSum float64) {
		clear(values)
		logSum = m.logTransform(sign * tilt)
		for i, t := range m.times {
			values[int(sign*t)&(points-1)] += math.Exp(math.Log(m.probs[i]) + sign*tilt*t - logSum)
		}
		return fft.Coefficients(nil, values), logSum
	}
	spectrum, logUp := transform(w.service, 1)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	down, logDown := transform(w.gaps, -1)
	size := math.Exp(logUp + logDown)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	for i := range spectrum {
		spectrum[i] = -log1p(-complex(size, 0) * spectrum[i] * down[i])
	}
	fft.Sequence(values, spectrum)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	values[0] = 0
	clear(values[points/2:])
	logIdle := 0.0
	for k := range points / 2 {
		values[k] /= n
		logIdle -= values[k] * math.Exp(-tilt*float64(k))
	}
	for i, c := range fft.Coefficients(spectrum, values) {
		spectrum[i] = 2 * cmplx.Exp(c/2) * cmplx.Sinh(c/2) // exp(c) - 1
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	fft.Sequence(values, spectrum)
	floats.Scale(math.Exp(logIdle)/n, values)
	return untilt(values, tilt, 1e-13*size/math.Sqrt(n)), ctx.Err()
}

// untilt returns the tails of a law whose probabilities above 0 are given times
// exp(tilt*k), up to where the circle's far side or their rounding noise shows.
func untilt(tilted []float64, tilt, noise float64) []float64 {
	tails := make([]float64, len(tilted)*2/5)
	mass := func(k int) float64 { return max(0, tilted[k]) * math.Exp(-tilt*float64(k)) }
	// Sum from the top, starting from what an exponential leaves beyond it.
	sum := mass(len(tails)) / -math.Expm1(-2*tilt)
	for k := len(tails) - 1; k >= 0; k-- {
		tails[k] = min(1, sum)
		sum += mass(k)
	}
	tails = tails[:len(tails)*7/8]
	noise /= -math.Expm1(-tilt)
	for k, tail := range tails {
		if !(tail > noise*math.Exp(-tilt*float64(k))) {
			return tails[:k]
		}
	}
	return tails
}

// log1p returns log(1 + z) for |z| < 1, keeping its digits near 0.
func log1p(z complex128) complex128 {
	x, y := real(z), imag(z)
	if x < -0.5 {
		return cmplx.Log(1 + z)
	}
	return complex(math.Log1p(x*(2+x)+y*y)/2, math.Atan2(y, 1+x))
}
