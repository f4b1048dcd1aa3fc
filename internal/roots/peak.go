package roots

import "math"

// maxSections shrinks a bracket to below the rounding of its ends.
const maxSections = 80

const shortSection = 2 - math.Phi

// bracket is a golden-section search for a peak between lo and hi. x is the best
// point so far, and top the value there.
type bracket struct{ lo, hi, x, top, atLo, atHi float64 }

func newBracket(f func(float64) float64, lo, hi float64) bracket {
	x := lo + shortSection*(hi-lo)
	return bracket{lo: lo, hi: hi, x: x, top: f(x)}
}

func (b *bracket) narrow(f func(float64) float64) {
	probe := b.lo + shortSection*(b.hi-b.lo)
	if b.x-b.lo < b.hi-b.x {
		probe = b.hi - shortSection*(b.hi-b.lo)
	}
	value := f(probe)
	if value > b.top {
		b.x, b.top, probe, value = probe, value, b.x, b.top
	}
	if probe < b.x {
		b.lo, b.atLo = probe, value
	} else {
		b.hi, b.atHi = probe, value
	}
}

// Peak returns the greatest value of a function with one peak between lo and hi,
// whose place it finds to within tol. It does not call f at the ends.
func Peak(f func(float64) float64, lo, hi, tol float64) float64 {
	b := newBracket(f, lo, hi)
	for step := 0; step < maxSections && b.hi-b.lo > tol; step++ {
		b.narrow(f)
	}
	b.narrow(f)
	return b.top
}

// NearPeak returns a point from lo to hi at which the concave f is within about
// slack of its greatest value, and the value there.
func NearPeak(f func(float64) float64, lo, hi, slack float64) (x, top float64) {
	b := newBracket(f, lo, hi)
	b.atLo, b.atHi = f(lo), f(hi)
	for range maxSections {
		if max(b.atLo, b.atHi, b.top)-min(b.atLo, b.atHi, b.top) <= slack {
			break
		}
		b.narrow(f)
	}
	return b.x, b.top
}
