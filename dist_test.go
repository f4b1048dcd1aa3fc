package teletraffic_test

import (
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/teletraffic/teletraffic"
)

// laws pairs each family with its first three moments in closed form.
var laws = []struct {
	dist    teletraffic.Dist
	moments [3]float64
}{
	{teletraffic.Constant(3), [3]float64{3, 9, 27}},
	{teletraffic.Exponential(2), [3]float64{2, 8, 48}},
	{teletraffic.Poisson(4), [3]float64{0.25, 0.125, 0.09375}},
	{teletraffic.Erlang(2, 2), [3]float64{2, 6, 24}},
	{teletraffic.Gamma(1, 2), [3]float64{1, 3, 15}},
	{teletraffic.Moments(1, 3), [3]float64{1, 4, 36}},
	{teletraffic.Uniform(1, 3), [3]float64{2, 13.0 / 3, 10}},
	{teletraffic.Table([]float64{4, 1, 4, 9}, []float64{1, 2, 1, 0}), [3]float64{2.5, 8.5, 32.5}},
	{teletraffic.Samples([]float64{1, 2, 3}).Scale(2), [3]float64{4, 56.0 / 3, 96}},
	{teletraffic.FromDistuv(distuv.LogNormal{Sigma: 0.5}), [3]float64{math.Exp(0.125), math.Exp(0.5), math.Exp(1.125)}},
	{teletraffic.FromDistuv(distuv.Weibull{K: 2, Lambda: 1}).Scale(2), [3]float64{math.SqrtPi, 4, 6 * math.SqrtPi}},
	{teletraffic.FromDistuv(distuv.Poisson{Lambda: 2}), [3]float64{2, 6, 22}},
	{teletraffic.FromDistuv(distuv.NewCategorical([]float64{1, 0, 1}, nil)), [3]float64{1, 2, 4}},
}

func near(got, want, tol float64) bool { return math.Abs(got-want) <= tol*math.Abs(want) }

func TestMomentsMatchClosedForms(t *testing.T) {
	for _, l := range laws {
		for n, want := range l.moments {
			if got := l.dist.Moment(n + 1); !near(got, want, 1e-6) {
				t.Errorf("%v: moment %d is %v, want %v", l.dist, n+1, got, want)
			}
		}
		if want := l.moments[1] - l.moments[0]*l.moments[0]; !near(l.dist.Variance(), want, 1e-9) {
			t.Errorf("%v: variance is %v, want %v", l.dist, l.dist.Variance(), want)
		}
	}
}

func TestDrawsFollowTheLaw(t *testing.T) {
	const draws = 20000
	r := rand.New(rand.NewPCG(1, 2))
	for _, l := range laws {
		x := 1.1 * l.dist.Mean()
		var above, excess float64
		for range draws {
			if v := l.dist.Draw(r); v > x {
				above += 1.0 / draws
				excess += (v - x) / draws
			}
		}
		if math.Abs(above-l.dist.Survival(x)) > 0.012 || !near(excess, l.dist.Excess(x), 0.07) {
			t.Errorf("%v: drew survival %v and excess %v, want %v and %v", l.dist, above, excess, l.dist.Survival(x), l.dist.Excess(x))
		}
	}
}

func TestQuantilesInvertTheTails(t *testing.T) {
	for _, l := range laws {
		d := l.dist
		for _, p := range []float64{1e-9, 0.3, 0.5, 0.99} {
			if x := d.Quantile(p); d.CDF(x*(1+1e-6)) < p || x > 0 && d.CDF(x*(1-1e-6)) >= p {
				t.Errorf("%v: Quantile(%v) = %v is not the least point that reaches it", d, p, x)
			}
			if x := d.InverseSurvival(p); d.Survival(x*(1+1e-6)) > p || x > 0 && d.Survival(x*(1-1e-6)) <= p {
				t.Errorf("%v: InverseSurvival(%v) = %v is not the least point that reaches it", d, p, x)
			}
		}
	}
	if got := teletraffic.Exponential(2).InverseSurvival(1e-100); !near(got, 200*math.Ln10, 1e-14) {
		t.Errorf("far tail is %v", got)
	}
}

func TestOddArgumentsGiveNoNaN(t *testing.T) {
	dists := []teletraffic.Dist{{}, teletraffic.Poisson(0), teletraffic.Constant(-1), teletraffic.Gamma(1e300, 1e-20), teletraffic.Moments(1e-300, 1e12)}
	for _, l := range laws {
		dists = append(dists, l.dist)
	}
	for _, d := range dists {
		for _, x := range []float64{math.NaN(), math.Inf(1), math.Inf(-1), -1, 0, 1e-300, 1, 1e300} {
			for i, got := range []float64{d.CDF(x), d.Survival(x), d.Excess(x), d.Quantile(x), d.InverseSurvival(x), d.Variance()} {
				if !(got >= 0) {
					t.Errorf("%v: method %d at %v gives %v", d, i, x, got)
				}
			}
		}
	}
}

func TestBadArgumentsAreNamed(t *testing.T) {
	for want, d := range map[string]teletraffic.Dist{
		"not set":                {},
		"Constant value is -1":   teletraffic.Constant(-1),
		"Exponential mean is 0":  teletraffic.Exponential(0),
		"Poisson rate is NaN":    teletraffic.Poisson(math.NaN()),
		"Erlang stages is 0":     teletraffic.Erlang(0, 1),
		"Moments scv is -2":      teletraffic.Moments(1, -2),
		"Uniform hi is 1":        teletraffic.Uniform(2, 1),
		"Table weights is 1":     teletraffic.Table([]float64{1, 2}, []float64{1}),
		"Table weights[0] is -1": teletraffic.Table([]float64{1}, []float64{-1}),
		"values is empty":        teletraffic.Samples(nil),
		"Scale factor is 1e+300": teletraffic.Constant(1e300).Scale(1e300),
		"variance is +Inf":       teletraffic.FromDistuv(distuv.Pareto{Xm: 1, Alpha: 1.5}),
		"negative value":         teletraffic.FromDistuv(distuv.Normal{Mu: 1, Sigma: 1}),
		"distribution is nil":    teletraffic.FromDistuv(nil),
	} {
		if err := d.Validate(); !errors.Is(err, teletraffic.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an ErrInvalid that says %q", err, want)
		}
	}
}

func TestDiscretizeKeepsTwoMoments(t *testing.T) {
	for _, l := range laws {
		d := l.dist.Discretize(16)
		if values, _ := d.Atoms(); len(values) == 0 || len(values) > 16 {
			t.Errorf("%v: %d atoms", l.dist, len(values))
		}
		if !near(d.Mean(), l.moments[0], 1e-6) || !near(d.Moment(2), l.moments[1], 0.01) {
			t.Errorf("%v became %v", l.dist, d)
		}
	}
}

func TestJSON(t *testing.T) {
	for _, l := range laws {
		text, err := json.Marshal(l.dist)
		var back teletraffic.Dist
		if err = errors.Join(err, json.Unmarshal(text, &back)); err != nil {
			t.Fatalf("%v: %v", l.dist, err)
		}
		if !near(back.Mean(), l.moments[0], 1e-6) || !near(back.Moment(2), l.moments[1], 1e-4) {
			t.Errorf("%v came back as %v", l.dist, back)
		}
	}
	for _, text := range []string{`-1`, `"1"`, `{"type":"gamma","mean":1}`, `{"type":"exponential","maen":1}`, `{"type":"exponential","mean":1,"scv":2}`} {
		if err := json.Unmarshal([]byte(text), new(teletraffic.Dist)); !errors.Is(err, teletraffic.ErrInvalid) {
			t.Errorf("%s: got %v, want ErrInvalid", text, err)
		}
	}
}

var oddNumbers = []float64{0, -1, math.NaN(), math.Inf(1), math.Inf(-1), 5e-324, 1e-300, 1e300, math.MaxFloat64, 1e-9, 0.5, 1 - 1e-15, 1, 1 + 1e-15, 3, 1e12}

// wantSound requires d to be refused with a typed error, or else to be a distribution.
func wantSound(t *testing.T, d teletraffic.Dist) {
	t.Helper()
	if err := d.Validate(); err != nil && !errors.Is(err, teletraffic.ErrInvalid) {
		t.Fatalf("%v: %v", d, err)
	}
	lo, hi := d.Bounds()
	figures := []float64{lo, hi, d.Mean(), d.Rate(), d.SCV(), d.StdDev(), d.Variance(), d.Moment(3), d.Draw(rand.New(rand.NewPCG(1, 2)))}
	for _, x := range oddNumbers {
		figures = append(figures, d.CDF(x), 1-d.CDF(x), d.Survival(x), 1-d.Survival(x), d.Excess(x), d.Quantile(x), d.InverseSurvival(x))
	}
	if lo > hi {
		t.Errorf("%v: the bounds are %v and %v", d, lo, hi)
	}
	if i := slices.IndexFunc(figures, func(x float64) bool { return !(x >= 0) }); i >= 0 {
		t.Errorf("%v: figure %d is %v", d, i, figures[i])
	}
}

func TestNoArgumentBreaksADist(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	number := func() float64 { return oddNumbers[r.IntN(len(oddNumbers))] }
	list := func() []float64 { return []float64{number(), number()}[:r.IntN(3)] }
	wantSound(t, teletraffic.Uniform(0, 5e-324))
	wantSound(t, teletraffic.Table([]float64{5e-324, 3}, []float64{1e12, 5e-324}))
	wantSound(t, teletraffic.FromDistuv(distuv.LogNormal{Mu: 1e-300}))
	wantSound(t, teletraffic.FromDistuv(distuv.Weibull{K: 1e300, Lambda: 1}))
	wantSound(t, teletraffic.FromDistuv(distuv.Weibull{K: 1, Lambda: 1}).Scale(math.MaxFloat64))
	count := func() int { return []int{math.MinInt, 0, 1, 2, 7, 100_001, math.MaxInt}[r.IntN(7)] }
	for range 100 {
		for _, d := range []teletraffic.Dist{
			teletraffic.Constant(number()), teletraffic.Exponential(number()), teletraffic.Poisson(number()),
			teletraffic.Erlang(count(), number()), teletraffic.Gamma(number(), number()), teletraffic.Moments(number(), number()),
			teletraffic.Uniform(number(), number()), teletraffic.Table(list(), list()), teletraffic.Samples(list()),
			teletraffic.FromDistuv(distuv.LogNormal{Mu: number(), Sigma: number()}),
			teletraffic.FromDistuv(distuv.Weibull{K: number(), Lambda: number()}),
		} {
			wantSound(t, d)
			wantSound(t, d.Scale(number()))
			wantSound(t, d.Discretize(count()))
		}
	}
}

func TestTablesShareNoMemory(t *testing.T) {
	values, weights := []float64{3, 1}, []float64{1, 3}
	table, samples := teletraffic.Table(values, weights), teletraffic.Samples(values)
	if !slices.Equal(values, []float64{3, 1}) || !slices.Equal(weights, []float64{1, 3}) {
		t.Errorf("the arguments became %v and %v", values, weights)
	}
	atoms, probabilities := table.Atoms()
	for _, list := range [][]float64{values, weights, atoms, probabilities} {
		clear(list)
	}
	if table.Quantile(1) != 3 || table.Moment(2) != 3 || samples.Quantile(1) != 3 {
		t.Errorf("the tables became %v and %v", table, samples)
	}
}

func FuzzDistJSON(f *testing.F) {
	for _, l := range laws[:9] {
		text, _ := json.Marshal(l.dist)
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		var d teletraffic.Dist
		if json.Unmarshal(text, &d) != nil {
			return
		}
		wantSound(t, d)
		if _, err := json.Marshal(d); err != nil {
			t.Errorf("%v was read, but cannot be written: %v", d, err)
		}
	})
}
