package fokkerplanck_test

import (
	"errors"
	"math"
	"testing"

	"github.com/teletraffic/teletraffic"
	fp "github.com/teletraffic/teletraffic/fokkerplanck"
)

func TestGridAgainstSeries(t *testing.T) {
	s := seeded(10)
	for _, start := range []float64{0, 0.003, 0.3, 0.71, 1} {
		m := fp.QueueTransient{
			Queue:     fp.Queue{Buffer: 1, In: s.stream(0.05), Out: s.stream(0.05)},
			StartFill: start, Times: []float64{0.5, 1, 3}, Method: fp.Series,
		}
		want := solve(t, m)
		m.Method, m.Cells = fp.Grid, 128
		for i, got := range solve(t, m).Instants {
			sameQueue(t, got.Queues[0], want.Instants[i].Queues[0], max(2*got.RelativeError, 2e-5))
			if got.RelativeError > 0.005 {
				t.Errorf("from %g, RelativeError at %g is %g", start, got.Time, got.RelativeError)
			}
		}
	}
}

// Far from both walls the fill is an Ornstein-Uhlenbeck process.
func TestTransientAwayFromWalls(t *testing.T) {
	q := fp.Queue{Buffer: 1, In: fp.Stream{Rate: 2, Variance: 0.005}, Out: fp.Stream{Rate: 1}, Sensitivity: 2}
	for _, at := range solve(t, fp.QueueTransient{Queue: q, StartFill: 0.3, Times: []float64{0.2, 1}, Cells: 512}).Instants {
		near(t, "mean", at.Queues[0].Fill.Mean(), 0.5-0.2*math.Exp(-2*at.Time), 1e-5)
		near(t, "variance", at.Queues[0].Fill.Variance(), -0.005/4*math.Expm1(-4*at.Time), 1e-4)
		near(t, "throughput", at.Throughput, 1, 1e-9)
	}
}

func TestSeriesGivesWayWhenItCancels(t *testing.T) {
	m := fp.QueueTransient{
		Queue: fp.Queue{Buffer: 1, In: fp.Stream{Rate: 1.5, Variance: 0.01}, Out: fp.Stream{Rate: 1}},
		Times: []float64{0.5}, Cells: 256,
	}
	r := solve(t, m)
	if r.Method != fp.Grid || r.Exact {
		t.Errorf("Method is %q and Exact %v", r.Method, r.Exact)
	}
	near(t, "mean", r.Instants[0].Queues[0].Fill.Mean(), 0.5*0.5+0.01/(2*0.5), 1e-3)
	m.Method = fp.Series
	if _, err := m.Solve(t.Context()); !errors.Is(err, teletraffic.ErrNoConvergence) {
		t.Errorf("Series gave the error %v", err)
	}
}

// With physical walls and no feedback, the first queue cannot feel the second.
func TestCascadeTransient(t *testing.T) {
	cascade := seeded(11).cascade(0.08, fp.Physical)
	cascade.Sensitivity, cascade.Cells = 0, 32
	times := []float64{0.5, 2, 1e300}
	for _, start := range [][2]float64{{0, 0}, {1, 0.4}} {
		got := solve(t, fp.CascadeTransient{Cascade: cascade, StartFills: start, Times: times})
		want := solve(t, fp.QueueTransient{Queue: fp.Queue{Buffer: 1, In: cascade.In, Out: cascade.Line}, StartFill: start[0], Times: times})
		for i := range times {
			sameQueue(t, got.Instants[i].Queues[0], want.Instants[i].Queues[0], 3e-3)
		}
		sameQueue(t, got.Instants[2].Queues[1], solve(t, cascade).Queues[1], 1e-7)
	}
}

// A start on a wall must not leave an error of first order, which would show
// as a gap between the answers from two ladders of grids.
func TestStartOnAWall(t *testing.T) {
	for _, walls := range []fp.Walls{fp.Physical, fp.CoNormal} {
		m := fp.CascadeTransient{Cascade: seeded(12).cascade(0.08, walls), StartFills: [2]float64{0, 0.6}, Times: []float64{0.3}}
		m.Cascade.Cells = 32
		coarse := solve(t, m).Instants[0].Queues[1].Fill.Mean()
		m.Cascade.Cells = 64
		near(t, "mean fill", coarse, solve(t, m).Instants[0].Queues[1].Fill.Mean(), 3e-4)
	}
}
