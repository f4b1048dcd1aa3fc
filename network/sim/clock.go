package sim

import (
	"math"

	"github.com/teletraffic/teletraffic/internal/check"
)

// tick is simulated time. It is an integer so that ties are exact: packets
// sent back to back reach an equal link just as it becomes free.
type tick int64

const (
	// endOfTime is the latest that a link may be busy. Sums of a few such times
	// still fit a tick.
	endOfTime tick = 1 << 60
	// never is when an idle slot is due.
	never tick = 1 << 62
	// plannedTicks is the most that a replication is expected to need. The rest
	// is a reserve for unusually long packets and queues.
	plannedTicks = 1 << 55
	// The shortest mean sending time or gap gets at least coarsestTicks, and no
	// more than finestTicks, which leaves floating-point error far below a tick.
	coarsestTicks = 1 << 10
	finestTicks   = 1 << 30
	// maxTimeRatio is the most that a replication can last, in those times. The
	// clock's rate rises in steps of up to 7.
	maxTimeRatio = plannedTicks / coarsestTicks / 7
)

// round converts a duration in ticks, which may be huge or infinite.
func round(ticks float64) tick {
	if ticks < float64(endOfTime) {
		return tick(ticks + 0.5)
	}
	return endOfTime
}

// chooseClock returns the ticks a second for events as short as shortest seconds in
// a replication of horizon seconds. A byte on the fastest link takes a number
// of ticks with many small factors, so that on links whose speeds are in simple
// ratios sending times are whole numbers too.
func chooseClock(fastestBitRate, shortest, horizon float64) (float64, error) {
	c := check.New(packageName)
	if c.Limit("times the shortest sending time or gap in one replication", horizon/shortest, maxTimeRatio); c.Err() != nil {
		return 0, c.Err()
	}
	most := math.Min(finestTicks/shortest, plannedTicks/horizon)
	rate := fastestBitRate / 8
	for rate > most {
		rate /= 2
	}
	factors := [...]float64{2, 5, 3, 2, 5, 2, 5, 3, 2, 7}
	for i := 0; rate*factors[i] <= most; i = (i + 1) % len(factors) {
		rate *= factors[i]
	}
	return rate, nil
}
