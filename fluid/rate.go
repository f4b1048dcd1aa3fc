package fluid

import (
	"math"
	"slices"
	"sort"
)

// Rate is a function of time that is never negative: a [Constant], [Sinusoid],
// [Steps], [Linear] or [Func]. No other package can add to these, and the
// interface may gain methods; for a shape of your own, use Func.
//
// All are plain data and safe to share. Methods other than Validate are
// meaningful only for a valid Rate, and for times 0 <= from <= to.
type Rate interface {
	// At returns the value at time t. At a jump it is the new value.
	At(t float64) float64
	// Integral returns the area under the rate between two times.
	Integral(from, to float64) float64
	// Breakpoints returns the times at which the rate may jump or turn a
	// corner, in rising order.
	Breakpoints() []float64
	// Curved reports whether the rate may bend between its breakpoints.
	Curved() bool
	// Cycle returns the time after which the rate repeats, or +Inf if it is not
	// known to rise and fall in cycles.
	Cycle() float64
	// Validate reports the first fault in the rate's fields.
	Validate() error

	// knownPeak returns an upper bound on the rate from time 0 to end, or 0 if
	// only calling it can tell.
	knownPeak(end float64) float64
}

// Constant is a rate that never changes.
type Constant float64

// At returns the constant.
func (c Constant) At(float64) float64 { return float64(c) }

// Integral returns the area under the rate between two times.
func (c Constant) Integral(from, to float64) float64 { return float64(c) * (to - from) }

// Breakpoints returns nil.
func (Constant) Breakpoints() []float64 { return nil }

// Curved returns false.
func (Constant) Curved() bool { return false }

// Cycle returns +Inf.
func (Constant) Cycle() float64 { return math.Inf(1) }

// Sinusoid is the rate Mean + Amplitude * sin(2 pi t / Period + Phase).
type Sinusoid struct {
	_ [0]func()
	// Mean is the average rate. Amplitude lies between -Mean and Mean.
	Mean, Amplitude float64
	// Period is the length of one cycle, > 0.
	Period float64
	// Phase is in radians.
	Phase float64
}

// At returns the value at time t.
func (s Sinusoid) At(t float64) float64 { return s.Mean + s.Amplitude*math.Sin(s.angle(t)) }

func (s Sinusoid) angle(t float64) float64 {
	_, cycle := math.Modf(min(t/s.Period, 0x1p60))
	return 2*math.Pi*cycle + s.Phase
}

// Integral returns the area under the rate between two times.
func (s Sinusoid) Integral(from, to float64) float64 {
	// A product of sines, as a difference of cosines would cancel.
	damping := 1.0
	if half := min(math.Pi*(to-from)/s.Period, 0x1p60); half > 0 {
		damping = math.Sin(half) / half
	}
	return (to - from) * (s.Mean + s.Amplitude*damping*math.Sin(s.angle(from/2+to/2)))
}

// Breakpoints returns nil.
func (Sinusoid) Breakpoints() []float64 { return nil }

// Curved returns true.
func (Sinusoid) Curved() bool { return true }

// Cycle returns Period.
func (s Sinusoid) Cycle() float64 { return s.Period }

// Steps is a rate that is Values[i] from Times[i] on, and 0 before Times[0].
type Steps struct {
	// Times rise strictly, from 0 or later. There is one value for each.
	Times, Values []float64
}

// reached returns how many of the rising times are at or before t.
func reached(times []float64, t float64) int {
	return sort.Search(len(times), func(i int) bool { return times[i] > t })
}

// At returns the value at time t.
func (s Steps) At(t float64) float64 {
	if i := min(reached(s.Times, t), len(s.Values)); i > 0 {
		return s.Values[i-1]
	}
	return 0
}

// Integral returns the area under the rate between two times.
func (s Steps) Integral(from, to float64) float64 {
	return piecewise(s.Times, from, to, func(a, b float64) float64 { return (b - a) * s.At(a) })
}

// Breakpoints returns a copy of Times.
func (s Steps) Breakpoints() []float64 { return slices.Clone(s.Times) }

// Curved returns false.
func (Steps) Curved() bool { return false }

// Cycle returns +Inf.
func (Steps) Cycle() float64 { return math.Inf(1) }

// Linear is a rate that runs straight from each point (Times[i], Values[i]) to
// the next, and is level before the first and after the last.
type Linear struct {
	// Times rise strictly, from 0 or later. There is one value for each.
	Times, Values []float64
}

// At returns the value at time t.
func (l Linear) At(t float64) float64 {
	n := min(len(l.Times), len(l.Values))
	switch i := reached(l.Times[:n], t); {
	case n == 0:
		return 0
	case i == 0:
		return l.Values[0]
	case i == n || t == l.Times[i-1]:
		return l.Values[i-1]
	default:
		share := (t - l.Times[i-1]) / (l.Times[i] - l.Times[i-1])
		return (1-share)*l.Values[i-1] + share*l.Values[i]
	}
}

// Integral returns the area under the rate between two times.
func (l Linear) Integral(from, to float64) float64 {
	return piecewise(l.Times, from, to, func(a, b float64) float64 { return (b - a) * l.At(a/2+b/2) })
}

// Breakpoints returns a copy of Times.
func (l Linear) Breakpoints() []float64 { return slices.Clone(l.Times) }

// Curved returns false.
func (Linear) Curved() bool { return false }

// Cycle returns +Inf.
func (Linear) Cycle() float64 { return math.Inf(1) }

// Func is a rate that the caller computes. It has no JSON form.
type Func struct {
	// F returns the rate at time t, which must be finite and not negative. Solve
	// calls it for times from 0 to the horizon, in no fixed order.
	F func(t float64) float64
	// Breaks lists, in rising order, the times at which F jumps or turns a
	// corner. A pulse that is not listed may be missed if it is shorter than a
	// 200th of the horizon.
	Breaks []float64
}

// At returns F(t).
func (f Func) At(t float64) float64 { return f.F(t) }

// Integral estimates the area under F by three Gauss points between each two
// breaks, so it is accurate only over times in which F is near a polynomial.
func (f Func) Integral(from, to float64) float64 {
	return piecewise(f.Breaks, from, to, func(a, b float64) float64 {
		middle, reach := a/2+b/2, (b-a)*math.Sqrt(0.15)
		return (b - a) * (5*f.F(middle-reach) + 8*f.F(middle) + 5*f.F(middle+reach)) / 18
	})
}

// Breakpoints returns a copy of Breaks.
func (f Func) Breakpoints() []float64 { return slices.Clone(f.Breaks) }

// Curved returns true.
func (Func) Curved() bool { return true }

// Cycle returns +Inf.
func (Func) Cycle() float64 { return math.Inf(1) }

func (c Constant) knownPeak(float64) float64   { return float64(c) }
func (s Sinusoid) knownPeak(float64) float64   { return s.Mean + math.Abs(s.Amplitude) }
func (s Steps) knownPeak(end float64) float64  { return highest(s.At, s.Times, end) }
func (l Linear) knownPeak(end float64) float64 { return highest(l.At, l.Times, end) }
func (Func) knownPeak(float64) float64         { return 0 }

// piecewise adds up area over the pieces into which breaks cut an interval.
func piecewise(breaks []float64, from, to float64, area func(a, b float64) float64) float64 {
	sum := 0.0
	for i := reached(breaks, from); i < len(breaks) && breaks[i] < to; i++ {
		sum += area(from, breaks[i])
		from = breaks[i]
	}
	return sum + area(from, to)
}

// highest returns the greatest value until end of a rate that is monotone
// between breaks.
func highest(at func(float64) float64, breaks []float64, end float64) float64 {
	top := max(at(0), at(end))
	for _, t := range breaks[:reached(breaks, end)] {
		top = max(top, at(t))
	}
	return top
}
