package plan

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic"
)

// trimmer lowers the cost of sizes that pass, one step at a time.
type trimmer struct {
	*search
	// thorough has each step checked against all layouts, not only its witnesses.
	thorough bool
	// changes counts the steps taken, and trials the layouts solved.
	changes, trials int
	// refusals holds, by dial, why its last step down failed.
	refusals []refusal
}

type refusal struct {
	// after is the number of changes before it, or -1 if there was no refusal.
	after int
	// saving is what the step would have saved, and helpers lists the other
	// dials that every path that failed crosses.
	saving  float64
	helpers []int
}

const (
	// maxTrimPasses caps the passes over the dials. Steps double in length, so
	// far fewer cover the whole range of a size.
	maxTrimPasses = 1000
	// exchangeTrials is the budget for exchanges, in solves for each dial.
	exchangeTrials = 3
)

// run ends when every dial has been refused a step down at the final sizes.
func (t *trimmer) run(ctx context.Context, progress teletraffic.Progress) error {
	t.refusals = slices.Repeat([]refusal{{after: -1}}, len(t.dials))
	if err := t.descend(ctx, false, stage(progress, 0, 0.3)); err != nil {
		return err
	}
	if err := t.exchange(ctx, stage(progress, 0.3, 0.7)); err != nil {
		return err
	}
	return t.descend(ctx, true, stage(progress, 0.7, 1))
}

// descend steps the dials down in turn, starting with those that the step leaves
// nearest their ideal. If recheck is set, a refusal counts only until the next change.
func (t *trimmer) descend(ctx context.Context, recheck bool, progress teletraffic.Progress) error {
	wins := make([]int, len(t.dials))
	for pass := range maxTrimPasses {
		var open []int
		nearness := make([]float64, len(t.dials))
		for k, d := range t.dials {
			if after := t.refusals[k].after; after < 0 || recheck && after < t.changes {
				if steps := d.stepsDown(); len(steps) > 0 {
					open, nearness[k] = append(open, k), (steps[0].size-d.base)/(d.ideal-d.base)
				}
			}
		}
		if len(open) == 0 {
			return nil
		}
		slices.SortStableFunc(open, func(a, b int) int { return cmp.Compare(nearness[b], nearness[a]) })
		for n, k := range open {
			whole, err := t.stepDown(ctx, k, math.Ldexp(1, wins[k]-2))
			if err != nil {
				return err
			}
			if wins[k]++; !whole {
				wins[k] = 0
			}
			progress(1 - math.Pow(0.3, float64(pass))*(1-0.7*float64(n+1)/float64(len(open))))
		}
	}
	return &teletraffic.NoConvergenceError{Package: packageName, What: "the least sizes that meet the targets", Iterations: maxTrimPasses}
}

// stepsDown returns the dial's next cheaper offers that are within bounds.
func (d *dial) stepsDown() []offer {
	steps := d.below(d.chosen)
	for k, o := range steps {
		if o.size < d.least {
			steps[k] = d.buy(d.least)
		}
		steps[k].size = min(steps[k].size, d.most)
	}
	steps = slices.DeleteFunc(steps, func(o offer) bool { return !cheaper(o, d.chosen) })
	return slices.CompactFunc(steps, func(a, b offer) bool { return a.size == b.size })
}

// stepDown lowers a dial if the targets allow, trying first a step of the given
// number of ordinary ones. It reports whether its first try passed.
func (t *trimmer) stepDown(ctx context.Context, k int, stride float64) (whole bool, err error) {
	d := t.dials[k]
	was, steps := d.chosen, d.stepsDown()
	if len(steps) > 0 && stride > 1 {
		if leap := d.buy(was.size - stride*(was.size-steps[0].size)); cheaper(leap, steps[0]) {
			steps = slices.Insert(steps, 0, leap)
		}
	}
	refused := refusal{after: t.changes}
	for n, step := range steps {
		d.chosen = step
		failed, err := t.try(ctx, d)
		if err != nil {
			return false, err
		}
		if len(failed) == 0 {
			t.changes, t.refusals[k] = t.changes+1, refusal{after: -1}
			return n == 0, nil
		}
		if len(refused.helpers) == 0 {
			refused.saving, refused.helpers = was.cost-d.chosen.cost, t.commonDials(failed, k)
		}
	}
	d.chosen, t.refusals[k] = was, refused
	return false, nil
}

// try returns the paths that fail, in the first layout that has any, after a
// change to a dial.
func (t *trimmer) try(ctx context.Context, d *dial) (failed []*path, err error) {
	links, layouts := t.chosenLinks(), slices.Clone(d.witnesses)
	for k := range t.layouts {
		if t.thorough && !slices.Contains(d.witnesses, k) {
			layouts = append(layouts, k)
		}
	}
	for _, k := range layouts {
		l := t.layouts[k]
		res, err := t.solve(ctx, links, l)
		if t.trials++; err != nil {
			return nil, err
		}
		for _, i := range t.failing(l, &res) {
			failed = append(failed, l.paths[i])
		}
		if len(failed) > 0 {
			d.summon(k)
			break
		}
	}
	return failed, nil
}

// commonDials returns the dials, other than one, that all the paths cross.
func (t *trimmer) commonDials(paths []*path, except int) (common []int) {
	for _, j := range paths[0].links {
		k := t.dialOf[j]
		avoids := func(p *path) bool {
			return !slices.ContainsFunc(p.links, func(j int) bool { return t.dialOf[j] == k })
		}
		if k != noDial && k != except && !slices.ContainsFunc(paths, avoids) {
			common = append(common, k)
		}
	}
	return common
}

// exchange looks for a module that, once added, lets dearer ones go elsewhere.
// Only a dial that all the paths behind a refusal cross can lift it.
func (t *trimmer) exchange(ctx context.Context, progress teletraffic.Progress) error {
	start, budget := t.trials, exchangeTrials*len(t.dials)
	tried := make([]bool, len(t.dials))
	for t.trials < start+budget {
		helped := make(map[int][]int)
		for k, r := range t.refusals {
			for _, helper := range r.helpers {
				helped[helper] = append(helped[helper], k)
			}
		}
		best, bestGain := noDial, 0.0
		for _, helper := range slices.Sorted(maps.Keys(helped)) {
			d := t.dials[helper]
			if tried[helper] || d.chosen.counts == nil || d.chosen.size >= d.most {
				continue
			}
			if gain := t.savings(helped[helper]) - (d.stepUp().cost - d.chosen.cost); gain > bestGain {
				best, bestGain = helper, gain
			}
		}
		if best == noDial {
			break
		}
		tried[best] = true
		if err := t.trade(ctx, best, helped[best]); err != nil {
			return err
		}
		progress(float64(t.trials-start) / float64(budget))
	}
	return nil
}

func (d *dial) stepUp() offer { return d.buy(d.chosen.size * (1 + 1e-9)) }

// savings returns what the refused steps of some dials would save together.
func (t *trimmer) savings(dials []int) (sum float64) {
	for _, k := range dials {
		sum += t.refusals[k].saving
	}
	return sum
}

// trade raises one dial and lowers others, and undoes it all unless that pays.
func (t *trimmer) trade(ctx context.Context, up int, down []int) error {
	before, refusals, changes := t.offers(), slices.Clone(t.refusals), t.changes
	t.dials[up].chosen = t.dials[up].stepUp()
	t.changes, t.refusals[up] = t.changes+1, refusal{after: -1}
	extra := t.dials[up].chosen.cost - before[up].cost
	saved := 0.0
	for n, k := range down {
		if saved+t.savings(down[n:]) <= extra {
			break
		}
		if _, err := t.stepDown(ctx, k, 1); err != nil {
			return err
		}
		saved += before[k].cost - t.dials[k].chosen.cost
	}
	if saved <= extra*(1+sameCost) {
		t.restore(before)
		t.refusals, t.changes = refusals, changes
	}
	return nil
}

func (s *search) offers() []offer {
	offers := make([]offer, len(s.dials))
	for k, d := range s.dials {
		offers[k] = d.chosen
	}
	return offers
}

func (s *search) restore(offers []offer) {
	for k, d := range s.dials {
		d.chosen = offers[k]
	}
}
