package window

// Levels is a source of evenly spaced packets whose rate is a base plus that of
// some on-off parts. Rates are in packets a second.
type Levels struct {
	Base  float64
	Parts []Part
	// LengthMoments holds the raw moments of a packet's length.
	LengthMoments Cumulants
}

// Part is Count equal and independent parts of [Levels].
type Part struct{ Count, Rate, OnSeconds, OffSeconds float64 }

func (p Part) source(lengthMoments Cumulants) Packets {
	cycle := p.OnSeconds + p.OffSeconds
	return Packets{
		length: FromMoments(lengthMoments), highSpaced: p.Rate,
		high: p.OnSeconds / cycle, low: p.OffSeconds / cycle, switchRate: 1/p.OnSeconds + 1/p.OffSeconds,
	}
}

// Bits implements [Source]. Whole packets are counted as for an on-off source
// with the same mean and variance of rate.
func (l *Levels) Bits(t float64) Cumulants {
	count, variance := Cumulants{l.Base * t}, 0.0
	for _, part := range l.Parts {
		s := part.source(l.LengthMoments)
		count = count.Plus(timeInState(s.high, s.low, s.switchRate*t).Scaled(part.Rate * t).Times(part.Count))
		variance += part.Count * s.high * s.low * part.Rate * part.Rate * t * t
	}
	if count[0] > 0 {
		peak := count[0] + variance/count[0]
		count = count.Plus(grain(peak, count[0]/peak))
	}
	return compose(count, FromMoments(l.LengthMoments))
}

// Bursts implements [Source].
func (l *Levels) Bursts() (all Bursts) {
	all.Peak = l.Base
	for _, part := range l.Parts {
		one := part.source(l.LengthMoments).Bursts()
		all.VarianceRate += part.Count * one.VarianceRate
		all.Swing += part.Count * one.Swing
		all.Bits, all.Peak = max(all.Bits, one.Bits), all.Peak+part.Count*one.Peak
	}
	return all
}
