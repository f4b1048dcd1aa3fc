package matrixgeo

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic"
)

// hostile draws numbers that are ordinary, extreme, or not allowed.
type hostile struct{ *rand.Rand }

func (h hostile) number() float64 {
	switch h.IntN(12) {
	case 0:
		odd := []float64{0, -1, math.NaN(), math.Inf(1), math.Inf(-1), 1e-300, 1e300, 1e-99, 1e99, 1e-18, 1e18}
		return odd[h.IntN(len(odd))]
	case 1, 2:
		return logUniform(h.Rand, 1e-18, 1e18)
	}
	return logUniform(h.Rand, 0.01, 100)
}

func (h hostile) rates(n int) *mat.Dense {
	m := mat.NewDense(n, n, nil)
	for range h.IntN(3 * n) {
		m.Set(h.IntN(n), h.IntN(n), h.number())
	}
	return m
}

// reshaped sometimes swaps m for a matrix that is missing, empty, of another
// size, or held in another way.
func (h hostile) reshaped(m mat.Matrix) mat.Matrix {
	others := []mat.Matrix{nil, (*mat.Dense)(nil), &mat.Dense{}, h.rates(1 + h.IntN(3)), mat.NewVecDense(2, nil), m.T()}
	if h.IntN(8) == 0 {
		return others[h.IntN(len(others))]
	}
	return m
}

func (h hostile) link() Multiplexer {
	m := Multiplexer{Capacity: h.number(), Method: []Method{Fluid, Rikli, MMPP}[h.IntN(3)]}
	for range h.IntN(3) {
		part := Traffic{Groups: []MiniSources{{Count: h.IntN(4), Rate: h.number(), OnTime: h.number(), OffTime: h.number()}}}
		if h.IntN(8) == 0 {
			part = Traffic{BaseRate: h.number()}
		}
		m.Traffic = Mix(m.Traffic, part)
	}
	hair := []float64{1 - 1e-15, 1, 1 + 1e-15, 1 + 1e-11, 1 + 1e-7, 1 - 1e-4, 1.5}[h.IntN(7)]
	switch h.IntN(4) {
	case 0, 1:
		m.Capacity = hair * m.Traffic.MeanRate()
	case 2:
		m.Capacity = m.Traffic.PeakRate() / hair
	}
	return m
}

// sound requires a typed error, or a result that holds no NaN and whose distributions behave.
func sound[R any](t *testing.T, input string, result R, err error, distributions ...Distribution) {
	t.Helper()
	if err != nil {
		classes := []error{teletraffic.ErrInvalid, teletraffic.ErrUnstable, teletraffic.ErrTooLarge, teletraffic.ErrNoConvergence}
		if !slices.ContainsFunc(classes, func(class error) bool { return errors.Is(err, class) }) {
			t.Errorf("%s: untyped error %v", input, err)
		}
		return
	}
	if _, err := json.Marshal(result); err != nil {
		t.Errorf("%s: %v", input, err)
	}
	for _, d := range distributions {
		for _, odd := range []float64{-1, math.NaN(), math.Inf(1), math.Inf(-1)} {
			if !(d.CDF(odd) >= 0 && d.Quantile(odd) >= 0 && d.InverseSurvival(odd) >= 0) {
				t.Errorf("%s: a distribution misbehaves at %g", input, odd)
			}
		}
		x := d.InverseSurvival(1e-9)
		if !(d.DecayRate() >= 0 && x >= 0 && d.Survival(x) <= 1e-9 && d.Survival(1e300) == 0 && d.Survival(math.NaN()) == 1) {
			t.Errorf("%s: decay rate %g, and a tail of %g at %g", input, d.DecayRate(), d.Survival(x), x)
		}
	}
}

func TestHostileMultiplexers(t *testing.T) {
	h, ctx := hostile{rand.New(rand.NewPCG(10, 10))}, t.Context()
	for round := range hostileRounds {
		m, buffer := h.link(), h.number()
		target := Target{Probability: h.number() / 100, Criterion: []Criterion{LossRatio, Overflow}[h.IntN(2)]}
		input := fmt.Sprint(m, buffer, target)
		result, err := m.Solve(ctx)
		sound(t, input, result, err, result.Queue)
		loss, err := m.Loss(ctx, buffer)
		sound(t, input, loss, err)
		capacity, err := m.Traffic.EquivalentCapacity(buffer, target.Probability)
		sound(t, input, capacity, err)
		bandwidth, err := m.Traffic.EffectiveBandwidth(buffer)
		sound(t, input, bandwidth, err)
		var plan PlanResult
		switch round % 10 {
		case 0:
			plan, err = m.LeastBuffer(ctx, target)
		case 1:
			plan, err = m.LeastCapacity(ctx, buffer, target)
		case 2:
			plan, err = m.MostSources(ctx, Traffic{BaseRate: h.number()}, buffer, target)
		case 3:
			loss, err = m.ApproximateLoss(ctx, buffer)
		case 4:
			loss, err = m.CellScaleLoss(ctx, buffer)
		}
		sound(t, input, plan, err)
		sound(t, input, loss, err)
		if input != fmt.Sprint(m, buffer, target) {
			t.Errorf("%s was changed", input)
		}
	}
}

const hostileRounds = 1000

func TestHostileMatrices(t *testing.T) {
	h, ctx := hostile{rand.New(rand.NewPCG(11, 11))}, t.Context()
	for range hostileRounds {
		n := 1 + h.IntN(3)
		none := mat.NewDense(n, n, nil)
		q := QBD{Repeating: balanced(h.rates(n), h.rates(n), h.rates(n))}
		if h.IntN(3) == 0 {
			q = QBD{Levels: []Level{balanced(none, h.rates(n), h.rates(n)), q.Repeating, balanced(h.rates(n), h.rates(n), none)}}
		}
		solved, err := q.Solve(ctx)
		sound(t, fmt.Sprint(q.Repeating.Down, q.Repeating.Local, q.Repeating.Up), solved, err, solved.Queue)

		fluid := FluidQueue{Generator: balanced(none, h.rates(n), none).Local}
		for range n {
			fluid.NetRates = append(fluid.NetRates, h.number()*float64(h.IntN(3)-1))
		}
		content, err := fluid.Solve(ctx)
		sound(t, fmt.Sprint(fluid.Generator, fluid.NetRates), content, err, content.Queue)
		rate, err := fluid.Loss(ctx, h.number())
		sound(t, fmt.Sprint(fluid.Generator, fluid.NetRates), rate, err)

		arrivals := balanced(none, h.rates(n), h.rates(n))
		fit, _ := FitPhaseType(teletraffic.Moments(h.number(), max(0.2, h.number())))
		service, _ := fit.MAP()
		delays, err := MAPQueue{Arrivals: MAP{D0: arrivals.Local, D1: arrivals.Up}, Service: service}.Solve(ctx)
		sound(t, fmt.Sprint(arrivals.Local, arrivals.Up, fit.Generator), delays, err, delays.Customers, delays.Wait, delays.Sojourn)
	}
}

func TestHostileShapes(t *testing.T) {
	h, ctx := hostile{rand.New(rand.NewPCG(13, 13))}, t.Context()
	for round := range hostileRounds {
		n, input := 1+h.IntN(3), fmt.Sprint("round ", round)
		none := mat.NewDense(n, n, nil)
		level := func() Level {
			l := balanced(h.rates(n), h.rates(n), h.rates(n))
			return Level{Down: h.reshaped(l.Down), Local: h.reshaped(l.Local), Up: h.reshaped(l.Up)}
		}
		q := QBD{Repeating: level(), Discrete: h.IntN(8) == 0}
		for range h.IntN(3) {
			q.Levels = append(q.Levels, level())
		}
		solved, err := q.Solve(ctx)
		sound(t, input, solved, err, solved.Queue)
		sound(t, input, 0, q.Validate())
		for _, x := range []int{math.MinInt, -1, 0, 5, math.MaxInt} {
			sound(t, input, solved.Probabilities(x), nil)
		}

		numbers := make([]float64, max(0, n+h.IntN(5)/4-h.IntN(5)/4))
		for i := range numbers {
			numbers[i] = h.number()
		}
		fluid := FluidQueue{Generator: h.reshaped(balanced(none, h.rates(n), none).Local), NetRates: numbers}
		rate, err := fluid.Loss(ctx, h.number())
		sound(t, input, rate, err)
		sound(t, input, 0, fluid.Validate())

		if h.IntN(4) > 0 {
			floats.Scale(1/floats.Sum(numbers), numbers)
		}
		process := balanced(none, h.rates(n), h.rates(n))
		service, err := PhaseType{Start: numbers, Generator: h.reshaped(process.Local)}.MAP()
		sound(t, input, 0, err)
		queue := MAPQueue{Arrivals: MAP{D0: h.reshaped(process.Local), D1: h.reshaped(process.Up)}, Service: service}
		delays, err := queue.Solve(ctx)
		sound(t, input, delays, err, delays.Customers, delays.Wait, delays.Sojourn)
		sound(t, input, 0, queue.Validate())
	}
}

func TestHostileAdmission(t *testing.T) {
	h := hostile{rand.New(rand.NewPCG(14, 14))}
	for range hostileRounds / 5 {
		m, source := h.link(), h.link().Traffic.Times([]int{-1, 1, 1, 1, 2, math.MaxInt}[h.IntN(6)])
		m.Capacity = min(m.Capacity, m.Traffic.MeanRate()+3*source.MeanRate()) // few fit, to keep this quick
		buffer, target := h.number(), Target{Probability: h.number() / 200, Criterion: []Criterion{LossRatio, Overflow, "other"}[h.IntN(5)/2]}
		plan, err := m.MostSources(t.Context(), source, buffer, target)
		sound(t, fmt.Sprint(m, source, buffer, target), plan, err)
	}
}

func TestHostileSources(t *testing.T) {
	h := hostile{rand.New(rand.NewPCG(12, 12))}
	for _, frames := range [][]float64{nil, {1}, make([]float64, 100)} {
		if _, err := FitVideo(frames, 25); !errors.Is(err, teletraffic.ErrInvalid) {
			t.Errorf("the frames %v give %v", frames, err)
		}
	}
	for range hostileRounds {
		fit, err := FitPhaseType(teletraffic.Moments(h.number(), h.number()))
		sound(t, "FitPhaseType", fit.Start, err)
		v := Video{MeanRate: h.number(), StdDevRate: h.number(), CorrelationTime: h.number(), Levels: h.IntN(9) - 1, ActivityRatio: h.number(), HighTime: h.number(), LowTime: h.number()}
		source, err := v.Traffic()
		sound(t, fmt.Sprint(v), source.StdDevRate(), err)
		source, err = OnOff{PeakRate: h.number(), MeanRate: h.number(), BurstTime: h.number()}.Traffic()
		sound(t, "OnOff", source.StdDevRate(), err)
		frames := slices.Repeat([]float64{h.number(), h.number()}, 1+h.IntN(60))
		frames[h.IntN(len(frames))] = h.number()
		v, err = FitVideo(frames, h.number())
		sound(t, fmt.Sprint(frames), []float64{v.MeanRate, v.StdDevRate, v.CorrelationTime, v.ActivityRatio, v.HighTime, v.LowTime}, err)
	}
}
