package sim

// agenda is a binary heap of items, from which the earliest is taken first, and
// of those that tie the one that was added first. Package container/heap would
// allocate for every item.
type agenda[T any] struct {
	entries []entry[T]
	added   uint64
}

type entry[T any] struct {
	at    tick
	order uint64
	item  T
}

func (e *entry[T]) before(other *entry[T]) bool {
	return e.at < other.at || e.at == other.at && e.order < other.order
}

func (a *agenda[T]) len() int { return len(a.entries) }
func (a *agenda[T]) clear()   { a.entries = a.entries[:0] }

// due returns the time of the earliest item, or never.
func (a *agenda[T]) due() tick {
	if len(a.entries) == 0 {
		return never
	}
	return a.entries[0].at
}

func (a *agenda[T]) add(at tick, item T) {
	a.added++
	added, i := entry[T]{at, a.added, item}, len(a.entries)
	a.entries = append(a.entries, added)
	for ; i > 0 && at < a.entries[(i-1)/2].at; i = (i - 1) / 2 {
		a.entries[i] = a.entries[(i-1)/2]
	}
	a.entries[i] = added
}

// take removes the earliest item from an agenda that is not empty.
func (a *agenda[T]) take() T {
	heap, n := a.entries, len(a.entries)-1
	item, i := heap[0].item, 0
	for child := 1; child < n; i, child = child, 2*child+1 {
		if child+1 < n && heap[child+1].before(&heap[child]) {
			child++
		}
		if heap[n].before(&heap[child]) {
			break
		}
		heap[i] = heap[child]
	}
	heap[i], a.entries = heap[n], heap[:n]
	return item
}
