// Package roots finds where a function of one variable crosses a level, or peaks.
package roots

import "math"

// Brent returns a root of f between a and b, where f must differ in sign or be
// zero, to within tol plus rounding. It is Brent's method (1973): inverse
// quadratic interpolation that falls back on bisection, so it always ends. If
// the signs agree it returns the end at which f is nearer zero.
func Brent(f func(float64) float64, a, b, tol float64) float64 {
	fa, fb := f(a), f(b)
	if (fa > 0) == (fb > 0) {
		if math.Abs(fa) < math.Abs(fb) {
			return a
		}
		return b
	}
	c, fc := a, fa
	step, before := b-a, b-a
	for range 4000 {
		if (fb > 0) == (fc > 0) {
			c, fc, step, before = a, fa, b-a, b-a
		}
		if math.Abs(fc) < math.Abs(fb) {
			a, b, c, fa, fb, fc = b, c, b, fb, fc, fb
		}
		least, half := 0x1p-51*math.Abs(b)+tol/2, c/2-b/2
		if math.Abs(half) <= least || fb == 0 {
			break
		}
		guess := fb * (b - a) / (fa - fb)
		if a != c {
			guess = (a-b)*fb/(fa-fb)*fc/(fa-fc) + (c-b)*fa/(fc-fa)*fb/(fc-fb)
		}
		share := guess / half
		if math.Abs(fa) > math.Abs(fb) && math.Abs(before) >= least && share > 0 && share < 1.5 && math.Abs(guess) < math.Abs(before)/2 {
			before, step = step, guess
		} else {
			before, step = half, half
		}
		a, fa = b, fb
		b += math.Copysign(max(math.Abs(step), least), half)
		fb = f(b)
	}
	return b
}

// InverseSurvival returns the least x in [lo, hi] with survival(x) <= tail, to
// a relative 1e-12, for a survival function that never rises. hi may be +Inf;
// scale > 0 is a typical distance from lo, such as the mean. It follows the
// conventions of teletraffic.Distribution for tails outside (0, 1).
func InverseSurvival(survival func(float64) float64, tail, lo, hi, scale float64) float64 {
	if !(tail > 0) {
		return hi
	}
	if tail >= 1 || survival(lo) <= tail {
		return lo
	}
	below, above := lo, hi
	for width := max(scale, math.SmallestNonzeroFloat64); lo+width < hi; width *= 2 {
		if survival(lo+width) <= tail {
			above = lo + width
			break
		}
		below = lo + width
	}
	if math.IsInf(above, 1) {
		return above
	}
	// Tails are near exponential, so their logarithm is near linear. The
	// difference is never zero, so that a plateau at the level ends on its left.
	Brent(func(x float64) float64 {
		s := survival(x)
		gap := math.Log(max(s, math.SmallestNonzeroFloat64) / tail)
		if s <= tail {
			above = min(above, x)
			return min(gap, -1e-300)
		}
		return max(gap, 1e-300)
	}, below, above, 1e-13*(above-lo))
	return above
}
