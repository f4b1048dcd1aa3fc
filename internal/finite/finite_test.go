package finite

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/teletraffic/teletraffic/internal/window"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s is %.12g, want %.12g", what, got, want)
	}
}

// exponential stands for exponential lengths by the points of a quadrature rule.
func exponential(load float64) Poisson {
	const points, longest = 200, 150
	p := Poisson{Load: load, Lengths: make([]float64, points), Shares: make([]float64, points)}
	quad.Legendre{}.FixedLocations(p.Lengths, p.Shares, 0, longest)
	for i, length := range p.Lengths {
		p.Shares[i] *= math.Exp(-length)
	}
	return p
}

func fixed(load float64) Poisson {
	return Poisson{Load: load, Lengths: []float64{1}, Shares: []float64{1}}
}

// mm1k sums the geometric law of M/M/1/K.
func mm1k(load float64, places int) Blocking {
	var admitted, ahead float64
	for n := range places {
		admitted += math.Pow(load, float64(n))
		ahead += float64(n) * math.Pow(load, float64(n))
	}
	full := math.Pow(load, float64(places))
	return Blocking{Loss: full / (admitted + full), Idle: 1 / (admitted + full), Wait: ahead / admitted}
}

var loads = []float64{0.5, 0.9, 1, 1.7}

func TestBlockingOfMM1K(t *testing.T) {
	for _, load := range loads {
		for _, places := range []int{1, 2, 30} {
			at, oneMore := exponential(load).Blocking(places)
			for more, got := range []Blocking{at, oneMore} {
				want := mm1k(load, places+more)
				near(t, "loss", got.Loss, want.Loss, 1e-9)
				near(t, "idle time", got.Idle, want.Idle, 1e-9)
				near(t, "wait", got.Wait, want.Wait, 1e-9)
			}
		}
	}
}

func TestBlockingOfFixedLengths(t *testing.T) {
	for _, load := range loads {
		one, two := fixed(load).Blocking(1)
		near(t, "Erlang's loss", one.Loss, load/(1+load), 1e-12)
		near(t, "loss of M/D/1/2", two.Loss, 1-1/(math.Exp(-load)+load), 1e-12)
	}
}

func TestDecayOfMM1(t *testing.T) {
	for _, load := range []float64{0.5, 0.9, 1.7} {
		p := exponential(load)
		theta, variance := p.Decay()
		near(t, "decay of the work", theta, 1-load, 1e-9)
		near(t, "variance", variance, 2, 1e-9)
		near(t, "decay of the packets", p.PacketDecay(theta), -math.Log(load), 1e-9)
	}
}

func TestPoissonTrafficLosesWhatItDoesInMM1K(t *testing.T) {
	for _, load := range loads {
		for _, places := range []int{1, 8, 300} {
			o := Queue{Poisson: exponential(load), Places: float64(places), Room: math.Inf(1), Modulation: window.Modulation{Noise: 1}}.Solve()
			want := mm1k(load, places)
			near(t, "loss", o.Loss, want.Loss, 1e-6)
			near(t, "wait", o.Wait(0)[0], want.Wait, 1e-4)
		}
	}
}

func TestUnlimitedQueueObeysPollaczekAndKhinchine(t *testing.T) {
	o := Queue{Poisson: fixed(0.8), Places: math.Inf(1), Room: math.Inf(1), Modulation: window.Modulation{Noise: 1}}.Unlimited()
	near(t, "wait", o.Wait(0)[0], 0.8/(2*0.2), 1e-9)
}

func TestPhasesOfOnOffSourcesAreBinomial(t *testing.T) {
	const sources, on = 4, 0.3
	variance := sources * on * (1 - on)
	p := NewPhases((1-2*on)/math.Sqrt(variance), (1-6*on*(1-on))/variance)
	if p.Count != sources+1 {
		t.Fatalf("got %d phases, want %d", p.Count, sources+1)
	}
	for i := range p.Count {
		k := float64(i)
		weight := float64(combin.Binomial(sources, i)) * math.Pow(on, k) * math.Pow(1-on, sources-k)
		near(t, "rate", p.Rates[i], (k-sources*on)/math.Sqrt(variance), 1e-10)
		near(t, "weight", p.Weights[i], weight, 1e-10)
		near(t, "flux", p.flux[i], weight*(sources-k)*on, 1e-10)
	}
}

// Phases that all have one drift and variance give a truncated exponential density.
func TestReflectedBrownianMotion(t *testing.T) {
	const variance, size = 0.7, 5
	for _, drift := range []float64{-4, -0.1, 0.3} {
		for _, phases := range []Phases{Steady(), NewPhases(0.5, 0.2)} {
			b := Brownian{Phases: phases, SwitchRate: 2}
			for i := range phases.Count {
				b.Drift[i], b.Variance[i] = drift, variance
			}
			modes, solved := b.Modes()
			content, reflected := modes.Content(size)
			if !solved || !reflected {
				t.Fatalf("no solution at a drift of %g", drift)
			}
			var spilt, mean float64
			for i := range phases.Count {
				spilt, mean = spilt+content.Spilt[i], mean+content.Moments[i][1]
			}
			growth := 2 * drift / variance
			near(t, "overflow", spilt, -drift/math.Expm1(-growth*size), 1e-9)
			near(t, "mean", mean, -size/math.Expm1(-growth*size)-1/growth, 1e-9)
		}
	}
}
