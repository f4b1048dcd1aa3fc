package matrixgeo

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic"
)

// huge is a matrix that must be refused unread.
type huge struct{ mat.Matrix }

func (huge) Dims() (int, int) { return 1e6, 1e6 }

func TestTypedErrorsComeAtOnce(t *testing.T) {
	// No costly work has been done if progress has been reported no more than this.
	const allowed = 2
	reports := 0
	count := func(float64) { reports++ }
	ctx, identity := t.Context(), mat.NewDiagDense(2, []float64{1, 1})
	qbd := func(q QBD) error { q.Progress = count; _, err := q.Solve(ctx); return err }
	fluid := func(q FluidQueue) error { q.Progress = count; _, err := q.Solve(ctx); return err }
	queue := func(q MAPQueue) error { q.Progress = count; _, err := q.Solve(ctx); return err }
	link := func(m Multiplexer) error { m.Progress = count; _, err := m.Solve(ctx); return err }
	loss := func(m Multiplexer) error { m.Progress = count; _, err := m.Loss(ctx, 100); return err }
	poisson, flip := MAP{D0: scalar(-1), D1: scalar(1)}, matrix([]float64{-1, 1}, []float64{1, -1})
	apart := MAP{D0: mat.NewDiagDense(2, []float64{-1, -1}), D1: identity}

	check := func(want, got error) {
		t.Helper()
		if !errors.Is(got, want) || reports > allowed {
			t.Errorf("got %v after %d reports, want %v", got, reports, want)
		}
		reports = 0
	}
	check(teletraffic.ErrUnstable, qbd(QBD{Repeating: birthDeath(1, 1)}))
	check(teletraffic.ErrUnstable, qbd(denseQBD(40, 1.1, 1)))
	check(teletraffic.ErrUnstable, fluid(FluidQueue{Generator: flip, NetRates: []float64{1, -1}}))
	check(teletraffic.ErrUnstable, queue(MAPQueue{Arrivals: poisson, Service: poisson}))
	check(teletraffic.ErrUnstable, link(Multiplexer{Traffic: videoSource.Times(1e6), Capacity: 1}))

	check(teletraffic.ErrInvalid, qbd(QBD{}))
	check(teletraffic.ErrInvalid, qbd(QBD{Repeating: Level{Local: (*mat.Dense)(nil)}}))
	check(teletraffic.ErrInvalid, qbd(QBD{Repeating: birthDeath(2, 1), Discrete: true}))
	check(teletraffic.ErrInvalid, qbd(QBD{Repeating: Level{Down: identity, Local: apart.D0}}))
	check(teletraffic.ErrInvalid, qbd(QBD{Repeating: Level{Down: scalar(1), Local: flip}}))
	check(teletraffic.ErrInvalid, qbd(QBD{Repeating: Level{Local: flip}}))
	check(teletraffic.ErrInvalid, qbd(QBD{Levels: []Level{birthDeath(1, 1), birthDeath(1, 0)}}))
	check(teletraffic.ErrInvalid, qbd(QBD{Levels: []Level{birthDeath(0, 0), birthDeath(0, 0)}}))
	check(teletraffic.ErrInvalid, fluid(FluidQueue{Generator: mat.NewDense(2, 2, nil), NetRates: []float64{1, -2}}))
	check(teletraffic.ErrInvalid, fluid(FluidQueue{Generator: flip, NetRates: []float64{-1}}))
	check(teletraffic.ErrInvalid, queue(MAPQueue{Arrivals: apart, Service: poisson}))
	check(teletraffic.ErrInvalid, queue(MAPQueue{Arrivals: poisson, Service: MAP{D0: flip}}))
	check(teletraffic.ErrInvalid, link(Multiplexer{Capacity: 1, Method: Doubling}))

	check(teletraffic.ErrTooLarge, qbd(QBD{Repeating: Level{Local: huge{}}}))
	check(teletraffic.ErrTooLarge, fluid(FluidQueue{Generator: huge{}}))
	check(teletraffic.ErrTooLarge, queue(MAPQueue{Arrivals: MAP{D0: huge{}}, Service: poisson}))
	for _, method := range []Method{Fluid, Rikli, MMPP} {
		check(teletraffic.ErrTooLarge, link(videoLink(1e6, method)))
		check(teletraffic.ErrTooLarge, link(videoLink(150, method)))
		check(teletraffic.ErrTooLarge, loss(videoLink(100, method)))
	}
}

func TestCancellationStopsTheWork(t *testing.T) {
	for name, solve := range map[string]func(context.Context, teletraffic.Progress) error{
		"QBD": func(ctx context.Context, progress teletraffic.Progress) error {
			q := denseQBD(60, 0.9, 1)
			q.Progress = progress
			_, err := q.Solve(ctx)
			return err
		},
		"band": func(ctx context.Context, progress teletraffic.Progress) error {
			m := videoLink(6, Rikli)
			m.Progress = progress
			_, err := m.Solve(ctx)
			return err
		},
		"plan": func(ctx context.Context, progress teletraffic.Progress) error {
			m := videoLink(2, Rikli)
			m.Progress = progress
			_, err := m.LeastCapacity(ctx, 100, Target{Probability: 1e-6})
			return err
		},
	} {
		var shares []float64
		if err := solve(t.Context(), func(done float64) { shares = append(shares, done) }); err != nil || !slices.IsSorted(shares) || shares[len(shares)-1] != 1 {
			t.Errorf("%s: error %v and progress %v", name, err, shares)
		}
		for stopAt := 1; stopAt <= 4; stopAt++ {
			ctx, cancel := context.WithCancel(t.Context())
			reports := 0
			err := solve(ctx, func(float64) {
				if reports++; reports == stopAt {
					cancel()
				}
			})
			if cancel(); !errors.Is(err, context.Canceled) || reports > stopAt+1 {
				t.Errorf("%s: error %v and %d reports, after cancelling at %d", name, err, reports, stopAt)
			}
		}
	}
}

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

func (h hostile) link() Multiplexer {
	m := Multiplexer{Capacity: h.number(), Method: []Method{Fluid, Rikli, MMPP}[h.IntN(3)]}
	for range h.IntN(3) {
		m.Traffic = append(m.Traffic, Group{Count: h.IntN(4), OnRate: h.number(), OffRate: h.number() * float64(min(1, h.IntN(8))), CellRate: h.number()})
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
			plan, err = m.MostSources(ctx, ConstantRate(h.number()), buffer, target)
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
		rate, err := fluid.LossRate(ctx, h.number())
		sound(t, fmt.Sprint(fluid.Generator, fluid.NetRates), rate, err)

		arrivals := balanced(none, h.rates(n), h.rates(n))
		fit, _ := FitPhaseType(h.number(), max(0.2, h.number()))
		service, _ := fit.MAP()
		delays, err := MAPQueue{Arrivals: MAP{D0: arrivals.Local, D1: arrivals.Up}, Service: service}.Solve(ctx)
		sound(t, fmt.Sprint(arrivals.Local, arrivals.Up, fit.Generator), delays, err, delays.Queue, delays.Wait, delays.Sojourn)
	}
}

func TestHostileSources(t *testing.T) {
	h := hostile{rand.New(rand.NewPCG(12, 12))}
	for range hostileRounds {
		v := Video{Mean: h.number(), Variance: h.number(), Decay: h.number(), Levels: h.IntN(9) - 1, ActivityRatio: h.number(), HighTime: h.number(), LowTime: h.number()}
		source, err := v.Traffic()
		sound(t, fmt.Sprint(v), source.Variance(), err)
		source, err = OnOff(h.number(), h.number(), h.number())
		sound(t, "OnOff", source.Variance(), err)
		frames := slices.Repeat([]float64{h.number(), h.number()}, 1+h.IntN(60))
		frames[h.IntN(len(frames))] = h.number()
		v, err = FitVideo(frames, h.number())
		sound(t, fmt.Sprint(frames), []float64{v.Mean, v.Variance, v.Decay, v.ActivityRatio, v.HighTime, v.LowTime}, err)
	}
}
