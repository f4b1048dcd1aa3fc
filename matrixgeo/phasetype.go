package matrixgeo

import (
	"context"
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/dense"
)

// PhaseType is the distribution of the time that a Markov chain takes to leave
// its phases.
type PhaseType struct {
	// Start holds the probability of starting in each phase. They sum to 1.
	Start []float64
	// Generator holds the rates between phases. What a row's sum falls short of 0
	// is the rate of leaving.
	Generator mat.Matrix
}

// FitPhaseType returns a distribution with the mean of d, from 1e-50 to 1e50, and
// its SCV, from 0.001 to 1e12. Above an SCV of 1 it is a choice of two exponentials
// with balanced means. Otherwise it is a row of 1/SCV equal stages, rounded up, the
// first of which is sometimes skipped.
func FitPhaseType(d teletraffic.Dist) (PhaseType, error) {
	c := check.New(packageName)
	mean, scv := d.Mean(), d.SCV()
	c.Dist("d", d)
	c.Between("the mean of d", mean, 1e-50, 1e50)
	c.Between("the SCV of d", scv, 1e-3, 1e12)
	if c.Err() != nil {
		return PhaseType{}, c.Err()
	}
	if scv > 1 {
		rare := 1 / ((scv + 1) * (1 + math.Sqrt((scv-1)/(scv+1))))
		rates := []float64{-2 * (1 - rare) / mean, 0, 0, -2 * rare / mean}
		return PhaseType{Start: []float64{1 - rare, rare}, Generator: mat.NewDense(2, 2, rates)}, nil
	}
	stages := math.Ceil((1 - tie) / scv)
	skip := probability((stages*scv - math.Sqrt(max(0, stages*(1+scv-stages*scv)))) / (1 + scv))
	n, rate := int(stages), (stages-skip)/mean
	start, generator := make([]float64, n), mat.NewDense(n, n, nil)
	start[0] = 1 - skip
	start[min(1, n-1)] += skip
	for i := range n {
		generator.Set(i, i, -rate)
		if i > 0 {
			generator.Set(i-1, i, rate)
		}
	}
	return PhaseType{Start: start, Generator: generator}, nil
}

// MAP returns the process whose times between events are independent and have
// the distribution p.
func (p PhaseType) MAP() (MAP, error) {
	c := inspect(context.Background())
	n := orderOf(c, "Generator", p.Generator)
	if len(p.Start) != n {
		c.Fail("the length of Start", strconv.Itoa(len(p.Start)), strconv.Itoa(n))
	}
	for i, share := range p.Start {
		c.Between(fmt.Sprintf("Start[%d]", i), share, 0, 1)
	}
	total := floats.Sum(p.Start)
	c.That(math.Abs(total-1) <= rowTolerance, "the sum of Start", total, "1")
	silent := block{field: "Generator", rows: n, cols: n, signed: true}.read(c, p.Generator)
	if c.Err() != nil {
		return MAP{}, c.Err()
	}
	marked := dense.New(n, n)
	for i, sum := range silent.RowSums() {
		size := -silent.Row(i)[i]
		c.That(sum <= rowTolerance*size, fmt.Sprintf("the sum of row %d of Generator", i), sum, "<= 0")
		if -sum > 4*epsilon*size { // anything less is rounding
			floats.AddScaled(marked.Row(i), -sum/total, p.Start)
		}
	}
	process := MAP{D0: silent.Gonum(), D1: marked.Gonum()}
	if process.read(c, "PhaseType"); c.Err() != nil {
		return MAP{}, c.Err()
	}
	return process, nil
}
