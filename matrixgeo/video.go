package matrixgeo

import (
	"cmp"

	"github.com/teletraffic/teletraffic/internal/check"
)

// Video is a variable-rate video source. Within a scene its rate wanders among a
// few levels, as in the model of Maglaris and others. It may also have a high
// mode, for scenes of much activity, as in that of Sen and others.
type Video struct {
	_ [0]func()
	// MeanRate, from 1e-18 to 1e18, and StdDevRate >= 0 are the mean and the
	// standard deviation of the cell rate outside the high mode.
	MeanRate, StdDevRate float64
	// CorrelationTime is the time over which the autocorrelation of that rate falls
	// by a factor e. If frames T apart have correlation r, it is -T/ln(r). It must
	// be > 0 unless StdDevRate is zero.
	CorrelationTime float64
	// Levels is the number of mini-sources that make up the low mode. More give a
	// smoother rate and a higher peak, at the cost of more phases. The default is 5.
	Levels int
	// ActivityRatio is the mean rate in the high mode over that in the low. Zero or
	// 1 means that there is no high mode.
	ActivityRatio float64
	// HighTime and LowTime are the mean lengths of a stay in each mode.
	HighTime, LowTime float64
}

const defaultLevels = 5

// Traffic returns one source with exactly the statistics of v. Its groups are the
// low mode's, then the high mode's if there is one. Use [Traffic.Times] for several.
func (v Video) Traffic() (Traffic, error) {
	c := check.New(packageName)
	c.Between("MeanRate", v.MeanRate, leastRate, greatestRate)
	c.NonNegative("StdDevRate", v.StdDevRate)
	c.AtLeast("Levels", v.Levels, 0)
	source := Traffic{BaseRate: v.MeanRate}
	if v.StdDevRate > 0 {
		c.Positive("CorrelationTime", v.CorrelationTime)
		levels := cmp.Or(v.Levels, defaultLevels)
		offOdds := float64(levels) * (v.StdDevRate / v.MeanRate) * (v.StdDevRate / v.MeanRate)
		silence := v.CorrelationTime * (1 + offOdds)
		source = Traffic{Groups: []MiniSources{{
			Count: levels, Rate: v.MeanRate * (1 + offOdds) / float64(levels), OnTime: silence / offOdds, OffTime: silence,
		}}}
	}
	if v.ActivityRatio != 0 && v.ActivityRatio != 1 {
		c.That(v.ActivityRatio > 1, "ActivityRatio", v.ActivityRatio, "0, or >= 1")
		c.Positive("HighTime", v.HighTime)
		c.Positive("LowTime", v.LowTime)
		source.Groups = append(source.Groups, MiniSources{Count: 1, Rate: (v.ActivityRatio - 1) * v.MeanRate, OnTime: v.HighTime, OffTime: v.LowTime})
	}
	return source.checked(c)
}
