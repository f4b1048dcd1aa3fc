package fluid

import "math"

// overtaking keeps, for a priority station under the fluid equations, the load
// that overtakes each level through time. The wait of an arrival ends when the
// servers have cleared the work ahead of it and all that overtakes it.
type overtaking struct {
	station *station
	starts  []float64 // of the steps
	end     float64
	ramps   [][]ramp // by level, then by step
}

// ramp is a load that changes steadily during a step.
type ramp struct{ first, last float64 }

func newOvertaking(s *station) *overtaking {
	return &overtaking{station: s, ramps: make([][]ramp, s.levels)}
}

// add notes a step, with each visit's mean and final rate of admission in it.
func (o *overtaking) add(start, end float64, mean, final []float64) {
	if o.station.levels == 1 {
		return
	}
	o.starts, o.end = append(o.starts, start), end
	for level := 1; level < len(o.ramps); level++ {
		var r ramp
		for i, v := range o.station.visits {
			if v.level < level {
				r.first += (2*mean[i] - final[i]) * v.mean / o.station.servers
				r.last += final[i] * v.mean / o.station.servers
			}
		}
		o.ramps[level] = append(o.ramps[level], r)
	}
}

// finish turns the work ahead of arrivals at the given times into their waits.
func (o *overtaking) finish(times []float64, work *effort) {
	for _, v := range o.station.visits {
		for i := 0; v.level > 0 && i < len(times) && work.err == nil; i++ {
			v.wait[i] = o.wait(o.ramps[v.level], times[i], v.wait[i], work)
		}
	}
}

func (o *overtaking) wait(ramps []ramp, arrival, ahead float64, work *effort) float64 {
	if ahead <= 0 {
		return 0
	}
	now := arrival
	for n := max(0, reached(o.starts, arrival)-1); n < len(ramps); n++ {
		work.spend(20)
		end := o.end
		if n+1 < len(ramps) {
			end = o.starts[n+1]
		}
		r, span := ramps[n], end-now
		spare := 1 - r.last + (r.last-r.first)*span/(end-o.starts[n])
		// After a share f of the span, linear*f + square*f*f of the work is cleared.
		linear, square := spare*span, (1-r.last-spare)*span/2
		if root := linear + math.Sqrt(linear*linear+4*square*ahead); root > 0 && 2*ahead <= root {
			return now - arrival + span*2*ahead/root
		}
		ahead, now = max(0, ahead-linear-square), end
	}
	if spare := 1 - ramps[len(ramps)-1].last; spare > 0 {
		return now - arrival + ahead/spare
	}
	return math.Inf(1)
}
