package plan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/parallel"
	"github.com/teletraffic/teletraffic/network"
)

// buyer answers [Speeds]. Routes and speeds depend on each other, so it settles
// them in turns.
type buyer struct {
	*problem
	maxLoad    float64
	asymmetric bool
}

const (
	// delayTurns is the most sets of routes that are priced under LeastDelay.
	delayTurns = 5
	// freshTurns is how many times speeds are sought afresh because the routes
	// after cuts changed. From then on they only rise, up to maxTurns.
	freshTurns = 2
	maxTurns   = 50
)

// buyForWhole finds the speeds for the network with nothing cut.
func (b buyer) buyForWhole(ctx context.Context, progress teletraffic.Progress) (*order, error) {
	r, err := b.newRouter(ctx, b.Network.Links)
	if err != nil {
		return nil, err
	}
	if b.Routing != LeastDelay {
		whole, err := r.route(ctx, stage(progress, 0, 0.01))
		if err != nil {
			return nil, err
		}
		return b.buy(ctx, []*layout{whole}, progress)
	}
	return b.buyByDelay(ctx, r, progress)
}

// buyByDelay starts from the routes of least weight and from the quickest ones in
// an empty network. It then reroutes the cheaper plan for its own speeds, and buys
// again, for as long as the cost falls.
func (b buyer) buyByDelay(ctx context.Context, r *router, progress teletraffic.Progress) (best *order, err error) {
	var unmet error
	for turn := 0.0; turn < delayTurns; turn++ {
		rule, rerouting := LeastDelay, turn >= 2
		if turn == 0 {
			rule = LeastWeight
		} else if rerouting {
			if best == nil {
				return nil, unmet
			}
			if r, err = b.newRouter(ctx, best.chosenLinks()); err != nil {
				return nil, err
			}
		}
		whole, err := r.routeBy(ctx, rule, func(float64) {})
		if err != nil {
			return nil, err
		}
		var o *order
		if best == nil || !whole.sameRoutes(best.layouts[0]) {
			o, err = b.buy(ctx, []*layout{whole}, stage(progress, turn/delayTurns, (turn+1)/delayTurns))
		}
		switch {
		case errors.Is(err, ErrUnmet):
			o, unmet = nil, err
		case err != nil:
			return nil, err
		}
		if o != nil && (best == nil || o.cost() < best.cost()) {
			best = o
		} else if rerouting {
			break
		}
	}
	return best, nil
}

// buyForCuts finds the speeds for the whole network and every single cut. It ends
// only with speeds that pass on the routes that those very speeds lead to.
func (b buyer) buyForCuts(ctx context.Context, progress teletraffic.Progress) (*order, error) {
	o, err := b.buyForWhole(ctx, stage(progress, 0, 0.05))
	if err != nil {
		return nil, err
	}
	whole, links := o.layouts[0], b.Network.Links
	for turn := range maxTurns {
		layouts, err := b.afterCuts(ctx, links, whole)
		if err != nil || turn > 0 && slices.EqualFunc(layouts, o.layouts, (*layout).sameRoutes) {
			return o, err
		}
		if turn < freshTurns {
			o, err = b.buy(ctx, layouts, stage(progress, 0.05+0.6*float64(turn), 0.65+0.3*float64(turn)))
		} else {
			o, err = b.raise(ctx, o, layouts)
		}
		if err != nil {
			return nil, err
		}
		links = o.chosenLinks()
	}
	return nil, &teletraffic.NoConvergenceError{Package: packageName, What: "the routes after a cut", Iterations: maxTurns}
}

// afterCuts returns the whole layout, and then one for each cut that changes it.
func (b buyer) afterCuts(ctx context.Context, links []network.Link, whole *layout) ([]*layout, error) {
	r, err := b.newRouter(ctx, links)
	if err != nil {
		return nil, err
	}
	layouts := make([]*layout, len(b.Spans))
	err = parallel.For(ctx, len(b.Spans), func(span int) (err error) {
		layouts[span], err = r.reroute(ctx, whole, []int{span})
		return err
	})
	if err != nil {
		return nil, err
	}
	layouts = slices.DeleteFunc(layouts, func(l *layout) bool { return len(l.rerouted)+len(l.disconnected) == 0 })
	return slices.Insert(layouts, 0, whole), nil
}

// buy finds the speeds for some layouts.
func (b buyer) buy(ctx context.Context, layouts []*layout, progress teletraffic.Progress) (*order, error) {
	o, err := b.newOrder(layouts)
	if err != nil {
		return nil, err
	}
	faults, err := o.faults(ctx, o.linksAt(func(d *dial) float64 { return d.most }), o.allLayouts())
	if err != nil {
		return nil, err
	}
	if len(faults) > 0 {
		worst := slices.MaxFunc(faults, func(a, b fault) int {
			return cmp.Or(min(b.layout, 1)-min(a.layout, 1), compareMisses(a.miss, b.miss)) // the whole network first
		})
		return nil, b.unmet(layouts[worst.layout], worst.miss, Bottleneck)
	}
	return o, o.run(ctx, progress)
}

// raise returns speeds for new layouts that are nowhere below those of an order.
func (b buyer) raise(ctx context.Context, old *order, layouts []*layout) (*order, error) {
	o, err := b.newOrder(layouts)
	if err != nil {
		return nil, err
	}
	for k, item := range o.items {
		if was := old.items[k].chosen; item.used && was.size < item.least {
			item.chosen = item.buy(item.least)
		} else {
			item.chosen = was
		}
		for _, j := range item.links {
			setSpeed(&o.links[j], item.chosen.size)
		}
	}
	_, err = o.repair(ctx)
	return o, err
}

// order is a search for speeds, with what it takes to write down the purchases.
type order struct {
	*search
	items []*item
}

// item is one speed on sale. Only those that are used are dials of the search.
type item struct {
	dial
	span int
	used bool
}

func (b buyer) newItems() (items []*item) {
	for k, span := range b.Spans {
		var sale catalogue = anySpeed{span.InstalledBitRate, cmp.Or(span.CostPerBitRate, 1)}
		if len(span.Modules) > 0 {
			sale = newPriceList(span.InstalledBitRate, span.Modules)
		}
		together := len(span.Links)
		if b.asymmetric {
			together = 1
		}
		for links := range slices.Chunk(span.Links, together) {
			items = append(items, &item{span: k, dial: dial{
				links: links, catalogue: sale, most: cmp.Or(span.MaxBitRate, maxBitRate), chosen: sale.atLeast(0),
			}})
		}
	}
	return items
}

// newOrder bounds each speed by the traffic that the layouts put on it.
func (b buyer) newOrder(layouts []*layout) (*order, error) {
	// peak is a link's greatest traffic, the layout in which it comes, and a path there.
	type peak struct {
		bitRate float64
		layout  int
		path    *path
	}
	links := slices.Clone(b.Network.Links)
	peaks, bitRates := make([]peak, len(links)), make([]float64, len(links))
	for k, l := range layouts {
		if err := b.checkPropagation(l); err != nil {
			return nil, err
		}
		clear(bitRates)
		for _, path := range l.paths {
			for _, j := range path.links {
				if bitRates[j] += path.bitRate; peaks[j].path == nil || bitRates[j] > peaks[j].bitRate {
					peaks[j] = peak{bitRates[j], k, path}
				}
			}
		}
	}
	o := &order{items: b.newItems()}
	var dials []*dial
	for _, item := range o.items {
		for _, j := range item.links {
			setSpeed(&links[j], item.chosen.size)
			top := peaks[j]
			if top.path == nil {
				continue
			}
			if load := top.bitRate / item.most; load > b.maxLoad {
				miss := Miss{Circuit: top.path.origin, Name: b.circuitName(top.path.origin), Measure: Load, Value: load, Limit: b.maxLoad, Link: j}
				return nil, b.unmet(layouts[top.layout], miss, Bottleneck)
			}
			item.used, item.base = true, max(item.base, top.bitRate)
			item.summon(top.layout)
		}
		if item.used {
			item.least = min(max(item.base/b.maxLoad, item.chosen.size, minBitRate), item.most)
			item.ideal = 1.5 * item.least
			dials = append(dials, &item.dial)
		}
	}
	o.search = b.newSearch(links, layouts, dials, setSpeed)
	return o, nil
}

func (o *order) purchases() (purchases []Purchase, cost float64) {
	for _, item := range o.items {
		p := Purchase{Span: item.span, Name: o.spanName(item.span), Links: slices.Clone(item.links), BitRate: item.chosen.size, Cost: item.chosen.cost}
		for _, n := range item.chosen.counts {
			p.Counts = append(p.Counts, int(n))
		}
		if item.used || p.Cost > 0 {
			p.Cost += o.Spans[item.span].SetupCost
		}
		purchases, cost = append(purchases, p), cost+p.Cost
	}
	return purchases, cost
}

func (o *order) cost() float64 {
	_, cost := o.purchases()
	return cost
}

// warnOfCuts adds the bridges to a result, and the warnings that only a cut brings.
func (o *order) warnOfCuts(ctx context.Context, res *SpeedsResult) error {
	cuts, links := o.layouts[1:], o.chosenLinks()
	warnings := make([][]teletraffic.Warning, len(cuts))
	err := parallel.For(ctx, len(cuts), func(k int) error {
		solution, err := o.solve(ctx, links, cuts[k])
		warnings[k] = slices.Concat(solution.Warnings, cuts[k].warnings())
		return err
	})
	seen := make(map[[2]string]bool)
	for _, w := range res.Warnings {
		seen[[2]string{string(w.Kind), w.Place}] = true
	}
	for k, l := range cuts {
		span := check.Place("Spans", l.cuts[0], o.spanName(l.cuts[0]))
		if len(l.disconnected) > 0 {
			res.Bridges = append(res.Bridges, l.cuts[0])
			res.Warnings = append(res.Warnings, teletraffic.Warning{
				Kind: teletraffic.WarnIgnored, Place: span,
				Message: fmt.Sprintf("a cut here leaves %d of the circuits with no route, at any speed", len(l.disconnected)),
			})
		}
		for _, w := range warnings[k] {
			if key := [2]string{string(w.Kind), w.Place}; !seen[key] {
				seen[key], w.Message = true, fmt.Sprintf("with %s cut: %s", span, w.Message)
				res.Warnings = append(res.Warnings, w)
			}
		}
	}
	return err
}
