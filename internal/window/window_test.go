package window

import (
	"math"
	"testing"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s is %.12g, want %.12g", what, got, want)
	}
}

func nearAll(t *testing.T, what string, got, want Cumulants, tolerance float64) {
	t.Helper()
	for n := range got {
		near(t, what, got[n], want[n], tolerance)
	}
}

// The raw moments of lengths of mean 1.
var fixed, exponential = Cumulants{1, 1, 1, 1}, Cumulants{1, 2, 6, 24}

func TestCumulantsOfExponentialAndCompoundPoisson(t *testing.T) {
	nearAll(t, "exponential", FromMoments(exponential), Cumulants{1, 1, 2, 6}, 1e-15)
	nearAll(t, "compound Poisson", Renewal(3, 1, exponential).Bits(2), exponential.Times(6), 1e-15)
}

func TestVarianceOfModulatedSources(t *testing.T) {
	const high, switchRate, swing = 0.25, 1/0.5 + 1/1.5, 8
	for _, seconds := range []float64{0.01, 0.18, 0.19, 3, 1e4} {
		x := switchRate * seconds
		bursts := 2 * high * (1 - high) * swing * swing * (x + math.Expm1(-x)) / (switchRate * switchRate)
		got := MMPP([2]float64{1, 1 + swing}, [2]float64{1.5, 0.5}, fixed).Bits(seconds)
		near(t, "mean", got[0], 3*seconds, 1e-12)
		near(t, "variance", got[1], 3*seconds+bursts, 1e-11)
	}
	long := Renewal(2, 5, fixed).Bits(1e9)
	near(t, "dispersion of a renewal source", long[1]/long[0], 5, 1e-7)
}

// A short window sees one state, so the share of it spent there is 0 or 1.
func TestTimeInState(t *testing.T) {
	nearAll(t, "Bernoulli", timeInState(0.3, 0.7, 1e-12), FromMoments(fixed.Times(0.3)), 1e-10)
	nearAll(t, "series against closed form", timeInState(0.3, 0.7, 0.5-1e-13), timeInState(0.3, 0.7, 0.5), 1e-10)
}

func TestOneLevelIsAnOnOffSource(t *testing.T) {
	levels := Levels{Parts: []Part{{Count: 1, Rate: 8, OnSeconds: 0.5, OffSeconds: 1.5}}, LengthMoments: exponential}
	onOff := OnOff(8, 2, 0.5, exponential)
	nearAll(t, "a long window", levels.Bits(40), onOff.Bits(40), 1e-12)
	near(t, "variance rate", levels.Bursts().VarianceRate, 2*0.25*0.75*8*8/(1/0.5+1/1.5), 1e-12)
}

// A window of 2.25 gaps holds a third packet for a quarter of the time.
func TestEvenTrace(t *testing.T) {
	trace := NewTrace([]float64{5, 6, 7, 8, 9, 10}, []float64{1, 1, 1, 1, 1, 1}, 6)
	nearAll(t, "bits", trace.Bits(2.25), FromMoments(fixed.Times(0.25)).Plus(Cumulants{2}).Scaled(8), 1e-12)
	near(t, "backlog at half load", trace.replay(8).overTime, 8*0.5/2, 1e-12)
}

func TestOvershoot(t *testing.T) {
	// Past its mean plus z, an exponential is a fresh one with chance exp(-1-z),
	// and a uniform on [0, 1] has 0.5-z left.
	const z = 0.2
	gamma, beta := overshoot(FromMoments(exponential), z), overshoot(FromMoments(Cumulants{1.0 / 2, 1.0 / 3, 1.0 / 4, 1.0 / 5}), z)
	for n := range gamma {
		near(t, "exponential", gamma[n], math.Exp(-1-z)*exponential[n], 1e-10)
		near(t, "uniform", beta[n], math.Pow(0.5-z, float64(n+2))/float64(n+2), 1e-10)
	}
}

// alone returns one source of unit packets at a mean rate of 1, ready to integrate.
func alone(t *testing.T, source Source) (*Integrator, []Stream) {
	in := &Integrator{Grid: Grid{Origin: 1}}
	in.Span = in.Grid.Cover(1e-3, 1e7)
	curve, err := NewCurve(t.Context(), source, fixed, in.Grid, in.Span)
	if err != nil {
		t.Fatal(err)
	}
	return in, []Stream{{Poisson: fixed, Curve: curve, Sources: 1, Kept: 1}}
}

// In heavy traffic the mean backlog is the variance rate over twice the slack.
func TestSurplusInHeavyTraffic(t *testing.T) {
	const slack = 0.005
	for _, scv := range []float64{0, 0.5, 4} {
		in, streams := alone(t, Renewal(1, scv, fixed))
		shares := make([]Share, 1)
		surplus := in.Surplus(streams, []int32{0}, slack, shares)
		near(t, "surplus", surplus.Smooth+surplus.Burst[0], (scv-1)/(2*slack), 0.02)
		near(t, "the only share", shares[0].Smooth+shares[0].Burst, surplus.Smooth+surplus.Burst[0], 1e-9)
	}
}

func TestModulationOfAnMMPPIsItsOwn(t *testing.T) {
	in, streams := alone(t, MMPP([2]float64{0.5, 2.5}, [2]float64{150, 50}, fixed))
	m := in.Modulation(streams, []int32{0}, 0.2, 30)
	near(t, "noise", m.Noise, 1, 1e-12)
	near(t, "switch rate", m.SwitchRate, 1.0/150+1.0/50, 0.05)
	near(t, "variance of the rate", m.Rate[1], 0.25*0.75*2*2, 0.05)
}
