package fokkerplanck

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/teletraffic/teletraffic"
)

const (
	maxSeriesTerms = 2000
	// seriesTolerance is the most rounding error that the series may have.
	seriesTolerance = 1e-8
)

// series is the density of a queue without feedback at one time: the stationary
// density plus, for each frequency w = π, 2π, ..., an amplitude times the
// derivative of exp(tilt (x - start)) sin(w x).
type series struct {
	stationary  Fill
	tilt, start float64
	amplitudes  []float64
}

func (m QueueTransient) solveBySeries(ctx context.Context) (TransientResult, error) {
	r := TransientResult{Method: Series, Exact: true}
	for _, time := range m.Times {
		if err := ctx.Err(); err != nil {
			return TransientResult{}, err
		}
		s, complete := newSeries(m.Queue, m.StartFill, time)
		fill, roundingError := s.fill()
		if !complete || !(roundingError <= seriesTolerance) {
			return TransientResult{}, &teletraffic.NoConvergenceError{
				Package: packageName, What: "the series, whose terms cancel (use the method Grid),", Iterations: len(s.amplitudes),
			}
		}
		e := estimate{queues: []QueueResult{reflected(fill, m.Queue.Buffer, m.Queue.variance())}, relativeError: roundingError}
		r.Instants = append(r.Instants, newInstant(time, e, m.Queue.Out.Rate))
	}
	return r, nil
}

// newSeries also reports whether the terms died away within the limit.
func newSeries(q Queue, start, time float64) (s series, complete bool) {
	s = series{stationary: q.stationary().fill(), tilt: q.drift() / q.variance(), start: start}
	spreading := q.variance() * time / 2
	for term := range maxSeriesTerms {
		w := frequency(term)
		if term > 0 && spreading*(w*w-math.Pi*math.Pi) > negligibleDrop {
			return s, true
		}
		eigenvalue := s.tilt*s.tilt + w*w
		s.amplitudes = append(s.amplitudes, 2/eigenvalue*math.Exp(-spreading*eigenvalue)*s.wave(w, start))
	}
	return s, false
}

func frequency(term int) float64 { return math.Pi * float64(term+1) }

func (s series) wave(w, x float64) float64 {
	sin, cos := math.Sincos(w * x)
	return w*cos + s.tilt*sin
}

func (s series) envelope(x float64) float64 { return math.Exp(s.tilt * (x - s.start)) }

// sum adds each amplitude times term(w) to base. It also returns the relative
// error that rounding may have left, which is infinite or NaN if no digit is.
func (s series) sum(base float64, term func(w float64) float64) (value, roundingError float64) {
	value, size := base, base
	for i, amplitude := range s.amplitudes {
		addend := amplitude * term(frequency(i))
		value += addend
		size += math.Abs(addend) * float64(i+1) // the phase's rounding grows with w
	}
	return value, 0x1p-50 * size / max(value, 0)
}

func (s series) density(x float64) (value, roundingError float64) {
	envelope := s.envelope(x)
	return s.sum(s.stationary.Density(x), func(w float64) float64 { return envelope * s.wave(w, x) })
}

func (s series) logDensity(x float64) float64 {
	value, _ := s.density(x)
	return math.Log(max(value, 0))
}

func (s series) mass(lo, hi float64) float64 {
	atLo, atHi := s.envelope(lo), s.envelope(hi)
	if hi == 1 {
		atHi = 0 // sin(w) is 0, though not in floating point
	}
	value, _ := s.sum(s.stationary.mass(lo, hi), func(w float64) float64 { return atHi*math.Sin(w*hi) - atLo*math.Sin(w*lo) })
	return value
}

// fill returns the law, and the rounding error of its moments and of its
// density at the walls. The moments come from integrating by parts.
func (s series) fill() (Fill, float64) {
	atEmpty := complex(s.envelope(0), 0)
	atFull := func(w float64) complex128 { return cmplx.Rect(s.envelope(1), w) }
	mean, meanError := s.sum(s.stationary.mean, func(w float64) float64 {
		return -imag((atFull(w) - atEmpty) / complex(s.tilt, w))
	})
	second, secondError := s.sum(s.stationary.variance+square(s.stationary.mean), func(w float64) float64 {
		z := complex(s.tilt, w)
		return -2 * imag(atFull(w)/z-(atFull(w)-atEmpty)/(z*z))
	})
	_, idleError := s.density(0)
	_, lossError := s.density(1)
	return Fill{mean: mean, variance: max(0, second-mean*mean), shape: s}, max(meanError, secondError, idleError, lossError)
}
