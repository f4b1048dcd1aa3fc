package sim

import (
	"fmt"
	"math"

	"github.com/teletraffic/teletraffic/internal/infjson"
)

// Estimate is a measured value with its 95% confidence interval, which runs
// from Value - HalfWidth to Value + HalfWidth.
type Estimate struct {
	// Value is the best estimate.
	Value float64
	// HalfWidth is in the units of Value. It is +Inf if the run had too few
	// packets to tell, and 0 if the value did not vary.
	HalfWidth float64
}

// Contains reports whether x lies in the interval, allowing for rounding error.
func (e Estimate) Contains(x float64) bool {
	return math.Abs(x-e.Value) <= e.HalfWidth+1e-8*math.Abs(e.Value)
}

// String returns the value and the half-width, as in "0.001234 ± 5.6e-06".
func (e Estimate) String() string { return fmt.Sprintf("%.4g ± %.2g", e.Value, e.HalfWidth) }

// MarshalJSON writes an infinite half-width as the string "+Inf".
func (e Estimate) MarshalJSON() ([]byte, error) { return infjson.Marshal(e) }

func (e Estimate) times(factor float64) Estimate {
	return Estimate{e.Value * factor, e.HalfWidth * factor}
}

// sum adds estimates whose errors may all lean the same way.
func sum(parts ...Estimate) (total Estimate) {
	for _, e := range parts {
		total = Estimate{total.Value + e.Value, total.HalfWidth + e.HalfWidth}
	}
	return total
}

const (
	// batches is the number of independent parts of a run. It does not follow
	// the number of processors, so neither does the answer.
	batches = 32
	// student is the 97.5% point of Student's t with batches-1 degrees of freedom.
	student = 2.0395134463964077
)

// ratio estimates the sum of x over the sum of y, from one pair a batch. Unlike
// the mean of the batches' own ratios, that is not biased by short batches.
type ratio struct {
	x, xx, xy float64
	y, yy     float64
}

func (r *ratio) add(x, y float64) {
	r.x += x
	r.xx += x * x
	r.xy += x * y
	r.y += y
	r.yy += y * y
}

// value returns 0 if there is nothing to divide by.
func (r ratio) value() float64 {
	if r.y == 0 {
		return 0
	}
	return r.x / r.y
}

// estimate takes its interval from the spread of x - value*y between batches.
func (r ratio) estimate() Estimate {
	value := r.value()
	if r.y*r.y <= r.yy { // no more than one batch saw anything
		return Estimate{value, math.Inf(1)}
	}
	residual := max(0, r.xx-2*value*r.xy+value*value*r.yy)
	return Estimate{value, student * math.Sqrt(residual*batches/(batches-1)) / r.y}
}

// share is estimate for a count x of events that may be rare. A run that sees
// too few of them also sees too little spread, so the interval is widened to the
// upper end of a score interval, for clumps of events of the size observed.
func (r ratio) share() Estimate {
	e := r.estimate()
	if r.x == 0 {
		e.HalfWidth = max(e.HalfWidth, student*student/r.y)
	} else {
		lean := e.HalfWidth * e.HalfWidth / (2 * e.Value)
		e.HalfWidth = lean + math.Hypot(e.HalfWidth, lean)
	}
	return e
}

// proportion is share for an x that cannot pass y, and may rarely fall short of it.
func (r ratio) proportion() Estimate {
	e := r.share()
	if e.Value > 0.5 {
		rest := ratio{r.y - r.x, r.yy - 2*r.xy + r.xx, r.yy - r.xy, r.y, r.yy}
		e.HalfWidth = rest.share().HalfWidth
	}
	return e
}

// rate is estimate for an amount x over a time y. If x is 0, the time may
// simply have been too short.
func (r ratio) rate() Estimate {
	if r.x == 0 {
		return Estimate{0, math.Inf(1)}
	}
	return r.estimate()
}
