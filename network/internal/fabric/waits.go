package fabric

import (
	"math"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network/internal/spitzer"
	"github.com/teletraffic/teletraffic/network/internal/waitlaw"
	"github.com/teletraffic/teletraffic/qna"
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

// Endless returns the wait in a queue that grows without bound.
func Endless() waitlaw.Wait { return waitlaw.Wait{Chance: 1, Mean: math.Inf(1)} }

// FromMoments returns the wait that is zero, or else gamma distributed, with the
// given chance of waiting, mean and variance.
func FromMoments(chance, mean, variance float64) waitlaw.Wait {
	switch {
	case math.IsInf(mean, 1):
		return Endless()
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

// sized returns a wait from its chance, its mean and its size, which is its second
// moment over its mean. Its tail is a little heavier than an exponential's.
func sized(chance, mean, size float64) waitlaw.Wait {
	if !(mean > 0) {
		return waitlaw.Wait{}
	}
	size = max(size, 4*mean/3)
	return waitlaw.FromRaw(min(1, chance), mean, mean*size, 1.6*mean*size*size)
}

func sizeOf(h spitzer.Hop) float64 {
	if h.Wait > 0 {
		return h.Wait + h.Variance/h.Wait
	}
	return 0
}

// uniform returns a wait that is spread evenly up to the given seconds.
func uniform(seconds float64) waitlaw.Wait {
	if seconds == 0 {
		return waitlaw.Wait{}
	}
	return waitlaw.Wait{Chance: 1, Mean: seconds / 2, Variance: seconds * seconds / 12}
}

// poissonWait returns the mean wait of Poisson frames at a single server, given
// the mean and the SCV of the time that one takes. It is +Inf under overload.
func poissonWait(load, seconds, scv float64) float64 {
	queue, err := qna.SingleQueue(gaps(load, 1), teletraffic.Moments(1, scv), 1)
	if err != nil { // the arguments are within its limits, so it is unstable
		return math.Inf(1)
	}
	return seconds * queue.Wait.Mean()
}
