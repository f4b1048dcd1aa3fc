package fluid

// history remembers the recent outflows that are still on their way to another
// node. Within a step each is a parabola with the right area, so that no customers
// are gained or lost in flight.
type history struct {
	width  int       // outflows remembered
	reach  float64   // the longest delay
	bounds []float64 // of the steps
	pieces []piece   // by step, then by outflow
	recent []int     // by outflow: the step last read, near which the next read falls
}

// piece is an outflow during one step.
type piece struct{ first, mean, last float64 }

// add remembers a step that ends at end, and forgets those out of reach.
func (h *history) add(end float64, pieces []piece) {
	h.bounds, h.pieces = append(h.bounds, end), append(h.pieces, pieces...)
	if stale := reached(h.bounds, end-h.reach) - 2; stale > len(h.bounds)/2 {
		h.bounds = append(h.bounds[:0], h.bounds[stale:]...)
		h.pieces = append(h.pieces[:0], h.pieces[stale*h.width:]...)
		for i := range h.recent {
			h.recent[i] = max(0, h.recent[i]-stale)
		}
	}
}

// at returns an outflow at a past time. Before time 0 it is 0.
func (h *history) at(outflow int, t float64) float64 {
	if t < h.bounds[0] || len(h.bounds) == 1 {
		return 0
	}
	step := h.recent[outflow]
	for step > 0 && t < h.bounds[step] {
		step--
	}
	for step+2 < len(h.bounds) && t >= h.bounds[step+1] {
		step++
	}
	h.recent[outflow] = step
	p := h.pieces[step*h.width+outflow]
	share := min(1, (t-h.bounds[step])/(h.bounds[step+1]-h.bounds[step]))
	bulge := 6*p.mean - 3*(p.first+p.last)
	return max(0, p.first+share*(p.last-p.first+bulge*(1-share)))
}
