package cellloss

import (
	"cmp"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic/matrixgeo"
)

// Source is the traffic of one source.
type Source struct {
	// Paced sets a rate at which cells are evenly spaced, and Random one at which
	// they come as a Poisson process.
	Paced, Random []Part
}

// Part is some equal, independent mini-sources.
type Part struct {
	// Count is a whole number, and Rate what each sends while it is on.
	Count, Rate float64
	// Activity is the share of the time that one is on, and SwitchRate the sum of the
	// rates at which it turns on and off. If Activity is 1 that does not matter.
	Activity, SwitchRate float64
}

// Steady returns a part that is always on.
func Steady(rate float64) Part { return Part{Count: 1, Rate: rate, Activity: 1} }

func (p Part) peak() float64     { return p.Count * p.Rate }
func (p Part) mean() float64     { return p.peak() * p.Activity }
func (p Part) variance() float64 { return p.mean() * p.Rate * (1 - p.Activity) }
func (p Part) floor() float64    { return p.peak() * math.Floor(p.Activity) }
func (p Part) steady() bool      { return p.Activity >= 1 }

func sum(parts []Part, of func(Part) float64) (total float64) {
	for _, p := range parts {
		total += of(p)
	}
	return total
}

func (s Source) parts() []Part { return slices.Concat(s.Paced, s.Random) }
func (s Source) mean() float64 { return sum(s.Paced, Part.mean) + sum(s.Random, Part.mean) }

// spread returns the variance of the cells sent in a long time, for each second of it.
func (s Source) spread() float64 {
	bursts := sum(s.parts(), func(p Part) float64 { return 2 * p.variance() / max(p.SwitchRate, leastRate) })
	return bursts + sum(s.Random, Part.mean)
}

// unsteady returns all but the paced parts that are always on.
func (s Source) unsteady() []Part {
	return append(slices.DeleteFunc(slices.Clone(s.Paced), Part.steady), s.Random...)
}

// scaled returns the source with factor times the rate in every state.
func (s Source) scaled(factor float64) Source {
	s.Paced, s.Random = slices.Clone(s.Paced), slices.Clone(s.Random)
	for _, parts := range [][]Part{s.Paced, s.Random} {
		for i := range parts {
			parts[i].Rate *= factor
		}
	}
	return s
}

// Traffic returns so many of the source in the terms of package matrixgeo, which
// does not tell paced cells from random ones.
func (s Source) Traffic(sources float64) matrixgeo.Traffic {
	return traffic(times(s.parts(), sources))
}

func times(parts []Part, n float64) []Part {
	parts = slices.Clone(parts)
	for i := range parts {
		parts[i].Count *= n
	}
	return parts
}

// The range that package matrixgeo allows for rates, times and counts.
const (
	leastRate, greatestRate = 1e-18, 1e18
	greatestCount           = 1e9
)

// traffic converts parts, and leaves out those that are as good as silent.
func traffic(parts []Part) (t matrixgeo.Traffic) {
	inRange := func(x float64) float64 { return min(max(x, leastRate), greatestRate) }
	for _, p := range parts {
		if !(p.mean() >= leastRate) {
			continue
		}
		count := min(p.Count, greatestCount)
		rate := inRange(p.Rate * (p.Count / count))
		if p.steady() {
			t.BaseRate += count * rate
			continue
		}
		t.Groups = append(t.Groups, matrixgeo.MiniSources{
			Count: int(count), Rate: rate, OnTime: inRange(1 / (p.SwitchRate * (1 - p.Activity))), OffTime: inRange(1 / (p.SwitchRate * p.Activity)),
		})
	}
	return t
}

// stream is some equal sources at one link.
type stream struct {
	Source
	sources float64
	// waited is the mean time spent in earlier queues, which blurs the spacing.
	waited float64
}

func (s stream) rate() float64 { return s.sources * s.mean() }

// mix is all the traffic at a link.
type mix struct {
	Source
	// clocks counts the sources that pace cells, and held is the mean number of
	// their cells in earlier queues.
	clocks, held float64
	// coarse reports that unequal parts have been merged.
	coarse bool
}

// maxKinds is the most kinds of mini-source that are kept apart. The time that
// matrixgeo's approximations take is in proportion to it.
const maxKinds = 12

func newMix(streams []stream) (m mix) {
	for _, s := range streams {
		m.Paced, m.Random = append(m.Paced, times(s.Paced, s.sources)...), append(m.Random, times(s.Random, s.sources)...)
		if rate := sum(s.Paced, Part.mean); rate > 0 {
			m.clocks, m.held = m.clocks+s.sources, m.held+s.sources*rate*s.waited
		}
	}
	for width := finestWidth; ; width = max(2*width, 0.125) {
		if paced, random := merged(m.Paced, width), merged(m.Random, width); len(paced)+len(random) <= maxKinds {
			m.Paced, m.Random, m.coarse = paced, random, width > finestWidth
			return m
		}
	}
}

// finestWidth merges the sources that differ only by small losses on their way.
const finestWidth = 0.01

// merged joins the parts whose rates and times differ by factors of under exp(width).
func merged(parts []Part, width float64) (kinds []Part) {
	parts = slices.DeleteFunc(slices.Clone(parts), func(p Part) bool { return !(p.mean() >= leastRate) })
	slices.SortFunc(parts, func(a, b Part) int {
		return cmp.Or(cmp.Compare(b.Rate, a.Rate), cmp.Compare(a.SwitchRate, b.SwitchRate), cmp.Compare(a.Activity, b.Activity))
	})
	factor := math.Exp(width)
	near := func(a, b float64) bool { return a <= factor*b && b <= factor*a }
	var clusters [][]Part
	for _, p := range parts {
		at := slices.IndexFunc(clusters, func(cluster []Part) bool {
			q := cluster[0]
			if p.steady() || q.steady() {
				return p.steady() == q.steady()
			}
			return near(p.Rate, q.Rate) && near(p.SwitchRate, q.SwitchRate) && near(p.Activity/(1-p.Activity), q.Activity/(1-q.Activity))
		})
		if at >= 0 {
			clusters[at] = append(clusters[at], p)
		} else if clusters = append(clusters, []Part{p}); len(clusters) > maxKinds {
			return parts // the caller will try a greater width
		}
	}
	for _, cluster := range clusters {
		kinds = append(kinds, join(cluster))
	}
	return kinds
}

// join returns one part with the peak, the mean and about the variance and the
// correlation time of several.
func join(parts []Part) Part {
	peak, variance := sum(parts, Part.peak), sum(parts, Part.variance)
	activity := sum(parts, Part.mean) / peak
	if variance == 0 || activity >= 1 {
		return Steady(peak)
	}
	if len(parts) == 1 {
		return parts[0]
	}
	count := max(1, math.Floor(peak*peak*activity*(1-activity)/variance+0.25))
	memory := sum(parts, func(p Part) float64 { return p.variance() / p.SwitchRate })
	return Part{Count: count, Rate: peak / count, Activity: activity, SwitchRate: variance / memory}
}
