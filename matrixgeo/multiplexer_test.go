package matrixgeo

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// worst keeps the greatest relative error of each kind, for the log.
type worst map[string]float64

func (w worst) near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	near(t, what, got, want, tolerance)
	if want != 0 {
		w[what] = max(w[what], math.Abs(got/want-1))
	}
}

func (w worst) agree(t *testing.T, what string, got, want Distribution, deep float64) {
	t.Helper()
	w.near(t, what+" moments", got.Mean(), want.Mean(), 1e-8)
	w.near(t, what+" moments", got.Variance(), want.Variance(), 1e-8)
	w.near(t, what+" decay", got.DecayRate(), want.DecayRate(), 1e-8)
	for _, tail := range []float64{1e-2, 1e-12} {
		x := want.InverseSurvival(tail)
		w.near(t, what+" to 1e-12", got.Survival(x), want.Survival(x), 1e-7)
	}
	x := want.InverseSurvival(1e-30)
	w.near(t, what+" at 1e-30", got.Survival(x), want.Survival(x), deep)
}

// rarefied makes every other link's sources seldom on, which deepens its tails.
func rarefied(m Multiplexer, round int) Multiplexer {
	for i := range m.Traffic.Groups {
		m.Traffic.Groups[i].OffTime *= float64(1 + 19*(round%2))
	}
	return m
}

func TestAlgorithmsAgree(t *testing.T) {
	r, j, w := rand.New(rand.NewPCG(1, 1)), newJob(t.Context(), nil), worst{}
	for round := range 40 {
		m := rarefied(randomLink(r, 40), round)
		p := must(m.link().phases())
		general := FluidQueue{Generator: balanced(mat.NewDense(len(p.rates), 1, nil), p.generator().Gonum(), mat.NewDense(len(p.rates), 1, nil)).Local, NetRates: p.speeds()}
		fluid := must(m.Solve(j)).Queue
		w.agree(t, "fluid", fluid, must(general.Solve(j)).Queue, 1e-8)
		buffer := fluid.InverseSurvival([]float64{1e-3, 1e-12, 1e-30}[round%3])
		w.near(t, "fluid loss", must(m.Loss(j, buffer)).Loss, must(general.Loss(j, buffer)).LossRate/p.mean, 1e-8)

		m.Method = MMPP
		p = must(m.link().phases())
		w.agree(t, "mmpp", must(m.Solve(j)).Queue, must(mmppQBD(p).Solve(j)).Queue, 1e-6)
		buffer = math.Ceil(buffer)
		w.near(t, "mmpp loss", must(m.Loss(j, buffer)).Loss, must(must(p.lossByStrips(j))(buffer))/p.mean, 1e-8)

		m.Method = Rikli
		p = must(m.link().phases())
		if strips, err := m.Solve(j); err == nil && strips.Queue.Mean() > 0 {
			if band, doubt, err := newSymmetrised(p, p.speeds()).queue(j); doubt == 0 {
				w.agree(t, "band", must(band, err), strips.Queue, 1e-4)
			}
		}
	}
	t.Log(w)
}

func TestLossAtAndPastALoadOfOne(t *testing.T) {
	r, j := rand.New(rand.NewPCG(2, 2)), newJob(t.Context(), nil)
	for round := range 24 {
		m := randomLink(r, 20)
		m.Method = []Method{Fluid, MMPP}[round%2]
		load := []float64{1 - 2*nearCritical, 1 + 2*nearCritical, 1.5}[round%3]
		m.Capacity = m.Traffic.MeanRate() / load
		buffer, p := math.Floor(logUniform(r, 1, 1e6)), must(m.link().phases())
		near(t, "loss", must(m.Loss(j, buffer)).Loss, must(must(p.lossByStrips(j))(buffer))/p.mean, 1e-6)
		if load > 1 {
			near(t, "loss in a vast buffer", must(m.Loss(j, 1e25)).Loss, 1-1/load, 1e-6)
		}
	}
}

// Rikli's embedded chain, weighted by its sojourn times, is the model as published.
func TestRikliIsTheEmbeddedChain(t *testing.T) {
	m := Multiplexer{Traffic: Mix(switching(3, 1, 2, 10), switching(2, 0.5, 1.5, 20)), Capacity: 40, Method: Rikli}
	p := must(m.link().phases())
	n, rates := len(p.rates), p.generator()
	up, down, local, local0 := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil), mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	stay, stay0 := make([]float64, n), make([]float64, n)
	for i, rate := range p.rates {
		step := math.Exp(-p.leave[i] / math.Abs(rate-m.Capacity))
		if rate > m.Capacity {
			up.Set(i, i, step)
		} else {
			down.Set(i, i, step)
		}
		stay[i], stay0[i] = (1-step)/p.leave[i], (1-up.At(i, i))/p.leave[i]
		floats.ScaleTo(local.RawRowView(i), stay[i], rates.Row(i))
		floats.ScaleTo(local0.RawRowView(i), stay0[i], rates.Row(i))
	}
	chain := must(QBD{Levels: []Level{{Local: local0, Up: up}}, Repeating: Level{Down: down, Local: local, Up: up}, Discrete: true}.Solve(t.Context()))
	var svd mat.SVD
	if svd.Factorize(chain.R, mat.SVDNone); svd.Rank(1e-12) != floats.Count(func(rate float64) bool { return rate > m.Capacity }, p.rates) {
		t.Errorf("R has rank %d, not that of the phases in overload", svd.Rank(1e-12))
	}
	tail, total := 0.0, floats.Dot(chain.Probabilities(0), stay0)
	for level := 1; level < 500; level++ {
		time := floats.Dot(chain.Probabilities(level), stay)
		if total += time; level > 20 {
			tail += time
		}
	}
	near(t, "tail", must(m.Solve(t.Context())).Queue.Survival(20), tail/total, 1e-11)
}

func TestClosedFormsFarIntoTheTail(t *testing.T) {
	ctx := t.Context()
	onOff := Multiplexer{Traffic: switching(1, 1, 2, 2.5), Capacity: 1}
	poisson := Multiplexer{Traffic: Traffic{BaseRate: 0.5}, Capacity: 1, Method: MMPP}
	for _, x := range []float64{0, 1, 100, 300} {
		near(t, "on-off tail", must(onOff.Solve(ctx)).Queue.Survival(x), math.Exp(-x/3)*5/6, 1e-12)
		near(t, "on-off loss", must(onOff.Loss(ctx, x)).Loss, 0.2/(4*math.Exp(x/3)/3-1), 1e-12)
		near(t, "M/M/1 tail", must(poisson.Solve(ctx)).Queue.Survival(x), math.Pow(0.5, x+1), 1e-12)
		near(t, "M/M/1/K loss", must(poisson.Loss(ctx, x)).Loss, math.Pow(0.5, x+1)/(1-math.Pow(0.5, x+1)), 1e-12)
	}
	poisson.Capacity = 0.5
	near(t, "M/M/1/K loss at a load of 1", must(poisson.Loss(ctx, 99)).Loss, 0.01, 1e-12)

	// With no buffer, only the one phase in 1e30 with everything on loses cells.
	rare := Multiplexer{Traffic: switching(30, 1, 9, 1), Capacity: 29.5}
	near(t, "bufferless loss", must(rare.Loss(ctx, 0)).Loss, 1e-30*0.5/3, 1e-11)
}

func TestInvariants(t *testing.T) {
	r, ctx := rand.New(rand.NewPCG(3, 3)), t.Context()
	for round := range 30 {
		m := randomLink(r, 150)
		m.Method = []Method{Fluid, Rikli, MMPP}[round%3]
		result, err := m.Solve(ctx)
		if err != nil && m.Method == Rikli {
			continue
		}
		queue := must(result, err).Queue
		x := queue.InverseSurvival(1e-9)

		// Reordering groups, splitting them, or changing the unit of time does nothing.
		other := Multiplexer{Traffic: Traffic{BaseRate: 8 * m.Traffic.BaseRate}, Capacity: 8 * m.Capacity, Method: m.Method}
		for _, g := range slices.Backward(m.Traffic.Groups) {
			single := MiniSources{Rate: 8 * g.Rate, OnTime: g.OnTime / 8, OffTime: g.OffTime / 8}
			other.Traffic.Groups = append(other.Traffic.Groups, slices.Repeat([]MiniSources{single}, g.Count)...)
		}
		near(t, "tail of an equivalent link", must(other.Solve(ctx)).Queue.Survival(x), queue.Survival(x), 1e-8)

		for level, before := 0.0, 1.0; level < 200/queue.DecayRate(); level = 1.3*level + 1 {
			now := queue.Survival(level)
			if now > before || now <= 0 {
				t.Fatalf("%v: the tail goes from %g to %g at %g", m, before, now, level)
			}
			before = now
		}
		switch m.Method {
		case MMPP:
			near(t, "busy time", queue.Survival(0), result.Load, 1e-10)
		case Fluid:
			near(t, "effective bandwidth", must(m.Traffic.EffectiveBandwidth(queue.DecayRate())), m.Capacity, 1e-10)
			bigger := Multiplexer{Traffic: Traffic{BaseRate: 3 * m.Traffic.BaseRate, Groups: slices.Clone(m.Traffic.Groups)}, Capacity: 3 * m.Capacity}
			for i := range bigger.Traffic.Groups {
				bigger.Traffic.Groups[i].Rate *= 3
			}
			near(t, "tail in smaller cells", must(bigger.Solve(ctx)).Queue.Survival(3*x), queue.Survival(x), 1e-9)
			p, excess := must(m.link().phases()), 0.0
			for i, share := range p.law(1) {
				excess += share * max(0, p.rates[i]-m.Capacity) / p.mean
			}
			near(t, "bufferless loss", must(m.Loss(ctx, 0)).Loss, excess, 1e-9)
			if loss := must(m.Loss(ctx, x)).Loss; loss > (1+1e-9)*excess*math.Exp(-queue.DecayRate()*x) {
				t.Errorf("%v: a loss of %g breaks its bound", m, loss)
			}
		}
	}
}

// The two models differ only by parts of cells, and share no algorithm.
func TestManyVideoSourcesKeepTheirFarTail(t *testing.T) {
	fluid, rikli := must(videoLink(15, Fluid).Solve(t.Context())), must(videoLink(15, Rikli).Solve(t.Context()))
	for tail, tolerance := range map[float64]float64{1e-12: 0.05, 1e-30: 0.12} {
		near(t, "tail", rikli.Queue.Survival(fluid.Queue.InverseSurvival(tail)), tail, tolerance)
	}
}

// The band solver cannot hold this link's far tail, which must not pass unnoticed.
func TestBandSolverKnowsItsLimits(t *testing.T) {
	m := Multiplexer{Traffic: switching(120, 1e-4, 1e-2, 5000), Capacity: 92000, Method: Rikli}
	p, j := must(m.link().phases()), newJob(t.Context(), nil)
	if _, doubt, _ := newSymmetrised(p, p.speeds()).queue(j); doubt == 0 {
		t.Error("the band solver has no doubt")
	}
	rikli := must(m.Solve(j)).Queue
	m.Method = Fluid
	fluid := must(m.Solve(j)).Queue
	x := fluid.InverseSurvival(1e-30)
	near(t, "tail", rikli.Survival(x), fluid.Survival(x), 0.01)
}

// The estimate by which large models are refused must be what they really take.
// BenchmarkVideo/50 shows the fifty sources themselves.
func TestBandSolverMemory(t *testing.T) {
	estimate := func(sources int) float64 {
		p := must(videoLink(sources, Rikli).link().phases())
		return newSymmetrised(p, p.speeds()).solver(p.decayRate(), resolutions[0].density).bytes()
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	must(videoLink(20, Rikli).Solve(t.Context()))
	runtime.ReadMemStats(&after)
	near(t, "bytes allocated", float64(after.TotalAlloc-before.TotalAlloc), estimate(20), 0.35)
	if estimate(50) > 0.7e9 {
		t.Errorf("fifty sources take %g bytes", estimate(50))
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	ctx, q := t.Context(), denseQBD(150, 0.9, 1)
	answers := func(threads int) []float64 {
		runtime.GOMAXPROCS(threads)
		return []float64{
			must(videoLink(8, Rikli).Solve(ctx)).Queue.Survival(1e4),
			must(videoLink(8, MMPP).Solve(ctx)).Queue.Survival(1e4),
			must(videoLink(15, Fluid).Loss(ctx, 100)).Loss,
			must(q.Solve(ctx)).Queue.Survival(100),
		}
	}
	if one, many := answers(1), answers(5); !slices.Equal(one, many) {
		t.Errorf("one thread gives %v, and five %v", one, many)
	}
}

func TestMixAddsPartsAndKeepsTheirFaults(t *testing.T) {
	mix := Mix(Traffic{BaseRate: 5}, switching(2, 1, 3, 8), Traffic{BaseRate: 1}).Times(3)
	near(t, "mean", mix.MeanRate(), 3*(6+2*8/4), 1e-15)
	near(t, "peak", mix.PeakRate(), 3*(6+2*8), 1e-15)
	near(t, "deviation", mix.StdDevRate(), 8*math.Sqrt(6*0.25*0.75), 1e-15)
	for _, bad := range []float64{-1, math.NaN(), math.Inf(1)} {
		if Mix(mix, Traffic{BaseRate: bad}, mix).Validate() == nil {
			t.Errorf("a BaseRate of %g was hidden", bad)
		}
	}
}
