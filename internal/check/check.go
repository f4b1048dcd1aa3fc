// Package check validates the fields of a model, so that every package words
// its refusals alike.
package check

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/teletraffic/teletraffic"
)

// Checker keeps the first fault that it is shown. It formats nothing until
// there is one, so checking a large valid model allocates nothing.
type Checker struct {
	pkg   string
	list  string
	index int
	name  string
	err   error
}

// New returns a Checker that reports faults in the name of package pkg.
func New(pkg string) *Checker { return &Checker{pkg: pkg} }

// At places the checks that follow in an element of a list; see [Place]. An
// empty list returns to the top level of the model.
func (c *Checker) At(list string, index int, name string) {
	c.list, c.index, c.name = list, index, name
}

// Place names an element of a list, as in `Links[3] "A-B"`. The name is optional.
func Place(list string, index int, name string) string {
	switch {
	case list == "":
		return ""
	case name == "":
		return fmt.Sprintf("%s[%d]", list, index)
	}
	return fmt.Sprintf("%s[%d] %q", list, index, name)
}

// Err returns the first fault, or nil.
func (c *Checker) Err() error { return c.err }

// Fail records that field is got where want was wanted.
func (c *Checker) Fail(field, got, want string) {
	if c.err == nil {
		c.err = &teletraffic.InvalidError{
			Package: c.pkg, Place: Place(c.list, c.index, c.name), Field: field, Got: got, Want: want,
		}
	}
}

// That records a fault in a numeric field unless ok.
func (c *Checker) That(ok bool, field string, got float64, want string) {
	if !ok {
		c.Fail(field, strconv.FormatFloat(got, 'g', -1, 64), want)
	}
}

// Finite requires a number that is neither NaN nor infinite.
func (c *Checker) Finite(field string, x float64) {
	c.That(math.Abs(x) <= math.MaxFloat64, field, x, "a finite number")
}

// Positive requires a finite x > 0.
func (c *Checker) Positive(field string, x float64) {
	c.Finite(field, x)
	c.That(x > 0, field, x, "> 0")
}

// NonNegative requires a finite x >= 0.
func (c *Checker) NonNegative(field string, x float64) {
	c.Finite(field, x)
	c.That(x >= 0, field, x, ">= 0")
}

// Between requires lo <= x <= hi.
func (c *Checker) Between(field string, x, lo, hi float64) {
	if !(x >= lo && x <= hi) {
		c.That(false, field, x, fmt.Sprintf("from %g to %g", lo, hi))
	}
}

// AtLeast requires n >= least.
func (c *Checker) AtLeast(field string, n, least int) {
	if n < least {
		c.Fail(field, strconv.Itoa(n), ">= "+strconv.Itoa(least))
	}
}

// Dist requires a valid distribution. Its mean may be 0 or +Inf.
func (c *Checker) Dist(field string, d teletraffic.Dist) {
	fault, failed := errors.AsType[*teletraffic.InvalidError](d.Validate())
	if !failed {
		return
	}
	if !d.IsZero() {
		field += ": " + fault.Field
	}
	c.Fail(field, fault.Got, fault.Want)
}

// Nested records the fault, if any, that a field's own Validate found.
func (c *Checker) Nested(field string, err error) {
	if fault, invalid := errors.AsType[*teletraffic.InvalidError](err); invalid {
		c.Fail(field+": "+fault.Field, fault.Got, fault.Want)
	} else if c.err == nil {
		c.err = err
	}
}

// PositiveDist requires a valid distribution with a finite mean > 0.
func (c *Checker) PositiveDist(field string, d teletraffic.Dist) {
	c.Dist(field, d)
	if mean := d.Mean(); !(mean > 0 && mean <= math.MaxFloat64) {
		c.That(false, field+" mean", mean, "finite and > 0")
	}
}

// Limit records a [teletraffic.TooLargeError] if size is past limit.
func (c *Checker) Limit(what string, size, limit float64) {
	if c.err == nil && !(size <= limit) {
		c.err = &teletraffic.TooLargeError{Package: c.pkg, What: what, Size: size, Limit: limit}
	}
}

// IsExponential reports whether d is exponential, however it was made. The
// gaps of a Poisson stream of rate 0 are.
func IsExponential(d teletraffic.Dist) bool {
	if math.IsInf(d.Mean(), 1) {
		return true
	}
	if math.Abs(d.SCV()-1) > 1e-12 {
		return false
	}
	for _, x := range [...]float64{0.125, 0.5, 2} {
		if at := x * d.Mean(); at <= math.MaxFloat64 && math.Abs(d.Survival(at)-math.Exp(-x)) > 1e-9 {
			return false
		}
	}
	return true
}
