// Package checktest helps to test the promises that all models make.
package checktest

import (
	"context"
	"errors"
	"math"
	"sync/atomic"
	"testing"

	"github.com/teletraffic/teletraffic"
)

// Countdown is a context that is cancelled once Err has been called Left times.
type Countdown struct {
	context.Context
	Left atomic.Int64
}

// Err implements [context.Context].
func (c *Countdown) Err() error {
	if c.Left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

// Cancels requires work to succeed if left alone, after at least the given
// number of looks at its context, and to return the context's error if cancelled
// at the first look, the last, or several between. It needs no clock.
func Cancels(t *testing.T, looks int64, work func(context.Context) error) {
	t.Helper()
	run := func(allowed int64) (used int64, err error) {
		ctx := &Countdown{Context: t.Context()}
		ctx.Left.Store(allowed)
		err = work(ctx)
		return allowed - ctx.Left.Load(), err
	}
	total, err := run(math.MaxInt32)
	if err != nil || total < looks {
		t.Errorf("looked at the context %d times, want at least %d; the error is %v", total, looks, err)
		return
	}
	for _, allowed := range []int64{0, 1, total / 7, total / 2, total - 1} {
		if _, err := run(min(allowed, total-1)); !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled after %d looks of %d, the error is %v", allowed, total, err)
		}
	}
}

// Solving returns the work of solving a model, for [Cancels].
func Solving[R any](m teletraffic.Model[R]) func(context.Context) error {
	return func(ctx context.Context) error {
		_, err := m.Solve(ctx)
		return err
	}
}
