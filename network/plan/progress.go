package plan

import (
	"github.com/teletraffic/teletraffic"
)

// steadily returns a Progress that is never nil and passes on only advances.
func steadily(report teletraffic.Progress) teletraffic.Progress {
	reached := 0.0
	return func(done float64) {
		if done = min(done, 1); report != nil && done > reached {
			reached = done
			report(done)
		}
	}
}

// stage returns the Progress of a part of the work that runs from one share of
// the whole to another.
func stage(whole teletraffic.Progress, from, to float64) teletraffic.Progress {
	return func(done float64) { whole(from + min(done, 1)*(to-from)) }
}
