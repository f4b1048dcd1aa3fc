package matrixgeo

import (
	"context"
	"errors"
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
	check(teletraffic.ErrInvalid, link(Multiplexer{Capacity: 1, Method: byDoubling}))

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
