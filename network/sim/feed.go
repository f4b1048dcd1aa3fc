package sim

import (
	"context"
	"slices"
)

// feed merges the packets of all the sources in order of time. Sources take no
// notice of the network, so it works a little ahead, in a tight loop of its own.
type feed struct {
	circuits       []circuitLayout
	random         *random
	ticksPerSecond float64
	senders        []sender
	calendar       calendar // a slot for each sender
	ready          [feedAhead]birth
	taken          uint
	// skipped is the number of places at the start of ready that are not used.
	skipped uint
}

const feedAhead = 64

type sender struct {
	source
	circuit int
}

// birth is a packet leaving its source.
type birth struct {
	at      tick
	bytes   float64
	circuit int
}

func newFeed(n *layout, ticksPerSecond float64, r *random) feed {
	return feed{
		circuits: n.circuits, random: r, ticksPerSecond: ticksPerSecond,
		calendar: newCalendar(n.sources),
	}
}

// restart puts every source in a fresh stationary state at time 0. It makes the
// sources the first time. For a great many, each step is slow enough to need ctx.
func (f *feed) restart(ctx context.Context) error {
	for part := range slices.Chunk(f.calendar, 1<<14) {
		if part.clear(); ctx.Err() != nil {
			return ctx.Err()
		}
	}
	slot := 0
	for i := range f.circuits {
		for range f.circuits[i].sources {
			if slot == len(f.senders) {
				f.senders = append(f.senders, sender{f.circuits[i].newSource(), i})
			}
			f.calendar.set(slot, round(f.senders[slot].start(f.random)*f.ticksPerSecond))
			if slot++; slot%64 == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
		}
	}
	f.refill()
	return nil
}

func (f *feed) first() *birth { return &f.ready[f.taken%feedAhead] }

func (f *feed) take() birth {
	b := *f.first()
	if f.taken++; f.taken == feedAhead {
		f.refill()
	}
	return b
}

func (f *feed) refill() {
	for i := f.skipped; i < feedAhead; i++ {
		due := f.calendar.first()
		s := &f.senders[due.slot]
		bytes, gap := s.next(f.random)
		f.calendar.set(due.slot, min(due.at, endOfTime)+round(gap*f.ticksPerSecond))
		f.ready[i] = birth{due.at, bytes, s.circuit}
	}
	f.taken = f.skipped
}

// silence stops all sources until the next restart.
func (f *feed) silence() { f.first().at = never }
