package matrixgeo

import (
	"math"

	"github.com/teletraffic/teletraffic/internal/check"
)

// tilted is one mini-source's generator, with s times its cell rate added to the
// diagonal entry of the on state.
type tilted struct {
	// upper and lower are the eigenvalues, and gap is their difference.
	upper, lower, gap float64
	// lead is the on state's diagonal entry less the off state's.
	lead float64
}

func (g group) tilt(s float64) tilted {
	push := s * g.cellRate
	t := tilted{lead: push + g.onRate - g.offRate}
	t.gap = math.Sqrt(t.lead*t.lead + 4*g.onRate*g.offRate)
	// The smaller root comes from the product of the two, to spare its digits.
	if trace := push - g.onRate - g.offRate; trace >= 0 {
		t.upper = (trace + t.gap) / 2
		t.lower = -g.onRate * push / t.upper
	} else {
		t.lower = (trace - t.gap) / 2
		t.upper = -g.onRate * push / t.lower
	}
	return t
}

// shares returns the weights of the on and off states in the upper eigenvector.
func (g group) shares(t tilted) (on, off float64) {
	greater := (t.gap + math.Abs(t.lead)) / (2 * t.gap)
	lesser := g.onRate * g.offRate / (t.gap * t.gap * greater)
	if t.lead > 0 {
		return greater, lesser
	}
	return lesser, greater
}

// overlaps returns the weights of the upper and lower eigenvectors in the steady
// state, for s >= 0.
func (g group) overlaps(t tilted) (upper, lower float64) {
	slope := t.upper / (g.onRate + g.offRate + t.upper)
	odds := slope * slope * g.offRate / g.onRate
	return 1 / (1 + odds), odds / (1 + odds)
}

// EffectiveBandwidth returns the capacity at which the tail of a fluid queue fed
// by t falls as exp(-decayRate*x), for a decayRate >= 0 per cell. It rises from
// the mean rate to the peak rate, and is the sum of those of the sources.
//
// With a decayRate of ln(1/target)/buffer it is a safe capacity for a target loss
// ratio, but a wasteful one for many sources, whose gain from sharing it misses.
func (t Traffic) EffectiveBandwidth(decayRate float64) (float64, error) {
	c := check.New(packageName)
	c.That(decayRate >= 0, "decayRate", decayRate, ">= 0")
	if _, err := t.checked(c); err != nil {
		return 0, err
	}
	return t.effectiveBandwidth(decayRate), nil
}

func (t Traffic) effectiveBandwidth(decayRate float64) float64 {
	decayRate = min(max(decayRate, tinyEntry), hugeEntry)
	return t.BaseRate + t.sum(func(g group) float64 { return g.size() * g.tilt(decayRate).upper / decayRate })
}

// EquivalentCapacityResult is the capacity that some traffic needs, by the
// formula of Guérin, Ahmadi and Naghshineh.
type EquivalentCapacityResult struct {
	_ [0]func()
	// Capacity is the lesser of FlowSum and Gaussian.
	Capacity float64
	// FlowSum is the sum of the sources' effective bandwidths. It is never too low.
	FlowSum float64
	// Gaussian ignores the buffer and takes the total rate to be normal. It can be
	// too low, when few sources are on at a time.
	Gaussian float64
}

// EquivalentCapacity estimates the capacity at which a buffer of so many cells
// overflows with the given probability, from 1e-100 to 1. It costs next to nothing;
// [Multiplexer.LeastCapacity] gives the exact answer.
func (t Traffic) EquivalentCapacity(buffer, overflow float64) (EquivalentCapacityResult, error) {
	c := check.New(packageName)
	checkBuffer(c, buffer)
	c.Between("overflow", overflow, leastTarget, 1)
	if _, err := t.checked(c); err != nil {
		return EquivalentCapacityResult{}, err
	}
	exponent := -math.Log(overflow)
	deviations := math.Sqrt(max(0, 2*exponent-math.Log(2*math.Pi)))
	r := EquivalentCapacityResult{
		FlowSum:  t.effectiveBandwidth(exponent / max(buffer, tinyEntry)),
		Gaussian: t.MeanRate() + deviations*t.StdDevRate(),
	}
	r.Capacity = min(r.FlowSum, r.Gaussian)
	return r, nil
}
