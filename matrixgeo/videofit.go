package matrixgeo

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/roots"
)

const (
	// leastBlocks is the fewest groups of pictures from which a fit is made.
	leastBlocks = 32
	// longestPeriod is the most frames in a group of pictures.
	longestPeriod = 64
	// mostLevels keeps the phases of a fitted source within bounds.
	mostLevels = 20
)

// FitVideo returns a source that resembles a trace of at least 32 frames, given the
// size of each in cells and the number of frames per unit time.
//
// If the sizes repeat in a pattern, as those of MPEG do, it first averages over each
// group of pictures; the fit then says nothing of buffers that hold less than one
// group. It matches the mean exactly, and the variance of the rate over windows of
// up to an eighth of the trace as well as two time scales can. The slower becomes
// the high mode, whose share of the time is set to match the skewness. Levels is
// raised, as far as 20, until the source can reach the trace's peak.
//
// This is a heuristic, and a trace shows nothing of events rarer than its length.
func FitVideo(frameCells []float64, frameRate float64) (Video, error) {
	c := check.New(packageName)
	c.AtLeast("the length of frameCells", len(frameCells), leastBlocks)
	c.Between("frameRate", frameRate, leastRate, greatestRate)
	for i, cells := range frameCells {
		if !(cells >= 0 && cells <= greatestRate) {
			c.Between(fmt.Sprintf("frameCells[%d]", i), cells, 0, greatestRate)
			break
		}
	}
	mean := stat.Mean(frameCells, nil)
	c.Between("the mean rate", mean*frameRate, leastRate, greatestRate)
	if c.Err() != nil {
		return Video{}, c.Err()
	}
	deviations := make([]float64, len(frameCells))
	for i, cells := range frameCells {
		deviations[i] = cells/mean - 1
	}
	period := framePeriod(deviations)
	blocks := make([]float64, len(deviations)/period)
	for i := range blocks {
		blocks[i] = stat.Mean(deviations[i*period:][:period], nil)
	}
	v, blockRate := fitBlocks(blocks), frameRate/float64(period)
	if v.StdDevRate > 0 {
		// Each level raises the low mode's peak by its variance over its mean.
		shortfall := 1 + floats.Max(blocks) - v.MeanRate*max(1, v.ActivityRatio)
		v.Levels = int(min(max(math.Ceil(shortfall*v.MeanRate/(v.StdDevRate*v.StdDevRate)), defaultLevels), mostLevels))
	}
	rate := mean * frameRate
	v.MeanRate, v.StdDevRate, v.CorrelationTime = v.MeanRate*rate, v.StdDevRate*rate, v.CorrelationTime/blockRate
	v.HighTime, v.LowTime = v.HighTime/blockRate, v.LowTime/blockRate
	if _, err := v.Traffic(); err != nil {
		return Video{}, err
	}
	return v, nil
}

// framePeriod returns the lag at which frames are most alike, or 1 if none stands out.
func framePeriod(deviations []float64) int {
	covariance := func(lag int) float64 { return floats.Dot(deviations[lag:], deviations[:len(deviations)-lag]) }
	period, highest := 1, covariance(1)+covariance(0)/10
	for lag := 2; lag <= min(longestPeriod, len(deviations)/leastBlocks); lag++ {
		if value := covariance(lag); value > highest {
			period, highest = lag, value
		}
	}
	return period
}

// fitBlocks fits a source of mean 1 to deviations from that, one unit of time apart.
func fitBlocks(blocks []float64) Video {
	floats.AddConst(-stat.Mean(blocks, nil), blocks)
	curve := newVarianceCurve(blocks)
	if len(curve.windows) == 0 {
		return Video{MeanRate: 1}
	}
	fast, slow := curve.fit()
	v := Video{MeanRate: 1, StdDevRate: math.Sqrt(fast.variance), CorrelationTime: 1 / fast.decay}
	if slow.variance == 0 {
		return v
	}
	// The rarer the high mode is, the higher it must be, and the more it skews the rate.
	boost := func(share float64) float64 { return math.Sqrt(slow.variance / (share * (1 - share))) }
	thirdMoment := stat.Moment(3, blocks, nil)
	most := min(0.5, 0.5/(0.5+slow.variance)) // leaves the low mode over a quarter of the mean
	share := roots.Brent(func(share float64) float64 {
		low := 1 - share*boost(share)
		return fast.variance*(fast.variance/low-low/defaultLevels) + slow.variance*boost(share)*(1-2*share) - thirdMoment
	}, most/100, most, 1e-9)
	v.MeanRate = 1 - share*boost(share)
	v.ActivityRatio = 1 + boost(share)/v.MeanRate
	v.HighTime, v.LowTime = 1/((1-share)*slow.decay), 1/(share*slow.decay)
	return v
}

// varianceCurve is the variance of the mean rate over windows of 1, 2, 4... blocks,
// which is what decides how a queue behaves.
type varianceCurve struct {
	windows, variances []float64
	// precisions holds 1 over the relative error that each variance may well have.
	precisions []float64
}

func newVarianceCurve(blocks []float64) varianceCurve {
	const leastError = 0.05
	var curve varianceCurve
	totals := append([]float64{0}, floats.CumSum(make([]float64, len(blocks)), blocks)...)
	for window := 1; 8*window <= len(blocks); window *= 2 {
		sums := floats.SubTo(make([]float64, len(totals)-window), totals[window:], totals[:len(totals)-window])
		variance := floats.Dot(sums, sums) / float64(len(sums)) / float64(window) / float64(window)
		if variance > tie { // less is rounding, or a pattern that cancels
			curve.windows, curve.variances = append(curve.windows, float64(window)), append(curve.variances, variance)
			curve.precisions = append(curve.precisions, 1/math.Sqrt(leastError*leastError+2*float64(window)/float64(len(blocks))))
		}
	}
	return curve
}

// component is a part of the rate with autocovariance variance*exp(-decay*t).
type component struct{ variance, decay float64 }

// shape returns the curve of a component of unit variance, in units of c's errors.
func (c varianceCurve) shape(decay float64) []float64 {
	shares := make([]float64, len(c.windows))
	for i, window := range c.windows {
		x := decay * window
		shares[i] = 2 * (x + math.Expm1(-x)) / (x * x) / c.variances[i] * c.precisions[i]
	}
	return shares
}

// fit tries every pair of decay rates on a grid, with variances by weighted least
// squares. It keeps a second component only if that helps much.
func (c varianceCurve) fit() (fast, slow component) {
	const fastest, ratio = 4, 1.05
	var decays []float64
	var shapes [][]float64
	for decay := float64(fastest); decay*floats.Max(c.windows) > 0.5; decay /= ratio {
		decays, shapes = append(decays, decay), append(shapes, c.shape(decay))
	}
	total, least := floats.Dot(c.precisions, c.precisions), math.Inf(1)
	fits := make([]float64, len(shapes))
	for i, a := range shapes {
		fits[i] = floats.Dot(a, c.precisions)
		variance := fits[i] / floats.Dot(a, a)
		if misfit := total - variance*fits[i]; misfit < least {
			fast, least = component{variance, decays[i]}, misfit
		}
	}
	if least < float64(len(c.windows))/2 { // sampling alone can cause that
		return fast, slow
	}
	least /= 2
	for i, a := range shapes {
		for k := i + 1; k < len(shapes); k++ {
			b := shapes[k]
			aa, ab, bb := floats.Dot(a, a), floats.Dot(a, b), floats.Dot(b, b)
			first, second := (fits[i]*bb-fits[k]*ab)/(aa*bb-ab*ab), (fits[k]*aa-fits[i]*ab)/(aa*bb-ab*ab)
			if misfit := total - first*fits[i] - second*fits[k]; first > 0 && second > 0 && misfit < least {
				fast, slow, least = component{first, decays[i]}, component{second, decays[k]}, misfit
			}
		}
	}
	return fast, slow
}
