package fokkerplanck

import (
	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
)

// Stream is traffic, or the capacity to carry it, seen as a Brownian motion:
// in a time t it brings Rate*t bits, with variance Variance*t.
type Stream struct {
	_ [0]func()
	// Rate is the mean in bit/s, from 1e-30 to 1e30.
	Rate float64
	// Variance is in bit²/s, from 0, for a steady stream, to 1e60.
	Variance float64
}

// PacketStream returns the Stream of packets that have independent gaps, in
// seconds, and independent lengths, in bits. Two moments give the loss of
// packets well only near load 1; for one link with fixed routing, [Network]
// does better.
func PacketStream(arrivals, length teletraffic.Dist) (Stream, error) {
	c := check.New(packageName)
	c.PositiveDist("arrivals", arrivals)
	c.PositiveDist("length", length)
	rate := arrivals.Rate() * length.Mean()
	s := Stream{Rate: rate, Variance: rate * length.Mean() * (arrivals.SCV() + length.SCV())}
	s.validate(c, "Rate", "Variance")
	if err := c.Err(); err != nil {
		return Stream{}, err
	}
	return s, nil
}

func (s Stream) validate(c *check.Checker, rateField, varianceField string) {
	c.Between(rateField, s.Rate, minSize, maxSize)
	c.Between(varianceField, s.Variance, 0, maxVariance)
}

// withRate returns more or fewer sources of the same kind as s.
func (s Stream) withRate(rate float64) Stream {
	return Stream{Rate: rate, Variance: s.Variance * (rate / s.Rate)}
}
