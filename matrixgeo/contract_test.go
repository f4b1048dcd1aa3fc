package matrixgeo

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check/checktest"
)

// inputs holds a valid argument of every kind that a call could change or keep.
type inputs struct {
	link              Multiplexer
	source            Traffic
	infinite, bounded QBD
	fluid             FluidQueue
	queue             MAPQueue
	service           PhaseType
	frames            []float64
}

// newInputs lists groups out of order and twice, which tempts a solver to sort
// and merge them in place.
func newInputs(seed uint64, method Method) *inputs {
	const n = 40
	r, none := rand.New(rand.NewPCG(seed, 15)), mat.NewDense(n, n, nil)
	rates := func(scale float64) *mat.Dense { return randomRates(r, n, scale) }
	in := &inputs{
		link:     videoLink(1, method),
		source:   Mix(highMode, lowMode),
		infinite: denseQBD(n, 0.9, 1+int64(seed)),
		bounded:  QBD{Levels: []Level{balanced(none, rates(1), rates(1)), balanced(rates(1), rates(1), none)}},
		fluid:    FluidQueue{Generator: balanced(none, rates(1), none).Local},
		service:  must(FitPhaseType(teletraffic.Moments(0.01, 0.5))),
	}
	in.link.Traffic = Mix(in.source, highMode)
	in.link.Capacity *= 1.5
	for range n {
		in.fluid.NetRates, in.frames = append(in.fluid.NetRates, 3*r.Float64()-2), append(in.frames, logUniform(r, 10, 100))
	}
	arrivals := balanced(mat.NewDense(3, 3, nil), randomRates(r, 3, 1), randomRates(r, 3, 10))
	in.queue = MAPQueue{Arrivals: MAP{D0: arrivals.Local, D1: arrivals.Up}, Service: must(in.service.MAP())}
	return in
}

type call func(context.Context, *inputs) (any, error)

var overflowTarget, lossTarget = Target{Probability: 1e-6, Criterion: Overflow}, Target{Probability: 1e-6}

// cancellable lists every public call that takes a context.
var cancellable = map[string]call{
	"Solve":           func(ctx context.Context, in *inputs) (any, error) { return in.link.Solve(ctx) },
	"Loss":            func(ctx context.Context, in *inputs) (any, error) { return in.link.Loss(ctx, 100) },
	"ApproximateLoss": func(ctx context.Context, in *inputs) (any, error) { return in.link.ApproximateLoss(ctx, 100) },
	"CellScaleLoss":   func(ctx context.Context, in *inputs) (any, error) { return in.link.CellScaleLoss(ctx, 100) },
	"LeastBuffer":     func(ctx context.Context, in *inputs) (any, error) { return in.link.LeastBuffer(ctx, lossTarget) },
	"LeastCapacity": func(ctx context.Context, in *inputs) (any, error) {
		return in.link.LeastCapacity(ctx, 1e4, overflowTarget)
	},
	"MostSources": func(ctx context.Context, in *inputs) (any, error) {
		return in.link.MostSources(ctx, in.source, 100, lossTarget)
	},
	"infinite QBD": func(ctx context.Context, in *inputs) (any, error) { return in.infinite.Solve(ctx) },
	"finite QBD":   func(ctx context.Context, in *inputs) (any, error) { return in.bounded.Solve(ctx) },
	"FluidQueue":   func(ctx context.Context, in *inputs) (any, error) { return in.fluid.Solve(ctx) },
	"fluid Loss":   func(ctx context.Context, in *inputs) (any, error) { return in.fluid.Loss(ctx, 1) },
	"MAPQueue":     func(ctx context.Context, in *inputs) (any, error) { return in.queue.Solve(ctx) },
}

// immediate lists the other public calls that are given a slice or a matrix.
var immediate = map[string]call{
	"Validate": func(_ context.Context, in *inputs) (any, error) {
		return nil, errors.Join(in.link.Validate(), in.source.Validate(), in.infinite.Validate(), in.fluid.Validate(), in.queue.Validate())
	},
	"moments": func(_ context.Context, in *inputs) (any, error) {
		t := in.link.Traffic
		return []float64{t.MeanRate(), t.PeakRate(), t.StdDevRate(), t.Phases()}, nil
	},
	"Mix":                func(_ context.Context, in *inputs) (any, error) { return Mix(in.source), nil },
	"Times":              func(_ context.Context, in *inputs) (any, error) { return in.source.Times(1), nil },
	"EffectiveBandwidth": func(_ context.Context, in *inputs) (any, error) { return in.link.Traffic.EffectiveBandwidth(0.01) },
	"EquivalentCapacity": func(_ context.Context, in *inputs) (any, error) { return in.link.Traffic.EquivalentCapacity(100, 1e-6) },
	"MAP":                func(_ context.Context, in *inputs) (any, error) { return in.service.MAP() },
	"FitVideo":           func(_ context.Context, in *inputs) (any, error) { return FitVideo(in.frames, 25) },
}

// wipe zeroes every slice and matrix.
func (in *inputs) wipe() {
	matrices := []mat.Matrix{in.fluid.Generator, in.service.Generator, in.queue.Arrivals.D0, in.queue.Arrivals.D1, in.queue.Service.D0, in.queue.Service.D1}
	for _, l := range slices.Concat(in.infinite.Levels, in.bounded.Levels, []Level{in.infinite.Repeating}) {
		matrices = append(matrices, l.Down, l.Local, l.Up)
	}
	for _, m := range matrices {
		if m != nil {
			m.(*mat.Dense).Zero()
		}
	}
	clear(in.link.Traffic.Groups)
	clear(in.source.Groups)
	clear(in.fluid.NetRates)
	clear(in.service.Start)
	clear(in.frames)
}

func TestCallsNeitherChangeNorKeepTheirInput(t *testing.T) {
	for seed, method := range []Method{Fluid, Rikli, MMPP} {
		fresh := func() *inputs { return newInputs(uint64(seed), method) }
		for _, calls := range []map[string]call{cancellable, immediate} {
			for name, call := range calls {
				in := fresh()
				result := must(call(t.Context(), in))
				if !reflect.DeepEqual(in, fresh()) {
					t.Errorf("%s, %s: the input was changed", name, method)
				}
				in.wipe()
				if got, want := must(json.Marshal(result)), must(json.Marshal(must(call(t.Context(), fresh())))); !slices.Equal(got, want) {
					t.Errorf("%s, %s: once the input is wiped the result is %s, want %s", name, method, got, want)
				}
			}
		}
	}
}

// A cancelled product leaves rubbish behind it, which must neither reach a
// result nor keep a loop going.
func TestCancellationAtAnyPoint(t *testing.T) {
	const plenty, mostLooksAfter = 1 << 40, 200
	r := rand.New(rand.NewPCG(16, 16))
	for _, method := range []Method{Fluid, Rikli, MMPP} {
		in := newInputs(0, method)
		for _, name := range slices.Sorted(maps.Keys(cancellable)) {
			ctx := &checktest.Countdown{Context: context.Background()}
			ctx.Left.Store(plenty)
			must(cancellable[name](ctx, in))
			looks := plenty - ctx.Left.Load()
			for round := range 10 {
				at := r.Int64N(looks) * int64(min(round, 1))
				ctx.Left.Store(at)
				_, err := cancellable[name](ctx, in)
				if after := -ctx.Left.Load(); after > 0 && !errors.Is(err, context.Canceled) || after > mostLooksAfter {
					t.Errorf("%s, %s: cancelled at look %d of %d, it took %d more and gave %v", name, method, at, looks, after, err)
				}
			}
		}
	}
}
