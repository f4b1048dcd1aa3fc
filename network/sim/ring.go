package sim

// ring is a first-in, first-out queue that grows as needed. Its zero value is
// empty.
type ring[T any] struct {
	items      []T // the length is 0 or a power of two
	head, tail uint
}

func (r *ring[T]) len() int { return int(r.tail - r.head) }
func (r *ring[T]) clear()   { r.head = r.tail }

// front returns the oldest item of a ring that is not empty.
func (r *ring[T]) front() *T { return &r.items[r.head&uint(len(r.items)-1)] }

func (r *ring[T]) pop() T {
	item := *r.front()
	r.head++
	return item
}

func (r *ring[T]) push(item T) {
	if r.len() == len(r.items) {
		r.grow()
	}
	r.items[r.tail&uint(len(r.items)-1)] = item
	r.tail++
}

func (r *ring[T]) grow() {
	items := make([]T, max(8, 2*len(r.items)))
	n := r.len()
	for i := range n {
		items[i] = r.pop()
	}
	*r = ring[T]{items: items, tail: uint(n)}
}
