package matrixgeo

import (
	"context"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
)

// Multiplexer is a link and its buffer, shared by independent sources.
//
// Under [Fluid] and [Rikli] the queue and the buffer hold the backlog that builds
// while the sources together send more than Capacity. Under [MMPP] they count
// every cell, including the one being sent, and constant traffic too arrives at
// random. A rate within a relative 1e-12 of Capacity counts as equal to it.
//
// The cost of an exact answer grows with [Traffic.Phases]. No method takes more
// than 250,000, unless the peak rate fits the link. Within that:
//
//   - Fluid takes 6000 phases that overload the link, and for Loss their number
//     times that of all phases may be 1e8.
//   - MMPP takes 6000 phases.
//   - Rikli takes what fits in 2 GB, some seventy video sources, and for Loss 3000
//     phases. Loss costs the cube of their number, far more than Solve.
//   - Within 1e-5 of a load of 1, Loss takes 3000 phases, or 1500 under MMPP.
//
// A larger model gets [teletraffic.ErrTooLarge] before any costly work;
// [Multiplexer.ApproximateLoss] takes any size.
type Multiplexer struct {
	// Traffic is all the sources.
	Traffic Traffic
	// Capacity is the link's rate in cells per unit time, from 1e-18 to 1e18.
	Capacity float64
	// Method chooses the model. The default is [Fluid].
	Method Method
	// Progress, if not nil, is told how far the work has come.
	Progress teletraffic.Progress `json:"-"`
}

// Result is the steady state of a [Multiplexer] whose buffer has no limit.
type Result struct {
	// Queue is the distribution of the queue in cells, at a random time. Divide by
	// Capacity for the time that it takes to send.
	Queue Distribution
	// Load is the mean rate over the capacity.
	Load float64

	// Method is the model used.
	Method Method
	// Exact says that the result is that of the model which Method names.
	Exact bool
	// Warnings tell where digits may be lost.
	Warnings []teletraffic.Warning
}

// LossResult is the loss from a [Multiplexer] whose buffer has a limit.
type LossResult struct {
	// Loss is the share of all cells that are lost.
	Loss float64
	// Load is the mean rate offered over the capacity.
	Load float64

	// Method is the model or the approximation used.
	Method Method
	// Exact says that the result is that of the model, and no approximation.
	Exact bool
	// Warnings tell where digits may be lost.
	Warnings []teletraffic.Warning
}

var _ teletraffic.Model[Result] = Multiplexer{}

// Validate reports the first fault in m.
func (m Multiplexer) Validate() error { return m.validate(check.New(packageName)) }

func (m Multiplexer) validate(c *check.Checker) error {
	c.Between("Capacity", m.Capacity, leastRate, greatestRate)
	m.Method.validate(c)
	m.Traffic.validate(c, "Traffic.BaseRate", "Traffic.Groups")
	return c.Err()
}

// maxBuffer limits a buffer, in cells.
const maxBuffer = 1e30

func checkBuffer(c *check.Checker, buffer float64) { c.Between("buffer", buffer, 0, maxBuffer) }

// Solve finds the distribution of the queue. It returns
// [teletraffic.ErrUnstable] at a load of 1 or more, and under [Rikli] also a hair
// below that, where the model itself has no steady state.
func (m Multiplexer) Solve(ctx context.Context) (Result, error) {
	if err := m.Validate(); err != nil {
		return Result{}, err
	}
	j := newJob(ctx, m.Progress)
	result, err := m.link().solve(j)
	return finish(j, result, err)
}

// Loss returns the exact loss ratio, at any load, with room for buffer cells,
// from 0 to 1e30. Rikli and MMPP round the buffer down to whole cells.
//
// The loss ratio is often ten times less than the chance that an unlimited queue
// exceeds the buffer. [Fluid] and [Rikli] miss the loss that comes from cells
// arriving together, which rules in buffers of tens of cells; add
// [Multiplexer.CellScaleLoss] for that.
func (m Multiplexer) Loss(ctx context.Context, buffer float64) (LossResult, error) {
	return m.loss(ctx, buffer, (*link).loss)
}

func (m Multiplexer) loss(ctx context.Context, buffer float64, find func(*link, *job, float64) (LossResult, error)) (LossResult, error) {
	c := check.New(packageName)
	checkBuffer(c, buffer)
	if err := m.validate(c); err != nil {
		return LossResult{}, err
	}
	j := newJob(ctx, m.Progress)
	result, err := find(m.link(), j, buffer)
	return finish(j, result, err)
}
