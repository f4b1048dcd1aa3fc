package polling

import (
	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/infjson"
)

// Stability says which queues of a [System] keep up, and how the server's time
// is shared. It depends on mean rates and mean times alone, and is exact but
// for [QueueStability.MeanFullCycle].
type Stability struct {
	// Queues follows the order of [System.Queues].
	Queues []QueueStability
	// Load is the sum of the queues' loads. It leaves out switchovers, so a
	// queue can be overloaded while it is below 1.
	Load float64
	// MeanCycle is the mean time between the starts of two visits to a queue,
	// the same for all. It is 0 if no queue is overloaded and switching takes
	// no time.
	MeanCycle float64
	// Overloaded reports whether any queue is.
	Overloaded bool
}

// QueueStability is the part of [Stability] about one queue.
type QueueStability struct {
	_ [0]func()
	// Name is [Queue.Name].
	Name string
	// Load is the arrival rate times the mean service time.
	Load float64
	// Stress is the share of the server's time that would be taken, by all
	// queues and switchovers, if it came just often enough for this queue. It
	// is proportional to the traffic: multiply every arrival rate by 1/Stress
	// and the queue is overloaded. For a gated or exhaustive queue it is the sum
	// of the loads of all such queues.
	Stress float64
	// Overloaded reports whether the queue grows without bound: whether Stress
	// is 1 or more, to within 1e-12.
	Overloaded bool
	// Throughput is the customers served per unit time: the arrival rate, or
	// Limit per cycle if the queue is overloaded.
	Throughput float64
	// MeanVisit is the mean time spent serving the queue in one cycle.
	MeanVisit float64
	// MeanFullCycle is Kuehn's estimate of the mean length of a cycle in which
	// the queue is served up to its Limit. With a Limit of 1 it is the service
	// time as the queue sees it. It is 0 for a gated or exhaustive queue.
	MeanFullCycle float64
}

// MarshalJSON writes an infinity as the string "+Inf".
func (s Stability) MarshalJSON() ([]byte, error) { return infjson.Marshal(s) }

// MarshalJSON writes an infinity as the string "+Inf".
func (q QueueStability) MarshalJSON() ([]byte, error) { return infjson.Marshal(q) }

// Stability validates s and finds its throughputs and cycle times, without the
// cost of the waits. Unlike [System.Solve] it answers even if every queue is
// overloaded. It returns a [teletraffic.UnstableError] only if the gated and
// exhaustive queues alone have a load of 1 or more, when cycles grow for ever.
func (s System) Stability() (Stability, error) {
	if err := s.Validate(); err != nil {
		return Stability{}, err
	}
	return s.stability(s.stations())
}

func (s System) stability(all []station) (Stability, error) {
	result := Stability{Queues: make([]QueueStability, len(all))}
	fixedTime, spare := 0.0, 1.0 // in each cycle; share of time left by the stable queues
	for i := range all {
		station, q := &all[i], &result.Queues[i]
		q.Name, q.Load, q.Stress = s.Queues[i].Name, station.load(), stress(all, i)
		q.Overloaded = overloaded(q.Stress)
		result.Load += q.Load
		fixedTime += station.switchover
		switch {
		case !q.Overloaded:
			spare -= q.Load
		case station.limited():
			result.Overloaded = true
			fixedTime += station.limit * station.service
		default:
			return Stability{}, s.unstable(i, q.Stress)
		}
	}
	result.MeanCycle = fixedTime / spare
	for i := range all {
		station, q := &all[i], &result.Queues[i]
		q.Throughput = station.rate
		if q.Overloaded {
			q.Throughput = min(station.rate, station.limit/result.MeanCycle)
			q.MeanFullCycle = result.MeanCycle
		} else if station.limited() {
			q.MeanFullCycle = (fixedTime + station.limit*station.service) / (spare + q.Load)
		}
		q.MeanVisit = q.Throughput * station.service * result.MeanCycle
	}
	return result, nil
}

// stress returns [QueueStability.Stress] for all[i].
func stress(all []station, i int) float64 {
	visitRate := all[i].visitRate()
	sum := 0.0
	for j := range all {
		s := &all[j]
		served := s.rate
		if s.limited() && s.limit*visitRate < served {
			served = s.limit * visitRate
		}
		sum += served*s.service + visitRate*s.switchover
	}
	return sum
}

// overloaded leaves a margin for rounding, so that ten loads of 0.1 make 1.
func overloaded(stress float64) bool { return stress >= 1-1e-12 }

func (s System) unstable(i int, stress float64) error {
	return &teletraffic.UnstableError{Package: "polling", Place: s.place(i), Load: stress}
}
