package sim

import "math/bits"

// event is the time at which a slot of a calendar is next due.
type event struct {
	at   tick
	slot int
}

// calendar finds the earliest of a fixed set of slots, the lowest on a tie. It
// is a tournament tree: unlike a heap, it is updated along a path known in
// advance, with no branch to mispredict. Node i has children 2i and 2i+1.
type calendar []event

func newCalendar(slots int) calendar {
	return make(calendar, 2<<bits.Len(uint(max(slots, 1)-1)))
}

// clear makes every slot idle.
func (c calendar) clear() {
	for i := range c {
		c[i] = event{at: never}
	}
}

func (c calendar) first() event { return c[1] }

func (c calendar) set(slot int, at tick) {
	i := len(c)/2 + slot
	c[i] = event{at, slot}
	for i > 1 {
		rival := c[i^1]
		if rival.at-tick(i&1) < at { // a rival on the left wins a tie
			at, slot = rival.at, rival.slot
		}
		i >>= 1
		c[i] = event{at, slot}
	}
}
