package window

import "math"

// Grid is the set of window lengths Origin * 2^i, for all integers i. Curves
// that are to be added must share one.
type Grid struct {
	Origin float64
}

// Seconds returns the length of window i.
func (g Grid) Seconds(i int) float64 { return math.Ldexp(g.Origin, i) }

// Span is the windows from Lo up to, but not including, Hi.
type Span struct{ Lo, Hi int }

// Union returns the least span that holds both. An empty span adds nothing.
func (s Span) Union(other Span) Span {
	switch {
	case s.Lo >= s.Hi:
		return other
	case other.Lo >= other.Hi:
		return s
	}
	return Span{min(s.Lo, other.Lo), max(s.Hi, other.Hi)}
}

// Cover returns the windows from just below shortest to just above longest.
func (g Grid) Cover(shortest, longest float64) Span {
	_, lo := math.Frexp(shortest / g.Origin)
	_, hi := math.Frexp(longest / g.Origin)
	return Span{lo - 1, max(lo, hi) + 1}
}

// Curve is a source's departure from Poisson traffic of the same packets, over
// a span of windows. The means agree, so only cumulants 2 to 4 are kept.
type Curve struct {
	span   Span
	excess [][3]float64
}

// NewCurve tabulates a source. poisson holds its packet rate times the raw
// moments of its lengths.
func NewCurve(source Source, poisson Cumulants, grid Grid, span Span) *Curve {
	c := &Curve{span: span, excess: make([][3]float64, span.Hi-span.Lo)}
	t := grid.Seconds(span.Lo)
	for i := range c.excess {
		k := source.Bits(t)
		c.excess[i] = [3]float64{k[1] - poisson[1]*t, k[2] - poisson[2]*t, k[3] - poisson[3]*t}
		t *= 2
	}
	return c
}

func (c *Curve) over(s Span) [][3]float64 { return c.excess[s.Lo-c.span.Lo : s.Hi-c.span.Lo] }

// Stream is the traffic of some equal sources at one link.
type Stream struct {
	// Poisson is the packet rate times the raw moments of the lengths.
	Poisson Cumulants
	// Curve is that of one source, or nil if the traffic is Poisson.
	Curve *Curve
	// Sources counts the sources, and Kept is the share of their bits that has
	// not been lost on the way.
	Sources, Kept float64
}

// weights returns the factors from one source's curve to the stream's. They are
// exact for packets that are lost independently, to the second cumulant.
func (s *Stream) weights() [3]float64 {
	second := s.Sources * s.Kept * s.Kept
	return [3]float64{second, second * s.Kept, second * s.Kept * s.Kept}
}
