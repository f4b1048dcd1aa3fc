// Package parallel spreads independent pieces of work over the processors.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/teletraffic/teletraffic"
)

// For calls work(i) for every i from 0 to n-1, on all processors. It stops
// early if ctx is cancelled or a call fails. Of several failures it returns
// that of the lowest i, so the outcome does not depend on scheduling.
func For(ctx context.Context, n int, work func(i int) error) error {
	return ForWith(ctx, n, func(_ *struct{}, i int) error { return work(i) })
}

// ForWith is [For] with scratch space: each goroutine passes the same S, zero
// at first, to all the calls that it makes.
func ForWith[S any](ctx context.Context, n int, work func(scratch *S, i int) error) error {
	var (
		next     atomic.Int64
		mu       sync.Mutex
		failure  error
		failedAt = n
		helpers  sync.WaitGroup
	)
	run := func() {
		scratch := new(S)
		for ctx.Err() == nil {
			i := int(next.Add(1) - 1)
			if i >= n {
				return
			}
			if err := work(scratch, i); err != nil {
				next.Store(int64(n))
				mu.Lock()
				if i < failedAt {
					failure, failedAt = err, i
				}
				mu.Unlock()
				return
			}
		}
	}
	for range min(n, runtime.GOMAXPROCS(0)) - 1 {
		helpers.Go(run)
	}
	run()
	helpers.Wait()
	if failure != nil {
		return failure
	}
	return ctx.Err()
}

// Meter adds up work done by many goroutines and reports it as
// [teletraffic.Progress] promises: one call at a time, never falling.
type Meter struct {
	mu          sync.Mutex
	report      teletraffic.Progress
	done, total float64
}

// NewMeter returns a Meter for the given total > 0. report may be nil.
func NewMeter(report teletraffic.Progress, total float64) *Meter {
	return &Meter{report: report, total: total}
}

// Add records that amount more of the total is done.
func (m *Meter) Add(amount float64) {
	if m.report == nil {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.done += amount
	m.report(min(1, m.done/m.total))
}
