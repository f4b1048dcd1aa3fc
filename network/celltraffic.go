package network

import (
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/matrixgeo"
	"github.com/teletraffic/teletraffic/network/internal/cellloss"
)

// CellTraffic returns all of a circuit's sources in the terms of package matrixgeo,
// in 53-byte cells a second. With it, a [matrixgeo.Multiplexer] finds the least
// capacity or buffer for a link.
//
// It keeps how the rate changes, but not how cells are spaced: [Poisson] traffic
// becomes a constant rate. A trace has no such model and is refused; see [FitVideo].
func (c Circuit) CellTraffic() (matrixgeo.Traffic, error) {
	faults := check.New(packageName)
	if c.validate(faults); c.playsTrace() {
		faults.Fail("Traffic", "a trace", "a modelled source, such as FitVideo gives")
	}
	if faults.Err() != nil {
		return matrixgeo.Traffic{}, faults.Err()
	}
	return cellSource(c).Traffic(float64(c.Sources())), nil
}

// cellSource describes one of a circuit's sources.
func cellSource(c Circuit) (s cellloss.Source) {
	steady := func(bitRate float64) []cellloss.Part { return []cellloss.Part{cellloss.Steady(bitRate / cellBits)} }
	switching := func(count int, bitRate, onSeconds, offSeconds float64) cellloss.Part {
		return cellloss.Part{
			Count: float64(count), Rate: bitRate / cellBits,
			Activity: onSeconds / (onSeconds + offSeconds), SwitchRate: 1/onSeconds + 1/offSeconds,
		}
	}
	mean := c.Traffic.meanBitRate(c.PacketBytes.Mean())
	if mean <= negligibleBitRate {
		return s
	}
	switch t := c.Traffic.(type) {
	case ConstantRate:
		s.Paced = steady(mean)
	case OnOff:
		s.Paced = append(s.Paced, switching(1, t.PeakBitRate, t.BurstSeconds, t.BurstSeconds*(t.PeakBitRate-mean)/mean))
	case MultiLevel:
		s.Paced = steady(t.BaseBitRate)
		for _, g := range t.Groups {
			s.Paced = append(s.Paced, switching(g.Count, g.BitRate, g.OnSeconds, g.OffSeconds))
		}
	case MMPP:
		high := 0
		if t.BitRates[1] > t.BitRates[0] {
			high = 1
		}
		s.Random = append(steady(t.BitRates[1-high]), switching(1, t.BitRates[high]-t.BitRates[1-high], t.StaySeconds[high], t.StaySeconds[1-high]))
	case Renewal:
		// Regular gaps are a blend of paced and random cells, and irregular ones
		// are those of an interrupted Poisson process.
		if scv := t.GapSeconds.SCV(); scv <= 1 {
			s.Paced, s.Random = steady((1-scv)*mean), steady(scv*mean)
		} else {
			activity := (scv + 1) / (2 * scv)
			s.Random = []cellloss.Part{{Count: 1, Rate: mean / cellBits / activity, Activity: activity, SwitchRate: 2 * t.GapSeconds.Rate() / (scv + 1)}}
		}
	default:
		s.Random = steady(mean)
	}
	return s
}
