package fluid

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic/internal/poisson"
)

// markovEngine solves M/M/c/K by uniformization. Its state has one row for the
// distribution of the number of customers, and one for each visit. Cell 0 of a
// visit's row is its mean number in service, and cell i the chance that it
// holds waiting place i. All rows grow and shrink with the queue.
type markovEngine struct {
	*ledger
	servers, places   int
	state, term, next []pmf
	weights           pmf
	full              float64 // the time spent full in this step, over its length
}

func newMarkovEngine(book *ledger) *markovEngine {
	s, rows := book.station, 1+len(book.number)
	e := &markovEngine{
		ledger: book, servers: int(s.servers), places: s.BufferCustomers,
		state: make([]pmf, rows), term: make([]pmf, rows), next: make([]pmf, rows),
	}
	if e.places == 0 {
		e.places = math.MaxInt
	}
	customers := s.backlog()
	e.resize(e.state, int(customers))
	e.state[0][int(customers)] = 1
	for slot, v := range s.visits {
		if row := e.state[1+slot]; v.backlog > 0 {
			floats.AddConst(v.backlog/customers, row)
			row[0] *= min(customers, s.servers)
		}
	}
	return e
}

// resize fills rows with zeros, for up to most customers.
func (e *markovEngine) resize(rows []pmf, most int) {
	rows[0] = rows[0].zeroed(most + 1)
	for i := 1; i < len(rows); i++ {
		rows[i] = rows[i].zeroed(max(0, most-e.servers) + 1)
	}
}

func (e *markovEngine) advance(arrivals []float64) {
	const maxEvents = 30 // in one series, which is summed from its first term
	offered, services := floats.Sum(arrivals), e.step/e.station.demand.mean
	events := offered + float64(e.servers)*services
	parts := math.Ceil(events / maxEvents)
	e.weights, e.full = poisson.Weights(e.weights, events/parts, 1e-15), 0
	for part := 0.0; part < parts && e.work.err == nil; part++ {
		e.sumSeries(arrivals, services, events)
	}
	for slot, customers := range arrivals {
		number, lost := floats.Sum(e.state[1+slot]), customers*e.full
		e.leave[slot][e.now] = max(0, e.number[slot]+customers-lost-number)
		e.number[slot] = number
		e.lost[slot] += lost
	}
}

// sumSeries averages the state over a Poisson number of events.
func (e *markovEngine) sumSeries(arrivals []float64, services, events float64) {
	e.state, e.term = e.term, e.state
	e.resize(e.state, 0)
	full := 0.0 // the mean number of events so far that found the station full
	for j, weight := range e.weights {
		for i, row := range e.term {
			e.state[i] = e.state[i].plus(weight, row, 0)
		}
		e.full += weight * full / events
		if p := e.term[0]; len(p) > e.places {
			full += p[e.places]
		}
		if j+1 < len(e.weights) {
			e.jump(arrivals, 1/events, services/events)
		}
	}
	e.state[0] = e.state[0].trimmed(1e-18)
	for i, waiting := 1, max(0, len(e.state[0])-1-e.servers); i < len(e.state); i++ {
		e.state[i] = e.state[i][:waiting+1]
	}
}

// jump applies one event to term. It is an arrival of a visit with probability
// arrivals*scale, and ends each service with probability finish.
func (e *markovEngine) jump(arrivals []float64, scale, finish float64) {
	p := e.term[0]
	e.resize(e.next, min(len(p), e.places))
	q, arrive, allBusy := e.next[0], floats.Sum(arrivals)*scale, float64(e.servers)*finish
	floats.AddScaled(q[1:], arrive, p[:len(q)-1])
	if len(p) > e.places {
		q[e.places] += arrive * p[e.places]
	}
	free := min(len(p), e.servers) // the states with a free server
	for j, mass := range p[:free] {
		q[j] += mass * float64(e.servers-j) * finish
		if j > 0 {
			q[j-1] += mass * float64(j) * finish
		}
	}
	floats.AddScaled(q[free-1:len(p)-1], allBusy, p[free:])
	immediate := floats.Sum(p[:free])
	for slot, customers := range arrivals {
		old, row := e.term[1+slot], e.next[1+slot]
		row[0] = old[0]*(1-finish) + customers*scale*immediate
		floats.AddScaled(row[:len(old)-1], allBusy, old[1:])
		floats.AddScaled(row[1:len(old)], arrive, old[1:])
		floats.AddScaled(row[1:], customers*scale, p[free:free+len(row)-1])
	}
	e.term, e.next = e.next, e.term
	e.work.spend(4 * (len(p) + 10) * len(e.term))
}

func (e *markovEngine) record(i int, weight float64) {
	s := e.station
	var busy, admitted, ahead float64
	for j, mass := range e.state[0] {
		busy += mass * float64(min(j, e.servers))
		if j == e.places {
			s.loss[i] += weight * mass
		} else {
			admitted += mass
			ahead += mass * float64(max(0, j-e.servers+1))
		}
	}
	if admitted > 0 {
		ahead /= admitted
	} else {
		ahead = float64(e.places - e.servers)
	}
	s.utilisation[i] += weight * busy / s.servers
	for slot, v := range s.visits {
		v.number[i] += weight * e.number[slot]
		v.wait[i] += weight * ahead * v.mean / s.servers
	}
}

func (*markovEngine) finish([]float64) {}
