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

// search finds cheap sizes, of speeds or of buffers, at which every path of every
// layout meets its target. It knows the network only through Solve, and returns
// no sizes that Solve has not passed.
type search struct {
	*problem
	layouts []*layout
	dials   []*dial
	// dialOf holds, by link, the index of its dial or else noDial.
	dialOf []int
	// links are the network's before any dial is set.
	links []network.Link
	// resize gives a link a size.
	resize func(l *network.Link, size float64)
}

const noDial = -1

// dial is one size to choose, which some links share.
type dial struct {
	links []int
	catalogue
	// base is the size at which service collapses: for a speed, the greatest
	// traffic. What the size has beyond that is its slack.
	base float64
	// least > base and most bound the size.
	least, most float64
	// ideal is the best size if any could be bought; at first, a guess.
	ideal  float64
	chosen offer
	// witnesses lists the layouts that are likeliest to fail if the size falls.
	witnesses []int
}

// buy returns the cheapest offer of at least the given size, within bounds.
func (d *dial) buy(size float64) offer {
	o := d.atLeast(min(max(size, d.least), d.most))
	o.size = min(o.size, d.most)
	return o
}

func (d *dial) slack() float64 { return d.chosen.size - d.base }

func (p *problem) newSearch(links []network.Link, layouts []*layout, dials []*dial, resize func(*network.Link, float64)) *search {
	s := &search{problem: p, layouts: layouts, dials: dials, links: links, resize: resize, dialOf: slices.Repeat([]int{noDial}, len(links))}
	for k, d := range dials {
		for _, j := range d.links {
			s.dialOf[j] = k
		}
	}
	return s
}

// linksAt returns the links with each dial at the size given for it.
func (s *search) linksAt(size func(*dial) float64) []network.Link {
	links := slices.Clone(s.links)
	for _, d := range s.dials {
		for _, j := range d.links {
			s.resize(&links[j], size(d))
		}
	}
	return links
}

func (s *search) chosenLinks() []network.Link {
	return s.linksAt(func(d *dial) float64 { return d.chosen.size })
}

func (s *search) allLayouts() []int {
	all := make([]int, len(s.layouts))
	for k := range all {
		all[k] = k
	}
	return all
}

// quickRounds is how many times sizes are lowered on the word of the witnesses
// alone, before every step is checked against all layouts.
const quickRounds = 4

// run chooses the sizes: it finds the ideal ones, rounds them up to what is on
// sale, and then steps down for as long as the targets hold.
func (s *search) run(ctx context.Context, progress teletraffic.Progress) error {
	if err := s.relax(ctx, stage(progress, 0, 0.4)); err != nil {
		return err
	}
	for _, d := range s.dials {
		d.chosen = d.buy(d.ideal)
	}
	if _, err := s.repair(ctx); err != nil {
		return err
	}
	for round := 0; ; round++ {
		left := 0.55 * math.Pow(0.2, float64(round))
		t := trimmer{search: s, thorough: round == quickRounds || len(s.layouts) == 1}
		if err := t.run(ctx, stage(progress, 1-left, 1-0.2*left)); err != nil || t.thorough || t.changes == 0 {
			return err
		}
		if grew, err := s.repair(ctx); err != nil || !grew {
			return err
		}
	}
}

// fault is a path that misses its target.
type fault struct {
	layout int
	path   *path
	miss   Miss
	hops   []network.Hop
}

// faults solves some layouts on the given links.
func (s *search) faults(ctx context.Context, links []network.Link, layouts []int) ([]fault, error) {
	found := make([][]fault, len(layouts))
	err := parallel.For(ctx, len(layouts), func(k int) error {
		l := s.layouts[layouts[k]]
		res, err := s.solve(ctx, links, l)
		if err != nil {
			return err
		}
		for _, i := range s.failing(l, &res) {
			found[k] = append(found[k], fault{layouts[k], l.paths[i], s.miss(l, &res, i), res.Circuits[i].Hops})
		}
		return nil
	})
	return slices.Concat(found...), err
}

// maxRepairs caps the rounds of a repair, whose steps soon double a slack.
const maxRepairs = 200

// repair raises sizes until every layout passes.
func (s *search) repair(ctx context.Context) (grew bool, err error) {
	suspects := s.allLayouts()
	for round := range maxRepairs {
		faults, err := s.faults(ctx, s.chosenLinks(), suspects)
		if err != nil || len(faults) == 0 && len(suspects) == len(s.layouts) {
			return grew, err
		}
		if suspects = suspects[:0]; len(faults) == 0 {
			suspects = s.allLayouts()
			continue
		}
		for _, f := range faults {
			suspects = append(suspects, f.layout)
		}
		suspects, grew = slices.Compact(suspects), true
		slices.SortStableFunc(faults, func(a, b fault) int { return compareMisses(b.miss, a.miss) })
		raised := make(map[int]bool)
		for _, f := range faults {
			if slices.ContainsFunc(f.path.links, func(j int) bool { return raised[s.dialOf[j]] }) {
				continue
			}
			k, o := s.remedy(f, math.Pow(1.5, float64(round)))
			if k == noDial {
				return grew, s.unmet(s.layouts[f.layout], f.miss, Bottleneck)
			}
			s.dials[k].chosen, raised[k] = o, true
			s.dials[k].summon(f.layout)
		}
	}
	return grew, &teletraffic.NoConvergenceError{Package: packageName, What: "the sizes that meet the targets", Iterations: maxRepairs}
}

// summon makes a layout the dial's first witness.
func (d *dial) summon(layout int) {
	d.witnesses = slices.Insert(slices.DeleteFunc(d.witnesses, func(k int) bool { return k == layout }), 0, layout)
}

// remedy returns the dial, if there is one, whose raising does most for a fault
// at its price, supposing that a hop's part falls in proportion to its slack.
// Urgency >= 1 lengthens the step.
func (s *search) remedy(f fault, urgency float64) (best int, raised offer) {
	m := f.miss.Measure
	if best = noDial; m == Load {
		return best, raised
	}
	total := 0.0
	for k := range f.hops {
		total += blame(m, &f.hops[k])
	}
	excess := max(1-1/f.path.strain(m, f.miss.Value, f.miss.Limit), 1e-3)
	bestValue := -1.0
	for k, j := range f.path.links {
		if s.dialOf[j] == noDial || s.dials[s.dialOf[j]].chosen.size >= s.dials[s.dialOf[j]].most {
			continue
		}
		d, share := s.dials[s.dialOf[j]], max(blame(m, &f.hops[k])/cmp.Or(total, 1), 1e-12)
		o := d.buy(max(d.base+d.slack()*(1+min(3, urgency*excess/share/2)), d.chosen.size*(1+1e-9)))
		relief := min(excess, share*(1-d.slack()/(o.size-d.base)))
		if value := relief / max(o.cost-d.chosen.cost, math.SmallestNonzeroFloat64); value > bestValue {
			best, raised, bestValue = s.dialOf[j], o, value
		}
	}
	return best, raised
}
