package sim

import "context"

// feed merges the packets of all the sources in order of time. Sources take no
// notice of the network, so it works a little ahead, in a tight loop of its own.
type feed struct {
	random         *random
	ticksPerSecond float64
	senders        []sender
	calendar       calendar // a slot for each sender
	ready          [feedAhead]birth
	taken          uint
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
	f := feed{random: r, ticksPerSecond: ticksPerSecond, senders: make([]sender, 0, n.sources), calendar: newCalendar(n.sources)}
	for i, c := range n.circuits {
		for range c.sources {
			f.senders = append(f.senders, sender{c.newSource(), i})
		}
	}
	return f
}

// restart puts every source in a fresh stationary state at time 0.
func (f *feed) restart(ctx context.Context) error {
	f.calendar.clear()
	for i, s := range f.senders {
		f.calendar.set(i, round(s.start(f.random)*f.ticksPerSecond))
		if i%64 == 0 && ctx.Err() != nil {
			return ctx.Err()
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
	for i := range f.ready {
		due := f.calendar.first()
		s := &f.senders[due.slot]
		bytes, gap := s.next(f.random)
		f.calendar.set(due.slot, min(due.at, endOfTime)+round(gap*f.ticksPerSecond))
		f.ready[i] = birth{due.at, bytes, s.circuit}
	}
	f.taken = 0
}

// silence stops all sources until the next restart.
func (f *feed) silence() { f.first().at = never }
