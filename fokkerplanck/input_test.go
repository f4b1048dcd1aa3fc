package fokkerplanck_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic"
	fp "github.com/teletraffic/teletraffic/fokkerplanck"
)

func TestRefusals(t *testing.T) {
	noisy, steady := fp.Stream{Rate: 1, Variance: 0.1}, fp.Stream{Rate: 1}
	queue := fp.Queue{Buffer: 1, In: noisy, Out: noisy}
	square := func(entries ...float64) mat.Matrix {
		n := int(math.Sqrt(float64(len(entries))))
		return mat.NewDense(n, n, entries)
	}
	system := func(n int, covariance, feedback mat.Matrix) error {
		return fp.Reversible{Buffer: 1, InRate: 1, Drift: make([]float64, n), Covariance: covariance, Feedback: feedback}.Validate()
	}
	_, unreachable := queue.MaxLoad(t.Context(), 1e-20)
	_, wrongCount := solve(t, queue).Density(0.1, 0.2)
	for want, err := range map[string]error{
		"Covariance(1, 0) is 0.2, want 0.5, since a covariance matrix is symmetric": system(2, square(1, 0.5, 0.2, 1), nil),
		"Covariance(1, 0) is 2, want less than 1 in size":                           system(2, square(1, 2, 2, 1), nil),
		"Covariance(1, 1) is -1, want a variance":                                   system(2, square(1, 0, 0, -1), nil),
		"Covariance(0, 0) is NaN":                                                   system(1, square(math.NaN()), nil),
		"Covariance is not positive definite":                                       system(3, square(1, -0.9, -0.9, -0.9, 1, -0.9, -0.9, -0.9, 1), nil),
		"Covariance is 1 by 1, want 2 by 2":                                         system(2, square(1), nil),
		"Covariance is nil":                                                         system(2, (*mat.Dense)(nil), nil),
		"since detailed balance makes it symmetric":                                 system(2, square(1, 0, 0, 1), square(1, 1, 0, 1)),
		"Feedback times Covariance is not positive semidefinite":                    system(1, square(1), square(-1)),
		"Fabric.Variance is 0.1, want at most n² InputVariance = 0.04":              fp.Switch{Buffer: 1, Fabric: noisy, InputVariance: 0.01, Ports: []fp.Stream{noisy, noisy}}.Validate(),
		"Ports[1]: Variance is 0, want at least":                                    fp.Switch{Buffer: 1, Fabric: steady, InputVariance: 1, Ports: []fp.Stream{noisy, steady}}.Validate(),
		"or the covariance is singular":                                             fp.Cascade{Buffer: 1, In: noisy, Line: steady, Out: steady}.Validate(),
		"unless Walls is CoNormal":                                                  fp.Cascade{Buffer: 1, In: noisy, Line: noisy, Out: noisy, Method: fp.Stepanenko}.Validate(),
		"In.Variance is -1":                                                         fp.Queue{Buffer: 1, In: fp.Stream{Rate: 1, Variance: -1}, Out: noisy}.Validate(),
		"Times[1] is 1, want finite and > 2":                                        fp.QueueTransient{Queue: queue, Times: []float64{2, 1}}.Validate(),
		"Flows[0]: Route[1] is 1, want an index of Links":                           oneLink(fp.Link{Speed: 1}, markovFlow(1, 0, 1)).Validate(),
		"loss is 1e-20, want one that some load gives":                              unreachable,
		"number of fills is 2, want 1":                                              wrongCount,
	} {
		if !errors.Is(err, teletraffic.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one with %q", err, want)
		}
	}
	if err := (fp.Cascade{Buffer: 1, In: noisy, Line: noisy, Out: noisy, Cells: 1024}).Validate(); !errors.Is(err, teletraffic.ErrTooLarge) {
		t.Errorf("1024 cells gave the error %v", err)
	}
}

func TestSteepGridIsWarnedOf(t *testing.T) {
	line := fp.Stream{Rate: 1, Variance: 1e-4}
	r := solve(t, fp.Cascade{Buffer: 1, In: fp.Stream{Rate: 0.5, Variance: 1e-4}, Line: line, Out: line, Cells: 32})
	if r.RelativeError < 0.1 || len(r.Warnings) == 0 {
		t.Errorf("RelativeError is %g, with warnings %v", r.RelativeError, r.Warnings)
	}
}

// awkward returns an ordinary number, a far larger or smaller one, or a trap.
func (s source) awkward() float64 {
	switch s.IntN(12) {
	case 0:
		traps := []float64{-1, math.NaN(), math.Inf(1), math.Inf(-1), 1e-300, 1e300, 1e-30, 1e30, 1e-60, 1e60}
		return traps[s.IntN(len(traps))]
	case 1:
		return []float64{0, 1, 1 - 1e-16, 1 + 3e-16}[s.IntN(4)]
	case 2, 3:
		return s.between(1e-12, 1e12)
	case 4, 5:
		return s.between(1e-4, 1e4)
	}
	return s.between(0.3, 3)
}

func (s source) awkwardStream() fp.Stream { return fp.Stream{Rate: s.awkward(), Variance: s.awkward()} }

// survive requires an error of a known class, or a result that passes sane and
// encodes as JSON, which a NaN does not.
func survive[R any](t *testing.T, m teletraffic.Model[R], sane func(R) bool) (solved int) {
	t.Helper()
	r, err := m.Solve(t.Context())
	if err != nil {
		if !errors.Is(err, teletraffic.ErrInvalid) && !errors.Is(err, teletraffic.ErrTooLarge) && !errors.Is(err, teletraffic.ErrNoConvergence) {
			t.Errorf("%+v: %v", m, err)
		}
		return 0
	}
	if _, err := json.Marshal(r); err != nil || !sane(r) {
		t.Errorf("%#v\ngave %+v: %v", m, r, err)
	}
	return 1
}

func share(p float64) bool { return p >= 0 && p <= 1 }

func saneQueues(queues []fp.QueueResult) bool {
	return !slices.ContainsFunc(queues, func(q fp.QueueResult) bool {
		return !share(q.Fill.Mean()) || !share(q.Fill.Variance()) || !share(q.Fill.CDF(0.4)) || !share(q.Fill.Quantile(0.1)) || math.IsInf(q.LossRate+q.IdleRate, 0)
	})
}

func saneResult(r fp.Result) bool { return share(r.Loss) && r.MeanSojourn >= 0 && saneQueues(r.Queues) }

func saneTransient(r fp.TransientResult) bool { return saneQueues(r.Instants[0].Queues) }

func saneNetwork(r fp.NetworkResult) bool {
	return !slices.ContainsFunc(r.Links, func(l fp.LinkResult) bool { return !share(l.Loss) || l.MeanWait < 0 }) && share(r.Flows[0].Loss)
}

func TestAwkwardInput(t *testing.T) {
	s, solved, rounds := seeded(40), 0, 60
	if *long {
		rounds = 1000
	}
	for range rounds {
		walls := []fp.Walls{fp.Physical, fp.CoNormal}[s.IntN(2)]
		queue := fp.Queue{Buffer: s.awkward(), In: s.awkwardStream(), Out: s.awkwardStream(), Sensitivity: float64(s.IntN(2)) * s.awkward()}
		cascade := fp.Cascade{Buffer: queue.Buffer, In: queue.In, Line: s.awkwardStream(), Out: queue.Out, Sensitivity: queue.Sensitivity, Walls: walls, Cells: 16}
		fabric := fp.Switch{Buffer: queue.Buffer, Fabric: queue.In, InputVariance: s.awkward(), Ports: []fp.Stream{queue.Out, cascade.Line}, Sensitivity: queue.Sensitivity, Walls: walls}
		system := cascadeMatrices(cascade)
		system.Buffer, system.Points = queue.Buffer, 16
		times := []float64{s.awkward()}
		network := fp.Network{Links: []fp.Link{{Speed: s.awkward(), BufferPackets: s.IntN(30)}, {Speed: s.awkward(), BufferLength: s.awkward()}}}
		for i := range 2 {
			network.Flows = append(network.Flows, fp.Flow{
				Arrivals: teletraffic.Moments(s.awkward(), s.awkward()), Length: teletraffic.Moments(s.awkward(), s.awkward()), Route: []int{i, 1 - i},
			})
		}
		solved += survive(t, queue, saneResult) + survive(t, cascade, saneResult) + survive(t, fabric, saneResult) + survive(t, system, saneResult) +
			survive(t, fp.QueueTransient{Queue: queue, StartFill: s.Float64(), Times: times, Cells: 16}, saneTransient) +
			survive(t, fp.CascadeTransient{Cascade: cascade, StartFills: [2]float64{s.Float64(), 1}, Times: times}, saneTransient) +
			survive(t, network, saneNetwork)
	}
	if solved < 2*rounds {
		t.Errorf("only %d of %d models were solved", solved, 7*rounds)
	}
}

func TestCancellationAndProgress(t *testing.T) {
	s := seeded(41)
	for name, run := range map[string]func(context.Context, teletraffic.Progress) error{
		"grid": func(ctx context.Context, progress teletraffic.Progress) error {
			m := s.cascade(0.1, fp.Physical)
			m.Progress = progress
			_, err := m.Solve(ctx)
			return err
		},
		"transient": func(ctx context.Context, progress teletraffic.Progress) error {
			q := fp.Queue{Buffer: 1, In: s.stream(0.1), Out: s.stream(0.1), Sensitivity: 1}
			_, err := fp.QueueTransient{Queue: q, Times: []float64{1}, Cells: 64, Progress: progress}.Solve(ctx)
			return err
		},
		"reversible": func(ctx context.Context, progress teletraffic.Progress) error {
			m := switchMatrices(s.fabric(3, fp.CoNormal))
			m.Progress = progress
			_, err := m.Solve(ctx)
			return err
		},
	} {
		var shares []float64
		must(t, run(t.Context(), func(done float64) { shares = append(shares, done) }))
		if !slices.IsSorted(shares) || shares[len(shares)-1] != 1 {
			t.Errorf("%s reported %v", name, shares)
		}
		ctx, cancel := context.WithCancel(t.Context())
		if err := run(ctx, func(float64) { cancel() }); !errors.Is(err, context.Canceled) {
			t.Errorf("%s gave the error %v when cancelled", name, err)
		}
		cancel()
	}
}

func TestSameAnswerOnAnyNumberOfProcessors(t *testing.T) {
	m := switchMatrices(seeded(42).fabric(4, fp.CoNormal))
	m.Points = 64
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	want := solve(t, m)
	runtime.GOMAXPROCS(4)
	near(t, "loss", solve(t, m).Loss, want.Loss, 0)
}
