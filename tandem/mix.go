package tandem

import (
	"math"
	"slices"
	"sort"

	"github.com/teletraffic/teletraffic"
)

// mix is a table of rising, distinct times, each with a probability above 0.
type mix struct{ times, probs []float64 }

// How many times stand in for a continuous distribution or a longer table:
// many where the cost is linear in their number, fewer where it is quadratic.
const fineCells, coarseCells = 8192, 400

// newMix returns d's own table if it has at most the given number of values.
// Otherwise it cuts d's range into that many cells and puts each cell's
// probability at its mean. Unlike Dist.Discretize it follows the tail down to
// 1e-18, where rare long packets still decide small tails of the wait, and it
// takes only two values of d's distribution function for each cell.
func newMix(d teletraffic.Dist, cells int) mix { return newDetailedMix(d, cells, d.Mean()) }

// newDetailedMix is newMix with cells that are, near d's least value, narrow
// beside the given size as well as beside d's own.
func newDetailedMix(d teletraffic.Dist, cells int, detail float64) mix {
	detail = max(min(detail, d.Mean(), d.StdDev())/8, 1e-20*d.Mean())
	times, probs := d.Atoms()
	switch {
	case times == nil:
		return continuousMix(d, cells, detail)
	case len(times) <= cells:
		return mix{times, probs}
	}
	var m mix
	last, i := len(times)-1, 0
	for _, cut := range cellEdges(times[0], times[last], detail, cells-1)[1:] {
		from, weight, moment := times[i], 0.0, 0.0
		for ; i < last && times[i] <= cut; i++ {
			weight += probs[i]
			moment += probs[i] * (times[i] - from)
		}
		m.add(from+moment/weight, weight)
	}
	m.add(times[last], probs[last])
	return m
}

// cellEdges cuts the range from lo to hi into cells that widen geometrically
// once they are further than scale from lo.
func cellEdges(lo, hi, scale float64, cells int) []float64 {
	growth := math.Log1p((hi-lo)/scale) / float64(cells)
	edges := make([]float64, cells+1)
	for i := range edges {
		edges[i] = min(hi, lo+scale*math.Expm1(float64(i)*growth))
	}
	edges[cells] = hi
	return edges
}

func continuousMix(d teletraffic.Dist, cells int, detail float64) mix {
	const negligible = 1e-18
	lo := min(d.Quantile(negligible), d.Mean())
	hi := min(d.InverseSurvival(negligible/max(1, d.SCV())), 1e18*d.Mean())
	edges := cellEdges(lo, max(hi, d.Mean()), detail, cells)

	m := mix{make([]float64, 0, cells+2), make([]float64, 0, cells+2)}
	// level is the CDF in the lower half and the CDF less 1 in the upper, so
	// that both tails keep their digits.
	level, upper := d.CDF, false
	start := level(lo)
	m.add(lo, start)
	for i, to := range edges[1:] {
		from := edges[i]
		if !upper && start > 0.5 {
			level, upper = func(x float64) float64 { return -d.Survival(x) }, true
			start = level(from)
		}
		middle, end := level((from+to)/2), level(to)
		weight := end - start
		place := 1.0/6 + 2.0/3*(end-middle)/weight // Simpson's rule
		m.add(from+(to-from)*min(1, max(0, place)), weight)
		start = end
	}
	m.add(edges[cells], d.Survival(edges[cells]))
	if mean := m.moment(1); mean > 0 {
		return m.scaled(d.Mean() / mean)
	}
	return mix{[]float64{d.Mean()}, []float64{1}}
}

// add appends a time, or merges it with the last if it is no greater.
func (m *mix) add(time, prob float64) {
	switch last := len(m.times) - 1; {
	case !(prob > 0):
	case last >= 0 && time <= m.times[last]:
		m.probs[last] += prob
	default:
		m.times, m.probs = append(m.times, time), append(m.probs, prob)
	}
}

// mapped returns the mix of f(time), for an f that never falls.
func (m mix) mapped(f func(float64) float64) mix {
	out := mix{make([]float64, 0, len(m.times)), make([]float64, 0, len(m.times))}
	for i, t := range m.times {
		out.add(f(t), m.probs[i])
	}
	return out
}

func (m mix) scaled(factor float64) mix {
	return m.mapped(func(t float64) float64 { return t * factor })
}

func (m mix) shortest() float64 { return m.times[0] }
func (m mix) longest() float64  { return m.times[len(m.times)-1] }

// expect returns the mean of f(time).
func (m mix) expect(f func(float64) float64) float64 {
	sum := 0.0
	for i, t := range m.times {
		sum += m.probs[i] * f(t)
	}
	return sum
}

func (m mix) moment(n float64) float64 {
	return m.expect(func(t float64) float64 { return math.Pow(t, n) })
}

// logTransform returns the logarithm of the mean of exp(s*time), which neither
// overflows nor loses its digits near s = 0.
func (m mix) logTransform(s float64) float64 {
	peak := max(s*m.shortest(), s*m.longest())
	if math.Abs(peak) < 500 {
		if rise := m.expect(func(t float64) float64 { return math.Expm1(s * t) }); rise > -0.5 {
			return math.Log1p(rise)
		}
	}
	return peak + math.Log(m.expect(func(t float64) float64 { return math.Exp(s*t - peak) }))
}

// residual is the law of what remains of a time that is under way.
type residual struct {
	// The survival function is linear from times[i] to times[i+1], where it
	// falls from tails[i] at the rate slopes[i].
	times, tails, slopes []float64
}

// residual requires a mix of mean 1.
func (m mix) residual() residual {
	n := len(m.times)
	r := residual{append([]float64{0}, m.times...), make([]float64, n+1), make([]float64, n+1)}
	for i, p := range slices.Backward(m.probs) {
		r.slopes[i] = r.slopes[i+1] + p
		r.tails[i] = r.tails[i+1] + r.slopes[i]*(r.times[i+1]-r.times[i])
	}
	return r
}

func (r residual) survival(x float64) float64 {
	i := firstAbove(r.times, x)
	if i == len(r.times) {
		return 0
	}
	return min(1, r.tails[i]+r.slopes[i-1]*(r.times[i]-x))
}

// leastOf returns the mean and the second moment of the least of n residuals.
func (r residual) leastOf(n float64) (mean, second float64) {
	for i, from := range r.times[:len(r.times)-1] {
		width, height := r.times[i+1]-from, math.Pow(r.tails[i], n)
		if height == 0 {
			break
		}
		// flat and tilted integrate (1 - fall*u)^n and u times it, from 0 to 1.
		fall := min(1, r.slopes[i]*width/r.tails[i])
		flat, tilted := 1-n*fall/2, 0.5-n*fall/3
		if n*fall > 1e-5 {
			logEnd := math.Log1p(-fall)
			flat = -math.Expm1((n+1)*logEnd) / ((n + 1) * fall)
			tilted = (-math.Expm1((n+2)*logEnd)/((n+2)*fall) - math.Exp((n+1)*logEnd)) / ((n + 1) * fall)
		}
		mean += height * width * flat
		second += 2 * height * width * (from*flat + width*tilted)
	}
	return mean, second
}

// firstAbove returns the index of the first of the rising values above x.
func firstAbove(values []float64, x float64) int {
	return sort.Search(len(values), func(i int) bool { return values[i] > x })
}

// tailWarnings warns if the mix m that stands for d has lost part of a very
// heavy tail.
func tailWarnings(d teletraffic.Dist, m mix) []teletraffic.Warning {
	if lost := 1 - m.moment(2)/d.Moment(2); lost > 0.01 {
		return []teletraffic.Warning{warn(teletraffic.WarnWeakMethod,
			"the tail of the service time is so heavy that %.0f%% of its second moment is cut off; long waits are understated", 100*lost)}
	}
	return nil
}
