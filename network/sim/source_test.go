package sim

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/teletraffic/teletraffic"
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
			counts := make([]float64, starts)
			for i := range counts {
				for at := s.start(r); at < window; counts[i]++ {
					_, gap := s.next(r)
					at += gap
				}
			}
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
