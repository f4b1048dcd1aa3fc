package fabric

import (
	"math"

	"github.com/teletraffic/teletraffic/network/internal/spitzer"
	"github.com/teletraffic/teletraffic/network/internal/waitlaw"
)

// add adds a wait at a stage of the given kind.
func (w *Waits) add(k kind, seconds float64) {
	switch k {
	case input:
		w.Input += seconds
	case turn, bus:
		w.Bus += seconds
	case output:
		w.Output += seconds
	}
}

// FromMoments returns the wait that is zero, or else gamma distributed, with the
// given chance of waiting, mean and variance.
func FromMoments(chance, mean, variance float64) waitlaw.Wait {
	switch {
	case math.IsInf(mean, 1):
		return waitlaw.Wait{Chance: 1, Mean: mean}
	case !(mean > 0 && chance > 0):
		return waitlaw.Wait{}
	}
	second := max(0, variance) + mean*mean
	return waitlaw.FromRaw(chance, mean, second, second*max(second/mean, 2*second/mean-mean/chance))
}

// SetWaits completes a solution from [Model.Throughput] with the wait of each
// flow at each link of its route. The waits are taken as independent, and the
// same for frames of all lengths.
func (s *Solution) SetWaits(m spitzer.Model, waitAt func(flow, hop int) waitlaw.Wait) {
	sent, waiting := make([]float64, len(m.Links)), make([]float64, len(m.Links))
	for f, flow := range m.Flows {
		state, rate := &s.Flows[f], flow.Sources*flow.Rate
		var total waitlaw.Wait
		for k, j := range flow.Route {
			wait := waitAt(f, k)
			state.Hops[k].Wait, total = wait.Mean, total.Plus(wait)
			if rate *= 1 - state.Hops[k].Loss; rate > 0 {
				sent[j], waiting[j] = sent[j]+rate, waiting[j]+rate*wait.Mean
				s.Links[j].BacklogBits += rate * wait.Mean * flow.Lengths.Moments[0]
			}
		}
		state.Unbounded = math.IsInf(total.Mean, 1)
		for l := range state.ByLength {
			state.ByLength[l].Wait = total
		}
	}
	for j := range s.Links {
		if sent[j] > 0 {
			s.Links[j].Wait = waiting[j] / sent[j]
			s.Links[j].BacklogPackets += waiting[j]
		}
	}
}
