package sim

// ring is a first-in, first-out queue that grows as needed.
type ring[T any] struct {
	items      []T // the length is a power of two
	head, tail uint
}

func newRing[T any]() ring[T] { return ring[T]{items: make([]T, 2)} }

func (r *ring[T]) len() int { return int(r.tail - r.head) }
func (r *ring[T]) clear()   { r.head = r.tail }

// front returns the oldest item of a ring that is not empty.
func (r *ring[T]) front() *T { return &r.items[r.head&uint(len(r.items)-1)] }

func (r *ring[T]) pop() T {
	item := *r.front()
	r.head++
	return item
}

// push adds an item for the caller to fill in.
func (r *ring[T]) push() *T {
	if r.tail-r.head == uint(len(r.items)) {
		// With two copies end to end, every index still finds its item.
		r.items = append(r.items, r.items...)
	}
	r.tail++
	return &r.items[(r.tail-1)&uint(len(r.items)-1)]
}
