package matrixgeo

import (
	"math"
	"slices"

	"github.com/teletraffic/teletraffic/internal/check"
)

const (
	// Rates of sources and links, and mean times, must lie in this range.
	leastRate, greatestRate = 1e-18, 1e18
	// greatestBaseRate leaves room for the sum of very many sources.
	greatestBaseRate = 1e30
	// maxCount limits the mini-sources in a group.
	maxCount = 1e9
)

// Traffic is one source, or all those on a link: a constant rate, plus that of
// some independent on-off mini-sources. The zero value sends nothing. [OnOff] and
// [Video] make one source, and [Traffic.Times] and [Mix] make many.
type Traffic struct {
	// BaseRate is sent all the time, in cells per unit time: 0, or from 1e-18 to
	// 1e30. It adds no phases to a [Multiplexer].
	BaseRate float64
	// Groups holds the kinds of mini-source.
	Groups []MiniSources
}

// MiniSources is some equal, independent parts of a [Traffic]. Each is off and on
// by turns, for exponential times, and sends at a steady rate while it is on.
type MiniSources struct {
	_ [0]func()
	// Count is how many there are, up to 1e9. The default is 1.
	Count int
	// Rate is what each adds while it is on, in cells per unit time, from 1e-18 to 1e18.
	Rate float64
	// OnTime and OffTime are the means of its stays, from 1e-18 to 1e18.
	OnTime, OffTime float64
}

// OnOff is a source that sends in bursts. Bursts and silences last for
// exponential times.
type OnOff struct {
	_ [0]func()
	// PeakRate is the rate during a burst and MeanRate the long-run rate, in cells
	// per unit time, from 1e-18 to 1e18. If they are equal the source is constant.
	PeakRate, MeanRate float64
	// BurstTime is the mean duration of a burst, from 1e-18 to 1e18.
	BurstTime float64
}

// Traffic returns one such source. Use [Traffic.Times] for several.
func (o OnOff) Traffic() (Traffic, error) {
	c := check.New(packageName)
	c.Between("PeakRate", o.PeakRate, leastRate, greatestRate)
	c.Between("MeanRate", o.MeanRate, leastRate, o.PeakRate)
	if o.MeanRate == o.PeakRate {
		return Traffic{BaseRate: o.PeakRate}.checked(c)
	}
	c.Between("BurstTime", o.BurstTime, leastRate, greatestRate)
	silence := o.BurstTime * (o.PeakRate - o.MeanRate) / o.MeanRate
	return Traffic{Groups: []MiniSources{{Count: 1, Rate: o.PeakRate, OnTime: o.BurstTime, OffTime: silence}}}.checked(c)
}

// Mix returns the sum of independent parts. It is not valid if a part is not.
func Mix(parts ...Traffic) Traffic {
	var mix Traffic
	for _, t := range parts {
		mix.Groups = append(mix.Groups, t.Groups...)
		if least := min(mix.BaseRate, t.BaseRate); least < 0 {
			mix.BaseRate = least // a sum would hide the fault
		} else {
			mix.BaseRate += t.BaseRate
		}
	}
	return mix
}

// Times returns n independent copies of t, which is no traffic if n <= 0.
func (t Traffic) Times(n int) Traffic {
	if n <= 0 {
		return Traffic{}
	}
	t.BaseRate, t.Groups = t.BaseRate*float64(n), slices.Clone(t.Groups)
	for i, g := range t.Groups {
		if g.Count >= 0 {
			t.Groups[i].Count = int(min(g.group().size()*float64(n), 2*maxCount)) // too many, but no overflow
		}
	}
	return t
}

// Validate reports the first fault in t.
func (t Traffic) Validate() error {
	_, err := t.checked(check.New(packageName))
	return err
}

func (t Traffic) checked(c *check.Checker) (Traffic, error) {
	if t.validate(c, "BaseRate", "Groups"); c.Err() != nil {
		return Traffic{}, c.Err()
	}
	return t, nil
}

// validate takes the names by which the caller knows the two fields.
func (t Traffic) validate(c *check.Checker, baseRate, groups string) {
	if t.BaseRate != 0 {
		c.Between(baseRate, t.BaseRate, leastRate, greatestBaseRate)
	}
	for i, g := range t.Groups {
		c.At(groups, i, "")
		c.AtLeast("Count", g.Count, 0)
		c.Between("Rate", g.Rate, leastRate, greatestRate)
		c.Between("OnTime", g.OnTime, leastRate, greatestRate)
		c.Between("OffTime", g.OffTime, leastRate, greatestRate)
		c.Limit("mini-sources in a group", float64(g.Count), maxCount)
	}
	c.At("", 0, "")
}

func (t Traffic) silent() bool { return t.BaseRate == 0 && len(t.Groups) == 0 }

func (t Traffic) sum(of func(group) float64) (total float64) {
	for _, g := range t.Groups {
		total += of(g.group())
	}
	return total
}

// MeanRate returns the mean of the cell rate. Like PeakRate, StdDevRate and Phases
// it is meaningful only for valid traffic.
func (t Traffic) MeanRate() float64 { return t.BaseRate + t.sum(group.mean) }

// PeakRate returns the cell rate with every mini-source on.
func (t Traffic) PeakRate() float64 { return t.BaseRate + t.sum(group.peak) }

// StdDevRate returns the standard deviation of the cell rate.
func (t Traffic) StdDevRate() float64 { return math.Sqrt(t.sum(group.variance)) }

// Phases returns the number of states of the traffic: the product of Count+1 over
// the groups, after merging those of equal mini-sources. It sets the cost of
// solving a [Multiplexer], and is itself cheap however large it is.
func (t Traffic) Phases() float64 { return t.merged().phases() }
