package fluid

import (
	"math"
	"slices"
)

// report gathers the solvers' curves at the reporting times.
type report struct {
	*layout
	picks []int // the reporting times, as indices of layout.times
}

func (l *layout) result() Result {
	res := Result{Times: slices.Clone(l.Times), Method: Uniformization, Exact: true}
	if len(res.Times) == 0 {
		res.Times = evenTimes(l.horizon)
	}
	r := report{l, make([]int, len(res.Times))}
	for i, t := range res.Times {
		r.picks[i] = reached(l.times, t) - 1
	}
	for _, s := range l.stations {
		s.tidy()
		res.Exact = res.Exact && s.exact()
		if s.method != Uniformization && res.Method != SharmaTipper {
			res.Method = s.method
		}
		res.Warnings = append(res.Warnings, s.warnings(l.Method)...)
	}
	for _, s := range l.all {
		if len(s.visits) == 0 {
			s.method = res.Method
		}
		res.Nodes = append(res.Nodes, r.node(s))
	}
	for i, route := range l.routes {
		res.Flows = append(res.Flows, r.flow(l.Flows[i].Name, route))
	}
	return res
}

// tidy removes the rounding errors that take a curve out of its range.
func (s *station) tidy() {
	for i := range s.loss {
		s.loss[i] = min(1, max(0, s.loss[i]))
		s.utilisation[i] = min(1, max(0, s.utilisation[i]))
	}
	for _, v := range s.visits {
		lost := 0.0
		for i := range v.number {
			lost = max(lost, v.lost[i])
			v.number[i], v.wait[i], v.throughput[i], v.lost[i] = max(0, v.number[i]), max(0, v.wait[i]), max(0, v.throughput[i]), lost
		}
	}
}

func (r report) zeros() []float64 { return make([]float64, len(r.picks)) }

// add adds a curve's values at the reporting times to sum, and returns sum.
func (r report) add(sum, curve []float64) []float64 {
	for i, pick := range r.picks {
		sum[i] += curve[pick]
	}
	return sum
}

func (r report) pick(curve []float64) []float64 { return r.add(r.zeros(), curve) }

func (r report) node(s *station) NodeResult {
	res := NodeResult{
		Name: s.Name, Method: s.method, Step: s.step, Utilisation: r.pick(s.utilisation), Loss: r.pick(s.loss),
		MeanCustomers: r.zeros(), Throughput: r.zeros(), Lost: r.zeros(), MeanWait: r.zeros(),
	}
	for _, v := range s.visits {
		r.add(res.MeanCustomers, v.number)
		r.add(res.Throughput, v.throughput)
		r.add(res.Lost, v.lost)
		for i, pick := range r.picks {
			res.MeanWait[i] = max(res.MeanWait[i], v.wait[pick])
		}
	}
	return res
}

func (r report) flow(name string, route []*visit) FlowResult {
	res := FlowResult{
		Name: name, MeanSojourn: r.zeros(), Loss: r.zeros(), Lost: r.zeros(),
		Throughput: r.pick(route[len(route)-1].throughput),
	}
	for _, v := range route {
		res.Hops = append(res.Hops, HopResult{
			Node: v.station.index, MeanCustomers: r.pick(v.number), Throughput: r.pick(v.throughput),
			Lost: r.pick(v.lost), MeanWait: r.pick(v.wait),
		})
		r.add(res.Lost, v.lost)
		for i, pick := range r.picks {
			arrival := r.times[pick] + res.MeanSojourn[i] + v.delay
			if v.station.BufferCustomers > 0 {
				res.Loss[i] += (1 - res.Loss[i]) * min(1, r.at(v.station.loss, pick, arrival))
			}
			res.MeanSojourn[i] += v.delay + r.at(v.wait, pick, arrival) + v.mean
		}
	}
	return res
}

// at interpolates a curve at a time t no earlier than r.times[first].
func (r report) at(curve []float64, first int, t float64) float64 {
	end := min(first+2, len(curve)) // t is seldom much later
	if t > r.times[end-1] {
		end = len(curve)
	}
	if value := (Linear{Times: r.times[first:end], Values: curve[first:end]}).At(t); !math.IsNaN(value) {
		return value
	}
	return math.Inf(1) // an infinite wait met a weight that rounded to 0
}
