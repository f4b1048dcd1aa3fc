package plan

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/parallel"
	"github.com/teletraffic/teletraffic/network"
)

const (
	// maxFits caps the rounds of fitting and solving. Stopping early costs money,
	// not safety: a repair follows.
	maxFits = 30
	// probeFactor is the growth of every slack from which slopes are measured.
	probeFactor = 1.2
	// settledCost and settledStrain are the change in the cost and the excess
	// over a limit, as shares, at which the fits have settled.
	settledCost   = 1e-3
	settledStrain = 5e-3
)

// relax sets each dial's ideal size. It fits power laws to two solves of each
// layout, moves to the cheapest sizes that the laws allow, and repeats.
func (s *search) relax(ctx context.Context, progress teletraffic.Progress) error {
	// A move is the logarithm of the factor by which a slack changes. Its reach
	// shrinks when it turns back, and grows while it presses on.
	reach, last := slices.Repeat([]float64{1}, len(s.dials)), make([]float64, len(s.dials))
	for _, d := range s.dials {
		d.ideal = min(max(d.ideal, d.least), d.most)
	}
	lastStrain := math.Inf(1)
	for round := range maxFits {
		laws, err := s.fit(ctx)
		if err != nil {
			return err
		}
		ranges := make([]moveRange, len(s.dials))
		for k, d := range s.dials {
			slack := d.ideal - d.base
			ranges[k] = moveRange{
				cost: d.unitCost() * slack,
				lo:   max(-reach[k], math.Log((d.least-d.base)/slack)), hi: min(reach[k], math.Log((d.most-d.base)/slack)),
			}
		}
		moves, err := cheapestMoves(ctx, laws, ranges)
		if err != nil {
			return err
		}
		var cost, change, strain float64
		pressing := false
		for k, d := range s.dials {
			if moves[k]*last[k] < 0 {
				reach[k] = max(min(reach[k], math.Abs(last[k]))/2, 0.01)
			} else if math.Abs(moves[k]) >= reach[k] {
				pressing, reach[k] = pressing || reach[k] >= 1, min(1.5*reach[k], 3)
			}
			d.ideal = min(max(d.base+(d.ideal-d.base)*math.Exp(moves[k]), d.least), d.most)
			cost, change = cost+d.unitCost()*d.ideal, change+ranges[k].cost*math.Abs(math.Expm1(moves[k]))
		}
		for _, law := range laws {
			strain = max(strain, law.strain)
		}
		progress(1 - math.Pow(0.8, float64(round+1)))
		// Laws that are only nearly right can leave a small excess that never goes.
		if !pressing && change <= settledCost*cost && (strain <= 1+settledStrain || strain-1 > 0.7*(lastStrain-1)) {
			break
		}
		last, lastStrain = moves, strain
	}
	return nil
}

// law predicts how much of one limit one path uses, as sizes move: what is fixed,
// plus a power of the slack of each dial on the route.
type law struct {
	// strain is the use now, and 1 is the limit.
	strain float64
	terms  []term
}

// term adds part * exp(-steepness * move) to a law.
type term struct {
	dial            int
	part, steepness float64
}

// fit returns the laws of the limits that matter, at the ideal sizes.
func (s *search) fit(ctx context.Context) ([]law, error) {
	// A buffer is a whole number, so the steps are measured as they are taken.
	size := func(d *dial, factor float64) float64 {
		if _, whole := d.catalogue.(wholeUnits); whole {
			return math.Ceil(math.Round(d.ideal) * factor)
		}
		return d.base + (d.ideal-d.base)*factor
	}
	here := s.linksAt(func(d *dial) float64 { return size(d, 1) })
	there := s.linksAt(func(d *dial) float64 { return size(d, probeFactor) })
	steps := make([]float64, len(s.dials))
	for k, d := range s.dials {
		steps[k] = math.Log((size(d, probeFactor) - d.base) / (size(d, 1) - d.base))
	}
	laws := make([][]law, len(s.layouts))
	err := parallel.For(ctx, len(s.layouts), func(k int) error {
		l := s.layouts[k]
		now, err := s.solve(ctx, here, l)
		if err != nil {
			return err
		}
		probed, err := s.solve(ctx, there, l)
		if err != nil {
			return err
		}
		for i, path := range l.paths {
			t := s.limitsOn(path)
			if k > 0 && path.tightened(t, 2).met(now.Circuits[i]) {
				continue // a percentile is dear to find, and most paths of a cut are far from their limits
			}
			for _, m := range limited {
				if t.limit(m) > 0 && !swamped(t, &now, i) {
					laws[k] = append(laws[k], s.fitLaw(path, t, m, &now.Circuits[i], &probed.Circuits[i], steps))
				}
			}
			if err := ctx.Err(); err != nil {
				return err
			}
		}
		laws[k] = tightest(laws[k], len(s.dials))
		return nil
	})
	return tightest(slices.Concat(laws...), len(s.dials)), err
}

// Bounds on a term's steepness, which keep noise in the slopes harmless.
const minSteepness, maxSteepness = 0.05, 50

// tailPower says how a percentile is shared among hops: in proportion to this
// power of their mean times, since the slowest hop makes most of the tail.
const tailPower = 1.5

// fitLaw shares a path's strain among its hops. Each hop's own figures give its
// steepness, and these are then scaled to match the change in the whole.
func (s *search) fitLaw(path *path, t Target, m Measure, now, probed *network.CircuitResult, steps []float64) law {
	fitted := law{strain: path.strain(m, t.value(m, now), t.limit(m))}
	if !(fitted.strain > 0 && fitted.strain <= math.MaxFloat64) {
		return law{}
	}
	var total, expected float64
	for h, j := range path.links {
		part := blame(m, &now.Hops[h])
		fall := math.Log(part / blame(m, &probed.Hops[h]))
		if m == TailDelay {
			part = math.Pow(part, tailPower)
		}
		total += part
		if k := s.dialOf[j]; k != noDial && part > 0 {
			steepness := min(max(fall/steps[k], minSteepness), maxSteepness)
			fitted.terms, expected = append(fitted.terms, term{k, part, steepness}), expected+part*steepness*steps[k]
		}
	}
	correction := 1.0
	if fall := math.Log(fitted.strain / path.strain(m, t.value(m, probed), t.limit(m))); m == TailDelay && fall > 0 {
		correction = min(max(fall*total/expected, 0.25), 4)
	}
	for h := range fitted.terms {
		fitted.terms[h].part *= fitted.strain / total
		fitted.terms[h].steepness *= correction
	}
	return fitted
}

// lawsPerDial is how many laws a dial keeps by each of two rankings.
const lawsPerDial = 12

// tightest keeps, for each dial, the laws that are nearest their limits and those
// in which it has the largest part.
func tightest(laws []law, dials int) (kept []law) {
	type entry struct {
		law  int
		part float64
	}
	byDial := make([][]entry, dials)
	for i, l := range laws {
		for _, t := range l.terms {
			byDial[t.dial] = append(byDial[t.dial], entry{i, t.part})
		}
	}
	keep := make([]bool, len(laws))
	for _, entries := range byDial {
		for _, order := range []func(a, b entry) int{
			func(a, b entry) int { return cmp.Compare(b.part, a.part) },
			func(a, b entry) int { return cmp.Compare(laws[b.law].strain, laws[a.law].strain) },
		} {
			slices.SortFunc(entries, order)
			for _, e := range entries[:min(len(entries), lawsPerDial)] {
				keep[e.law] = true
			}
		}
	}
	for i, l := range laws {
		if keep[i] {
			kept = append(kept, l)
		}
	}
	return kept
}
