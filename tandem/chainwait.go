package tandem

import (
	"math"
	"slices"
	"sort"
)

// chainWait is the distribution of the wait at one link of a chain.
type chainWait struct {
	mix
	cells    []waitCell
	byLength []waitMoments
}

// waitCell gives the chance that a packet's sojourn passes a point in the cell.
type waitCell struct {
	longer float64 // as in chainCell
	// exposure is the mean number of earlier busy periods that would hold a
	// packet beyond the cell's top if this link alone followed the first.
	exposure float64
	// held is the chance of being held beyond the cell's top, those busy
	// periods apart, for a packet whose own time starts the cell.
	held float64
	// A shorter packet has gained on those ahead of it. That adds gain times
	// the difference in lead between this cell and its own.
	gain, lead float64
}

// newChainWait returns the wait at the link that follows m >= 1 others, for a
// law that was reset to the given mix.
func newChainWait(law *chainLaw, lengths mix, m int) *chainWait {
	n, before := len(law.cells), float64(m-1)
	w := &chainWait{mix: lengths, cells: make([]waitCell, n), byLength: make([]waitMoments, n+1)}
	var exposure float64
	var waits, gains tailIntegrals // of the survival, and of its growth with lead
	for i, cell := range slices.Backward(law.cells) {
		z := cell.longer * cell.width
		_, caught := expRise(before * z)
		lead := cell.clear * cell.width * math.Exp(-before*exposure) * (1 - caught)
		held := cell.behind - cell.clear*math.Expm1(-before*(exposure+z))
		w.cells[i] = waitCell{longer: cell.longer, exposure: exposure, held: held, gain: before * cell.longer, lead: lead}

		waits.area += lead * gains.area
		waits.moment += lead * gains.moment
		free, gain := math.Exp(-exposure), before*cell.longer
		waits.prepend(cell.width, z, held-(1-held)*math.Expm1(-exposure), (1-held)*free)
		gains.prepend(cell.width, z, gain*free, -gain*free)
		exposure += z
		w.byLength[i] = waitMoments{
			chance: min(1, held-(1-held)*math.Expm1(-exposure)),
			mean:   waits.area,
			second: 2 * waits.moment,
		}
	}
	total := 0.0
	for i := range w.cells {
		w.cells[i].lead, total = total, total+w.cells[i].lead
	}
	return w
}

// tailIntegrals holds the area under a function from some point upwards, and
// its first moment about that point.
type tailIntegrals struct{ area, moment float64 }

// prepend moves the point down across a cell in which the function is
// top + rise*(1 - exp(-z*s)), with s from 0 at the top to 1 at the bottom.
func (t *tailIntegrals) prepend(width, z, top, rise float64) {
	_, mean := expRise(z)
	tilted := z * (1.0/6 - z*(1.0/24-z/120))
	if z > 1e-3 {
		tilted = 0.5 - mean/z
	}
	t.moment += width * (t.area + width*(top/2+rise*tilted))
	t.area += width * (top + rise*mean)
}

// survival returns P(wait > y) for a packet of times[j].
func (w *chainWait) survival(j int, y float64) float64 {
	// Comparing differences puts the atoms exactly where a caller expects them.
	i := j + sort.Search(len(w.cells)-j, func(k int) bool { return w.times[j+k+1]-w.times[j] > y })
	if i == len(w.cells) {
		return 0
	}
	cell := w.cells[i]
	held := cell.held + cell.gain*(cell.lead-w.cells[j].lead)
	return held - (1-held)*math.Expm1(-cell.exposure-cell.longer*(w.times[i+1]-w.times[j]-y))
}

// ofLength returns the wait of a packet of times[j].
func (w *chainWait) ofLength(j int) Wait {
	return w.delay(w.byLength[j], j, func(y float64) float64 { return w.survival(j, y) })
}

// ofAny returns the wait of a packet of any length.
func (w *chainWait) ofAny() Wait {
	var all waitMoments
	for j, m := range w.byLength {
		all.chance += w.probs[j] * m.chance
		all.mean += w.probs[j] * m.mean
		all.second += w.probs[j] * m.second
	}
	return w.delay(all, 0, func(y float64) float64 {
		sum := 0.0
		for j, p := range w.probs {
			sum += p * w.survival(j, y)
		}
		return sum
	})
}

func (w *chainWait) delay(m waitMoments, shortest int, tail func(float64) float64) Wait {
	if m.chance == 0 {
		return Wait{}
	}
	return Wait{m, w.longest() - w.times[shortest], tail}
}
