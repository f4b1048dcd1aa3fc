package network

import (
	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
)

// Traffic says when one source sends its packets. It is a value of one of the
// types [Poisson], [ConstantRate], [Renewal], [OnOff], [MMPP], [MultiLevel],
// [PacketTrace] and [FrameTrace]. More may be added, so give a type switch a
// default case. None of them can be compared with ==.
//
// Bit rates become packet rates through the mean of [Circuit.PacketBytes].
type Traffic interface {
	// Scale returns the same kind of traffic with factor times the mean rate.
	// A modulated source keeps the durations of its states and scales the rate
	// in each; a trace is played faster.
	Scale(factor float64) Traffic

	meanBitRate(meanBytes float64) float64
	validate(c *check.Checker)
}

// Poisson is traffic whose packets arrive independently of one another, as the
// sum of very many small sources does.
type Poisson struct {
	_ [0]func()
	// BitRate is the mean rate in bit/s, >= 0.
	BitRate float64
}

// Scale implements [Traffic].
func (p Poisson) Scale(factor float64) Traffic {
	p.BitRate *= factor
	return p
}

func (p Poisson) meanBitRate(float64) float64 { return p.BitRate }
func (p Poisson) validate(c *check.Checker)   { checkRate(c, "Traffic.BitRate", p.BitRate) }

// ConstantRate is traffic with evenly spaced packets. Each source has its own
// random phase, and results average over the phases.
type ConstantRate struct {
	_ [0]func()
	// BitRate is the mean rate in bit/s, >= 0.
	BitRate float64
}

// Scale implements [Traffic].
func (r ConstantRate) Scale(factor float64) Traffic {
	r.BitRate *= factor
	return r
}

func (r ConstantRate) meanBitRate(float64) float64 { return r.BitRate }
func (r ConstantRate) validate(c *check.Checker)   { checkRate(c, "Traffic.BitRate", r.BitRate) }

// Renewal is traffic with independent gaps between its packets.
type Renewal struct {
	// GapSeconds is the time from one packet to the next. Solve uses only its
	// first two moments, as if it were made by [teletraffic.Moments].
	GapSeconds teletraffic.Dist
}

// Scale implements [Traffic].
func (r Renewal) Scale(factor float64) Traffic {
	if factor == 0 {
		r.GapSeconds = teletraffic.Poisson(0)
	} else {
		r.GapSeconds = r.GapSeconds.Scale(1 / factor)
	}
	return r
}

func (r Renewal) meanBitRate(meanBytes float64) float64 { return 8 * meanBytes * r.GapSeconds.Rate() }

func (r Renewal) validate(c *check.Checker) {
	c.Dist("Traffic.GapSeconds", r.GapSeconds)
	if r.GapSeconds.Rate() != 0 {
		checkDuration(c, "Traffic.GapSeconds mean", r.GapSeconds.Mean())
	}
}

// OnOff is traffic in bursts. During a burst packets are evenly spaced at the
// peak rate, by a clock that stops between bursts. Bursts and silences last
// for exponential times.
type OnOff struct {
	_ [0]func()
	// PeakBitRate is the rate during a burst in bit/s, >= MeanBitRate.
	PeakBitRate float64
	// MeanBitRate is the long-run rate in bit/s, >= 0.
	MeanBitRate float64
	// BurstSeconds is the mean duration of a burst, > 0.
	BurstSeconds float64
}

// Scale implements [Traffic].
func (o OnOff) Scale(factor float64) Traffic {
	o.PeakBitRate *= factor
	o.MeanBitRate *= factor
	return o
}

func (o OnOff) meanBitRate(float64) float64 { return o.MeanBitRate }

func (o OnOff) validate(c *check.Checker) {
	checkRate(c, "Traffic.MeanBitRate", o.MeanBitRate)
	checkRate(c, "Traffic.PeakBitRate", o.PeakBitRate)
	c.That(o.PeakBitRate >= o.MeanBitRate, "Traffic.PeakBitRate", o.PeakBitRate, "at least MeanBitRate")
	checkDuration(c, "Traffic.BurstSeconds", o.BurstSeconds)
}

// MMPP is a Markov-modulated Poisson process: Poisson traffic whose rate
// alternates between two states, which last for exponential times.
type MMPP struct {
	_ [0]func()
	// BitRates holds the mean rate in each state, in bit/s, >= 0.
	BitRates [2]float64
	// StaySeconds holds the mean duration of each state, > 0.
	StaySeconds [2]float64
}

// Scale implements [Traffic].
func (m MMPP) Scale(factor float64) Traffic {
	m.BitRates[0] *= factor
	m.BitRates[1] *= factor
	return m
}

func (m MMPP) meanBitRate(float64) float64 {
	return (m.BitRates[0]*m.StaySeconds[0] + m.BitRates[1]*m.StaySeconds[1]) / (m.StaySeconds[0] + m.StaySeconds[1])
}

func (m MMPP) validate(c *check.Checker) {
	checkRate(c, "Traffic.BitRates[0]", m.BitRates[0])
	checkRate(c, "Traffic.BitRates[1]", m.BitRates[1])
	checkDuration(c, "Traffic.StaySeconds[0]", m.StaySeconds[0])
	checkDuration(c, "Traffic.StaySeconds[1]", m.StaySeconds[1])
}
