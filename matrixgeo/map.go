package matrixgeo

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/dense"
)

// MAP is a Markovian arrival process: a Markov chain, some of whose moves are
// events. It can make the times between events both variable and correlated.
// [PhaseType.MAP] makes one whose times are independent.
type MAP struct {
	_ [0]func()
	// D0 holds the rates of moves without an event and D1 those of moves with one.
	// Each row of their sum adds up to 0.
	D0, D1 mat.Matrix
}

// events is a checked MAP.
type events struct{ silent, marked dense.Matrix }

func (m MAP) read(c inspector, name string) events {
	n := orderOf(c, name+".D0", m.D0)
	e := events{
		silent: block{field: name + ".D0", rows: n, cols: n, signed: true}.read(c, m.D0),
		marked: block{field: name + ".D1", rows: n, cols: n}.read(c, m.D1),
	}
	checkRows(c, name+".D0 + D1", 0, e.silent, e.marked)
	if c.Err() != nil {
		return e
	}
	// Phases that are left for good play no part in the steady state.
	class := dense.ClosedClass(sum(e.silent, e.marked))
	if class == nil {
		c.Fail(name+".D0 + D1", "reducible", oneClass)
	}
	e = events{silent: e.silent.Pick(class, class), marked: e.marked.Pick(class, class)}
	c.That(e.marked.Norm() > 0, "the rate of "+name, 0, "> 0")
	return e
}

func (e events) rate(j *job) (float64, error) {
	law, err := steadyState(j, "D0 + D1", sum(e.silent, e.marked))
	if err != nil {
		return 0, err
	}
	return floats.Dot(law, e.marked.RowSums()), nil
}

// MAPQueue is the MAP/MAP/1 queue: one server, first come first served, with no
// limit on the queue. It is MAP/PH/1 if Service comes from [PhaseType.MAP]. The
// product of the two numbers of phases may be up to 1500.
type MAPQueue struct {
	// Arrivals has an event for each customer.
	Arrivals MAP
	// Service has an event at the end of each service. It stands still while the
	// server is idle.
	Service MAP
	// Progress, if not nil, is told how far the work has come.
	Progress teletraffic.Progress `json:"-"`
}

// MAPResult is the steady state of a [MAPQueue].
type MAPResult struct {
	// Customers is the number present at a random time, counting the one in service.
	Customers Distribution
	// Wait is a customer's time before service, and Sojourn that to the end of it.
	Wait, Sojourn Distribution
	// Throughput is the rate of customers, and Load its ratio to the rate at which
	// a busy server finishes them.
	Throughput, Load float64

	// Method names the algorithm, which is cyclic reduction.
	Method Method
	// Exact says that the result has only the errors of rounding.
	Exact bool
	// Warnings tell where digits may be lost.
	Warnings []teletraffic.Warning
}

var _ teletraffic.Model[MAPResult] = MAPQueue{}

// Validate reports the first fault in q.
func (q MAPQueue) Validate() error {
	_, _, err := q.read(context.Background())
	return err
}

func (q MAPQueue) read(ctx context.Context) (arrivals, service events, err error) {
	c := inspect(ctx)
	n, _ := dims(q.Arrivals.D0)
	m, _ := dims(q.Service.D0)
	c.Limit("pairs of phases", float64(n)*float64(m), maxOrder/2)
	arrivals, service = q.Arrivals.read(c, "Arrivals"), q.Service.read(c, "Service")
	return arrivals, service, c.Err()
}

// Solve finds the steady state, or returns [teletraffic.ErrUnstable] if the
// load is 1 or more.
func (q MAPQueue) Solve(ctx context.Context) (MAPResult, error) {
	arrivals, service, err := q.read(ctx)
	if err != nil {
		return MAPResult{}, err
	}
	j := newJob(ctx, q.Progress)
	result, err := solveMAP(j, arrivals, service)
	return finish(j, result, err)
}

func solveMAP(j *job, arrivals, service events) (MAPResult, error) {
	throughput, err := arrivals.rate(j)
	if err != nil {
		return MAPResult{}, err
	}
	capacity, err := service.rate(j)
	if err != nil {
		return MAPResult{}, err
	}
	result := MAPResult{Throughput: throughput, Load: throughput / capacity, Method: byCyclicReduction, Exact: true}
	if err := requireStable(result.Load); err != nil {
		return result, err
	}
	sameArrival := dense.Diagonal(dense.Ones(arrivals.silent.Rows))
	sameService := dense.Diagonal(dense.Ones(service.silent.Rows))
	arrivals = events{kronecker(arrivals.silent, sameService), kronecker(arrivals.marked, sameService)}
	service = events{kronecker(sameArrival, service.silent), kronecker(sameArrival, service.marked)}

	if j.Err() != nil {
		return result, j.Err()
	}

	count, err := chain{
		levels:    []moves{{local: arrivals.silent, up: arrivals.marked}},
		repeating: &moves{down: service.marked, local: sum(arrivals.silent, service.silent), up: arrivals.marked},
	}.solve(j)
	if err != nil {
		return result, err
	}
	result.Customers, result.Warnings = count.Queue, count.Warnings
	return result, result.findDelays(j, arrivals, service)
}

// findDelays follows the unfinished work as a fluid. It drains between arrivals.
// At each, the arrival process is stopped while the level climbs for as long as
// the new customer's service will take. Both processes act on pairs of phases.
func (r *MAPResult) findDelays(j *job, arrivals, service events) error {
	n := arrivals.silent.Rows
	rates, speeds := dense.New(2*n, 2*n), dense.Ones(2*n)
	climbing, served, arrived, draining := rates.Split(n)
	climbing.Set(service.silent)
	served.Set(service.marked)
	arrived.Set(arrivals.marked)
	draining.Set(arrivals.silent)
	floats.Scale(-1, speeds[n:])

	law, err := steadyState(j, "the pair of Arrivals and Service", rates)
	if err != nil {
		return err
	}
	w, kept := reverse(j, rates, law, speeds)
	a, err := w.ascend(j)
	if err != nil {
		return err
	}
	before, after := make([]float64, 2*n), make([]float64, 2*n)
	floats.MulTo(before[n:], law[n:], arrived.RowSums())
	floats.MulTo(after[:n], law[:n], served.RowSums())
	if r.Wait, err = a.level(pick(before, kept)); err != nil {
		return err
	}
	r.Sojourn, err = a.level(pick(after, kept))
	return err
}

func kronecker(a, b dense.Matrix) dense.Matrix {
	product := dense.New(a.Rows*b.Rows, a.Cols*b.Cols)
	for i := range a.Rows {
		for k, x := range a.Row(i) {
			if x != 0 { // most blocks stay zero, and their memory untouched
				product.Slice(i*b.Rows, (i+1)*b.Rows, k*b.Cols, (k+1)*b.Cols).Add(x, b)
			}
		}
	}
	return product
}
