package sim

import "math/bits"

// waitingRoom holds packets in numbered queues, each in order of arrival.
type waitingRoom struct {
	queues []ring[packet]
	// occupied has a bit set for each queue in which packets wait.
	occupied []uint64
	waiting  int
}

func newWaitingRoom(queues int) waitingRoom {
	w := waitingRoom{queues: make([]ring[packet], queues), occupied: make([]uint64, (queues+63)/64)}
	for i := range w.queues {
		w.queues[i] = newRing[packet]()
	}
	return w
}

func (w *waitingRoom) add(queue int32, p packet) {
	*w.queues[queue].push() = p
	w.occupied[queue>>6] |= 1 << (queue & 63)
	w.waiting++
}

// first returns the lowest queue that has a packet, in a room that is not empty.
func (w *waitingRoom) first() int {
	word := 0
	for w.occupied[word] == 0 {
		word++
	}
	return 64*word + bits.TrailingZeros64(w.occupied[word])
}

// firstFrom is first, with the queues in a ring that starts at the one given.
func (w *waitingRoom) firstFrom(queue int) int {
	mask := ^uint64(0) << (queue & 63)
	for word := queue >> 6; word < len(w.occupied); word, mask = word+1, ^uint64(0) {
		if set := w.occupied[word] & mask; set != 0 {
			return 64*word + bits.TrailingZeros64(set)
		}
	}
	return w.first()
}

func (w *waitingRoom) take(queue int) packet {
	q := &w.queues[queue]
	if q.len() == 1 {
		w.occupied[queue>>6] &^= 1 << (queue & 63)
	}
	w.waiting--
	return q.pop()
}

func (w *waitingRoom) clear() {
	for i := range w.queues {
		w.queues[i].clear()
	}
	clear(w.occupied)
	w.waiting = 0
}
