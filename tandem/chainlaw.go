package tandem

import (
	"math"
	"slices"
)

// chainLaw is the exact law of the wait along a chain of equal single-server
// links fed by one Poisson stream; docs/tandem.md derives it. The zero value
// is ready for reset, and reuse allocates nothing.
type chainLaw struct {
	// cells[i] lies between times i and i+1. The law's functions of length
	// are constant there.
	cells []chainCell
}

// chainCell describes the packets that are longer than any time in the cell.
type chainCell struct {
	width float64
	// longer is the rate, per unit of the first link's idle time, of the busy
	// periods that hold such a packet.
	longer float64
	// behind is the chance that a packet finds one ahead of it in its own busy
	// period, and clear is the rest. Both are kept for their digits.
	behind, clear float64
}

// seriesTerms is enough terms of exp(-z) for full precision at z <= 1.
const seriesTerms = 20

// reset sets the law for packets that arrive at the given rate and take
// times[i], rising and distinct, with probability probs[i] > 0. A load of 1 or
// more gives the limit at saturation. It keeps neither slice, costs time in
// proportion to their length, and calls no exponential.
func (c *chainLaw) reset(times, probs []float64, rate float64) {
	n := max(len(times)-1, 0)
	c.cells = slices.Grow(c.cells[:0], n)[:n]
	if n == 0 {
		return
	}
	// Until it is solved, a cell holds the rate and the load of longer packets.
	share, work := 0.0, 0.0
	for i := n; i > 0; i-- {
		share += probs[i]
		work += probs[i] * times[i]
		c.cells[i-1] = chainCell{width: times[i] - times[i-1], longer: rate * share, behind: rate * work}
	}
	idle := max(0, 1-rate*(work+probs[0]*times[0]))

	// moments[k] sums p (t/times[i])^(k+1) over the times t up to times[i].
	var moments [seriesTerms]float64
	for i := range c.cells {
		ratio, power := 0.0, 1.0
		if i > 0 && times[i] > 0 { // distinct lengths can underflow to equal times
			ratio = times[i-1] / times[i]
		}
		for k := range moments {
			power *= ratio
			moments[k] = moments[k]*power + probs[i]
		}
		c.cells[i].solve(&moments, rate*times[i], times[i], idle)
	}
}

// solve finds the cell's busy-period rate from the rate and the load of the
// longer packets, which it holds on entry. The cell starts at the given time,
// during which arrivals packets come on average.
func (cell *chainCell) solve(moments *[seriesTerms]float64, arrivals, time, idle float64) {
	rateAbove, loadAbove := cell.longer, cell.behind
	free := idle + loadAbove // what the shorter packets leave of the link
	if !(free > 0) {
		cell.longer, cell.behind, cell.clear = 0, 1, 0
		return
	}
	// Without the curvature of exp the rate would be linear. Its true share x
	// of that solves x + bend*x*x*curve(x*reach) = 1, and reach is below 1.
	linear := rateAbove / free
	reach := linear * time
	bend := arrivals * reach / free
	x := 2 / (1 + math.Sqrt(1+2*bend*moments[1]))
	curved := 0.0
	for range 50 {
		curve, slope := curvature(moments, x*reach)
		gradient := bend * x * slope
		curved = bend * x * x * curve
		step := (1 - x - curved) / (1 + gradient)
		x, curved = x+step, curved+gradient*step
		if !(math.Abs(step) > 1e-8*x) { // Newton's method leaves its square
			break
		}
	}
	cell.longer = x * linear
	cell.clear = x * idle / free
	cell.behind = min(1, x*loadAbove/free+curved)
}

// curvature returns the sum of p (exp(-z t) - 1 + z t) over z squared, and the
// sum's derivative over z, for the times t <= 1 whose moments are given.
func curvature(moments *[seriesTerms]float64, z float64) (curve, slope float64) {
	power := 1.0
	for k := 1; k < seriesTerms; k++ {
		term := moments[k] * power
		curve += term * inverseFactorials[k+1]
		slope += term * inverseFactorials[k]
		if math.Abs(term)*inverseFactorials[k] < 1e-16*slope {
			break
		}
		power *= -z
	}
	return curve, slope
}

var inverseFactorials = func() (f [seriesTerms + 1]float64) {
	f[0] = 1
	for k := 1; k < len(f); k++ {
		f[k] = f[k-1] / float64(k)
	}
	return f
}()

// meanWaits sets out[j] to the mean wait of a packet of times[j] at the link
// that follows m others. For m = 0 it sets zeros: the first link is an M/G/1
// queue, which this law leaves out.
func (c *chainLaw) meanWaits(m float64, out []float64) {
	clear(out)
	if m < 1 {
		return
	}
	var upTo, before float64 // see chainCell.delay
	for i, cell := range slices.Backward(c.cells) {
		share := m * cell.delay(m, &upTo)
		if m > 1 {
			share -= (m - 1) * cell.delay(m-1, &before)
		}
		out[i] = out[i+1] + cell.width*share
	}
}

// delay returns the mean, over the cell's times x, of the chance that a packet
// shorter than x takes more than k*x to cross the k links after the first.
// caught is the chance of catching up a packet of an earlier busy period that
// does this; delay moves it from the top of the cell to the bottom.
func (cell chainCell) delay(k float64, caught *float64) float64 {
	whole, mean := expRise(k * cell.longer * cell.width)
	above := *caught
	*caught += (1 - above) * whole
	return cell.behind + cell.clear*(above+(1-above)*mean)
}

// expRise returns 1 - exp(-z) and its mean from 0 to z, both to full relative
// precision however small z >= 0 is.
func expRise(z float64) (whole, mean float64) {
	if z > 0.25 {
		whole = 1 - math.Exp(-z)
		return whole, 1 - whole/z
	}
	for k := 13; k >= 2; k-- {
		mean = z * (inverseFactorials[k] - mean)
	}
	return z * (1 - mean), mean
}
