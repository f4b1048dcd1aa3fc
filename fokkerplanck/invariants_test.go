package fokkerplanck_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"

	fp "github.com/teletraffic/teletraffic/fokkerplanck"
)

type source struct{ *rand.Rand }

func seeded(seed uint64) source { return source{rand.New(rand.NewPCG(seed, 0))} }

// between draws from a law that is uniform in the logarithm.
func (s source) between(lo, hi float64) float64 { return lo * math.Pow(hi/lo, s.Float64()) }

func (s source) stream(leastVariance float64) fp.Stream {
	return fp.Stream{Rate: s.between(0.8, 1.25), Variance: s.between(leastVariance, 0.3)}
}

func (s source) cascade(leastVariance float64, walls fp.Walls) fp.Cascade {
	return fp.Cascade{
		Buffer: 1, In: s.stream(leastVariance), Line: s.stream(leastVariance), Out: s.stream(leastVariance),
		Sensitivity: s.between(1e-3, 1), Walls: walls,
	}
}

func (s source) fabric(ports int, walls fp.Walls) fp.Switch {
	n := float64(ports)
	m := fp.Switch{Buffer: 1, InputVariance: s.between(0.01, 0.2), Sensitivity: s.between(1e-4, 0.3), Walls: walls}
	m.Fabric = fp.Stream{Rate: n * s.between(0.8, 1.1), Variance: n * m.InputVariance * s.between(0.1, 1.9)}
	for range ports {
		m.Ports = append(m.Ports, s.stream(0.005))
	}
	return m
}

// cascadeMatrices and switchMatrices write a model with a unit buffer out in
// full, from the paper's equations (2) to (7) and (16) to (22).
func cascadeMatrices(m fp.Cascade) fp.Reversible {
	line := m.Line.Variance
	sin, cos := math.Sincos(math.Atan2(line, line+m.Out.Variance))
	return fp.Reversible{
		Buffer: 1, InRate: m.In.Rate, Drift: []float64{m.In.Rate - m.Line.Rate, m.Line.Rate - m.Out.Rate},
		Covariance: mat.NewDense(2, 2, []float64{m.In.Variance + line, -line, -line, line + m.Out.Variance}),
		Feedback:   mat.NewDense(2, 2, []float64{m.Sensitivity * cos, m.Sensitivity * sin, 0, 0}),
	}
}

func switchMatrices(m fp.Switch) fp.Reversible {
	size, n := len(m.Ports), float64(len(m.Ports))
	covariance, feedback := mat.NewDense(size, size, nil), mat.NewDense(size, size, nil)
	correlation := -1/(n-1) + m.Fabric.Variance/m.InputVariance/(n*(n-1))
	var capacity float64
	for _, port := range m.Ports {
		capacity += port.Rate
	}
	r := fp.Reversible{Buffer: 1, InRate: m.Fabric.Rate, Covariance: covariance, Feedback: feedback}
	for k, port := range m.Ports {
		r.Drift = append(r.Drift, m.Fabric.Rate*port.Rate/capacity-port.Rate)
		response := m.Sensitivity / (m.Fabric.Variance/n + port.Variance)
		for i := range size {
			covariance.Set(i, k, correlation*m.InputVariance)
			feedback.Set(i, k, -response/(n-1))
		}
		covariance.Set(k, k, m.InputVariance+port.Variance)
		feedback.Set(k, k, response)
	}
	return r
}

// checkBalance requires each queue's mean drift to cancel the pushes of the
// walls, where push(i, j) is the move of queue i when queue j is pushed by 1.
func checkBalance(t *testing.T, m fp.Reversible, r fp.Result, push func(i, j int) float64, tolerance float64) {
	t.Helper()
	for i, net := range m.Drift {
		for j, q := range r.Queues {
			net += push(i, j)*(q.IdleRate-q.LossRate) - m.Feedback.At(i, j)*q.Fill.Mean()
		}
		if !(math.Abs(net) <= tolerance) {
			t.Errorf("queue %d gains %g on average", i, net)
		}
	}
	if !new(mat.Cholesky).Factorize(mat.NewSymDense(len(m.Drift), r.Covariance.RawMatrix().Data)) {
		t.Errorf("covariance %v is not positive definite", mat.Formatted(r.Covariance))
	}
}

func TestCoNormalBalance(t *testing.T) {
	s := seeded(1)
	for range 60 {
		cascade, fabric := s.cascade(1e-4, fp.CoNormal), s.fabric(2+s.IntN(15), fp.CoNormal)
		for i, r := range []fp.Result{solve(t, cascade), solve(t, fabric)} {
			m := []fp.Reversible{cascadeMatrices(cascade), switchMatrices(fabric)}[i]
			checkBalance(t, m, r, func(i, j int) float64 { return m.Covariance.At(i, j) / m.Covariance.At(j, j) }, 1e-10)
		}
	}
}

func TestPhysicalWallsConserveTraffic(t *testing.T) {
	s := seeded(2)
	for range 8 {
		m := s.cascade(0.03, fp.Physical)
		m.Cells = 64
		r := solve(t, m)
		near(t, "throughput", r.Throughput, m.Out.Rate-r.Queues[1].IdleRate, 1e-4)
		near(t, "flow on the line", m.In.Rate-r.DivertedRate-r.Queues[0].LossRate, m.Line.Rate-r.Queues[0].IdleRate, 1e-4)
	}
	for range 100 {
		m := s.fabric(2+s.IntN(7), fp.Physical)
		checkBalance(t, switchMatrices(m), solve(t, m), func(i, j int) float64 {
			if i == j {
				return 1
			}
			return 0
		}, 1e-8)
	}
}

func sameQueue(t *testing.T, got, want fp.QueueResult, tolerance float64) {
	t.Helper()
	near(t, "mean fill", got.Fill.Mean(), want.Fill.Mean(), tolerance)
	near(t, "variance of the fill", got.Fill.Variance(), want.Fill.Variance(), tolerance)
	near(t, "loss rate", got.LossRate, want.LossRate, tolerance)
	near(t, "idle rate", got.IdleRate, want.IdleRate, tolerance)
}

func TestReductionsToOneQueue(t *testing.T) {
	s := seeded(3)
	for range 5 {
		m := s.cascade(0.03, fp.Physical)
		first := fp.Queue{Buffer: 1, In: m.In, Out: m.Line, Sensitivity: m.Sensitivity}
		m.Sensitivity, m.QueueSensitivities, m.Cells = 0, [2]float64{m.Sensitivity, 0}, 64
		sameQueue(t, solve(t, m).Queues[0], solve(t, first).Queues[0], 1e-4)

		m = s.cascade(0.003, fp.CoNormal)
		m.Line.Variance = 0
		r := solve(t, m)
		sameQueue(t, r.Queues[0], solve(t, fp.Queue{Buffer: 1, In: m.In, Out: m.Line, Sensitivity: m.Sensitivity}).Queues[0], 1e-11)
		sameQueue(t, r.Queues[1], solve(t, fp.Queue{Buffer: 1, In: m.Line, Out: m.Out}).Queues[0], 1e-11)

		fabric := s.fabric(5, fp.Physical)
		fabric.Sensitivity = 0
		r = solve(t, fabric)
		for i, port := range fabric.Ports {
			alone := fp.Queue{Buffer: 1, In: fp.Stream{Rate: r.Load * port.Rate, Variance: fabric.InputVariance}, Out: port}
			sameQueue(t, r.Queues[i], solve(t, alone).Queues[0], 1e-11)
		}
	}
}

func TestSymmetries(t *testing.T) {
	s := seeded(4)
	for range 20 {
		m := s.cascade(0.003, fp.CoNormal)
		m.Sensitivity = min(m.Sensitivity, 0.3)
		r, feedback := solve(t, m), cascadeMatrices(m).Feedback

		mirror := m
		mirror.In.Rate = 2*m.Line.Rate - m.In.Rate + feedback.At(0, 0) + feedback.At(0, 1)
		mirror.Out.Rate = 2*m.Line.Rate - m.Out.Rate
		for i, q := range solve(t, mirror).Queues {
			near(t, "mirrored loss", q.LossRate, r.Queues[i].IdleRate, 1e-10)
			near(t, "mirrored fill", 1-q.Fill.Mean(), r.Queues[i].Fill.Mean(), 1e-10)
		}

		k := s.between(1e-9, 1e12)
		scaled := m
		scaled.Buffer *= k
		for _, stream := range []*fp.Stream{&scaled.In, &scaled.Line, &scaled.Out} {
			stream.Rate, stream.Variance = k*stream.Rate, k*k*stream.Variance
		}
		near(t, "scaled loss", solve(t, scaled).LossRate, k*r.LossRate, 1e-10)

		fabric := s.fabric(4, []fp.Walls{fp.Physical, fp.CoNormal}[s.IntN(2)])
		r = solve(t, fabric)
		slices.Reverse(fabric.Ports)
		sameQueue(t, solve(t, fabric).Queues[3], r.Queues[0], 1e-8)
	}
}

// Without feedback every marginal is exponential, and the loss has a formula
// that cancels nothing.
func TestRareLossAndVanishingSensitivity(t *testing.T) {
	for _, sensitivity := range []float64{0, 1e-300, 1e-30, 1e-18} {
		const drift, variance = -0.25, 0.25 / 45.5
		want := -drift / math.Expm1(-2*drift/variance) // 7.5e-41
		in, out := fp.Stream{Rate: 1 + drift, Variance: variance}, fp.Stream{Rate: 1}
		for name, got := range map[string]fp.Result{
			"queue": solve(t, fp.Queue{Buffer: 1, In: in, Out: out, Sensitivity: sensitivity}),
			"cascade": solve(t, fp.Cascade{
				Buffer: 1, In: in, Line: out, Out: fp.Stream{Rate: 1, Variance: 0.1}, Sensitivity: sensitivity, Walls: fp.CoNormal,
			}),
			"switch": solve(t, fp.Switch{
				Buffer: 1, Fabric: fp.Stream{Rate: 3 * in.Rate, Variance: variance}, InputVariance: variance,
				Ports: []fp.Stream{out, out, out}, Sensitivity: sensitivity / 1e3,
			}),
		} {
			near(t, name, got.Queues[0].LossRate, want, 1e-12)
			t.Logf("%s at sensitivity %g: error %.1e in %.1e", name, sensitivity, got.Queues[0].LossRate/want-1, want)
		}
		if sensitivity == 0 {
			got := solve(t, fp.Cascade{Buffer: 1, In: in, Line: out, Out: fp.Stream{Rate: 1, Variance: 0.1}}).Queues[0].LossRate
			near(t, "physical cascade", got, want, 1e-4)
			t.Logf("physical cascade: error %.1e", got/want-1)
		}
	}
}

func TestLossOfThePaper(t *testing.T) {
	m := fp.Cascade{
		Buffer: 1, In: fp.Stream{Rate: 0.9, Variance: 0.09}, Line: fp.Stream{Rate: 1, Variance: 0.07}, Out: fp.Stream{Rate: 1, Variance: 0.04},
		Sensitivity: 0.1, Walls: fp.CoNormal,
	}
	// Equations (10), (13) and (14), which are well conditioned here.
	const first, second, line = 0.16, 0.11, 0.07
	sin, cos := math.Sincos(math.Atan2(line, second))
	variance := (first*second - line*line) / math.Hypot(second, line)
	beta := m.Sensitivity / variance
	xi := func(x float64) float64 { return math.Sqrt(beta) * (x + 0.1/m.Sensitivity) }
	term := func(x float64) float64 { return math.Exp(-xi(x)*xi(x)) + math.SqrtPi*xi(x)*math.Erf(xi(x)) }
	normalizer := (term(0) - term(sin) - term(cos) + term(sin+cos)) / (2 * beta * sin * cos)
	top := math.Erf(xi(sin + cos))
	want := math.Sqrt(math.Pi/beta) / (8 * normalizer) * (first/sin*(top-math.Erf(xi(cos))) + second/cos*(top-math.Erf(xi(sin))))
	near(t, "equation (14)", solve(t, m).StepanenkoLossRate(), want, 1e-11)
}

func TestGridAgainstClosedForm(t *testing.T) {
	s := seeded(5)
	for range 10 {
		m := s.cascade(0.02, fp.CoNormal)
		want := solve(t, m)
		m.Method, m.Cells = fp.Grid, 64
		got := solve(t, m)
		for i, q := range got.Queues {
			sameQueue(t, q, want.Queues[i], max(2*got.RelativeError, 1e-4))
			near(t, "90th percentile", q.Fill.Quantile(0.9), want.Queues[i].Fill.Quantile(0.9), 2e-3)
		}
		if miss := math.Abs(got.Covariance.At(0, 1) - want.Covariance.At(0, 1)); miss > 1e-6 || got.RelativeError > 0.01 {
			t.Errorf("covariance is out by %g; RelativeError is %g", miss, got.RelativeError)
		}
		near(t, "joint density", density(t, got, 0.3, 0.9), density(t, want, 0.3, 0.9), 0.01)
	}
}

func density(t *testing.T, r fp.Result, fills ...float64) float64 {
	p, err := r.Density(fills...)
	must(t, err)
	return p
}

func TestReversibleAgainstClosedForms(t *testing.T) {
	s := seeded(6)
	strong := s.fabric(4, fp.CoNormal)
	strong.Sensitivity, strong.Fabric.Rate = 3, 2
	fabrics := []fp.Switch{s.fabric(2, fp.CoNormal), s.fabric(4, fp.CoNormal), strong, s.fabric(8, fp.CoNormal)}
	if *long {
		fabrics = append(fabrics, s.fabric(16, fp.CoNormal), s.fabric(32, fp.CoNormal))
	}
	check := func(m fp.Reversible, want fp.Result) {
		got, worst := solve(t, m), 0.0
		for i, q := range got.Queues {
			near(t, "mean fill", q.Fill.Mean(), want.Queues[i].Fill.Mean(), 2*got.RelativeError)
			near(t, "loss rate", q.LossRate, want.Queues[i].LossRate, 2*got.RelativeError)
			sameQueue(t, q, want.Queues[i], 0.03)
			near(t, "90th percentile", q.Fill.Quantile(0.9), want.Queues[i].Fill.Quantile(0.9), 0.02)
			worst = max(worst, math.Abs(q.LossRate/want.Queues[i].LossRate-1))
		}
		middle := slices.Repeat([]float64{0.4}, len(m.Drift))
		near(t, "joint density", density(t, got, middle...), density(t, want, middle...), 0.01)
		near(t, "throughput", got.Throughput, want.Throughput, 1e-3)
		t.Logf("%d queues, loss %.1e: worst error in a loss rate %.1e, RelativeError %.1e", len(m.Drift), want.Loss, worst, got.RelativeError)
	}
	for _, m := range fabrics {
		check(switchMatrices(m), solve(t, m))
	}
	for range 3 {
		m := s.cascade(0.003, fp.CoNormal)
		m.In.Rate = 0.7
		check(cascadeMatrices(m), solve(t, m))
	}
	alone := fp.Reversible{Buffer: 2, InRate: 1, Drift: []float64{-0.25}, Covariance: mat.NewDense(1, 1, []float64{0.1})}
	check(alone, solve(t, fp.Queue{Buffer: 2, In: fp.Stream{Rate: 1, Variance: 0.1}, Out: fp.Stream{Rate: 1.25}}))
}

func TestFillsAreDistributions(t *testing.T) {
	s := seeded(7)
	queue := fp.Queue{Buffer: 1, In: fp.Stream{Rate: 0.8, Variance: 0.05}, Out: fp.Stream{Rate: 1}}
	for name, f := range map[string]fp.Fill{
		"queue":   solve(t, queue).Queues[0].Fill,
		"cascade": solve(t, s.cascade(0.03, fp.CoNormal)).Queues[0].Fill,
		"grid":    solve(t, s.cascade(0.1, fp.Physical)).Queues[1].Fill,
		"switch":  solve(t, s.fabric(3, fp.Physical)).Queues[2].Fill,
		"series":  solve(t, fp.QueueTransient{Queue: queue, StartFill: 0.6, Times: []float64{0.5}, Method: fp.Series}).Instants[0].Queues[0].Fill,
	} {
		tolerance := 1e-9
		if name == "grid" {
			tolerance = 1e-3
		}
		near(t, name+" area", quad.Fixed(f.Density, 0, 1, 100, nil, 0), 1, tolerance)
		near(t, name+" mean", quad.Fixed(f.Survival, 0, 1, 40, nil, 0), f.Mean(), tolerance)
		second := quad.Fixed(func(x float64) float64 { return x * x * f.Density(x) }, 0, 1, 100, nil, 0)
		near(t, name+" variance", second-f.Mean()*f.Mean(), f.Variance(), tolerance)
		for _, p := range []float64{1e-4, 0.3, 0.9} {
			near(t, name+" quantile", f.CDF(f.Quantile(p)), p, 1e-8)
			near(t, name+" tail", f.Survival(f.InverseSurvival(p)), p, 1e-7)
		}
		if nan := math.NaN(); f.CDF(nan) != 0 || f.Survival(nan) != 1 || f.Quantile(nan) != 1 || f.InverseSurvival(nan) != 1 || f.Density(nan) != 0 {
			t.Errorf("%s is not cautious about NaN", name)
		}
	}
	ridge := fp.Cascade{
		Buffer: 1, In: fp.Stream{Rate: 1.4, Variance: 2e-7}, Line: fp.Stream{Rate: 1, Variance: 3e-7}, Out: fp.Stream{Rate: 1, Variance: 1e-7},
		Sensitivity: 0.6, Walls: fp.CoNormal,
	}
	// The mass lies evenly along 0.8 x + 0.6 y = 2/3, so x runs from 1/12 to 5/6.
	near(t, "ridge", solve(t, ridge).Queues[0].Fill.CDF(1.0/3), 1.0/3, 1e-6)
	queue.In.Variance = 0.001
	near(t, "far tail", solve(t, queue).Queues[0].Fill.InverseSurvival(1e-40), math.Log(1e40)/400, 1e-10)
}

func TestMaxLoad(t *testing.T) {
	for _, threshold := range []float64{0.2, 1e-3, 1e-40} {
		r, err := fp.Queue{Buffer: 1, In: fp.Stream{Rate: 3, Variance: 0.06}, Out: fp.Stream{Rate: 1}}.MaxLoad(t.Context(), threshold)
		must(t, err)
		near(t, "loss", (1-r.Load)/r.Load/math.Expm1(2*(1-r.Load)/(0.02*r.Load)), threshold, 1e-6)
	}
	s := seeded(8)
	cascade := fp.Cascade{Buffer: 1, In: s.stream(0.1), Line: fp.Stream{Rate: 1, Variance: 0.02}, Out: fp.Stream{Rate: 1}, Cells: 32}
	fabric := s.fabric(4, fp.Physical)
	fabric.Buffer = 5
	for _, search := range []func() (fp.Result, error){
		func() (fp.Result, error) { return cascade.MaxLoad(t.Context(), 1e-4) },
		func() (fp.Result, error) { return fabric.MaxLoad(t.Context(), 1e-4) },
	} {
		r, err := search()
		must(t, err)
		if r.Loss > 1e-4*(1+1e-14) || r.Loss < 0.9999e-4 {
			t.Errorf("loss is %g at load %g, want just under 1e-4", r.Loss, r.Load)
		}
	}
}
