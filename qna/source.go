package qna

import (
	"fmt"
	"math"

	"github.com/teletraffic/teletraffic/internal/check"
)

// Bursts describes arrivals whose rate switches between two levels. It is a
// value of type [OnOff] or [MMPP]; more may be added. The long-run SCV that
// the bursts imply may be at most 1e12.
type Bursts interface {
	stream() stream
}

// OnOff is a source that alternates between bursts and silences, both of
// exponential length. During a burst customers are evenly spaced, by a clock
// that stops between bursts.
type OnOff struct {
	_ [0]func()
	// PeakRate is the customers per unit time in a burst: 0, or from 1e-30 to 1e30.
	PeakRate float64
	// MeanRate is the customers per unit time in the long run: 0, or from 1e-30
	// to PeakRate.
	MeanRate float64
	// BurstTime is the mean length of a burst, from 1e-30 to 1e30.
	BurstTime float64
}

// MMPP is a Markov-modulated Poisson process: Poisson arrivals whose rate
// alternates between two states, which last for exponential times.
type MMPP struct {
	_ [0]func()
	// Rates holds the customers per unit time in each state: 0, or from 1e-30
	// to 1e30.
	Rates [2]float64
	// StayTimes holds the mean length of each state, from 1e-30 to 1e30.
	StayTimes [2]float64
}

// stream is what the methods know of a source or of a route's arrivals.
type stream struct {
	node  int32   // where it enters
	count float64 // how many equal copies there are
	rate  float64 // of one copy
	peak  float64 // the rate that one copy never passes; +Inf if there is none
	// The index of dispersion is 1 plus the sum of the terms.
	terms   [2]dispersionTerm
	bursty  bool
	poisson bool
}

// dispersionTerm adds excess to the index of dispersion of windows that are
// much longer than 1/decay, and nothing to that of much shorter ones.
type dispersionTerm struct{ excess, decay float64 }

func (s *stream) totalRate() float64 { return s.count * s.rate }

// excess returns the long-run SCV less 1.
func (s *stream) excess() float64 { return s.terms[0].excess + s.terms[1].excess }

// renewalTerm fits a renewal process: exactly for a hyperexponential with
// balanced means, and with a faster decay for gaps smoother than Poisson.
func renewalTerm(rate, scv float64) dispersionTerm {
	if scv > 1 {
		return dispersionTerm{excess: scv - 1, decay: 2 * rate / (1 + scv)}
	}
	return dispersionTerm{excess: scv - 1, decay: 6 * rate / (1 + scv)}
}

func (m MMPP) stream() stream {
	cycle := m.StayTimes[0] + m.StayTimes[1]
	first, second := m.StayTimes[0]/cycle, m.StayTimes[1]/cycle
	s := stream{rate: first*m.Rates[0] + second*m.Rates[1], peak: math.Inf(1)}
	if swing := m.Rates[0] - m.Rates[1]; swing != 0 && second > 0 {
		decay := 1/m.StayTimes[0] + 1/m.StayTimes[1]
		s.terms[0] = dispersionTerm{excess: 2 * first * second * swing * swing / (decay * s.rate), decay: decay}
		s.bursty = true
	}
	s.poisson = !s.bursty
	return s
}

func (o OnOff) stream() stream {
	if o.MeanRate == 0 {
		return stream{}
	}
	silence := o.BurstTime * (o.PeakRate - o.MeanRate) / o.MeanRate
	s := MMPP{Rates: [2]float64{o.PeakRate, 0}, StayTimes: [2]float64{o.BurstTime, silence}}.stream()
	s.terms[1] = renewalTerm(o.PeakRate, 0)
	s.rate, s.peak, s.poisson = o.MeanRate, o.PeakRate, false
	return s
}

// newStream describes a source that has passed checkSource.
func newStream(source Source) (s stream) {
	if gaps := source.Arrivals; source.Bursts == nil {
		s = stream{rate: gaps.Rate(), peak: math.Inf(1), poisson: check.IsExponential(gaps)}
		s.terms[0] = renewalTerm(s.rate, gaps.SCV())
	} else {
		s = source.Bursts.stream()
	}
	s.node, s.count = int32(source.Node), float64(max(source.Count, 1))
	return s
}

// checkSource checks the fields that a Source and a Flow share.
func checkSource(c *check.Checker, source Source) {
	c.AtLeast("Count", source.Count, 0)
	switch bursts := source.Bursts.(type) {
	case nil:
		checkGaps(c, "Arrivals", source.Arrivals)
		return
	case OnOff:
		checkSizeOrZero(c, "Bursts.PeakRate", bursts.PeakRate)
		checkSizeOrZero(c, "Bursts.MeanRate", bursts.MeanRate)
		c.That(bursts.MeanRate <= bursts.PeakRate, "Bursts.MeanRate", bursts.MeanRate, "at most PeakRate")
		c.Between("Bursts.BurstTime", bursts.BurstTime, minSize, maxSize)
	case MMPP:
		checkSizeOrZero(c, "Bursts.Rates[0]", bursts.Rates[0])
		checkSizeOrZero(c, "Bursts.Rates[1]", bursts.Rates[1])
		c.Between("Bursts.StayTimes[0]", bursts.StayTimes[0], minSize, maxSize)
		c.Between("Bursts.StayTimes[1]", bursts.StayTimes[1], minSize, maxSize)
	default:
		c.Fail("Bursts", fmt.Sprintf("a %T", bursts), "an OnOff or MMPP value")
		return
	}
	if !source.Arrivals.IsZero() {
		c.Fail("Arrivals", source.Arrivals.String(), "it unset when Bursts is given")
	}
	s := source.Bursts.stream()
	c.Between("Bursts long-run SCV", 1+s.excess(), 0, maxSCV)
}
