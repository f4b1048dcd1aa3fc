package polling

import "math"

// estimateBlocking finds how often the limit binds, taking the number in the
// queue to be geometric.
func (q *pairQueue) estimateBlocking() {
	switch {
	case q.limit == 1:
		q.blocking, q.joinsVisit, q.leavesVisit = 1, 0, 0
	case q.gated:
		q.blocking, q.joinsVisit, q.leavesVisit = neverBlocked, 0, 1/(1+q.load())
	case !q.limited():
		q.blocking, q.joinsVisit, q.leavesVisit = neverBlocked, 1, 1
	default:
		length := q.rate * (q.wait + q.service) / (1 - q.load())
		q.blocking = max(neverBlocked, 1/(length*math.Expm1(q.limit*math.Log1p(1/length))))
		q.joinsVisit = 1 + length*q.blocking - (1+length)/q.limit
		q.leavesVisit = q.joinsVisit
	}
}

// estimateBunching finds how many more, or fewer, of its own queue an arrival
// finds than a Poisson arrival would. The time for which an earlier customer is
// in the way is taken as a mixture of two exponentials.
func (q *pairQueue) estimateBunching(cycleSwitchover float64) {
	blocked := q.blocking * cycleSwitchover
	q.ownTime = (q.serviceSquare() + q.service*blocked) / (2 * (q.service + blocked))
	q.span = q.wait + q.ownTime
	q.heldOver = q.blocking * q.rate * q.wait
	q.bunching = 1
	if poisson(&q.station) {
		return
	}
	residual := (q.wait*max(q.wait+q.firstWaitTail, q.wait/2) + q.ownTime*(q.wait+q.serviceTail)) / q.span
	short := 0.2 * min(q.span, residual)
	long := q.span * (residual - short) / (q.span - short)
	inShort, _ := q.gaps.bunching(q.rate * short)
	inLong, _ := q.gaps.bunching(q.rate * long)
	q.bunching = max(1e-300, inShort+(inLong-inShort)*(residual-short)/(long-short))
	q.logBunching = math.Log(q.bunching)
}

// locateServer weighs the places where the server may be while two customers wait.
func (m *pairModel) locateServer() {
	meanWait := 0.0
	for i := range m.queues {
		meanWait += m.queues[i].load() / m.load * m.queues[i].wait
	}
	m.totalPresence = 0
	for i := range m.queues {
		q := &m.queues[i]
		q.visit = q.load() * (meanWait + 0.4*q.serviceSquare()/q.service)
		q.lag = 0.6 * q.visit * q.blocking * (q.bunching - 1)
		q.position = m.totalPresence
		m.totalPresence += q.visit + m.idleWeight*q.switchoverShare*meanWait
	}
}

// estimateSpill fills row i of spill: a burst at queue i holds the server up,
// so that its later members find more waiting in the other queues too.
func (m *pairModel) estimateSpill(i int) {
	n, q := len(m.queues), &m.queues[i]
	if poisson(&q.station) || n == 1 {
		return
	}
	excess := (q.arrivalSCV - 1) / 2
	row := m.spill[i*n : (i+1)*n]
	var work, feltWork, feltLoad float64
	for j := range row {
		if j == i {
			continue
		}
		other := &m.queues[j]
		_, surplus := q.gaps.bunching(q.rate * other.span / 2)
		felt := surplus / excess // share of a burst that fits in the other's span
		work += other.load() * other.span
		feltWork += other.load() * other.span * felt
		feltLoad += other.load() * felt
		row[j] = felt / other.span
	}
	felt := min(1, feltWork/work)
	passedOn := q.service * (excess - (q.bunching-1)*q.rate*q.span) * (0.65 + 0.35*felt*felt*felt*felt)
	passedOn /= (1-m.load)*(0.3+0.7*felt) + 0.4*q.load()*(1-felt) + feltLoad
	for j := range row {
		row[j] *= passedOn
	}
}

// estimateOrder fills ahead for queue i and each later queue, both ways round.
// If the two customers are held over for equally many cycles, the server's
// position decides who goes first; otherwise the shorter backlog does.
func (m *pairModel) estimateOrder(i int) {
	n, p := len(m.queues), &m.queues[i]
	for j := i + 1; j < n; j++ {
		q := &m.queues[j]
		m.backlogs[j] = backlogPair{
			first: p.backlog(q, m.spill[j*n+i]), second: q.backlog(p, m.spill[i*n+j]), power: m.sharpness(p, q),
		}
	}
	findNorms(m.backlogs[i+1:])
	for j := i + 1; j < n; j++ {
		q, backlogP, backlogQ := &m.queues[j], m.backlogs[j].first, m.backlogs[j].second
		both := backlogP + backlogQ
		damping := 1 + 0.37*both*m.tieScale
		tie := damping / (damping + both*m.tieScale*(1+0.37*both*m.tieTail))
		perBacklog := (1 - tie) / m.backlogs[j].norm
		perPresence := tie / (m.totalPresence + p.lag + q.lag)
		between := q.position - p.position
		m.ahead[i*n+j] = p.passed(q, between)*perPresence + backlogP*perBacklog
		m.ahead[j*n+i] = q.passed(p, m.totalPresence-between)*perPresence + backlogQ*perBacklog
	}
}

// passed returns the weight of the server's positions from which it serves other
// before an arrival at q; between is the weight from q up to other.
func (q *pairQueue) passed(other *pairQueue, between float64) float64 {
	return between - q.visit*q.joinsVisit + other.visit*other.leavesVisit + q.lag
}

// backlog returns the cycles for which a customer of q is held over, given that
// one of other is waiting too.
func (q *pairQueue) backlog(other *pairQueue, spill float64) float64 {
	bunching := q.bunching
	if q.arrivalSCV < 1 {
		bunching = math.Exp(q.logBunching * (1 - 0.75*q.heldOver/(q.heldOver+other.heldOver)))
	}
	return max(1e-100, q.heldOver*bunching*max(0.1, 1+1.9*spill))
}

// sharpness is 1 if the backlogs of p and q are independent, and grows as the
// work that delays them both makes them rise and fall together.
func (m *pairModel) sharpness(p, q *pairQueue) float64 {
	shared := 0.6 * (m.workDispersion - (p.load()*p.service*p.arrivalSCV+q.load()*q.service*q.arrivalSCV)/2)
	flowP, flowQ := p.rate*p.blocking, q.rate*q.blocking
	// Without a floor, two nearly constant streams put a kink in the equations
	// that stops them from settling.
	const leastOwnSCV = 0.2
	own := flowP*p.blocking*max(p.arrivalSCV, leastOwnSCV) + flowQ*q.blocking*max(q.arrivalSCV, leastOwnSCV)
	return 1 + 2*shared*flowP*flowQ/own
}

// backlogPair holds the backlogs of two queues, their sharpness, and the norm
// (first^power + second^power)^(1/power).
type backlogPair struct{ first, second, power, norm float64 }

// findNorms sets each norm, with the larger backlog factored out against
// overflow. Most of the method's time is spent here, and a loop for each
// function lets the processor overlap calls that would otherwise wait on one
// another.
func findNorms(pairs []backlogPair) {
	for i := range pairs {
		p := &pairs[i]
		p.norm = -p.power * math.Abs(math.Log(p.first/p.second))
	}
	for i := range pairs {
		pairs[i].norm = 1 + math.Exp(pairs[i].norm)
	}
	for i := range pairs {
		pairs[i].norm = math.Log(pairs[i].norm) / pairs[i].power
	}
	for i := range pairs {
		p := &pairs[i]
		p.norm = max(p.first, p.second) * math.Exp(p.norm)
	}
}
