package fokkerplanck

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/teletraffic/teletraffic/internal/check"
)

// Method is a way to solve a model. Each model says which it takes.
// Where there is no choice, a result may name an algorithm that has no constant
// here. Such a name is for people, and changes if a better algorithm is found.
type Method string

const (
	// DefaultMethod asks for the most accurate method that fits the model.
	DefaultMethod Method = ""
	// Stepanenko is the closed-form stationary density of Stepanenko,
	// Constantinou, Arvanitis and Baughan (2002), integrated to rounding error.
	Stepanenko Method = "stepanenko"
	// Grid solves Markov chains on ever finer grids of fills and extrapolates
	// to cells of no width.
	Grid Method = "grid"
	// Series sums the eigenfunctions of one queue without feedback.
	Series Method = "series"
	// Matched is this library's own diffusion for packets, with the variance
	// that gives the tail decay of gamma gaps and lengths. Its loss is exact
	// for M/M/1/K.
	Matched Method = "matched"
	// Plain is the textbook diffusion for packets, with the variance that the
	// central limit theorem gives. Away from load 1 it is much the weaker.
	Plain Method = "plain"
)

// The algorithms that a result can name but a model cannot ask for.
const (
	// meanField is this library's own approximation to a switch with physical
	// walls: the closed form, with the pushes that its walls give to other
	// ports cancelled on average.
	meanField Method = "mean-field"
	// botev integrates the closed-form density by quasi-Monte Carlo with
	// minimax tilting (Z. I. Botev, 2017).
	botev Method = "botev"
)

func (m Method) validate(c *check.Checker, allowed ...Method) {
	if m != DefaultMethod && !slices.Contains(allowed, m) {
		c.Fail("Method", strconv.Quote(string(m)), fmt.Sprintf("the default or one of %q", allowed))
	}
}

// Walls says what a full or empty buffer does to the other queues.
type Walls string

const (
	// Physical walls conserve traffic: a full buffer drops what it cannot
	// hold, and an empty one starves the queue that it feeds. Plan with these.
	Physical Walls = ""
	// CoNormal walls are the paper's: no probability current crosses them.
	// They push along a column of the covariance, so that one queue's overflow
	// moves its neighbours, traffic is not conserved and throughput can even
	// be negative. Use them to reproduce the paper.
	CoNormal Walls = "co-normal"
)

func (w Walls) validate(c *check.Checker) {
	if w != Physical && w != CoNormal {
		c.Fail("Walls", strconv.Quote(string(w)), "Physical or CoNormal")
	}
}
