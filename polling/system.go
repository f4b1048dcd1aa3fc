package polling

import (
	"math"
	"strconv"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
)

// Limits on the input. Those on times keep third moments in range.
const (
	maxQueues    = 1024
	shortestTime = 1e-30
	longestTime  = 1e30
	maxSCV       = 1e12
)

// System is one server that visits its queues in turn, and never rests: with
// nothing to serve it goes on switching from each queue to the next.
type System struct {
	// Queues lists from 1 to 1024 queues in the order of the visits. The first
	// follows the last.
	Queues []Queue
	// Method chooses the analysis. The zero value is the most accurate.
	Method Method
}

var _ teletraffic.Model[Result] = System{}

// Queue is a first-come, first-served queue with unlimited room. Times may be
// in any one unit. Only the mean and the SCV (at most 1e12) of each
// distribution count.
type Queue struct {
	// Name labels the queue in results, warnings and errors. It is optional.
	Name string
	// Arrivals is the gap between arrivals; gaps are independent. An idle queue
	// has teletraffic.Poisson(0), and still costs the server its Switchover.
	Arrivals teletraffic.Dist
	// Service is the time to serve one customer, with a mean from 1e-30 to 1e30.
	Service teletraffic.Dist
	// Switchover is the time from the end of a visit to this queue to the start
	// of the visit to the next, with a mean of at most 1e30. It is spent even
	// if the visit served nobody. For none, give teletraffic.Constant(0).
	Switchover teletraffic.Dist
	// Discipline says when a visit ends. The default is Limited.
	Discipline Discipline
	// Limit is the most customers that one visit to a Limited queue serves. The
	// default is 1. It must be left 0 under the other disciplines.
	Limit int
}

// Discipline is the rule that ends a visit to a queue.
type Discipline string

const (
	// Limited serves until the queue is empty or [Queue.Limit] customers have
	// been served, including any who came during the visit.
	Limited Discipline = ""
	// Gated serves just the customers who were there when the visit began.
	Gated Discipline = "gated"
	// Exhaustive serves until the queue is empty.
	Exhaustive Discipline = "exhaustive"
)

// limit returns the most customers that a visit can serve.
func (q Queue) limit() float64 {
	if q.Discipline != Limited {
		return math.Inf(1)
	}
	return float64(max(q.Limit, 1))
}

// Validate reports the first fault in the fields of s, or a Method that does
// not cover its disciplines. Overload is no fault; see [System.Stability].
func (s System) Validate() error {
	c := check.New("polling")
	if len(s.Queues) == 0 {
		c.Fail("Queues", "empty", "at least one queue")
	}
	c.Limit("queues", float64(len(s.Queues)), maxQueues)
	for i, q := range s.Queues {
		c.At("Queues", i, q.Name)
		q.validate(c)
	}
	if c.Err() == nil {
		s.validateMethod(c)
	}
	return c.Err()
}

func (q Queue) validate(c *check.Checker) {
	c.Dist("Arrivals", q.Arrivals)
	c.That(q.Arrivals.Mean() > 0, "Arrivals mean", q.Arrivals.Mean(), "> 0")
	c.Finite("Arrivals rate", q.Arrivals.Rate())
	c.Between("Arrivals SCV", q.Arrivals.SCV(), 0, maxSCV)
	c.PositiveDist("Service", q.Service)
	c.Between("Service mean", q.Service.Mean(), shortestTime, longestTime)
	c.Between("Service SCV", q.Service.SCV(), 0, maxSCV)
	c.Dist("Switchover", q.Switchover)
	c.Between("Switchover mean", q.Switchover.Mean(), 0, longestTime)
	c.Between("Switchover SCV", q.Switchover.SCV(), 0, maxSCV)
	switch q.Discipline {
	case Limited:
		c.AtLeast("Limit", q.Limit, 0)
	case Gated, Exhaustive:
		c.That(q.Limit == 0, "Limit", float64(q.Limit), "0 unless the Discipline is Limited")
	default:
		c.Fail("Discipline", strconv.Quote(string(q.Discipline)), "Limited, Gated or Exhaustive")
	}
}

func (s System) place(i int) string { return check.Place("Queues", i, s.Queues[i].Name) }
