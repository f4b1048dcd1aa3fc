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
	// Mean and Variance are those of the cell rate in the low mode. A Variance of
	// zero makes that rate constant.
	Mean, Variance float64
	// Decay is the rate at which the low mode forgets: its autocorrelation over a
	// time t is exp(-Decay*t).
	Decay float64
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

// Traffic returns one source as groups of mini-sources that match v exactly: the
// low mode's, then the high mode's if there is one. Use [Traffic.Times] for several.
func (v Video) Traffic() (Traffic, error) {
	c := check.New(packageName)
	c.Between("Mean", v.Mean, leastRate, greatestRate)
	c.NonNegative("Variance", v.Variance)
	c.AtLeast("Levels", v.Levels, 0)
	source := ConstantRate(v.Mean)
	if v.Variance > 0 {
		c.Positive("Decay", v.Decay)
		levels := cmp.Or(v.Levels, defaultLevels)
		offOdds := float64(levels) * v.Variance / (v.Mean * v.Mean)
		source[0] = Group{
			Count: levels, OnRate: v.Decay / (1 + offOdds), OffRate: v.Decay * offOdds / (1 + offOdds),
			CellRate: v.Mean * (1 + offOdds) / float64(levels),
		}
	}
	if v.ActivityRatio != 0 && v.ActivityRatio != 1 {
		c.That(v.ActivityRatio > 1, "ActivityRatio", v.ActivityRatio, "0, or >= 1")
		c.Positive("HighTime", v.HighTime)
		c.Positive("LowTime", v.LowTime)
		source = append(source, Group{Count: 1, OnRate: 1 / v.LowTime, OffRate: 1 / v.HighTime, CellRate: (v.ActivityRatio - 1) * v.Mean})
	}
	return source.checked(c)
}
