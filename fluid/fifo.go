package fluid

import "gonum.org/v1/gonum/floats"

// workload is a FIFO server on the lattice: the distribution of its unfinished
// work, and for each visit a calendar of when its customers will begin service.
type workload struct {
	*ledger
	services services
	cells    pmf
	start    [][]float64
	waiting  []float64 // customers not yet in service, by visit
}

func newWorkload(book *ledger, s services) *workload {
	w := &workload{ledger: book, services: s, cells: pmf{1}, waiting: make([]float64, len(s.visits))}
	for range s.visits {
		w.start = append(w.start, make([]float64, book.steps))
	}
	return w
}

// loadBacklog queues the customers that are present at time 0.
func (w *workload) loadBacklog() {
	customers := floats.Sum(w.number)
	if customers == 0 {
		return
	}
	service := w.services.mixture(nil, w.services.laws, w.number)
	w.cells = w.services.mixture(nil, w.services.first, w.number)
	var starts, spare pmf
	for n := 1.0; n < customers && w.work.err == nil; n++ {
		starts = starts.plus(1, w.cells[1:], 0)
		w.cells, spare = spare.convolution(w.cells, service, w.work).trimmed(fineTail), w.cells
	}
	for slot, v := range w.services.visits {
		share := v.backlog / customers
		enter(w.leave[slot], 0, share, w.services.first[v.law][1:])
		enter(w.start[slot], 0, share, starts)
		w.waiting[slot] = v.backlog - share
	}
}

// book enters a visit's admitted customers, which begin service over the coming
// steps as customers times spread, and then begins the services due in this step.
func (w *workload) book(slot int, admitted, customers float64, spread pmf) {
	enter(w.start[slot], w.now, customers, spread)
	w.waiting[slot] += admitted - w.start[slot][w.now]
	w.work.spend(len(spread))
}

// serve books the departures of the customers that begin service in this step.
func (l *ledger) serve(slot int, admitted, started float64, service pmf) {
	enter(l.leave[slot], l.now, started, service)
	l.number[slot] += admitted - l.leave[slot][l.now]
}

// flow takes a step without a buffer limit.
func (w *workload) flow(k *kernel, arrivals []float64) {
	k.set(arrivals)
	w.cells = k.apply(w.cells.drained())
	for slot, customers := range arrivals {
		w.book(slot, customers, customers, k.found)
	}
}

// fifoEngine is the lattice for a FIFO station with no buffer limit.
type fifoEngine struct {
	*workload
	kernel  *kernel
	shadows []*shadow
	removed [][]float64 // by the shadows, for each visit and reporting time
	scratch pmf
}

func newFIFOEngine(book *ledger) *fifoEngine {
	s := newServices(book.station, book.step)
	book.lookahead = s.shortest()
	e := &fifoEngine{workload: newWorkload(book, s), kernel: newKernel(s, book.work, fifoTail), shadows: newShadows(book)}
	for slot := 0; len(e.shadows) > 0 && slot < len(s.visits); slot++ {
		e.removed = append(e.removed, make([]float64, len(s.visits[slot].number)))
	}
	e.loadBacklog()
	return e
}

func (e *fifoEngine) advance(arrivals []float64) {
	e.flow(e.kernel, arrivals)
	for slot, customers := range arrivals {
		e.serve(slot, customers, e.start[slot][e.now], e.services.of(slot))
	}
	for _, s := range e.shadows {
		s.advance(arrivals)
	}
}

func (e *fifoEngine) record(i int, weight float64) {
	wait := e.step * e.cells.meanWork()
	e.station.utilisation[i] += weight * (1 - e.cells[0])
	for slot, v := range e.station.visits {
		v.number[i] += weight * e.number[slot]
		v.wait[i] += weight * wait
	}
	if len(e.shadows) > 0 {
		e.correctSpacing(i, weight, wait)
	}
}

func (e *fifoEngine) finish(times []float64) { e.hastenDepartures(times) }
