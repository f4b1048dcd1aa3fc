package fluid

import (
	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic/internal/poisson"
)

// residualEngine is the lattice for a FIFO station with a buffer limit and service
// times that vary. Work no longer tells how many customers there are, so it follows
// their number together with the rest of the service in progress. A step is
// half its arrivals, then its service, then the other half.
type residualEngine struct {
	*ledger
	services services
	queue    cohorts
	idle     float64
	rows     []pmf // rows[n][r]: n customers wait, and the service has r steps to run
	width    int   // of each row
	service  pmf   // of the customers now at the head of the queue
	counts   pmf
	started  []float64 // by visit, in this step
	waiting  []float64 // by visit
	starts   float64   // in this step
}

func newResidualEngine(book *ledger) *residualEngine {
	n := len(book.number)
	e := &residualEngine{
		ledger: book, services: newServices(book.station, book.step), idle: 1,
		started: make([]float64, n), waiting: make([]float64, n),
	}
	book.lookahead = e.services.shortest()
	for slot := range n {
		e.queue.slots, e.queue.weights = append(e.queue.slots, slot), append(e.queue.weights, 1)
		e.width = max(e.width, len(e.services.of(slot))+2)
	}
	e.service = append(e.service, e.services.of(0)...)
	if customers := floats.Sum(e.number); customers > 0 {
		e.idle = 0
		e.row(int(customers)-1).plus(1, e.services.mixture(nil, e.services.first, e.number), 0)
		e.queue.join(e.number, 1-1/customers)
		e.service = e.services.mixture(e.service, e.services.laws, e.number)
		for slot, v := range book.station.visits {
			enter(e.leave[slot], 0, v.backlog/customers, e.services.first[v.law][1:])
			e.waiting[slot] = v.backlog * (1 - 1/customers)
		}
	}
	return e
}

func (e *residualEngine) row(waiting int) pmf {
	for len(e.rows) <= waiting {
		e.rows = append(e.rows, make(pmf, e.width))
	}
	return e.rows[waiting]
}

func (e *residualEngine) advance(arrivals []float64) {
	offered := floats.Sum(arrivals)
	if floats.Sum(e.started) < 1e-9 && offered > 0 {
		e.service = e.services.mixture(e.service, e.services.laws, arrivals)
	}
	e.counts, e.starts = poisson.Weights(e.counts, offered/2, fineTail), 0
	lost := e.arrive(1)
	for _, row := range e.rows {
		copy(row, row[1:])
		row[e.width-1] = 0
	}
	e.complete()
	lost += e.arrive(0)
	e.complete()
	for n := len(e.rows) - 1; n > 0 && floats.Sum(e.rows[n]) < fineTail; n-- {
		floats.Add(e.rows[n-1], e.rows[n])
		e.rows = e.rows[:n]
	}
	admitted := 1.0
	if offered > 0 {
		admitted -= lost / offered
	}
	clear(e.started)
	e.queue.join(arrivals, admitted)
	e.queue.take(e.starts, e.started)
	for slot, customers := range arrivals {
		if customers > 0 {
			e.lost[slot] += customers / offered * lost
		}
		e.waiting[slot] += customers*admitted - e.started[slot]
		e.serve(slot, customers*admitted, e.started[slot], e.services.of(slot))
	}
	if len(e.services.laws) > 1 && floats.Sum(e.started) > tiny {
		e.service = e.services.mixture(e.service, e.services.laws, e.started)
	}
}

// arrive admits half a step's arrivals, and returns the number lost. A service
// that they begin is lengthened by shift steps.
func (e *residualEngine) arrive(shift int) (lost float64) {
	full := e.station.BufferCustomers - 1
	for n := len(e.rows) - 1; n >= 0; n-- {
		row := e.rows[n]
		mass, stay := floats.Sum(row), e.counts[0]
		if mass < tiny {
			clear(row)
			continue
		}
		for j := 1; j < len(e.counts); j++ {
			lost += mass * e.counts[j] * float64(max(0, n+j-full))
			if n == full {
				stay += e.counts[j]
			} else {
				floats.AddScaled(e.row(min(n+j, full)), e.counts[j], row)
			}
		}
		floats.Scale(stay, row)
	}
	for j := 1; j < len(e.counts); j++ {
		mass := e.idle * e.counts[j]
		lost += mass * float64(max(0, j-1-full))
		e.begin(min(j-1, full), mass, shift)
	}
	e.idle *= e.counts[0]
	e.work.spend((len(e.rows) + 1) * (e.width + 20) * (len(e.counts) + 3))
	return lost
}

// begin starts a service with the given number left waiting.
func (e *residualEngine) begin(waiting int, mass float64, shift int) {
	e.row(waiting).plus(mass, e.service, shift)
	e.starts += mass
}

// complete ends the services that have no steps left to run.
func (e *residualEngine) complete() {
	for n := len(e.rows) - 1; n >= 0; n-- {
		mass := e.rows[n][0]
		if e.rows[n][0] = 0; n > 0 {
			e.begin(n-1, mass, 0)
		} else {
			e.idle += mass
		}
	}
}

func (e *residualEngine) record(i int, weight float64) {
	mean := e.step * (e.service.meanWork() + (1-e.service[0])/2)
	if customers := floats.Sum(e.waiting); customers > 1e-9 {
		mean = 0
		for slot, v := range e.station.visits {
			mean += e.waiting[slot] / customers * v.mean
		}
	}
	admitted, wait := e.idle, 0.0
	for n, row := range e.rows {
		if mass := floats.Sum(row); n < e.station.BufferCustomers-1 {
			admitted += mass
			wait += e.step*row.meanWork() + mass*float64(n)*mean
		} else {
			e.station.loss[i] += weight * mass
		}
	}
	if admitted > 0 {
		wait /= admitted
	} else {
		wait = float64(e.station.BufferCustomers-1) * mean
	}
	e.station.utilisation[i] += weight * (1 - e.idle)
	for slot, v := range e.station.visits {
		v.number[i] += weight * e.number[slot]
		v.wait[i] += weight * wait
	}
}

func (*residualEngine) finish([]float64) {}
