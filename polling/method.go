package polling

import (
	"fmt"
	"strconv"

	"github.com/teletraffic/teletraffic/internal/check"
)

// Method is a way to find the mean waits of a [System]. Stability, throughputs
// and the mean cycle are exact under every method.
type Method string

const (
	// DefaultMethod asks for the most accurate method: [DescendantSet] if every
	// stable queue is gated or exhaustive with arrivals of SCV 1, else [Pair].
	DefaultMethod Method = ""
	// DescendantSet is exact for any mix of gated and exhaustive queues with
	// Poisson arrivals (after Konheim, Levy and Srinivasan, 1994). It takes a
	// limited queue only if that is overloaded, and ignores the arrivals' SCV.
	DescendantSet Method = "descendant-set"
	// Pair is this library's own approximation, for any system. It estimates
	// which of two customers who wait in different queues goes first.
	Pair Method = "pair"
	// Kuehn is the approximation of P. J. Kuehn (1979), from the cycles in which
	// a queue is and is not served. Like the three below, it needs every queue
	// Limited to 1, and corrects for arrivals that are not Poisson by
	// equation 26 of Sarachik et al.
	Kuehn Method = "kuehn"
	// BoxmaMeister is the approximation of O. J. Boxma and B. Meister (1986):
	// Kuehn's cycles, with the waits scaled to obey the conservation law.
	BoxmaMeister Method = "boxma-meister"
	// Sarachik1 is Method 1 of Sarachik et al.: [BoxmaMeister] with a closer
	// estimate of the cycles.
	Sarachik1 Method = "sarachik-1"
	// Sarachik2 is Method 2 of Sarachik et al.: [Kuehn] with that estimate of
	// the cycles, scaled to obey the conservation law.
	Sarachik2 Method = "sarachik-2"
)

// validateMethod requires a known method that covers the queues, which must be
// valid themselves.
func (s System) validateMethod(c *check.Checker) {
	switch s.Method {
	case DefaultMethod, Pair:
	case DescendantSet:
		all := s.stations()
		for i, q := range s.Queues {
			if q.Discipline == Limited && !overloaded(stress(all, i)) {
				c.At("Queues", i, q.Name)
				c.Fail("Discipline", "Limited", fmt.Sprintf("Gated or Exhaustive for Method %q", s.Method))
			}
		}
	case Kuehn, BoxmaMeister, Sarachik1, Sarachik2:
		for i, q := range s.Queues {
			c.At("Queues", i, q.Name)
			if q.Discipline != Limited {
				c.Fail("Discipline", strconv.Quote(string(q.Discipline)), fmt.Sprintf("Limited for Method %q", s.Method))
			} else if q.Limit > 1 {
				c.Fail("Limit", strconv.Itoa(q.Limit), fmt.Sprintf("1 for Method %q", s.Method))
			}
		}
	default:
		c.At("", 0, "")
		c.Fail("Method", strconv.Quote(string(s.Method)), "one of this package's Method constants")
	}
}
