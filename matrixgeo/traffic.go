package matrixgeo

import (
	"cmp"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic/internal/check"
)

// Rates of sources and links must lie in this range.
const leastRate, greatestRate = 1e-18, 1e18

// maxCount limits the mini-sources in a group.
const maxCount = 1e9

// Group is a number of equal, independent mini-sources. Each is off and on by
// turns, for exponential times, and sends at a steady rate while it is on. Rates
// are per unit time, from 1e-18 to 1e18.
type Group struct {
	_ [0]func()
	// Count is the number of mini-sources, up to 1e9. The default is 1.
	Count int
	// OnRate is the rate at which one that is off turns on: 1 over its mean silence.
	OnRate float64
	// OffRate is the rate at which one that is on turns off: 1 over its mean burst.
	// If it is zero the group is always on, and OnRate may be zero too.
	OffRate float64
	// CellRate is what one sends while it is on.
	CellRate float64
}

func (g Group) size() float64 { return float64(max(g.Count, 1)) }

// activity returns the shares of time that a mini-source is on and off.
func (g Group) activity() (on, off float64) {
	if g.OffRate == 0 {
		return 1, 0
	}
	return g.OnRate / (g.OnRate + g.OffRate), g.OffRate / (g.OnRate + g.OffRate)
}

// Traffic is the sum of independent groups: one source, or all those on a link.
// Mix classes with [slices.Concat] or append.
type Traffic []Group

// OnOff returns one source that sends at peakRate in bursts of the given mean
// duration, and at meanRate on average. If the rates are equal it is constant.
func OnOff(peakRate, meanRate, burstTime float64) (Traffic, error) {
	c := check.New(packageName)
	c.Between("peakRate", peakRate, leastRate, greatestRate)
	c.Between("meanRate", meanRate, leastRate, peakRate)
	source := ConstantRate(peakRate)
	if meanRate < peakRate {
		c.Between("burstTime", burstTime, leastRate, greatestRate)
		source[0].OnRate, source[0].OffRate = meanRate/(peakRate-meanRate)/burstTime, 1/burstTime
	}
	return source.checked(c)
}

// ConstantRate returns one source that always sends at the given rate. It adds
// no phases to a [Multiplexer].
func ConstantRate(cellRate float64) Traffic { return Traffic{{Count: 1, CellRate: cellRate}} }

// Times returns n independent copies of t, which is no traffic if n <= 0.
func (t Traffic) Times(n int) Traffic {
	if n <= 0 {
		return nil
	}
	copies := slices.Clone(t)
	for i, g := range t {
		if g.Count >= 0 {
			copies[i].Count = int(min(g.size()*float64(n), 2*maxCount)) // too many, but no overflow
		}
	}
	return copies
}

// Validate reports the first fault in t.
func (t Traffic) Validate() error {
	_, err := t.checked(check.New(packageName))
	return err
}

func (t Traffic) checked(c *check.Checker) (Traffic, error) {
	if t.validate(c, "Traffic"); c.Err() != nil {
		return nil, c.Err()
	}
	return t, nil
}

func (t Traffic) validate(c *check.Checker, list string) {
	for i, g := range t {
		c.At(list, i, "")
		c.AtLeast("Count", g.Count, 0)
		c.Between("CellRate", g.CellRate, leastRate, greatestRate)
		if g.OffRate != 0 {
			c.Between("OffRate", g.OffRate, leastRate, greatestRate)
		}
		if g.OffRate != 0 || g.OnRate != 0 {
			c.Between("OnRate", g.OnRate, leastRate, greatestRate)
		}
		c.Limit("mini-sources in a group", g.size(), maxCount)
	}
	c.At("", 0, "")
}

// MeanRate returns the mean of the cell rate. Like PeakRate, Variance and Phases
// it is meaningful only for valid traffic.
func (t Traffic) MeanRate() float64 {
	mean := 0.0
	for _, g := range t {
		on, _ := g.activity()
		mean += g.size() * on * g.CellRate
	}
	return mean
}

// PeakRate returns the cell rate with every mini-source on.
func (t Traffic) PeakRate() float64 {
	peak := 0.0
	for _, g := range t {
		peak += g.size() * g.CellRate
	}
	return peak
}

// Variance returns the variance of the cell rate.
func (t Traffic) Variance() float64 {
	variance := 0.0
	for _, g := range t {
		on, off := g.activity()
		variance += g.size() * on * off * g.CellRate * g.CellRate
	}
	return variance
}

// Phases returns the number of states of the traffic: the product of Count+1 over
// the groups that switch, after merging those with equal rates. It sets the cost
// of solving a [Multiplexer], and is itself cheap however large it is.
func (t Traffic) Phases() float64 {
	switching, _ := t.merged()
	phases := 1.0
	for _, g := range switching {
		phases *= g.size() + 1
	}
	return phases
}

// merged returns the distinct groups that switch, smallest first and in an order
// that does not depend on that of t, and the rate of those that do not.
func (t Traffic) merged() (switching Traffic, constant float64) {
	byRates := func(a, b Group) int {
		return cmp.Or(cmp.Compare(a.CellRate, b.CellRate), cmp.Compare(a.OnRate, b.OnRate), cmp.Compare(a.OffRate, b.OffRate))
	}
	for _, g := range slices.SortedFunc(slices.Values(t), byRates) {
		g.Count = max(g.Count, 1)
		switch last := len(switching) - 1; {
		case g.OffRate == 0:
			constant += g.size() * g.CellRate
		case last >= 0 && byRates(g, switching[last]) == 0:
			switching[last].Count += g.Count
		default:
			switching = append(switching, g)
		}
	}
	slices.SortStableFunc(switching, func(a, b Group) int { return cmp.Compare(a.Count, b.Count) })
	return switching, constant
}

// logBinomial returns the logarithm of the number of ways to choose k of the group.
func (g Group) logBinomial(k int) float64 {
	all, _ := math.Lgamma(g.size() + 1)
	chosen, _ := math.Lgamma(float64(k + 1))
	rest, _ := math.Lgamma(float64(g.Count - k + 1))
	return all - chosen - rest
}

// logLaw returns the logarithm of the probability that k of the group are on.
func (g Group) logLaw(k int) float64 {
	return g.logBinomial(k) - float64(k)*math.Log1p(g.OffRate/g.OnRate) - float64(g.Count-k)*math.Log1p(g.OnRate/g.OffRate)
}
