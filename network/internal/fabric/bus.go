package fabric

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic/network/internal/spitzer"
	"github.com/teletraffic/teletraffic/polling"
)

// Constants fitted to simulation; docs/framerelay.md says on which networks.
const (
	// A surge offers the bus surgeHeight times its spare time. The share
	// surgeAlone comes from one module, and the rest from all that are bursty.
	surgeHeight = 1.5
	surgeAlone  = 0.5
	// fullCycles is the most by which surges lengthen the waits of the modules
	// that they do not back up.
	fullCycles = 0.25
	// The powers with which a flow's wait, relative to its module's, carries over
	// from the shared bus and from the module's turn.
	sharedPower = 1.5
	turnPower   = 0.5
	// The sizes of the waits for a bus, over those in a FIFO queue. Cycles vary,
	// and a module that is backed up gets only part of the bus.
	turnSize   = 1.5
	sharedSize = 2
	sizePower  = 0.7
)

// module is one input module's wait for the bus, as it is built up.
type module struct {
	*stage
	// poisson is the wait if all modules had Poisson frames, and turn and shared
	// are those in the two stages of the bus.
	poisson, turn, shared float64
	// The wait is a packet-scale part and a burst-scale part. burstSquared is
	// the second moment of the latter.
	packet, burst, burstSquared float64
}

// findBusWaits starts from the polling system with Poisson frames, and adds what
// the views say of burstiness and spacing: first a module's own, at its turn,
// and then the backlog that the modules cause only together.
func (a *analysis) findBusWaits(ctx context.Context, r *ring) error {
	system := a.system(r, nil)
	waits, err := meanWaits(ctx, system)
	if err != nil {
		return err
	}
	modules := make([]module, len(r.turns))
	for i, s := range r.turns {
		modules[i] = module{stage: &a.stages[s], poisson: waits[i]}
		if modules[i].stable() {
			a.addOwnTraffic(r, system, i, &modules[i])
		}
	}
	if a.bits.links[r.shared] != absent && !slices.ContainsFunc(modules, func(m module) bool { return !m.stable() }) {
		if err := a.addSurges(ctx, r, system, modules); err != nil {
			return err
		}
	}
	bits, scv := a.lengths(&a.stages[r.shared])
	residual := 2 * max(0, 1-a.stages[r.shared].load()) * bits * (1 + scv) / r.BusBitRate
	for i := range modules {
		a.shareOut(r, &modules[i], residual)
	}
	return nil
}

func (m *module) stable() bool { return finite(m.poisson) && !m.overloaded() }

// onBus returns what became of a visit to a turn when it went on to the shared bus.
func (a *analysis) onBus(v *visit) spitzer.Hop { return a.bits.hop(&a.paths[v.flow][v.place+1]) }

// addOwnTraffic adds to the i-th module's wait the difference that its own
// traffic makes at its turn, against Poisson frames.
func (a *analysis) addOwnTraffic(r *ring, system polling.System, i int, m *module) {
	size := 0.0
	for _, v := range m.visits {
		mean, sizeHere := a.inFrames(v)
		m.turn, size = m.turn+m.weight(v)*mean, size+m.weight(v)*sizeHere
	}
	surplus := m.turn - poissonWait(m.load(), a.meanSeconds(m.stage), 0)
	if surplus > 0 {
		m.packet, m.burst, m.burstSquared = m.poisson, surplus, surplus*turnSize*size
		return
	}
	// However well its frames are spaced, they wait for those of the others.
	least := r.polling() / 2
	for j, q := range system.Queues {
		if j != i {
			least += q.Arrivals.Rate() * q.Service.Moment(2) / 2
		}
	}
	m.packet = max(min(least, m.poisson), m.poisson+surplus)
}

// addSurges gives the modules the backlog that the shared bus has in the view by
// bits and that their own turns do not explain. Work is conserved, so only its
// place depends on the order of service.
func (a *analysis) addSurges(ctx context.Context, r *ring, system polling.System, modules []module) error {
	shared := &a.stages[r.shared]
	speed := a.bits.Links[a.bits.links[r.shared]].BitRate
	load := shared.bitRate / speed
	bits, scv := a.lengths(shared)
	poisson := poissonWait(load, bits/speed, scv)
	var surplus, explained, queued, size float64 // all but size are work, in seconds
	for i := range modules {
		m := &modules[i]
		for _, v := range m.visits {
			if v.rate > 0 {
				hop := a.onBus(v)
				m.shared += v.rate * v.bits / m.bitRate * hop.Wait
				size += v.rate * v.bits / shared.bitRate * sizeOf(hop)
			}
		}
		surplus += m.bitRate / speed * (m.shared - poisson)
		explained += m.bitRate / speed * (m.packet + m.burst - m.poisson)
		queued += m.bitRate / speed * (m.packet - r.polling()/2)
	}
	backlog := surplus - explained
	if !(backlog > 0 && finite(backlog)) {
		return nil
	}
	// In a FIFO queue, a stream waits longer than a random arrival would in
	// proportion to the backlog that it causes. Half a frame is Poisson's part.
	causes := make([]float64, len(modules))
	for i, m := range modules {
		if m.rate > 0 {
			causes[i] = m.bitRate * max(1e-9*m.shared, m.shared-poisson-surplus+m.bitRate/m.rate/speed/2)
		}
	}
	shares, err := backlogShares(ctx, system, modules, causes, speed-shared.bitRate)
	if err != nil {
		return err
	}
	for i := range modules {
		m := &modules[i]
		m.packet += (m.packet - r.polling()/2) * fullCycles * backlog / (backlog + max(0, queued))
		if m.bitRate > 0 {
			wait, crowding := backlog*shares[i]*speed/m.bitRate, max(1, shares[i]*shared.bitRate/m.bitRate)
			m.burst, m.burstSquared = m.burst+wait, m.burstSquared+wait*sharedSize*size*math.Pow(crowding, sizePower)
		}
	}
	return nil
}

// backlogShares returns the share of the bus's backlog that builds up in each
// module. The bus is fair by frames, so a surge backs up the modules with the most
// frames, which need not be those that cause it. spare is the bus's spare bit rate.
func backlogShares(ctx context.Context, system polling.System, modules []module, causes []float64, spare float64) ([]float64, error) {
	const minor = 0.005 // causes below this share make one surge together, to bound the cost
	normalise(causes)
	system.Queues = slices.Clone(system.Queues)
	shares, growth := make([]float64, len(modules)), make([]float64, len(modules))
	surge := func(weight float64, by int) error {
		for i, m := range modules {
			part := causes[i]
			if by >= 0 {
				if part *= 1 - surgeAlone; i == by {
					part += surgeAlone
				}
			}
			if m.rate > 0 {
				system.Queues[i].Arrivals = gaps(m.rate*(1+part*surgeHeight*spare/m.bitRate), 1)
			}
			growth[i] = 1e-9 * part * spare // should the surge overload no module
		}
		stability, err := system.Stability()
		if err != nil {
			return err
		}
		for i, q := range stability.Queues {
			if m := &modules[i]; q.Overloaded && m.rate > 0 {
				growth[i] += (system.Queues[i].Arrivals.Rate() - q.Throughput) * m.bitRate / m.rate
			}
		}
		normalise(growth)
		for i := range shares {
			shares[i] += weight * growth[i]
		}
		return ctx.Err()
	}
	rest := 0.0
	for i, cause := range causes {
		if cause < minor {
			rest += cause
		} else if err := surge(cause, i); err != nil {
			return nil, err
		}
	}
	return shares, surge(rest, -1)
}

// normalise makes weights that are not all zero add up to 1.
func normalise(weights []float64) {
	if sum := floats.Sum(weights); sum > 0 {
		for i := range weights {
			weights[i] /= sum
		}
	}
}

// shareOut sets the waits of a module's flows. A bursty flow waits longer than
// the rest, as it does in the views. residual is the size of a wait for one frame.
func (a *analysis) shareOut(r *ring, m *module, residual float64) {
	if !m.stable() {
		for _, v := range m.visits {
			a.waits[v.flow][v.place] = Endless()
		}
		return
	}
	moving := r.polling() / 2 // the mean wait for an idle bus to come round
	byFrames := m.perFrame / a.meanSeconds(m.stage)
	for _, v := range m.visits {
		ratio := 1.0
		if mean, _ := a.inFrames(v); m.turn > 0 && m.shared > 0 && finite(m.shared) {
			ratio = math.Pow(a.onBus(v).Wait/m.shared, sharedPower*(1-byFrames)) * math.Pow(mean/m.turn, turnPower*byFrames)
		}
		queued := ratio * max(0, m.packet-moving)
		wait := sized(a.stages[r.shared].load(), queued, 2*queued+residual).Plus(uniform(2 * moving))
		if m.burst > 0 {
			wait = wait.Plus(sized(0, ratio*m.burst, m.burstSquared/m.burst))
		}
		a.waits[v.flow][v.place] = wait
	}
}
