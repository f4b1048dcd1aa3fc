package matrixgeo

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestMatchingKeepsItsMoments(t *testing.T) {
	r := rand.New(rand.NewPCG(8, 8))
	for range 50 {
		v := Video{MeanRate: logUniform(r, 1, 1e6), CorrelationTime: logUniform(r, 0.01, 10), Levels: r.IntN(30)}
		v.StdDevRate = v.MeanRate * logUniform(r, 0.01, 3)
		source := must(v.Traffic())
		near(t, "mean", source.MeanRate(), v.MeanRate, 1e-13)
		near(t, "deviation", source.StdDevRate(), v.StdDevRate, 1e-13)
		near(t, "decay", 1/source.Groups[0].OnTime+1/source.Groups[0].OffTime, 1/v.CorrelationTime, 1e-13)
	}
}

// film returns the cells that a source sends in each frame.
func film(r *rand.Rand, source Traffic, frames int, frameRate float64) []float64 {
	cells := make([]float64, frames)
	for _, g := range source.Groups {
		for range g.Count {
			for now := 0.0; now < float64(frames); {
				now += r.ExpFloat64() * g.OffTime * frameRate
				end := now + r.ExpFloat64()*g.OnTime*frameRate
				for frame := math.Floor(now); frame < min(end, float64(frames)); frame++ {
					cells[int(frame)] += (min(end, frame+1) - max(now, frame)) * g.Rate / frameRate
				}
				now = end
			}
		}
	}
	return cells
}

func TestFitVideoFindsTheSource(t *testing.T) {
	r := rand.New(rand.NewPCG(9, 9))
	need := func(v Video) float64 {
		return must(Multiplexer{Traffic: must(v.Traffic()).Times(4)}.LeastCapacity(t.Context(), 2e4, Target{Probability: 1e-6})).Capacity
	}
	for _, want := range []Video{
		{MeanRate: 1e4, StdDevRate: 4472, CorrelationTime: 1},
		{MeanRate: 1e4, StdDevRate: 4472, CorrelationTime: 0.5, ActivityRatio: 2.5, HighTime: 20, LowTime: 80},
	} {
		for _, pattern := range [][]float64{{1}, {3, 0.4, 0.4, 1.4, 0.4, 0.4}} {
			frames := film(r, must(want.Traffic()), 600_000, 25)
			for i := range frames {
				frames[i] *= pattern[i%len(pattern)]
			}
			got := must(FitVideo(frames, 25))
			if (got.ActivityRatio == 0) != (want.ActivityRatio == 0) {
				t.Errorf("got %+v, want %+v", got, want)
			}
			near(t, "mean", must(got.Traffic()).MeanRate(), must(want.Traffic()).MeanRate(), 0.03)
			near(t, "capacity for four", need(got), need(want), 0.06)
		}
	}
}

func TestFitVideoToASteadyPattern(t *testing.T) {
	got := must(FitVideo(slices.Repeat([]float64{70, 10, 10}, 100), 25))
	if got.MeanRate != 750 || must(got.Traffic()).Phases() != 1 {
		t.Errorf("got %+v, want a constant 750", got)
	}
}
