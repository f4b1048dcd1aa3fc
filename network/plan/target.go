package plan

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/infjson"
	"github.com/teletraffic/teletraffic/network"
)

const packageName = "plan"

// Target is the service that a circuit must get, from end to end. A limit left
// at zero does not apply. Whatever its Target, a circuit whose packets queue
// without bound misses it, and so does one that crosses an overloaded link with
// no limit on its Loss.
type Target struct {
	_ [0]func()

	// MeanDelaySeconds limits the mean delay, propagation included.
	MeanDelaySeconds float64
	// TailDelaySeconds limits a percentile of the delay: at most the share Tail
	// of the packets that get through may take longer.
	TailDelaySeconds float64
	// Tail is below 1. The default is 0.01, which makes TailDelaySeconds a
	// limit on the 99% point.
	Tail float64
	// Loss limits the share of packets that do not get through. It is below 1.
	Loss float64
}

const defaultTail = 0.01

func (t Target) tail() float64 { return cmp.Or(t.Tail, defaultTail) }

// validate checks the target held in the named field.
func (t Target) validate(c *check.Checker, field string) {
	if field != "" {
		field += "."
	}
	c.NonNegative(field+"MeanDelaySeconds", t.MeanDelaySeconds)
	c.NonNegative(field+"TailDelaySeconds", t.TailDelaySeconds)
	c.That(t.Tail >= 0 && t.Tail < 1, field+"Tail", t.Tail, ">= 0 and < 1")
	c.That(t.Tail == 0 || t.TailDelaySeconds != 0, field+"TailDelaySeconds", 0, "> 0, since Tail is set")
	c.That(t.Loss >= 0 && t.Loss < 1, field+"Loss", t.Loss, ">= 0 and < 1")
}

// Measure names one of the things that a [Target] limits. More may be added.
type Measure string

const (
	// MeanDelay is limited by [Target.MeanDelaySeconds].
	MeanDelay Measure = "mean-delay"
	// TailDelay is limited by [Target.TailDelaySeconds].
	TailDelay Measure = "tail-delay"
	// Loss is limited by [Target.Loss].
	Loss Measure = "loss"
	// Load is that of the busiest link or switch on the route. It is reported for
	// a circuit that meets an overload, or that would pass [Speeds.MaxLoad].
	Load Measure = "load"
)

// Miss is a circuit that does not meet its target.
type Miss struct {
	_ [0]func()

	// Circuit is an index into the network's Circuits, and Name its label.
	Circuit int
	Name    string
	// Measure is what the circuit misses by the greatest factor.
	Measure Measure
	// Value and Limit are what it gets and what it should: in seconds for a
	// delay, and otherwise shares. Limit is after any [Design.Margin].
	Value, Limit float64
	// Link is an index into the network's Links: the hop that adds most to
	// Value, propagation aside.
	Link int
	// Switch names the node before Link if its [network.Switch] is more to blame
	// than the link itself, and is otherwise empty.
	Switch string
}

// String says on one line what is missed.
func (m Miss) String() string {
	measure, unit := strings.ReplaceAll(string(m.Measure), "-", " "), ""
	if m.Measure == MeanDelay || m.Measure == TailDelay {
		unit = " s"
	}
	return fmt.Sprintf("%s: %s is %.4g%s, limit %.4g%s", check.Place("Circuits", m.Circuit, m.Name), measure, m.Value, unit, m.Limit, unit)
}

// MarshalJSON writes an infinite Value as the string "+Inf".
func (m Miss) MarshalJSON() ([]byte, error) { return infjson.Marshal(m) }

// met reports whether a circuit meets the target.
func (t Target) met(c network.CircuitResult) bool {
	return !c.Overloaded &&
		(t.MeanDelaySeconds == 0 || c.DelaySeconds.Mean() <= t.MeanDelaySeconds) &&
		(t.Loss == 0 || c.Loss <= t.Loss) &&
		(t.TailDelaySeconds == 0 || c.DelaySeconds.Survival(t.TailDelaySeconds) <= t.tail())
}

// limited lists the measures that a Target has a field for.
var limited = [...]Measure{MeanDelay, TailDelay, Loss}

// limit returns the target's limit on a measure, or 0 if it has none.
func (t Target) limit(m Measure) float64 {
	switch m {
	case MeanDelay:
		return t.MeanDelaySeconds
	case TailDelay:
		return t.TailDelaySeconds
	}
	return t.Loss
}

// value returns what a circuit gets of a measure.
func (t Target) value(m Measure, c *network.CircuitResult) float64 {
	switch m {
	case MeanDelay:
		return c.DelaySeconds.Mean()
	case TailDelay:
		return c.DelaySeconds.InverseSurvival(t.tail())
	}
	return c.Loss
}
