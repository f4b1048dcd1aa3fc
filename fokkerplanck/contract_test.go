package fokkerplanck_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic"
	fp "github.com/teletraffic/teletraffic/fokkerplanck"
	"github.com/teletraffic/teletraffic/internal/check/checktest"
)

// models holds a valid model of every kind.
type models struct {
	queue            fp.Queue
	cascade          fp.Cascade
	fabric           fp.Switch
	system           fp.Reversible
	queueTransient   fp.QueueTransient
	cascadeTransient fp.CascadeTransient
	network          fp.Network
}

func newModels() *models {
	s := seeded(43)
	m := &models{cascade: s.cascade(0.1, fp.Physical), fabric: s.fabric(3, fp.Physical)}
	m.queue = fp.Queue{Buffer: 1, In: m.cascade.In, Out: m.cascade.Out, Sensitivity: 0.1}
	m.system = switchMatrices(m.fabric)
	m.cascade.Cells, m.system.Points = 16, 16
	m.queueTransient = fp.QueueTransient{Queue: m.queue, Times: []float64{1, 2}, Cells: 16}
	m.cascadeTransient = fp.CascadeTransient{Cascade: m.cascade, Times: []float64{1, 2}}
	m.network = fp.Network{
		Links:   []fp.Link{{Name: "in", Speed: 1, BufferPackets: 9}, {Name: "out", Speed: 1, BufferLength: 9}},
		Flows:   []fp.Flow{markovFlow(0.6, 1, 0)},
		Routing: mat.NewDense(2, 2, []float64{0, 0.2, 0, 0}),
	}
	m.network.Flows[0].Name = "back"
	return m
}

// wipe zeroes every slice and matrix.
func (m *models) wipe() {
	for _, matrix := range []mat.Matrix{m.system.Covariance, m.system.Feedback, m.network.Routing} {
		matrix.(*mat.Dense).Zero()
	}
	clear(m.fabric.Ports)
	clear(m.system.Drift)
	clear(m.queueTransient.Times)
	clear(m.cascadeTransient.Times)
	clear(m.network.Flows[0].Route)
	clear(m.network.Links)
}

// calls lists every public call that takes a context.
var calls = map[string]func(context.Context, *models) (any, error){
	"Queue":            func(ctx context.Context, m *models) (any, error) { return m.queue.Solve(ctx) },
	"Cascade":          func(ctx context.Context, m *models) (any, error) { return m.cascade.Solve(ctx) },
	"Switch":           func(ctx context.Context, m *models) (any, error) { return m.fabric.Solve(ctx) },
	"Reversible":       func(ctx context.Context, m *models) (any, error) { return m.system.Solve(ctx) },
	"QueueTransient":   func(ctx context.Context, m *models) (any, error) { return m.queueTransient.Solve(ctx) },
	"CascadeTransient": func(ctx context.Context, m *models) (any, error) { return m.cascadeTransient.Solve(ctx) },
	"Network":          func(ctx context.Context, m *models) (any, error) { return m.network.Solve(ctx) },
	"Queue.MaxLoad":    func(ctx context.Context, m *models) (any, error) { return m.queue.MaxLoad(ctx, 0.2) },
	"Cascade.MaxLoad":  func(ctx context.Context, m *models) (any, error) { return m.cascade.MaxLoad(ctx, 0.3) },
	"Switch.MaxLoad":   func(ctx context.Context, m *models) (any, error) { return m.fabric.MaxLoad(ctx, 0.2) },
}

func TestCallsNeitherChangeNorKeepTheirInput(t *testing.T) {
	for name, call := range calls {
		m := newModels()
		r, err := call(t.Context(), m)
		must(t, err)
		if !reflect.DeepEqual(m, newModels()) {
			t.Errorf("%s changed its input", name)
		}
		before, err := json.Marshal(r)
		must(t, err)
		m.wipe()
		if after, _ := json.Marshal(r); !slices.Equal(before, after) {
			t.Errorf("%s kept its input: %s became %s", name, before, after)
		}
	}
}

func TestCancellationAtAnyPoint(t *testing.T) {
	// Work in progress on other goroutines may still ask once or twice.
	const mostLateChecks = 32
	for name, call := range calls {
		whole := &checktest.Countdown{Context: t.Context()}
		whole.Left.Store(math.MaxInt64)
		_, err := call(whole, newModels())
		must(t, err)
		checks := math.MaxInt64 - whole.Left.Load()
		for _, allowed := range []int64{0, checks / 5, checks / 2} {
			ctx := &checktest.Countdown{Context: t.Context()}
			ctx.Left.Store(allowed)
			if _, err := call(ctx, newModels()); !errors.Is(err, context.Canceled) || -ctx.Left.Load() > mostLateChecks {
				t.Errorf("%s, cancelled at check %d of %d, gave %v after %d more", name, allowed, checks, err, -ctx.Left.Load())
			}
		}
	}
}

func TestPartsOfANetworkResultAreNamed(t *testing.T) {
	r := solve(t, newModels().network)
	if got := []string{r.Links[0].Name, r.Links[1].Name, r.Flows[0].Name}; !slices.Equal(got, []string{"in", "out", "back"}) {
		t.Errorf("the names are %q", got)
	}
}

// solver makes a model of any call.
type solver func(context.Context) (fp.Result, error)

func (solver) Validate() error                                { return nil }
func (s solver) Solve(ctx context.Context) (fp.Result, error) { return s(ctx) }

func TestAwkwardThresholds(t *testing.T) {
	s, solved := seeded(44), 0
	for range 24 {
		m, loss := newModels(), s.awkward()/10
		m.queue.In, m.cascade.In, m.fabric.Sensitivity = s.awkwardStream(), s.awkwardStream(), s.awkward()
		m.cascade.Walls, m.fabric.Walls = fp.CoNormal, fp.CoNormal
		for _, maxLoad := range []func(context.Context, float64) (fp.Result, error){m.queue.MaxLoad, m.cascade.MaxLoad, m.fabric.MaxLoad} {
			search := solver(func(ctx context.Context) (fp.Result, error) { return maxLoad(ctx, loss) })
			solved += survive(t, search, func(r fp.Result) bool { return saneResult(r) && r.Load > 0 && r.Loss <= loss*(1+1e-12) })
		}
	}
	if solved < 10 {
		t.Errorf("only %d searches succeeded", solved)
	}
}

func TestAwkwardArguments(t *testing.T) {
	s, m := seeded(45), newModels()
	results := []fp.Result{solve(t, m.queue), solve(t, m.cascade), solve(t, m.fabric), solve(t, m.system), {}}
	for range 300 {
		stream, err := fp.PacketStream(teletraffic.Moments(s.awkward(), s.awkward()), teletraffic.Moments(s.awkward(), s.awkward()))
		if !errors.Is(err, teletraffic.ErrInvalid) && (err != nil || !(stream.Rate > 0 && stream.Variance >= 0 && stream.Variance <= 1e60)) {
			t.Errorf("PacketStream gave %+v and %v", stream, err)
		}
		r, x := results[s.IntN(len(results))], s.awkward()
		density, err := r.Density(slices.Repeat([]float64{x}, s.IntN(4))...)
		if !errors.Is(err, teletraffic.ErrInvalid) && (err != nil || !(density >= 0)) {
			t.Errorf("%s: Density at %g gave %g and %v", r.Method, x, density, err)
		}
		var f fp.Fill
		if len(r.Queues) > 0 {
			f = r.Queues[0].Fill
		}
		if !(share(f.CDF(x)) && share(f.Survival(x)) && share(f.Quantile(x)) && share(f.InverseSurvival(x)) && f.Density(x) >= 0) || math.IsNaN(f.LogDensity(x)) {
			t.Errorf("%s: a Fill misbehaves at %g", r.Method, x)
		}
	}
}

func TestAwkwardShapes(t *testing.T) {
	s := seeded(46)
	numbers := func(n int) (list []float64) {
		for range n {
			list = append(list, s.awkward())
		}
		return list
	}
	matrix := func() mat.Matrix {
		n := 1 + s.IntN(3)
		return []mat.Matrix{nil, (*mat.Dense)(nil), &mat.Dense{}, mat.NewVecDense(n, numbers(n)), mat.NewDiagDense(n, numbers(n))}[s.IntN(5)]
	}
	for range 60 {
		m := newModels()
		m.system.Drift, m.system.Covariance, m.system.Feedback = numbers(s.IntN(4)), matrix(), matrix()
		m.fabric.Ports = m.fabric.Ports[:s.IntN(3)]
		m.queueTransient.Times, m.queueTransient.StartFill = numbers(s.IntN(3)), s.awkward()
		m.cascadeTransient.Times, m.cascadeTransient.StartFills[1] = numbers(s.IntN(3)), s.awkward()
		m.network.Routing, m.network.Flows[0].Route = matrix(), []int{s.IntN(4) - 1}[:s.IntN(2)]
		m.cascade.QueueSensitivities, m.cascade.Sensitivity, m.cascade.Cells = [2]float64(numbers(2)), 0, []int{-4, 3, 16, 18, math.MaxInt}[s.IntN(5)]
		survive(t, m.system, saneResult)
		survive(t, m.fabric, saneResult)
		survive(t, m.cascade, saneResult)
		survive(t, m.queueTransient, saneTransient)
		survive(t, m.cascadeTransient, saneTransient)
		survive(t, m.network, saneNetwork)
	}
}
