package sim

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/fluid"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/network"
)

// A stationary source sends at its mean rate from the very start.
func TestSourcesStartStationary(t *testing.T) {
	const starts = 8000
	for name, kind := range map[string]network.Traffic{
		"Poisson":          network.Poisson{BitRate: 8},
		"constant rate":    network.ConstantRate{BitRate: 8},
		"smooth renewal":   network.Renewal{GapSeconds: teletraffic.Uniform(0.5, 1.5)},
		"bursty renewal":   network.Renewal{GapSeconds: teletraffic.Moments(1, 9)},
		"renewal in pairs": network.Renewal{GapSeconds: teletraffic.Samples([]float64{0, 0.5, 2.5})},
		"on-off":           network.OnOff{PeakBitRate: 32, MeanBitRate: 8, BurstSeconds: 0.7},
		"MMPP":             network.MMPP{BitRates: [2]float64{26, 2}, StaySeconds: [2]float64{1, 3}},
		"trace":            network.PacketTrace{TimeSeconds: []float64{9, 9, 9.2, 11}, PacketBytes: []float64{1, 1, 1, 1}, PeriodSeconds: 4},
	} {
		s := describe(check.New(""), network.Circuit{Traffic: kind, PacketBytes: teletraffic.Constant(1)}, nil).newSource()
		r := newRandom(1, 0, 0)
		for _, window := range []float64{0.3, 2.5} {
			counts := countPackets(s, r, window, starts)
			if mean, spread := stat.MeanStdDev(counts, nil); math.Abs(mean-window) > 4*spread/math.Sqrt(starts) {
				t.Errorf("%s sends %.3f packets in its first %g s, at one a second", name, mean, window)
			}
		}
	}
}

func TestStudent(t *testing.T) {
	if want := (distuv.StudentsT{Sigma: 1, Nu: batches - 1}).Quantile(0.975); math.Abs(student-want) > 1e-9 {
		t.Errorf("student is %v, want %v", student, want)
	}
}

// The rate of a multi-level source is a sum of two-state chains, so the count in
// a time T has the variance 2vτ²(T/τ - 1 + exp(-T/τ)) for each, of variance v and
// correlation time τ. Cutting it into whole packets adds about 1/6.
func TestMultiLevelMoments(t *testing.T) {
	video := network.MultiLevel{BaseBitRate: 40, Groups: []network.MiniSources{
		{Count: 40, BitRate: 16, OnSeconds: 0.5, OffSeconds: 1.5},
		{Count: 1, BitRate: 0, OnSeconds: 1e-15, OffSeconds: 1e-15},
		{Count: 2, BitRate: 48, OnSeconds: 6, OffSeconds: 3},
	}}
	c := check.New("")
	s, r := describe(c, network.Circuit{Traffic: video, PacketBytes: teletraffic.Constant(1)}, nil).newSource(), newRandom(1, 0, 0)
	if c.Err() != nil {
		t.Fatal(c.Err())
	}
	for _, window := range []float64{0.3, 5} {
		wantMean, wantVariance := window*video.BaseBitRate/8, 1.0/6
		for _, g := range video.Groups {
			count, rate, on := float64(g.Count), g.BitRate/8, g.OnSeconds/(g.OnSeconds+g.OffSeconds)
			tau := on * g.OffSeconds
			wantMean += window * count * rate * on
			wantVariance += 2 * count * rate * rate * on * (1 - on) * tau * tau * (window/tau + math.Expm1(-window/tau))
		}
		counts := countPackets(s, r, window, 10_000)
		mean, variance := stat.MeanVariance(counts, nil)
		if math.Abs(mean-wantMean) > 4*math.Sqrt(wantVariance/10_000) || math.Abs(variance/wantVariance-1) > 0.06 {
			t.Errorf("in %g s the count has mean %.4g and variance %.4g, want %.4g and %.4g", window, mean, variance, wantMean, wantVariance)
		}
	}
}

// countPackets returns what a source sends in the first seconds after each of many starts.
func countPackets(s source, r *random, seconds float64, starts int) []float64 {
	counts := make([]float64, starts)
	for i := range counts {
		for at := s.start(r); at < seconds; counts[i]++ {
			_, gap := s.next(r)
			at += gap
		}
	}
	return counts
}

func TestTimeChangeInvertsTheArea(t *testing.T) {
	const horizon = 50
	wave := fluid.Sinusoid{Mean: 1, Amplitude: -1, Period: 7, Phase: 2}
	steps := fluid.Steps{Times: []float64{3, 9.1, 20, 60}, Values: []float64{2, 0, 0.5, 9}}
	ramps := fluid.Linear{Times: []float64{3, 9, 70}, Values: []float64{0, 4, 0}}
	for _, c := range []struct {
		profile, exact fluid.Rate
		tolerance      float64
	}{
		{steps, steps, 1e-12}, {ramps, ramps, 1e-12}, {wave, wave, 1e-4},
		{fluid.Func{F: wave.At}, wave, 1e-4}, {fluid.Func{F: steps.At}, steps, 1e-8},
	} {
		change := newTimeChange(t.Context(), check.New(""), c.profile, horizon, new(int))
		for area := 0.0; area < 150; area += 0.37 {
			at := change.at(area).seconds
			want := c.exact.Integral(0, min(at, horizon)) + max(0, at-horizon)*c.exact.At(horizon)
			if !(math.Abs(area-want) <= c.tolerance*(1+want) && math.Abs(change.area(at)-area) < 1e-10) {
				t.Fatalf("%T: an area of %g is reached at %g s, where it is %g and is said to be %g", c.profile, area, at, want, change.area(at))
			}
		}
	}
}
