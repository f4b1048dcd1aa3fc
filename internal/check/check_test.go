package check

import (
	"errors"
	"io"
	"math"
	"testing"

	"github.com/teletraffic/teletraffic"
)

func TestFaultsAreWorded(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for want, spoil := range map[string]func(*Checker){
		"X is NaN, want a finite number":                 func(c *Checker) { c.NonNegative("X", nan) },
		"X is +Inf, want a finite number":                func(c *Checker) { c.Positive("X", inf) },
		"X is -Inf, want a finite number":                func(c *Checker) { c.Finite("X", -inf) },
		"X is 0, want > 0":                               func(c *Checker) { c.Positive("X", 0) },
		"X is -1e-300, want >= 0":                        func(c *Checker) { c.NonNegative("X", -1e-300) },
		"X is NaN, want from 0 to 1":                     func(c *Checker) { c.Between("X", nan, 0, 1) },
		"X is 1.0000000000000002, want from 0 to 1":      func(c *Checker) { c.Between("X", 1+0x1p-52, 0, 1) },
		"X is 0, want >= 1":                              func(c *Checker) { c.AtLeast("X", 0, 1) },
		"X mean is 0, want finite and > 0":               func(c *Checker) { c.PositiveDist("X", teletraffic.Constant(0)) },
		"X mean is +Inf, want finite and > 0":            func(c *Checker) { c.PositiveDist("X", teletraffic.Poisson(0)) },
		"X: Exponential mean is -2, want finite and > 0": func(c *Checker) { c.Dist("X", teletraffic.Exponential(-2)) },
		"Y: Exponential mean is 0, want finite and > 0":  func(c *Checker) { c.Nested("Y", teletraffic.Exponential(0).Validate()) },
		`Links[3] "A\n": X is a, want b`:                 func(c *Checker) { c.At("Links", 3, "A\n"); c.Fail("X", "a", "b") },
		"Links[0]: X is a, want b":                       func(c *Checker) { c.At("Links", 0, ""); c.Fail("X", "a", "b") },
		"X is a, want b":                                 func(c *Checker) { c.At("Links", 3, "A"); c.At("", 0, ""); c.Fail("X", "a", "b") },
	} {
		c := New("pkg")
		spoil(c)
		c.Fail("Later", "a", "b")
		c.Limit("later", 2, 1)
		c.Nested("Later", io.EOF)
		if err := c.Err(); !errors.Is(err, teletraffic.ErrInvalid) || err.Error() != "pkg: "+want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestOtherErrorsKeepTheirClass(t *testing.T) {
	for _, size := range []float64{11, math.NaN()} {
		c := New("pkg")
		if c.Limit("things", size, 10); !errors.Is(c.Err(), teletraffic.ErrTooLarge) {
			t.Errorf("size %g gives %v", size, c.Err())
		}
	}
	c := New("pkg")
	if c.Nested("X", io.EOF); c.Err() != io.EOF {
		t.Errorf("a nested error became %v", c.Err())
	}
}

func TestValidFieldsCostNoMemory(t *testing.T) {
	c, idle, service := New("pkg"), teletraffic.Poisson(0), teletraffic.Constant(1)
	allocations := testing.AllocsPerRun(10, func() {
		c.At("Links", 3, "A")
		c.Finite("X", -math.MaxFloat64)
		c.Positive("X", math.SmallestNonzeroFloat64)
		c.NonNegative("X", 0)
		c.Between("X", 1, 1, 1)
		c.AtLeast("X", 1, 1)
		c.Limit("things", 10, 10)
		c.Dist("X", idle)
		c.PositiveDist("X", service)
		c.Nested("X", nil)
	})
	if c.Err() != nil || allocations > 0 {
		t.Errorf("error %v and %g allocations", c.Err(), allocations)
	}
}

func TestIsExponential(t *testing.T) {
	for _, d := range []teletraffic.Dist{
		teletraffic.Poisson(0), teletraffic.Poisson(1e-308), teletraffic.Erlang(1, 3), teletraffic.Moments(2, 1).Scale(1e-200),
	} {
		if !IsExponential(d) {
			t.Errorf("%v is not called exponential", d)
		}
	}
	for _, d := range []teletraffic.Dist{
		{}, teletraffic.Constant(1), teletraffic.Gamma(1, 1+1e-9), teletraffic.Samples([]float64{0, 2}),
	} {
		if IsExponential(d) {
			t.Errorf("%v is called exponential", d)
		}
	}
}
