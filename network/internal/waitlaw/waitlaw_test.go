package waitlaw

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s is %.12g, want %.12g", what, got, want)
	}
}

// exponential is a wait of the given mean for the share of packets that wait at all.
func exponential(chance, mean float64) Wait {
	return FromRaw(chance, chance*mean, chance*2*mean*mean, chance*6*mean*mean*mean)
}

func TestMM1IsExact(t *testing.T) {
	for _, load := range []float64{0.01, 0.5, 0.99} {
		law := exponential(load, 1/(1-load)).Law()
		for _, x := range []float64{0, 1, 30} {
			near(t, "tail", law.Survival(x), load*math.Exp(-(1-load)*x), 1e-9)
		}
	}
}

func TestSumOfEqualExponentialsIsErlang(t *testing.T) {
	one := exponential(1, 2)
	sum := one.Plus(one).Plus(one)
	near(t, "second moment", sum.Second(), 3*4*2*2, 1e-15)
	near(t, "third moment", sum.Cubed(), 3*4*5*2*2*2, 1e-15)
	near(t, "tail", sum.Law().Survival(10), math.Exp(-5)*(1+5+5*5/2.0), 1e-9)
	near(t, "chance of either wait", exponential(0.5, 1).Plus(exponential(0.2, 1)).Chance, 1-0.5*0.8, 1e-15)
	near(t, "a mean part of the way", one.Toward(sum, 0.25).Mean, 3, 1e-15)
}

func TestTwoScalesAreRecovered(t *testing.T) {
	short, long := exponential(0.4, 1), exponential(0.01, 50)
	law := FromRaw(0.41, short.Mean+long.Mean, short.Second()+long.Second(), short.Cubed()+long.Cubed()).Law()
	for _, x := range []float64{0, 2, 500} {
		near(t, "tail", law.Survival(x), 0.4*math.Exp(-x)+0.01*math.Exp(-x/50), 1e-9)
	}
}

// The moments are those of M/D/1, by Takács's recurrence.
func TestLawKeepsItsMoments(t *testing.T) {
	for _, load := range []float64{0.1, 0.5, 0.9} {
		odds := load / (1 - load)
		first := odds / 2
		second := odds * (first + 1.0/3)
		third := odds * (1.5*second + first + 1.0/4)
		law := FromRaw(load, first, second, third).Law()
		near(t, "chance", law.Survival(0), load, 1e-12)
		for n, want := range []float64{first, second, third} {
			power := float64(n + 1)
			got := quad.Fixed(func(x float64) float64 { return power * math.Pow(x, power-1) * law.Survival(x) }, 0, 50*second/first, 1000, nil, 0)
			near(t, "a moment", got, want, 1e-6)
		}
	}
}

func TestNoWait(t *testing.T) {
	near(t, "tail", Wait{}.Law().Survival(0), 0, 0)
}
