package fokkerplanck

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/internal/flowgraph"
)

const (
	maxSweeps      = 20000
	sweepTolerance = 1e-12
	// leastLoad is the load below which a link counts as unused.
	leastLoad = 1e-100
)

// mix is packets of various lengths, as sums a second of their lengths to the
// powers 0, 1 and 2.
type mix struct{ packets, length, squares float64 }

func (m mix) times(share float64) mix {
	return mix{m.packets * share, m.length * share, m.squares * share}
}

func (m mix) plus(o mix) mix {
	return mix{m.packets + o.packets, m.length + o.length, m.squares + o.squares}
}

// hop is one flow at one link of its route.
type hop struct {
	previous *hop // nil where the flow enters
	last     bool
	arriving mix
}

// inlet is everything that goes from one link straight to another.
type inlet struct {
	from    int
	hops    []*hop
	share   float64 // of the packets that leave from with no route to follow
	packets float64 // a second
}

// node is a link and its present estimate.
type node struct {
	Link
	entering    []*hop
	enteringSCV float64 // the flows' SCVs, weighted by their packet rates and summed
	inlets      []inlet

	arriving mix
	unrouted mix // the part of arriving that has no further route
	packetQueue
	logLoss, passed, departureSCV float64
}

// sweeper finds the rates and variabilities at which the links agree.
type sweeper struct {
	method Method
	nodes  []node
}

func newSweeper(m Network) *sweeper {
	s := &sweeper{method: m.Method, nodes: make([]node, len(m.Links))}
	places := map[[2]int]int{}
	between := func(from, to int) *inlet {
		n := &s.nodes[to]
		place, known := places[[2]int{from, to}]
		if !known {
			place = len(n.inlets)
			places[[2]int{from, to}], n.inlets = place, append(n.inlets, inlet{from: from})
		}
		return &n.inlets[place]
	}
	for _, flow := range m.Flows {
		hops, length := make([]hop, len(flow.Route)), flow.Length.Mean()
		hops[0].arriving = mix{1, length, length * length * (1 + flow.Length.SCV())}.times(flow.Arrivals.Rate())
		hops[len(hops)-1].last = true
		first := &s.nodes[flow.Route[0]]
		first.entering = append(first.entering, &hops[0])
		first.enteringSCV += flow.Arrivals.Rate() * flow.Arrivals.SCV()
		for i := 1; i < len(hops); i++ {
			hops[i].previous = &hops[i-1]
			in := between(flow.Route[i-1], flow.Route[i])
			in.hops = append(in.hops, &hops[i])
		}
	}
	for from, link := range m.Links {
		s.nodes[from].Link, s.nodes[from].passed = link, 1
		for to := 0; m.Routing != nil && to < len(m.Links); to++ {
			if share := m.Routing.At(from, to); share > 0 {
				between(from, to).share = share
			}
		}
	}
	return s
}

// order lists the links so that each follows those that feed it, as far as
// loops allow, and reports whether there are any.
func (s *sweeper) order() (order []int32, loops bool) {
	var arcs []flowgraph.Arc
	for to := range s.nodes {
		for _, in := range s.nodes[to].inlets {
			arcs = append(arcs, flowgraph.Arc{From: int32(in.from), To: int32(to), Weight: 1})
			loops = loops || in.from == to
		}
	}
	for component := range flowgraph.New(len(s.nodes), arcs).Components().All() {
		order, loops = append(order, component...), loops || len(component) > 1
	}
	return order, loops
}

func (s *sweeper) settle(ctx context.Context) error {
	order, loops := s.order()
	for sweep := range maxSweeps {
		// Round an overloaded ring the losses can swing from sweep to sweep, so
		// the steps shorten as the sweeps go by.
		step := max(0.1, 1/float64(1+sweep/100))
		var change float64
		for _, i := range order {
			if err := ctx.Err(); err != nil {
				return err
			}
			change = max(change, s.update(&s.nodes[i], step))
		}
		if !loops || change <= sweepTolerance {
			return nil
		}
	}
	return &teletraffic.NoConvergenceError{Package: packageName, What: "the traffic round the network's loops", Iterations: maxSweeps}
}

// update solves one link for what the others now send it, and returns the
// relative change in its state.
func (s *sweeper) update(n *node, step float64) float64 {
	before := *n
	weightedSCV := s.gather(n)
	if n.arriving.length < leastLoad*n.Speed {
		n.packetQueue, n.logLoss, n.passed = packetQueue{}, math.Inf(-1), 1
		return 0
	}
	length := n.meanLength()
	n.packetQueue = packetQueue{
		load:       n.arriving.length / n.Speed,
		arrivalSCV: weightedSCV / n.arriving.packets,
		lengthSCV:  n.arriving.squares/n.arriving.length/length - 1,
	}
	if n.lengthSCV < 1e-13 {
		n.lengthSCV = 0 // equal lengths, but for rounding
	}
	n.logLoss = n.logExcess()
	if n.BufferPackets > 0 {
		n.logLoss = n.logLossOf(s.method, float64(n.BufferPackets), false)
	}
	if n.BufferLength > 0 {
		n.logLoss = max(n.logLoss, n.logLossOf(s.method, n.BufferLength/length, true))
	}
	passed := n.passing()
	n.passed = (1-step)*n.passed + step*passed
	busy := square(n.load * passed)
	n.departureSCV = busy*n.lengthSCV + max(0, 1-busy)*n.arrivalSCV
	return max(math.Abs(before.load/n.load-1), math.Abs(before.passed-passed),
		math.Abs(before.arrivalSCV-n.arrivalSCV)/(1+n.arrivalSCV), math.Abs(before.lengthSCV-n.lengthSCV)/(1+n.lengthSCV))
}

// gather sums the traffic that reaches a link. It returns the sum of the
// streams' SCVs, weighted by their packet rates.
func (s *sweeper) gather(n *node) (weightedSCV float64) {
	var arriving, unrouted mix
	take := func(h *hop) {
		arriving = arriving.plus(h.arriving)
		if h.last {
			unrouted = unrouted.plus(h.arriving)
		}
	}
	for _, h := range n.entering {
		take(h)
	}
	weightedSCV = n.enteringSCV
	for i := range n.inlets {
		in := &n.inlets[i]
		source := &s.nodes[in.from]
		wandering := hop{last: true, arriving: source.unrouted.times(source.passed * in.share)}
		take(&wandering)
		in.packets = wandering.arriving.packets
		for _, h := range in.hops {
			h.arriving = h.previous.arriving.times(source.passed)
			take(h)
			in.packets += h.arriving.packets
		}
		if in.packets > 0 {
			// As if the packets were picked at random from those that leave.
			picked := min(1, in.packets/(source.arriving.packets*source.passed))
			weightedSCV += in.packets * (picked*source.departureSCV + 1 - picked)
		}
	}
	n.arriving, n.unrouted = arriving, unrouted
	return weightedSCV
}

func (n *node) meanLength() float64 { return n.arriving.length / n.arriving.packets }

// passing returns the share that is not lost. Far into overload it is what the
// link can send, which one minus the loss would give with few digits.
func (n *node) passing() float64 {
	if n.load > 1 && n.logLoss <= n.logExcess() {
		return 1 / n.load
	}
	return min(math.Abs(math.Expm1(n.logLoss)), 1/n.load)
}

// logPassed keeps the digits of a rare loss, which passing rounds away.
func (n *node) logPassed() float64 {
	if n.logLoss < -1 {
		return math.Log1p(-math.Exp(n.logLoss))
	}
	return math.Log(n.passing())
}

// size returns the most that the link holds, in mean packets.
func (n *node) size() float64 {
	size := math.Inf(1)
	if n.BufferPackets > 0 {
		size = float64(n.BufferPackets)
	}
	if n.BufferLength > 0 {
		size = min(size, n.BufferLength/n.meanLength())
	}
	return size
}

func (n *node) result() LinkResult {
	if n.load == 0 {
		return LinkResult{LogLoss: math.Inf(-1)}
	}
	sending := n.meanLength() / n.Speed
	size := n.size()
	wait, variance := n.wait(size, size != float64(n.BufferPackets))
	return LinkResult{
		ArrivalRate: n.arriving.packets, ArrivalSCV: n.arrivalSCV, Load: n.load, Overloaded: n.load >= 1,
		Loss: math.Exp(n.logLoss), LogLoss: n.logLoss, Throughput: n.arriving.length * n.passing(),
		MeanWait: wait * sending, MeanSojourn: (wait + 1) * sending, WaitVariance: variance * sending * sending,
	}
}

func (s *sweeper) warnings(i int) (warnings []teletraffic.Warning) {
	// leastLoss is the loss below which nobody minds a factor of ten.
	const leastLoss = 1e-15
	n := &s.nodes[i]
	if n.load == 0 {
		return nil
	}
	warn := func(kind teletraffic.WarningKind, message string) {
		warnings = append(warnings, teletraffic.Warning{Kind: kind, Place: check.Place("Links", i, n.Name), Message: message})
	}
	if n.load >= 1 {
		warn(teletraffic.WarnOverload, fmt.Sprintf("the load is %.4g", n.load))
	}
	markovian := s.method != Plain && n.BufferLength == 0 && len(n.inlets) == 0 &&
		math.Abs(n.arrivalSCV-1)+math.Abs(n.lengthSCV-1) < inputTolerance
	if n.load < 0.9-inputTolerance && n.logLoss > math.Log(leastLoss) && !markovian {
		warn(teletraffic.WarnWeakMethod, fmt.Sprintf("at load %.3g the loss is a rough guide: below 0.9 it can be out by a factor of ten or more", n.load))
	}
	if n.BufferLength > 0 && n.BufferLength < 2*n.meanLength() {
		warn(teletraffic.WarnWeakMethod, "the buffer holds fewer than two mean packets, too few for a diffusion")
	}
	if slices.ContainsFunc(n.inlets, func(in inlet) bool {
		return in.packets > 0.9*n.arriving.packets && s.nodes[in.from].Speed <= n.Speed*(1+inputTolerance)
	}) {
		warn(teletraffic.WarnWeakMethod, "nearly all the traffic comes from one link that is no faster and has already spaced the packets: the loss and wait here can be far too high")
	}
	return warnings
}
