package fluid

// cohorts decides whose customers begin service in a queue that several visits
// share, when an engine knows only how many do: those that came first, taking
// mean numbers for real ones. That is exact while the mix of visits is steady.
type cohorts struct {
	slots   []int     // the visits, in the station's numbering
	weights []float64 // how much a customer of each counts for in take
	queue   []float64 // the waiting customers, by step of arrival and then by visit
	owed    float64   // what take was asked for and could not yet give
}

// join adds a step's arrivals, given for all the station's visits.
func (c *cohorts) join(arrivals []float64, admitted float64) {
	for _, slot := range c.slots {
		c.queue = append(c.queue, admitted*arrivals[slot])
	}
}

// take removes an amount from the head of the queue, and adds the customers of each
// visit to started.
func (c *cohorts) take(amount float64, started []float64) {
	c.owed += amount
	for n := len(c.slots); c.owed > 0 && len(c.queue) > 0; c.queue = c.queue[n:] {
		size := 0.0
		for i, customers := range c.queue[:n] {
			size += customers * c.weights[i]
		}
		share := 1.0
		if size > c.owed {
			share = c.owed / size
		}
		for i, slot := range c.slots {
			started[slot] += share * c.queue[i]
			c.queue[i] *= 1 - share
		}
		if c.owed = max(0, c.owed-size); share < 1 {
			return
		}
	}
}
