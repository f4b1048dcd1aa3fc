package plan

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
)

// flow is traffic as the Pollaczek-Khinchine formula sees it: the packets a
// second, and that times the mean and the mean square of their lengths in bits.
type flow struct{ packets, bits, squares float64 }

func (f flow) plus(sign float64, g flow) flow {
	return flow{max(0, f.packets+sign*g.packets), max(0, f.bits+sign*g.bits), max(0, f.squares+sign*g.squares)}
}

func flowOf(c network.Circuit) (flow, error) {
	trace, isTrace := c.Traffic.(network.PacketTrace)
	if frames, isVideo := c.Traffic.(network.FrameTrace); isVideo {
		var err error
		if trace, err = frames.Packets(); err != nil {
			return flow{}, err
		}
		isTrace = true
	}
	var mean, square float64
	if isTrace {
		for _, bytes := range trace.PacketBytes {
			mean += bytes / float64(len(trace.PacketBytes))
			square += bytes * bytes / float64(len(trace.PacketBytes))
		}
	} else {
		mean, square = c.PacketBytes.Mean(), c.PacketBytes.Moment(2)
	}
	// A silent circuit still needs a route, and the one that a trickle would take.
	const trickle = 1e-3
	packets := max(c.BitRate()/(8*mean), trickle)
	return flow{packets, packets * 8 * mean, packets * 64 * square}, nil
}

// kneeLoad is where the cost of a link leaves the formula for its tangent, so
// that an overload is very dear but still comparable with a worse one.
const kneeLoad = 0.999

// packetsOn returns the mean number of packets that wait at a link, are being
// sent or are in flight, if arrivals are Poisson. By Little's law, their sum
// over the links is in proportion to the mean delay of all packets.
func packetsOn(l *network.Link, f flow) float64 {
	capacity := l.Capacity()
	load := f.bits / capacity
	stretch := 1 / (1 - min(load, kneeLoad))
	stretch += max(0, load-kneeLoad) * stretch * stretch
	return f.packets*(l.PropagationSeconds+f.squares/(2*capacity*capacity)*stretch) + f.bits/l.BitRate
}

const (
	// maxPasses caps the sweeps of the local search, which seldom needs ten.
	maxPasses = 30
	// Only so many of the largest circuits are also moved in groups.
	movedInTwos, movedInThrees = 24, 8
	// worthMoving is the least relative gain for which a circuit changes route.
	worthMoving = 1e-9
)

// balancer is the state of a search for routes of least delay.
type balancer struct {
	*router
	down   []bool
	flows  []flow        // by link
	routes map[int][]int // by circuit
	tree   tree
}

// placeByDelay inserts the circuits from the largest down, each where it adds
// least, and then takes them out and reinserts them, singly and in groups, for as
// long as that helps.
func (r *router) placeByDelay(ctx context.Context, kept []*path, free []int, down []bool, progress teletraffic.Progress) (paths []*path, stranded []int, err error) {
	b := &balancer{router: r, down: down, flows: make([]flow, len(r.links)), routes: make(map[int][]int, len(free))}
	for _, p := range kept {
		b.load(p.origin, p.links, 1)
	}
	var placed []int
	for _, i := range slices.SortedStableFunc(slices.Values(free), func(i, k int) int {
		return cmp.Compare(r.demands[k].flow.bits, r.demands[i].flow.bits)
	}) {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		if b.insert(i); b.routes[i] == nil {
			stranded = append(stranded, i)
		} else {
			placed = append(placed, i)
		}
	}
	for pass := range maxPasses {
		progress(1 - math.Pow(0.75, float64(pass+1)))
		largest := func(n int) []int { return placed[:min(n, len(placed))] }
		if !b.moveGroups(ctx, nil, placed, 1) && !b.moveGroups(ctx, nil, largest(movedInTwos), 2) && !b.moveGroups(ctx, nil, largest(movedInThrees), 3) {
			break
		}
	}
	paths = kept
	for _, i := range placed {
		paths = append(paths, r.newPath(i, b.routes[i]))
	}
	return paths, stranded, ctx.Err()
}

// moveGroups tries every ordered group of the given size that starts with some
// circuits and is filled up from others.
func (b *balancer) moveGroups(ctx context.Context, start, others []int, size int) (moved bool) {
	if len(start) == size {
		return ctx.Err() == nil && b.move(start)
	}
	for _, i := range others {
		if !slices.Contains(start, i) {
			moved = b.moveGroups(ctx, append(start, i), others, size) || moved
		}
	}
	return moved
}

// move takes some circuits out and reinserts them in order, and keeps the new
// routes if they are better.
func (b *balancer) move(circuits []int) bool {
	var before, after float64
	old := make([][]int, len(circuits))
	for k, i := range circuits {
		old[k] = b.routes[i]
		b.load(i, old[k], -1)
		for _, j := range old[k] {
			before += b.added(i, j)
		}
	}
	for _, i := range circuits {
		after += b.insert(i)
	}
	if after < before*(1-worthMoving) {
		return true
	}
	for k, i := range circuits {
		b.load(i, b.routes[i], -1)
		b.load(i, old[k], 1)
		b.routes[i] = old[k]
	}
	return false
}

// insert puts a circuit on the route where it adds fewest packets to the
// network, and returns how many.
func (b *balancer) insert(circuit int) float64 {
	d := &b.demands[circuit]
	b.tree.grow(b.graph, d.source, d.goal, func(j int) float64 {
		if b.down[j] || !b.usable(d, j) {
			return barred
		}
		return b.added(circuit, j)
	})
	b.routes[circuit] = b.tree.routeTo(b.graph, d.goal)
	b.load(circuit, b.routes[circuit], 1)
	return b.tree.nodes[d.goal].length
}

// added returns how many more packets a link would hold with a circuit on it.
func (b *balancer) added(circuit, link int) float64 {
	l, f := &b.links[link], b.flows[link]
	return max(0, packetsOn(l, f.plus(1, b.demands[circuit].flow))-packetsOn(l, f))
}

func (b *balancer) load(circuit int, route []int, sign float64) {
	for _, j := range route {
		b.flows[j] = b.flows[j].plus(sign, b.demands[circuit].flow)
	}
}

// meanDelay returns a figure in proportion to the mean delay of all packets by
// the network's own method, or +Inf if some link is overloaded.
func (r *router) meanDelay(ctx context.Context, l *layout) (float64, error) {
	res, err := r.solve(ctx, r.links, l)
	if err != nil || slices.ContainsFunc(res.Links, func(l network.LinkResult) bool { return l.Overloaded }) {
		return math.Inf(1), err
	}
	sum := 0.0
	for i, c := range res.Circuits {
		sum += r.demands[l.paths[i].origin].flow.packets * c.DelaySeconds.Mean()
	}
	return sum, nil
}
