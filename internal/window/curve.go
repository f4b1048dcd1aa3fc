package window

import (
	"context"
	"math"

	"github.com/teletraffic/teletraffic/internal/parallel"
)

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
// a span of windows.
type Curve struct {
	span   Span
	points []point
	trace  *Trace // the source, if it is one
}

// point is a curve in one window. The means agree, so it starts with the excess
// in cumulants 2 to 4. Where the variance is in excess there follow its growth
// with the logarithm of the window, and the third cumulant over it.
type point [5]float64

// NewCurve tabulates a source. poisson holds its packet rate times the raw
// moments of its lengths.
func NewCurve(ctx context.Context, source Source, poisson Cumulants, grid Grid, span Span) (*Curve, error) {
	points := make([]point, span.Hi-span.Lo+1) // from the window before the span
	tabulate := func(i int) error {
		t := grid.Seconds(span.Lo - 1 + i)
		k := source.Bits(t).Plus(poisson.Times(-t))
		points[i] = point{k[1], k[2], k[3]}
		return nil
	}
	trace, isTrace := source.(*Trace)
	if !isTrace {
		for i := range points {
			tabulate(i)
		}
	} else if err := parallel.For(ctx, len(points), tabulate); err != nil {
		return nil, err
	}
	for i := 1; i < len(points); i++ {
		if p := &points[i]; p[0] > 0 {
			p[3] = min(max(p[0]+(p[0]-2*points[i-1][0])/math.Ln2, p[0]/10), 4*p[0])
			p[4] = p[1] / p[0]
		}
	}
	return &Curve{span: span, points: points[1:], trace: trace}, nil
}

func (c *Curve) over(s Span) []point { return c.points[s.Lo-c.span.Lo : s.Hi-c.span.Lo] }

// Stream is the traffic of some equal sources at one link.
type Stream struct {
	// Poisson is the packet rate times the raw moments of the lengths.
	Poisson Cumulants
	// Curve is that of one source, or nil if the traffic is Poisson.
	Curve *Curve
	// Sources counts the sources, and Kept is the share of their bits that has
	// not been lost on the way.
	Sources, Kept float64
	// Shaved is the share by which a slow link has lowered their bursts.
	Shaved float64
	// Peak is the most packets a second that one source sends, evenly spaced, and
	// Longest is the longest of them. Peak is 0 if there is no such limit.
	Peak, Longest float64
}

// weights returns the factors from one source's curve to the stream's, where it
// is smooth and where it is bursty. For packets that are lost independently they
// are exact in the variance.
func (s *Stream) weights() (smooth, burst [3]float64) {
	powers := func(x float64) [3]float64 {
		second := s.Sources * x * x
		return [3]float64{second, second * x, second * x * x}
	}
	return powers(s.Kept), powers(s.Kept * (1 - s.Shaved))
}
