package sim

// fabric is the inside of a switch. A processor takes frames in order of arrival
// and for a fixed time, so each is booked as it arrives. Frames then overtake
// one another in the transfers, and an agenda puts them back in order of time.
type fabric struct {
	slot                 int
	inputs, outputs      processors
	transferTicksPerByte float64
	bus                  bus
	moving               agenda[frame]
}

// frame is a packet on its way to a stage. Past the last, it goes to its link.
type frame struct {
	packet
	stage int
}

// crossing is one circuit's way through a switch.
type crossing struct {
	fabric        *fabric
	input, output int32 // modules
	exit          queue
	// logAt is where the waits of the stages start in a packet's waitLog.
	logAt int32
	crossingTally
}

// processors is those of all the modules on one side of a switch.
type processors struct {
	frameTicks tick
	freeAt     []tick
}

func (m *processors) book(module int32, now tick) (start, done tick) {
	start = max(now, m.freeAt[module])
	m.freeAt[module] = min(start+m.frameTicks, endOfTime)
	return start, m.freeAt[module]
}

func newFabric(from *switchLayout, ticksPerSecond float64, slot int) *fabric {
	inputs, outputs := len(from.stations[inputStage]), len(from.stations[outputStage])
	return &fabric{
		slot:                 slot,
		inputs:               processors{round(from.InputSeconds * ticksPerSecond), make([]tick, inputs)},
		outputs:              processors{round(from.OutputSeconds * ticksPerSecond), make([]tick, outputs)},
		transferTicksPerByte: from.transferSecondsPerByte() * ticksPerSecond,
		bus:                  newBus(inputs, round(from.PollSeconds*ticksPerSecond), from.busSecondsPerByte()*ticksPerSecond),
	}
}

func (f *fabric) transferTime(bytes float64) tick { return round(bytes * f.transferTicksPerByte) }

// leastTime returns the time for a frame that never waits to cross the switch.
func (f *fabric) leastTime(bytes float64) tick {
	return f.inputs.frameTicks + f.outputs.frameTicks + 2*f.transferTime(bytes) + f.bus.sendingTime(bytes)
}

func (f *fabric) arrive(e *engine, h *hop, p packet) {
	start, done := f.inputs.book(h.crossing.input, p.at)
	h.recordStage(p, inputStage, start)
	f.move(p, busStage, done+f.transferTime(p.bytes))
	f.schedule(e)
}

func (f *fabric) move(p packet, stage int, at tick) {
	p.at = min(at, endOfTime)
	f.moving.add(p.at, frame{p, stage})
}

func (f *fabric) schedule(e *engine) { e.calendar.set(f.slot, min(f.moving.due(), f.bus.due)) }

// wake lets frames move before the bus does, so that a poll finds a frame that
// comes at the same instant.
func (f *fabric) wake(e *engine, now tick) {
	if f.moving.due() <= f.bus.due {
		f.reach(e, f.moving.take())
	} else {
		p, done := f.bus.serve()
		e.hops[p.hop].recordStage(p, busStage, now)
		f.move(p, outputStage, done+f.transferTime(p.bytes))
	}
	f.schedule(e)
}

// reach handles a frame that has come to its next stage.
func (f *fabric) reach(e *engine, next frame) {
	p, h := next.packet, &e.hops[next.hop]
	switch x := h.crossing; next.stage {
	case busStage:
		f.bus.join(x.input, p)
	case outputStage:
		start, done := f.outputs.book(x.output, p.at)
		h.recordStage(p, outputStage, start)
		f.move(p, stages, done)
	default:
		x.exit.arrive(e, h, p)
	}
}

func (f *fabric) restart(r *random) {
	clear(f.inputs.freeAt)
	clear(f.outputs.freeAt)
	f.moving.clear()
	f.bus.restart(r)
}

func (f *fabric) stored() int { return f.moving.len() + f.bus.modules.waiting }

// queued returns about how many frames wait at one module's station.
func (f *fabric) queued(stage, module int, now tick) float64 {
	side := &f.inputs
	switch stage {
	case busStage:
		return float64(f.bus.modules.queues[module].len())
	case outputStage:
		side = &f.outputs
	}
	return float64(max(0, side.freeAt[module]-now)) / float64(max(1, side.frameTicks))
}
