package fluid

import (
	"fmt"
	"math"

	"github.com/teletraffic/teletraffic/internal/check"
)

// Validate requires a finite constant >= 0.
func (c Constant) Validate() error { return rateFault(c) }

// Validate reports the first fault in the rate's fields.
func (s Sinusoid) Validate() error { return rateFault(s) }

// Validate reports the first fault in the rate's fields.
func (s Steps) Validate() error { return rateFault(s) }

// Validate reports the first fault in the rate's fields.
func (l Linear) Validate() error { return rateFault(l) }

// Validate reports the first fault in the rate's fields. It does not call F.
func (f Func) Validate() error { return rateFault(f) }

func rateFault(rate Rate) error {
	c := check.New(pkg)
	validateRate(c, "", rate)
	return c.Err()
}

func validateRate(c *check.Checker, prefix string, rate Rate) {
	switch r := rate.(type) {
	case Constant:
		c.NonNegative("Rate", float64(r))
	case Sinusoid:
		c.NonNegative(prefix+"Mean", r.Mean)
		c.Between(prefix+"Amplitude", r.Amplitude, -r.Mean, r.Mean)
		c.Positive(prefix+"Period", r.Period)
		c.Finite(prefix+"Phase", r.Phase)
	case Steps:
		validatePoints(c, prefix, r.Times, r.Values)
	case Linear:
		validatePoints(c, prefix, r.Times, r.Values)
	case Func:
		if r.F == nil {
			c.Fail(prefix+"F", "nil", "a function")
		}
		validateTimes(c, prefix+"Breaks", r.Breaks)
	default:
		c.Fail("Rate", fmt.Sprintf("%T", rate), "a Constant, Sinusoid, Steps, Linear or Func")
	}
}

func validatePoints(c *check.Checker, prefix string, times, values []float64) {
	c.AtLeast("len("+prefix+"Times)", len(times), 1)
	c.That(len(values) == len(times), "len("+prefix+"Values)", float64(len(values)), "one for each of Times")
	validateTimes(c, prefix+"Times", times)
	for i, value := range values {
		if !(value >= 0 && value <= math.MaxFloat64) {
			c.NonNegative(fmt.Sprintf("%sValues[%d]", prefix, i), value)
			return
		}
	}
}

func validateTimes(c *check.Checker, field string, times []float64) {
	for i, t := range times {
		if !(t >= 0 && t <= math.MaxFloat64) || i > 0 && t <= times[i-1] {
			c.That(false, fmt.Sprintf("%s[%d]", field, i), t, "finite, >= 0 and later than the one before")
			return
		}
	}
}
