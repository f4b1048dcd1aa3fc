package tandem

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/teletraffic/teletraffic/internal/history"
)

// ruleWalk applies the network rule at one link, by a walk over the groups of
// flows that came the same way. docs/tandem.md gives the formulas.
type ruleWalk struct {
	Junction
	load float64

	tree    history.Tree
	lengths ruleLengths
	levels  []ruleLevel // the groups that hold the current one, by depth
	paths   [][]int
	own     []float64 // by flow: what its history adds to its wait
	carried []float64 // by flow: the same weighted by load

	chain         chainLaw
	times, shares []float64
	now, was      equalChain // with and without the current level's link
}

var ruleWalks = sync.Pool{New: func() any { return new(ruleWalk) }}

func (w *ruleWalk) release() {
	w.Junction = Junction{}
	clear(w.paths)
	ruleWalks.Put(w)
}

// ruleLevel is one group's part in the walk.
type ruleLevel struct {
	group        history.Group
	load, square float64   // the group's sums of rate*time and rate*time^2
	rates        []float64 // by length
	support      []int     // the lengths whose rate is not zero

	spacingRate float64   // the largest saving per unit of square so far
	spacing     float64   // the wait saved
	bunching    []float64 // the wait added, by length

	// length counts the links from this level's on, the junction excluded. By
	// default a faster one counts for its share of the junction's sending time.
	length  float64
	slowest float64 // the least speed from this level's link on, the junction's excluded
	// through[u*n+l] is how long a packet of length u can hold up one of length
	// l that follows it from this level's link through the junction; upTo is
	// the same short of the junction.
	through, upTo []float64
}

func zeroed(buffer []float64, n int) []float64 {
	buffer = slices.Grow(buffer[:0], n)[:n]
	clear(buffer)
	return buffer
}

func (w *ruleWalk) run(ctx context.Context, j Junction, load, isolated float64) ([]HopResult, error) {
	w.Junction, w.load = j, load
	w.paths = w.paths[:0]
	for _, f := range j.Flows {
		w.paths = append(w.paths, f.Path)
	}
	w.tree.Build(w.paths)
	if err := w.lengths.reset(ctx, j.Flows, cmp.Or(j.Resolution, ruleDefaultResolution)); err != nil {
		return nil, err
	}
	w.own, w.carried = zeroed(w.own, len(j.Flows)), zeroed(w.carried, len(j.Flows))
	if len(w.levels) == 0 {
		w.levels = make([]ruleLevel, 1)
	}
	w.levels[0].bunching = zeroed(w.levels[0].bunching, len(w.lengths.values))

	waits := make([]HopResult, len(j.Flows))
	for i, g := range w.tree.Groups {
		if i%16 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if int(g.Depth) == len(w.levels) {
			w.levels = append(w.levels, ruleLevel{})
		}
		level, parent := &w.levels[g.Depth], &w.levels[g.Depth-1]
		w.pool(level, parent, g)
		w.space(level, parent)
		w.bunch(level, parent)
		w.record(level, waits)
	}
	w.share(waits, isolated)
	return waits, ctx.Err()
}

// pool adds up the traffic of a group.
func (w *ruleWalk) pool(level, parent *ruleLevel, g history.Group) {
	level.group = g
	if g.Depth > 1 && g.SameFlows(parent.group) {
		level.load, level.square = parent.load, parent.square
		level.rates = append(level.rates[:0], parent.rates...)
		level.support = append(level.support[:0], parent.support...)
		return
	}
	level.load, level.square = 0, 0
	level.rates, level.support = zeroed(level.rates, len(w.lengths.values)), level.support[:0]
	for _, i := range w.tree.Members(g) {
		f := &w.Flows[i]
		if f.Rate == 0 {
			continue
		}
		time := f.Length.Mean() / w.Speed
		level.load += f.Rate * time
		level.square += f.Rate * time * time * (1 + f.Length.SCV())
		for _, a := range w.lengths.of(i) {
			level.rates[a.index] += f.Rate * a.share
		}
	}
	for i, rate := range level.rates {
		if rate > 0 {
			level.support = append(level.support, i)
		}
	}
}

// space credits a group with the wait that its link's spacing of packets saves
// here. A flow is spaced only once, by the link that does it best.
func (w *ruleWalk) space(level, parent *ruleLevel) {
	link := w.Upstream[level.group.Link]
	ratio := min(1, w.Speed/link.Speed)
	spaced := level.load * ratio
	slack := 1 - w.load + max(0, w.load-spaced)*(1-link.Load)/max(1-spaced, 0x1p-53)
	level.spacingRate = max(parent.spacingRate, ratio*ratio/(2*slack))
	level.spacing = parent.spacing + (level.spacingRate-parent.spacingRate)*level.square
}

// bunch adds the wait that comes of one more link on which the group's short
// packets catch up its long ones.
func (w *ruleWalk) bunch(level, parent *ruleLevel) {
	level.bunching = append(level.bunching[:0], parent.bunching...)
	if level.length = parent.length + 1; w.Method != CountedLinks {
		level.length = parent.length + max(0x1p-53, min(1, w.Speed/w.Upstream[level.group.Link].Speed))
	}
	if len(level.support) < 2 || level.load == 0 {
		return
	}
	w.times, w.shares = w.times[:0], w.shares[:0]
	var rate, mean, square float64
	for _, i := range level.support {
		rate += level.rates[i]
	}
	for _, i := range level.support {
		time, share := w.lengths.values[i]/w.Speed, level.rates[i]/rate
		w.times, w.shares = append(w.times, time), append(w.shares, share)
		mean += share * time
		square += share * time * time
	}
	chainLoad := max(level.load, w.Upstream[level.group.Link].Load)
	kept := level.load / chainLoad
	w.chain.reset(w.times, w.shares, chainLoad/mean)
	w.now.reset(w, level, level.length, kept)
	w.was.reset(w, level, parent.length, kept)
	w.firstOrder(level, parent)

	// Long trains are broken by the flows that leave them and delay those that join.
	spread := min(chainLoad*max(0, 1-mean*mean/square), 1-0x1p-53)
	train := 3 * (w.now.links - 0.5) * spread / (1 - spread)
	joining := max(0, w.load-w.levels[1].load)
	weight := (1 + train*joining) / (1 + train*(1-kept))

	// The equal chain is moved by the difference that the real speeds make to
	// first order in load, magnified as the load magnifies the chain's own wait.
	least := 1e-13 * level.square // less would magnify rounding error
	nowGain, wasGain := gain(w.now.meanWait, w.now.meanEqual, least), gain(w.was.meanWait, w.was.meanEqual, least)
	if w.Method == CountedLinks {
		nowGain = gain(w.now.meanWait-w.was.meanWait, w.now.meanEqual-w.was.meanEqual, least)
		wasGain = nowGain
	}
	for k, i := range level.support {
		level.bunching[i] += weight * (w.now.corrected(k, nowGain) - w.was.corrected(k, wasGain))
	}
}

func gain(wait, firstOrder, least float64) float64 {
	if firstOrder > least {
		return wait / firstOrder
	}
	return 0
}

// equalChain is a group's bunching after some links as fast as the junction. Its
// slices follow the group's lengths.
type equalChain struct {
	links float64
	// wait is exact. equal is its term of first order in load, and actual is
	// that term with the links' real speeds.
	wait, equal, actual []float64
	meanWait, meanEqual float64
}

// reset solves the chain of the given length, which counts as at least one link
// unless there is none.
func (c *equalChain) reset(w *ruleWalk, level *ruleLevel, links, kept float64) {
	n := len(w.times)
	*c = equalChain{wait: zeroed(c.wait, n), equal: zeroed(c.equal, n), actual: zeroed(c.actual, n)}
	if links == 0 {
		return
	}
	c.links = max(1, links)
	w.chain.meanWaits(c.links, c.wait)
	for k, time := range w.times {
		for u, ahead := range w.times[k:] {
			lag := ahead - time
			c.equal[k] += level.rates[level.support[k+u]] * lag * (ahead + lag*(c.links-0.5))
		}
		c.wait[k] *= kept
		c.meanWait += w.shares[k] * c.wait[k]
		c.meanEqual += w.shares[k] * c.equal[k]
	}
}

func (c *equalChain) corrected(k int, gain float64) float64 {
	return c.wait[k] + gain*(c.actual[k]-c.equal[k])
}

// firstOrder finds the bunching with and without the level's link, at the real
// speeds, from the case of two packets alone in the network.
func (w *ruleWalk) firstOrder(level, parent *ruleLevel) {
	lengths, n := w.lengths.values, len(w.lengths.values)
	deep, speed := level.group.Depth > 1, w.Upstream[level.group.Link].Speed
	level.through, level.upTo = slices.Grow(level.through[:0], n*n)[:n*n], slices.Grow(level.upTo[:0], n*n)[:n*n]
	level.slowest = speed
	if deep {
		level.slowest = min(speed, parent.slowest)
	}
	here, there := 1/w.Speed, 1/speed
	unspaced := func(l *ruleLevel) float64 { return max(0, here*here-1/(l.slowest*l.slowest)) }
	unspacedNow, unspacedBefore := unspaced(level), unspaced(parent)

	for k, l := range level.support {
		for _, u := range level.support {
			ahead, at := lengths[u], u*n+l
			lag := (ahead - lengths[l]) * there
			through, upTo := max(ahead*there, lag+ahead*here), ahead*there
			if deep {
				t, s := parent.through[at], parent.upTo[at]
				through, upTo = max(ahead*there, lag+t), max(ahead*there, lag+s)
				w.was.actual[k] += level.rates[u] * ((t-s)*(t+s) - ahead*ahead*unspacedBefore) / 2
			}
			level.through[at], level.upTo[at] = through, upTo
			w.now.actual[k] += level.rates[u] * ((through-upTo)*(through+upTo) - ahead*ahead*unspacedNow) / 2
		}
	}
}

// record notes the sums for the flows whose paths start at this level.
func (w *ruleWalk) record(level *ruleLevel, waits []HopResult) {
	var bunching []float64
	for _, i := range w.tree.Order[level.group.Lo:level.group.Ending] {
		f := &w.Flows[i]
		w.own[i] = -level.spacing
		w.carried[i] = -level.spacing * f.Rate * f.Length.Mean() / w.Speed
		if len(w.levels[1].support) < 2 {
			continue
		}
		if bunching == nil {
			bunching = slices.Clone(level.bunching)
			for k, b := range bunching {
				bunching[k] = max(0, b)
			}
		}
		wait := &waits[i]
		wait.lengths, wait.bunching = w.lengths.values, bunching
		for _, a := range w.lengths.of(i) {
			added := interpolateOver(wait.lengths, level.bunching, a.length)
			if f.Rate > 0 {
				added = level.bunching[a.index]
			}
			w.own[i] += a.share * added
			w.carried[i] += a.share * added * f.Rate * a.length / w.Speed
			wait.MeanBunching += a.share * max(0, interpolateOver(wait.lengths, bunching, a.length))
		}
	}
}

// share passes part of what each input's history does to its own packets on
// to the packets that meet them, and completes the waits.
func (w *ruleWalk) share(waits []HopResult, isolated float64) {
	all := 0.0
	for _, carried := range w.carried {
		all += carried
	}
	for _, g := range w.tree.Groups {
		if g.Depth > 1 {
			continue
		}
		var load, carried float64
		for _, i := range w.tree.Members(g) {
			load += w.Flows[i].Rate * w.Flows[i].Length.Mean() / w.Speed
			carried += w.carried[i]
		}
		if load > 0 {
			for _, i := range w.tree.Members(g) {
				w.own[i] -= w.load * (carried / load)
			}
		}
	}
	for i := range waits {
		wait := &waits[i]
		// What is left of terms that cancel is rounding error, not a wait.
		if wait.MeanWait = isolated + all + w.own[i]; wait.MeanWait < 1e-13*isolated {
			wait.MeanWait = 0
		}
		if wait.MeanBunching > 0 {
			wait.bunchingScale = min(1, wait.MeanWait/wait.MeanBunching)
			wait.MeanBunching = min(wait.MeanBunching, wait.MeanWait)
		}
	}
}
