package polling

import (
	"context"
	"math"
)

// The pair method; docs/polling.md derives it. Its decimal constants were
// calibrated against simulations of random systems, none of them in testdata.

const (
	// leastSCV stands for constant gaps, which would need endless Erlang stages.
	leastSCV = 1e-3
	// neverBlocked stands for a blocking share of 0, so that ratios stay defined.
	neverBlocked = 1e-30
	// idleShare is the traffic given to an idle queue, relative to the rest.
	idleShare = 1e-18
)

// pairWaits returns the mean waits by the pair method.
func pairWaits(ctx context.Context, r ring) ([]float64, error) {
	model := newPairModel(r)
	waits, err := model.solve(ctx)
	if err != nil || !r.every(func(s *station) bool { return s.limit > 1 }) {
		return waits, err
	}
	// Where limits are seldom reached, the error is much like that for the same
	// queues with no limits and Poisson arrivals, which is known exactly.
	reached := 0.0
	for _, q := range model.queues {
		if q.limited() {
			reached = max(reached, q.limit*q.blocking)
		}
	}
	free := r.with(func(s *station) { s.limit, s.arrivalSCV = math.Inf(1), 1 })
	if free.stress < emptyStress {
		return waits, nil
	}
	exact, err := descendantSetWaits(ctx, free)
	if err != nil {
		return nil, err
	}
	approximate, err := newPairModel(free).solve(ctx)
	if err != nil {
		return nil, err
	}
	for i := range waits {
		waits[i] *= math.Pow(exact[i]/approximate[i], 1-reached)
	}
	return waits, nil
}

// pairModel holds what one pass of the method needs. A pass takes a guess at
// the waits, estimates from it who goes before whom, and solves the linear
// equations that follow for a better guess.
type pairModel struct {
	ring
	queues []pairQueue

	tieScale, tieTail float64 // shape the chance that neither of a pair is held over
	idleWeight        float64 // of switching, in where a waiting pair finds the server
	workDispersion    float64 // variance of the server's work per unit time
	totalPresence     float64

	// Square matrices, by rows.
	ahead  []float64 // [i][j]: chance that an arrival at i lets one waiting at j go first
	spill  []float64 // [i][j]: relative effect of the burstiness of i on j
	matrix []float64

	backlogs []backlogPair // scratch for one row
}

// pairQueue is one queue's part of a pairModel.
type pairQueue struct {
	station
	gaps            gapLaw
	serviceTail     float64 // mean residual of the residual service time
	firstWait       float64 // to the end of the service in progress, and on round to this queue
	firstWaitTail   float64
	switchoverShare float64

	// The rest depends on the guess.
	wait        float64
	blocking    float64 // share of those ahead in the queue who each cost a whole cycle
	joinsVisit  float64 // chance that an arrival during a visit is served in it
	leavesVisit float64 // the same for a customer who is already waiting
	ownTime     float64 // mean residual of the time for which a customer holds the queue up
	span        float64 // wait + ownTime
	bunching    float64 // those found ahead on arrival, relative to Poisson arrivals
	logBunching float64
	heldOver    float64 // cycles for which an arrival is held over
	visit       float64 // weight of the server's being at this queue
	position    float64 // weight of its being anywhere before this queue
	lag         float64 // shift in that weight due to bunching
}

func newPairModel(r ring) *pairModel {
	totalRate := 0.0
	for _, s := range r.stations {
		totalRate += s.rate
	}
	active := r.with(func(s *station) {
		s.rate = max(s.rate, idleShare*min(totalRate, r.load/s.service, s.limit*r.stress/r.switchover))
		s.arrivalSCV = max(s.arrivalSCV, leastSCV)
	})
	n := len(r.stations)
	space := make([]float64, 3*n*n)
	m := &pairModel{
		ring: active, queues: make([]pairQueue, n), backlogs: make([]backlogPair, n),
		ahead: space[:n*n], spill: space[n*n : 2*n*n], matrix: space[2*n*n:],
	}
	m.prepare()
	return m
}

// prepare finds all that does not depend on the waits.
func (m *pairModel) prepare() {
	spare := 1 - m.load
	switchoverSpread := m.perSwitchover(m.switchoverVariance)
	m.workDispersion = spare * switchoverSpread
	residualTail, busiest, allSlack := 0.0, 0.0, 1.0
	for i, s := range m.stations {
		q := &m.queues[i]
		q.station, q.gaps = s, newGapLaw(s.arrivalSCV)
		q.serviceTail = s.service * max(3*s.serviceSCV, 1+2*s.serviceSCV) / 3
		q.switchoverShare = m.perSwitchover(s.switchover)
		residualTail += s.rate * s.serviceSquare() * q.serviceTail / 2
		m.workDispersion += s.load() * s.service * (s.arrivalSCV + s.serviceSCV)
		used := s.visitRate() * m.cycle
		busiest = max(busiest, used)
		allSlack *= (1 - used) * (1 - used)
	}
	for i := range m.queues {
		q, travel := &m.queues[i], m.travelTo(i)
		q.firstWait = m.residualWork + travel
		q.firstWaitTail = (residualTail + travel*(switchoverSpread-m.switchover)/6) / q.firstWait
	}
	sharedWait := m.residualWork / spare // of one queue with all the traffic
	m.tieScale = 1 + (sharedWait+2*residualTail/m.residualWork)/(sharedWait+2*m.cycle)
	m.tieTail = 1 / (m.load + spare*(1-allSlack))
	m.idleWeight = spare * m.cycle / (m.cycle + sharedWait*(1-busiest)/2)
}

// travelTo returns the mean switchover time that lies between the server, at a
// random moment, and its next visit to queue i.
func (m *pairModel) travelTo(i int) float64 {
	n, spare := len(m.queues), 1-m.load
	travel, distance := spare*m.perSwitchover(m.switchoverVariance)/2, 0.0
	for back := 1; back <= n; back++ {
		q := &m.queues[(i+n-back)%n]
		distance += q.switchover
		travel += q.load()*distance + spare*q.switchoverShare*(distance-q.switchover/2)
	}
	return travel
}

func (m *pairModel) solve(ctx context.Context) ([]float64, error) {
	guess := make([]float64, len(m.queues))
	for i := range m.queues {
		q := &m.queues[i]
		guess[i] = q.firstWait / (1 - m.load - q.visitRate()*m.switchover)
	}
	// Near overload the equations magnify rounding, and no pass can do better.
	tolerance := max(1e-8, 64*rounding/(1-m.stress))
	return settle(guess, tolerance, func(waits, next []float64) error { return m.pass(ctx, waits, next) })
}

// pass sets next to the waits that follow from a guess at them.
func (m *pairModel) pass(ctx context.Context, waits, next []float64) error {
	for i := range m.queues {
		q := &m.queues[i]
		q.wait = waits[i]
		q.estimateBlocking()
		q.estimateBunching(m.switchover)
	}
	m.locateServer()
	for _, stage := range []func(i int){m.estimateSpill, m.estimateOrder, func(i int) { next[i] = m.equation(i) }} {
		for i := range m.queues {
			if i%32 == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			stage(i)
		}
	}
	if err := solveDominant(ctx, m.matrix, next); err != nil {
		return err
	}
	for i := range next {
		next[i] = max(next[i], waits[i]/10, 1e-6*m.queues[i].firstWait)
	}
	return nil
}

// equation fills row i of the matrix and returns its right-hand side. A wait is
// made of the first wait, the customers ahead in the same queue, those found in
// other queues who go first, and those who come later and overtake.
func (m *pairModel) equation(i int) float64 {
	n, q := len(m.queues), &m.queues[i]
	own := q.rate * (q.service + q.blocking*m.switchover)
	diagonal := 1 - own*min(q.bunching, 1)
	known := q.firstWait + own*((q.bunching-1)*q.ownTime+max(q.bunching-1, 0)*q.wait)
	if !q.gated {
		known -= (1 - q.blocking) * q.load() * m.switchover
	}
	row := m.matrix[i*n : (i+1)*n]
	for j := range row {
		if j == i {
			continue
		}
		other := &m.queues[j]
		load, ahead, overtakes := other.load(), m.ahead[i*n+j], 1-m.ahead[j*n+i]
		row[j] = -load * ahead
		diagonal -= load * overtakes
		known += load * (m.spill[i*n+j]*(other.ownTime+ahead*other.wait) + m.spill[j*n+i]*overtakes*q.wait)
	}
	row[i] = diagonal
	return known
}
