package fabric

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/polling"
)

// system returns a bus as a polling system. The arrivals at its i-th queue have
// the SCV scvs[i], or are Poisson if scvs is nil.
func (l *layout) system(r *ring, scvs []float64) polling.System {
	queues := make([]polling.Queue, len(r.turns))
	for i, s := range r.turns {
		st := &l.stages[s]
		bits, scv := l.lengths(st)
		// Modules that no flow crosses only lengthen the way to the next that does.
		next := l.stages[r.turns[(i+1)%len(r.turns)]].port.Module
		steps := (next-st.port.Module-1+r.Inputs)%r.Inputs + 1
		queues[i] = polling.Queue{
			Arrivals:   gaps(st.rate, 1),
			Service:    teletraffic.Moments(serviceTime(bits/r.BusBitRate), scv),
			Switchover: teletraffic.Constant(float64(steps) * r.PollSeconds),
		}
		if scvs != nil {
			queues[i].Arrivals = gaps(st.rate, scvs[i])
		}
	}
	return polling.System{Queues: queues}
}

// maxTurns is the most queues that package polling takes.
const maxTurns = 1024

// The range of times and rates that packages polling and qna accept.
const (
	tiniest = 2e-30
	hugest  = 5e29
)

func serviceTime(seconds float64) float64 { return min(max(seconds, tiniest), hugest) }

// gaps returns renewal arrivals of the given rate and SCV.
func gaps(rate, scv float64) teletraffic.Dist {
	if rate < tiniest {
		return teletraffic.Poisson(0)
	}
	return teletraffic.Moments(1/min(rate, hugest), min(max(scv, 0), greatestSCV))
}

// polling returns the time that the bus spends moving in each cycle.
func (r *ring) polling() float64 { return float64(r.Inputs) * r.PollSeconds }

// timeBus sets the time that a frame takes in the stages of a bus.
//
// In a module's turn it takes one cycle of the bus, so the turn's load passes 1
// just when the module is overloaded. On the shared bus it takes its own time,
// and its part of the cycles that the busy modules need.
func (l *layout) timeBus(r *ring) error {
	if len(r.turns) > maxTurns {
		return &teletraffic.TooLargeError{Package: "network", What: "input modules in use at one switch", Size: float64(len(r.turns)), Limit: maxTurns}
	}
	system := l.system(r, nil)
	stability, err := system.Stability()
	if err != nil {
		return err
	}
	shared := &l.stages[r.shared]
	shared.perFrame, shared.perBit = 0, 1/r.BusBitRate
	for i, s := range r.turns {
		st := &l.stages[s]
		stretch := stability.Queues[i].MeanFullCycle / (r.polling() + system.Queues[i].Service.Mean())
		st.perFrame, st.perBit = stretch*r.polling(), stretch/r.BusBitRate
		if st.bitRate > 0 {
			shared.perFrame += r.polling() * (st.rate / shared.rate) * (st.bitRate / shared.bitRate)
		}
	}
	return nil
}

// meanWaits returns the wait in each queue, which is +Inf in an overloaded one.
func meanWaits(ctx context.Context, system polling.System) ([]float64, error) {
	res, err := system.Solve(ctx)
	if errors.Is(err, teletraffic.ErrUnstable) {
		return slices.Repeat([]float64{math.Inf(1)}, len(system.Queues)), nil
	}
	waits := make([]float64, len(res.Queues))
	for i, q := range res.Queues {
		waits[i] = q.MeanWait
	}
	return waits, err
}

// timeFloods shortens each module's turn to the cycle that it would see in a long
// burst. Kuehn's cycle lets the other modules keep their rates, but the bus is
// fair by frames, so a module with few frames pushes the busier ones aside.
func (l *layout) timeFloods(ctx context.Context, r *ring) error {
	const negligible = 0.01 // a turn's load, below which it is not worth the cost
	system := l.system(r, nil)
	for i, s := range r.turns {
		st, q := &l.stages[s], &system.Queues[i]
		if st.overloaded() || st.load() < negligible {
			continue
		}
		usual := q.Arrivals
		q.Arrivals = gaps(2/q.Service.Mean(), 1)
		flooded, err := system.Stability()
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		shorter := min(1, flooded.MeanCycle/l.meanSeconds(st))
		st.perFrame, st.perBit, q.Arrivals = shorter*st.perFrame, shorter*st.perBit, usual
	}
	return nil
}
