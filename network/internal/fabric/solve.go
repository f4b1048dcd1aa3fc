package fabric

import (
	"context"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic/internal/window"
	"github.com/teletraffic/teletraffic/network/internal/spitzer"
	"github.com/teletraffic/teletraffic/network/internal/waitlaw"
)

// Constants fitted to simulation; docs/framerelay.md says on which networks.
const (
	// reliefShare is the part of the relief that a link gets in the view by bits
	// that it really gets.
	reliefShare = 0.7
	// The correlations between two waits in switches, and between one of those
	// and a wait at a link.
	switchCorrelation = 0.04
	linkCorrelation   = 0.075
)

// analysis holds the views from which the default method reads its waits.
//
// A burst that has queued at one stage does not queue in full at the next, so the
// stages must be solved together. But package spitzer knows only links, whose work
// is in bits, while a processor's is in frames. So each wait is read from the view
// that is true to its own stage, and in which the others only cast their shadows.
type analysis struct {
	*layout
	// links has the links alone, and whatever is overloaded.
	links solved
	// bits has the processors and the shared buses too. ideal has the same
	// stages infinitely fast, which isolates the effect of their speeds: the solver
	// does not see through fast stages exactly, so links would not serve for that.
	bits, ideal solved
	// frames has every stage, and counts frames.
	frames solved
	// waits holds, by flow and place, the waits in switches.
	waits [][]waitlaw.Wait
}

// Solve analyses the model by the default method. frames holds the flows again,
// with every frame one bit long.
func (m Model) Solve(ctx context.Context, frames []spitzer.Flow) (Solution, error) {
	a := &analysis{layout: newLayout(m), waits: make([][]waitlaw.Wait, len(m.Flows))}
	if err := a.solveViews(ctx, frames); err != nil {
		return Solution{}, err
	}
	for f, path := range a.paths {
		a.waits[f] = make([]waitlaw.Wait, len(path))
	}
	for i := range a.stages {
		if s := &a.stages[i]; s.kind == input || s.kind == output {
			a.findProcessorWaits(s)
		}
	}
	for i := range a.rings {
		if err := a.findBusWaits(ctx, &a.rings[i]); err != nil {
			return Solution{}, err
		}
	}
	out := a.links.fold()
	a.relieveLinks(&out)
	out.Sheltered = a.sheltered()
	for f := range out.Flows {
		a.sumWaits(f, &out)
	}
	return out, ctx.Err()
}

func (a *analysis) solveViews(ctx context.Context, frames []spitzer.Flow) (err error) {
	if a.links, err = a.solveLinks(ctx); err != nil || len(a.rings) == 0 {
		a.bits, a.ideal = a.links, a.links
		return err
	}
	for i := range a.rings {
		if err := a.timeFloods(ctx, &a.rings[i]); err != nil {
			return err
		}
	}
	dispersion, err := dispersions(ctx, frames)
	if err != nil {
		return err
	}
	inBits := func(s *stage) bool { return s.kind != turn && a.serves(s) || s.overloaded() }
	bits, ideal := a.newView(a.Flows, inBits), a.newView(a.Flows, inBits)
	bits.inside(func(s *stage, link *spitzer.Link) { link.BitRate = a.speed(s, true, dispersion) })
	ideal.inside(func(s *stage, link *spitzer.Link) {
		if link.BitRate = fastest; s.overloaded() {
			link.BitRate = a.speed(s, true, dispersion)
		}
	})
	if a.bits, err = bits.solveAtLoads(ctx, true); err != nil {
		return err
	}
	if a.ideal, err = ideal.solveAtLoads(ctx, true); err != nil {
		return err
	}
	a.frames, err = a.frameView(frames, dispersion).solveAtLoads(ctx, false)
	return err
}

func (a *analysis) frameView(frames []spitzer.Flow, dispersion []float64) *view {
	w := a.newView(frames, a.serves)
	for s, j := range w.links {
		if st := &a.stages[s]; j != absent && len(st.visits) > 0 {
			link := &w.Links[j]
			link.BitRate = a.speed(st, false, dispersion)
			if link.BufferBits > 0 {
				bits, _ := a.lengths(st)
				link.BufferBits = max(link.BufferBits/bits, float64(link.Lines))
			}
		}
	}
	return w
}

// serves reports whether a stage belongs in the views. A bus with an overloaded
// module is always busy, and the others then meet only their own turns.
func (a *analysis) serves(s *stage) bool {
	return s.kind != bus || !slices.ContainsFunc(s.visits, func(v *visit) bool {
		return a.stages[a.paths[v.flow][v.place-1].stage].overloaded()
	})
}

// dispersions returns the variance of each flow's count of frames over its mean,
// in a window that is long enough to show its bursts.
func dispersions(ctx context.Context, frames []spitzer.Flow) ([]float64, error) {
	const count, smoothest = 100, 0.1
	ratios, known := make([]float64, len(frames)), make(map[window.Source]float64)
	for f, flow := range frames {
		if ratios[f] = 1; flow.Source == nil || flow.Rate == 0 {
			continue
		}
		if known[flow.Source] == 0 {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			known[flow.Source] = max(smoothest, flow.Source.Bits(count / flow.Rate)[1]/count)
		}
		ratios[f] = known[flow.Source]
	}
	return ratios, nil
}

// relieveLinks takes from the links' waits what the switches have already borne.
func (a *analysis) relieveLinks(out *Solution) {
	for j := range a.Links {
		link := &out.Links[j]
		var sent, relieved float64
		for _, v := range a.stages[j].visits {
			hop, unrelieved := &out.Flows[v.flow].Hops[v.hop], a.ideal.hop(v).Wait
			rate := v.rate * (1 - a.links.hop(v).Loss)
			sent += rate
			if relief := unrelieved - a.bits.hop(v).Wait; relief > 0 && finite(unrelieved+hop.Wait) {
				relief *= reliefShare * min(1, hop.Wait/unrelieved)
				hop.Wait, relieved = hop.Wait-relief, relieved+rate*relief
			}
		}
		if relieved > 0 && finite(link.Wait) && link.Wait > 0 {
			waiting := min(relieved, sent*link.Wait)
			link.BacklogBits *= max(0, 1-waiting/link.BacklogPackets)
			link.Wait, link.BacklogPackets = link.Wait-waiting/sent, max(0, link.BacklogPackets-waiting)
		}
	}
}

// sheltered lists the links that lose far less in the view by bits than in the ideal one.
func (a *analysis) sheltered() (links []int) {
	const share = 2.0 / 3
	for j := range a.Links {
		if a.bits.solution.Links[j].Loss < share*a.ideal.solution.Links[j].Loss {
			links = append(links, j)
		}
	}
	return links
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// sumWaits adds a flow's waits in switches to those at its links.
func (a *analysis) sumWaits(f int, out *Solution) {
	state := &out.Flows[f]
	var inside waitlaw.Wait
	var before, after float64 // the relief
	var switchSpreads, linkSpreads float64
	for k, wait := range a.waits[f] {
		v := &a.paths[f][k]
		if kind := a.stages[v.stage].kind; kind != line {
			out.Waits[f][v.hop].add(kind, wait.Mean)
			inside, switchSpreads = inside.Plus(wait), switchSpreads+math.Sqrt(wait.Variance)
		} else {
			hop := a.links.hop(v)
			before, after, linkSpreads = before+hop.Wait, after+state.Hops[v.hop].Wait, linkSpreads+math.Sqrt(hop.Variance)
		}
	}
	if state.Unbounded = state.Unbounded || !finite(inside.Mean); state.Unbounded {
		return
	}
	if inside.Variance > 0 {
		state.MaxWait = math.Inf(1)
		inside.Variance += switchCorrelation*(switchSpreads*switchSpreads-inside.Variance) + 2*linkCorrelation*switchSpreads*linkSpreads
	}
	for l := range state.ByLength {
		wait := &state.ByLength[l].Wait
		if kept := after / before; kept < 1 { // waits become rarer, not shorter
			*wait = waitlaw.FromRaw(kept*wait.Chance, kept*wait.Mean, kept*wait.Second(), kept*wait.Cubed())
		}
		*wait = wait.Plus(inside)
	}
}
