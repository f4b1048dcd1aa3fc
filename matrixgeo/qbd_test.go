package matrixgeo

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic"

	"github.com/teletraffic/teletraffic/internal/dense"
)

func birthDeath(down, up float64) Level {
	return Level{Down: scalar(down), Local: scalar(-down - up), Up: scalar(up)}
}

// randomRates has a cycle through every state, and about half of the other moves.
func randomRates(r *rand.Rand, n int, scale float64) *mat.Dense {
	m := mat.NewDense(n, n, nil)
	for i := range n {
		for k := range n {
			if k == (i+1)%n || k == i || r.IntN(2) == 0 {
				m.Set(i, k, scale*logUniform(r, 0.1, 1))
			}
		}
	}
	return m
}

func TestQBDInvariants(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 6))
	for range 20 {
		n := 3 + r.IntN(40)
		level := balanced(randomRates(r, n, 1), randomRates(r, n, logUniform(r, 0.01, 100)), randomRates(r, n, 0.3))
		result := must(QBD{Repeating: level}.Solve(t.Context()))
		down, local, up, rate := dense.From(level.Down), dense.From(level.Local), dense.From(level.Up), dense.From(result.R)
		if !floats.EqualApprox(dense.From(result.G).RowSums(), dense.Ones(n), 1e-13) || mat.Min(result.R) < 0 {
			t.Error("G is not stochastic, or R is negative")
		}
		residual := sum(up, dense.Mul(t.Context(), rate, sum(local, dense.Mul(t.Context(), rate, down))))
		if residual.Norm() > 1e-13*local.Norm() {
			t.Errorf("R misses its equation by %g", residual.Norm())
		}
		phases, mean, meanSquare := make([]float64, n), 0.0, 0.0
		for x := range 400 {
			p := result.Probabilities(x)
			floats.Add(phases, p)
			mean, meanSquare = mean+float64(x)*floats.Sum(p), meanSquare+float64(x*x)*floats.Sum(p)
		}
		if !floats.EqualApprox(phases, dense.Stationary(t.Context(), sum(down, local, up)), 1e-12) {
			t.Error("the levels do not sum to the law of the phases")
		}
		near(t, "mean", result.Queue.Mean(), mean, 1e-11)
		near(t, "variance", result.Queue.Variance(), meanSquare-mean*mean, 1e-11)
	}
}

func TestShiftKeepsTinyEntries(t *testing.T) {
	j := newJob(t.Context(), nil)
	for _, rarity := range []float64{1, 1e-30} {
		level := must(denseQBD(40, 0.9, 1).read(j)).repeating
		for i := range 40 {
			for _, m := range []dense.Matrix{level.down, level.local, level.up} {
				m.Row(i)[7] *= rarity
			}
		}
		if _, shifted := level.shiftedReduction(j); shifted != (rarity == 1) {
			t.Errorf("with a rarity of %g, the shift's success is %v", rarity, shifted)
		}
		near(t, "time", must(level.descend(j)).times.Row(3)[7], must(level.cyclicReduction(j)).Row(3)[7], 1e-12)
	}
}

func TestSeveralServersGiveErlangC(t *testing.T) {
	const servers, offered = 20, 16.0
	q, erlangB := QBD{Repeating: birthDeath(servers, offered)}, 1.0
	for busy := range servers {
		q.Levels = append(q.Levels, birthDeath(float64(busy), offered))
		erlangB = offered * erlangB / (float64(busy+1) + offered*erlangB)
	}
	erlangC, queue := erlangB/(1-0.8*(1-erlangB)), must(q.Solve(t.Context())).Queue
	near(t, "chance of waiting", queue.Survival(servers-1), erlangC, 1e-13)
	near(t, "far tail", queue.Survival(servers+399), erlangC*math.Pow(0.8, 400), 1e-12)
	near(t, "mean", queue.Mean(), offered+4*erlangC, 1e-13)
}

func TestLongFiniteQueue(t *testing.T) {
	const room = 2000
	for _, load := range []float64{0.9, 10} {
		q := QBD{Levels: []Level{birthDeath(0, load)}}
		for range room - 1 {
			q.Levels = append(q.Levels, birthDeath(1, load))
		}
		q.Levels = append(q.Levels, birthDeath(1, 0))
		result := must(q.Solve(t.Context()))
		near(t, "chance of being full", result.Probabilities(room)[0], (1-1/load)/(1-math.Pow(load, -room-1)), 1e-11)
		if result.Probabilities(room+1) != nil || result.Queue.Quantile(1) != room || result.Queue.Survival(room) != 0 {
			t.Error("the queue passes its top level")
		}
	}
}

// M/E2/1/1, whose empty level has one phase and whose busy level has two.
func TestLevelsOfDifferentSizes(t *testing.T) {
	result := must(QBD{Levels: []Level{
		{Local: scalar(-3), Up: matrix([]float64{3, 0})},
		{Local: matrix([]float64{-2, 2}, []float64{0, -2}), Down: matrix([]float64{0}, []float64{2})},
	}}.Solve(t.Context()))
	near(t, "Erlang's loss", result.Queue.Survival(0), 0.75, 1e-14)
}

func TestFitsObeyPollaczekAndKhinchine(t *testing.T) {
	poisson := MAP{D0: scalar(-0.4), D1: scalar(0.4)}
	for _, scv := range []float64{0.05, 0.1, 1.0 / 3, 0.4, 0.99, 1, 1.01, 7, 1e6} {
		result := must(MAPQueue{Arrivals: poisson, Service: must(must(FitPhaseType(teletraffic.Moments(2, scv))).MAP())}.Solve(t.Context()))
		near(t, "load", result.Load, 0.8, 1e-13)
		near(t, "mean wait", result.Wait.Mean(), 4*(1+scv), 1e-11)
		near(t, "variance of service", result.Sojourn.Variance()-result.Wait.Variance(), 4*scv, 1e-6)
	}
}

func TestMAPQueuesObeyLittle(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 7))
	process := func(scale float64) MAP {
		n := 1 + r.IntN(4)
		level := balanced(mat.NewDense(n, n, nil), randomRates(r, n, 0.2), randomRates(r, n, scale/float64(n)))
		return MAP{D0: level.Local, D1: level.Up}
	}
	for range 20 {
		result := must(MAPQueue{Arrivals: process(1), Service: process(12)}.Solve(t.Context()))
		near(t, "busy time", result.Customers.Survival(0), result.Load, 1e-11)
		near(t, "mean number", result.Customers.Mean(), result.Throughput*result.Sojourn.Mean(), 1e-11)
		near(t, "mean waiting", result.Customers.Mean()-result.Load, result.Throughput*result.Wait.Mean(), 1e-9)
	}
}

// A phase that barely fills makes the tail's generator stiff, which must cost no digits.
func TestStiffFluidQueue(t *testing.T) {
	generator := matrix([]float64{-1, 1, 0}, []float64{0, -1, 1}, []float64{1, 0, -1})
	stiff := must(FluidQueue{Generator: generator, NetRates: []float64{1, 1e-14, -2}}.Solve(t.Context())).Queue
	near(t, "tail", stiff.Survival(200), must(FluidQueue{Generator: generator, NetRates: []float64{1, 0, -2}}.Solve(t.Context())).Queue.Survival(200), 1e-10)
	near(t, "decay", stiff.DecayRate(), 0.5, 1e-12)
}
