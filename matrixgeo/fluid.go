package matrixgeo

import (
	"context"
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/dense"
)

// FluidQueue is a reservoir that fills or drains at a rate set by the phase of
// a Markov chain. For a link fed by on-off sources [Multiplexer] is far faster.
type FluidQueue struct {
	// Generator holds the rates between up to 3000 phases. Its rows sum to 0.
	Generator mat.Matrix
	// NetRates holds the inflow less the outflow in each phase. Zero is allowed;
	// any other must be from 1e-100 to 1e100 in size.
	NetRates []float64
	// Progress, if not nil, is told how far the work has come.
	Progress teletraffic.Progress `json:"-"`
}

// FluidResult is the steady state of a [FluidQueue] with no limit on its content.
type FluidResult struct {
	// Queue is the distribution of the content. It leaves out phases rarer than
	// 1e-200, so its DecayRate can be too high if there are any.
	Queue Distribution
	// PhaseProbabilities holds the share of the time spent in each phase.
	PhaseProbabilities []float64
	// Load is the mean rate of filling over the mean rate of draining, were the
	// reservoir never empty.
	Load float64

	// Method names the algorithm, which is doubling.
	Method Method
	// Exact says that the result has only the errors of rounding.
	Exact bool
	// Warnings tell where digits may be lost.
	Warnings []teletraffic.Warning
}

// FluidLossResult is the loss from a [FluidQueue] whose content has a limit.
type FluidLossResult struct {
	// LossRate is the fluid lost per unit time. Divide by the mean inflow for the
	// share that is lost.
	LossRate float64

	// Method names the algorithm, which is doubling.
	Method Method
	// Exact says that the result has only the errors of rounding.
	Exact bool
	// Warnings tell where digits may be lost.
	Warnings []teletraffic.Warning
}

var _ teletraffic.Model[FluidResult] = FluidQueue{}

// Validate reports the first fault in q.
func (q FluidQueue) Validate() error {
	_, err := q.read(inspect(context.Background()))
	return err
}

func (q FluidQueue) read(c inspector) (dense.Matrix, error) {
	n := orderOf(c, "Generator", q.Generator)
	if len(q.NetRates) != n {
		c.Fail("the length of NetRates", strconv.Itoa(len(q.NetRates)), strconv.Itoa(n))
	}
	for i, rate := range q.NetRates {
		if size := math.Abs(rate); size != 0 && !(size >= tinyEntry && size <= hugeEntry) {
			c.That(false, fmt.Sprintf("NetRates[%d]", i), rate, "0, or from 1e-100 to 1e100 in size")
		}
	}
	rates := block{field: "Generator", rows: n, cols: n, signed: true}.read(c, q.Generator)
	checkRows(c, "Generator", 0, rates)
	checkIrreducible(c, "Generator", rates)
	return rates, c.Err()
}

// Solve finds the steady state, or returns [teletraffic.ErrUnstable] if the
// mean net rate is not negative. A reservoir that never fills is empty.
func (q FluidQueue) Solve(ctx context.Context) (FluidResult, error) {
	rates, err := q.read(inspect(ctx))
	if err != nil {
		return FluidResult{}, err
	}
	j := newJob(ctx, q.Progress)
	result, err := solveFluid(j, rates, q.NetRates)
	return finish(j, result, err)
}

func solveFluid(j *job, rates dense.Matrix, speeds []float64) (FluidResult, error) {
	law, err := steadyState(j, "Generator", rates)
	if err != nil {
		return FluidResult{}, err
	}
	result := FluidResult{PhaseProbabilities: law, Load: driftRatio(law, speeds), Method: byDoubling, Exact: true}
	if err := requireStable(result.Load); err != nil {
		return result, err
	}
	result.Warnings = roundingWarnings(100 * epsilon / (1 - result.Load))
	w, kept := reverse(j, rates, law, speeds)
	a, err := w.ascend(j)
	if err != nil {
		return result, err
	}
	result.Queue, err = a.level(pick(law, kept))
	return result, err
}

// Loss returns the overflow of a reservoir that holds at most buffer, from 0 to
// 1e100. It is exact at any load.
func (q FluidQueue) Loss(ctx context.Context, buffer float64) (FluidLossResult, error) {
	c := inspect(ctx)
	c.Between("buffer", buffer, 0, hugeEntry)
	rates, err := q.read(c)
	if err != nil {
		return FluidLossResult{}, err
	}
	j := newJob(ctx, q.Progress)
	law, err := steadyState(j, "Generator", rates)
	if err != nil {
		return finish(j, FluidLossResult{}, err)
	}
	w, kept := reverse(j, rates, law, q.NetRates)
	rate, err := w.lossRate(j, pick(law, kept), buffer)
	return finish(j, FluidLossResult{LossRate: rate, Method: byDoubling, Exact: true}, err)
}

// driftRatio returns the mean speed upwards over the mean speed downwards.
func driftRatio(law, speeds []float64) float64 {
	up, down := 0.0, 0.0
	for i, speed := range speeds {
		up += law[i] * max(speed, 0)
		down += law[i] * max(-speed, 0)
	}
	if up == 0 {
		return 0
	}
	return up / down
}

// reverse returns the walk of a fluid queue, and the phases that it keeps: all
// but those that are transient, or too rare to divide by.
func reverse(ctx context.Context, rates dense.Matrix, law, speeds []float64) (w *walk, kept []int) {
	for i, p := range law {
		if p > 1e-200 {
			kept = append(kept, i)
		}
	}
	reversed := dense.New(len(kept), len(kept))
	for row, from := range kept {
		for col, to := range kept {
			reversed.Row(row)[col] = law[to] / law[from] * rates.Row(to)[from]
		}
	}
	return newWalk(ctx, reversed, pick(speeds, kept), false), kept
}
