package network_test

import (
	"math"
	"testing"

	"github.com/teletraffic/teletraffic/network"
)

// autocovariance is that of the rate of a sum of on-off sources.
func autocovariance(m network.MultiLevel, seconds float64) (sum float64) {
	for _, g := range m.Groups {
		on := g.OnSeconds / (g.OnSeconds + g.OffSeconds)
		sum += float64(g.Count) * g.BitRate * g.BitRate * on * (1 - on) * math.Exp(-seconds/g.OnSeconds-seconds/g.OffSeconds)
	}
	return sum
}

func TestVideoHasItsStatistics(t *testing.T) {
	m, err := network.Video{MeanBitRate: 4e6, StdDevBitRate: 1e6, CorrelationSeconds: 0.25, ActivityRatio: 2, HighSeconds: 1, LowSeconds: 3}.Traffic()
	if err != nil {
		t.Fatal(err)
	}
	if mean := cellsOf(1, m).BitRate(); math.Abs(mean-5e6) > 1e-3 {
		t.Errorf("mean %g, want 5e6", mean)
	}
	for _, lag := range []float64{0, 0.1, 2} {
		want := 1e12*math.Exp(-lag/0.25) + 16e12*3/16*math.Exp(-lag*4/3)
		if got := autocovariance(m, lag); math.Abs(got/want-1) > 1e-12 {
			t.Errorf("autocovariance at %g s is %g, want %g", lag, got, want)
		}
	}
	if m, err := (network.Video{MeanBitRate: 4e6}).Traffic(); err != nil || m.BaseBitRate != 4e6 || len(m.Groups) > 0 {
		t.Errorf("a steady source is %+v, %v", m, err)
	}
}

func TestFitVideoRecoversAnAutoregression(t *testing.T) {
	const mean, deviation, correlation, framesPerSecond = 20_000, 3000, 0.9, 25
	d, frames, x := newDice(3), make([]float64, 50_000), 0.0
	for i := range frames {
		x = correlation*x + math.Sqrt(1-correlation*correlation)*d.NormFloat64()
		frames[i] = mean + deviation*x
	}
	v, err := network.FitVideo(frames, framesPerSecond)
	if err != nil {
		t.Fatal(err)
	}
	for name, ratio := range map[string]float64{
		"MeanBitRate":        v.MeanBitRate / (8 * framesPerSecond * mean),
		"StdDevBitRate":      v.StdDevBitRate / (8 * framesPerSecond * deviation),
		"CorrelationSeconds": -v.CorrelationSeconds * framesPerSecond * math.Log(correlation),
	} {
		if !(math.Abs(ratio-1) < 0.15) {
			t.Errorf("%s is %g of the true value, in %+v", name, ratio, v)
		}
	}
}
