package sim

// bus polls modules in a ring and takes at most one frame a visit. The polls of
// empty modules are counted and not simulated, so an idle bus costs nothing.
type bus struct {
	modules      waitingRoom
	poll         tick
	ticksPerByte float64
	// Since it last sent, the bus has gone round from module origin, which it
	// polls at time since.
	origin int
	since  tick
	// It will next take a frame from module target, at time due, unless one comes
	// to a module that it polls sooner.
	target int
	due    tick
}

func newBus(modules int, poll tick, ticksPerByte float64) bus {
	return bus{modules: newWaitingRoom(modules), poll: poll, ticksPerByte: ticksPerByte}
}

func (b *bus) size() int                      { return len(b.modules.queues) }
func (b *bus) sendingTime(bytes float64) tick { return round(bytes * b.ticksPerByte) }

// restart empties the bus, and puts it anywhere in its round.
func (b *bus) restart(r *random) {
	b.modules.clear()
	b.origin, b.since, b.due = r.IntN(max(1, b.size())), round(r.Float64()*float64(b.poll)), never
}

// steps returns how far a module lies beyond the origin.
func (b *bus) steps(module int) tick {
	if module < b.origin {
		module += b.size()
	}
	return tick(module - b.origin)
}

// visit returns when the bus, if it finds nothing on the way, first polls a
// module at or after now.
func (b *bus) visit(module int, now tick) tick {
	at := b.since + b.steps(module)*b.poll
	if at >= now || b.poll == 0 {
		return max(at, now)
	}
	cycle := tick(b.size()) * b.poll
	return at + (now-at+cycle-1)/cycle*cycle
}

func (b *bus) join(module int32, p packet) {
	b.modules.add(module, p)
	at := b.visit(int(module), p.at)
	if at < b.due || at == b.due && b.steps(int(module)) < b.steps(b.target) {
		b.target, b.due = int(module), at
	}
}

// serve starts to send the frame that is due, and returns it and the time of its end.
func (b *bus) serve() (p packet, done tick) {
	p = b.modules.take(b.target)
	done = min(b.due+b.sendingTime(p.bytes), endOfTime)
	b.origin, b.since, b.due = (b.target+1)%b.size(), done+b.poll, never
	if b.modules.waiting > 0 {
		b.target = b.modules.firstFrom(b.origin)
		b.due = b.visit(b.target, done)
	}
	return p, done
}
