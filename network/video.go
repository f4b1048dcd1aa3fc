package network

import (
	"fmt"

	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/matrixgeo"
)

// Video is a source of variable-rate video, described by its statistics. Within a
// scene its rate wanders among a few levels, as in the model of Maglaris and others.
// It may also have a high mode for busy scenes, as in that of Sen and others.
//
// Rates are those on the line: for ATM, 53/48 of the coder's.
type Video struct {
	_ [0]func()
	// MeanBitRate > 0 and StdDevBitRate >= 0 are the mean and the standard
	// deviation of the rate outside the high mode, in bit/s.
	MeanBitRate, StdDevBitRate float64
	// CorrelationSeconds is the time over which the autocorrelation of that rate
	// falls by a factor e. If frames T seconds apart have correlation r, it is
	// -T/ln(r). It must be > 0 unless StdDevBitRate is zero.
	CorrelationSeconds float64
	// Levels is the number of mini-sources that make up that rate, at most 10,000.
	// More give it finer steps and a higher peak. The default is 5.
	Levels int
	// ActivityRatio is the mean rate in the high mode over MeanBitRate. Zero or 1
	// means that there is no high mode.
	ActivityRatio float64
	// HighSeconds and LowSeconds are the mean stays in the high mode and out of it.
	HighSeconds, LowSeconds float64
}

// Traffic returns a source with exactly the statistics of v.
func (v Video) Traffic() (MultiLevel, error) {
	c := check.New(packageName)
	c.Between("MeanBitRate", v.MeanBitRate, minLinkBitRate, maxBitRate)
	checkRate(c, "StdDevBitRate", v.StdDevBitRate)
	c.Between("Levels", float64(v.Levels), 0, 10_000)
	c.That(v.ActivityRatio == 0 || v.ActivityRatio >= 1, "ActivityRatio", v.ActivityRatio, "0, or >= 1")
	if v.StdDevBitRate > 0 {
		checkDuration(c, "CorrelationSeconds", v.CorrelationSeconds)
	}
	if v.ActivityRatio > 1 {
		checkDuration(c, "HighSeconds", v.HighSeconds)
		checkDuration(c, "LowSeconds", v.LowSeconds)
	}
	source, err := matrixgeo.Video{
		MeanRate: v.MeanBitRate, StdDevRate: v.StdDevBitRate, CorrelationTime: v.CorrelationSeconds, Levels: v.Levels,
		ActivityRatio: v.ActivityRatio, HighTime: v.HighSeconds, LowTime: v.LowSeconds,
	}.Traffic()
	c.Nested("the matching mini-sources", err)
	traffic := MultiLevel{BaseBitRate: source.BaseRate}
	for _, g := range source.Groups {
		traffic.Groups = append(traffic.Groups, MiniSources{Count: g.Count, BitRate: g.Rate, OnSeconds: g.OnTime, OffSeconds: g.OffTime})
	}
	if traffic.validate(c); c.Err() != nil {
		return MultiLevel{}, c.Err()
	}
	return traffic, nil
}

// FitVideo returns the statistics of a source that resembles a trace of at least 32
// frames, given their sizes on the line: for ATM, [CellBytes] times [AAL5Cells] of
// the coder's sizes.
//
// The fit is the heuristic of [matrixgeo.FitVideo]. It takes each group of pictures
// to be spread evenly over its duration, and knows nothing of scenes rarer than the
// trace is long. [FrameTrace] plays the frames as they are.
func FitVideo(frameBytes []float64, framesPerSecond float64) (Video, error) {
	c := check.New(packageName)
	c.AtLeast("the length of frameBytes", len(frameBytes), 32)
	c.Between("framesPerSecond", framesPerSecond, 1e-3, 1e9)
	frameBits := make([]float64, len(frameBytes))
	for i, bytes := range frameBytes {
		if !(bytes >= 0 && bytes <= maxBytes) {
			c.Between(fmt.Sprintf("frameBytes[%d]", i), bytes, 0, maxBytes)
			break
		}
		frameBits[i] = 8 * bytes
	}
	if c.Between("the mean bit rate", total(frameBits)*framesPerSecond/float64(len(frameBits)), minLinkBitRate, maxBitRate); c.Err() != nil {
		return Video{}, c.Err()
	}
	fit, err := matrixgeo.FitVideo(frameBits, framesPerSecond)
	if c.Nested("the fitted source", err); c.Err() != nil {
		return Video{}, c.Err()
	}
	return Video{
		MeanBitRate: fit.MeanRate, StdDevBitRate: fit.StdDevRate, CorrelationSeconds: fit.CorrelationTime, Levels: fit.Levels,
		ActivityRatio: fit.ActivityRatio, HighSeconds: fit.HighTime, LowSeconds: fit.LowTime,
	}, nil
}
