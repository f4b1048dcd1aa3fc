package matrixgeo

import (
	"context"
	"fmt"
	"math"

	"github.com/teletraffic/teletraffic"
)

const packageName = "matrixgeo"

// job is the context of one call, and its report of progress.
type job struct {
	context.Context
	progress teletraffic.Progress
	done     float64
}

func newJob(ctx context.Context, progress teletraffic.Progress) *job {
	return &job{Context: ctx, progress: progress}
}

// step marks one round of work, and returns an error if the job is cancelled.
// How many rounds remain is never known, so each claims a share of what is left.
func (j *job) step() error {
	j.report(j.done + (1-j.done)/16)
	return j.Err()
}

func (j *job) report(done float64) {
	j.done = done
	if j.progress != nil {
		j.progress(done)
	}
}

// finish ends a job. Cancellation comes before any other error, which it may
// have caused by leaving rubbish in a matrix.
func finish[R any](j *job, result R, err error) (R, error) {
	if j.Err() != nil {
		err = j.Err()
	}
	if err != nil {
		var none R
		return none, err
	}
	j.report(1)
	return result, nil
}

func unsettled(what string, iterations int) error {
	return &teletraffic.NoConvergenceError{Package: packageName, What: what, Iterations: iterations}
}

// tie is the relative gap within which two rates count as equal.
const tie = 1e-12

// requireStable refuses a load of 1 or more, or one that only rounding tells from 1.
func requireStable(load float64) error {
	if load < 1-tie {
		return nil
	}
	return &teletraffic.UnstableError{Package: packageName, Load: load}
}

// roundingWarnings warns if rounding may have cost a relative error that shows.
func roundingWarnings(relativeError float64) []teletraffic.Warning {
	if relativeError < 1e-6 {
		return nil
	}
	return []teletraffic.Warning{{Kind: teletraffic.WarnWeakMethod, Message: fmt.Sprintf(
		"rounding may cause a relative error of %.0e: the load is very near 1, or the time scales very far apart", min(relativeError, 1))}}
}

// epsilon is the relative error of one rounding.
const epsilon = 0x1p-53

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// probability clamps p to [0, 1], and gives the cautious answer for NaN.
func probability(p float64) float64 {
	if !(p < 1) {
		return 1
	}
	return max(p, 0)
}
