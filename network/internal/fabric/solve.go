package fabric

import (
	"context"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic/internal/window"
	"github.com/teletraffic/teletraffic/network/internal/spitzer"
	"github.com/teletraffic/teletraffic/network/internal/waitlaw"
)

var K = [20]float64{1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1}

// analysis holds the views from which the default method reads its waits.
type analysis struct {
	*layout
	// links has the links alone, and whatever is overloaded.
	links solved
	// bits has the switches too, and ideal has them infinitely fast.
	bits, ideal solved
	// frames has every stage, and counts frames.
	frames solved
}

// Solve analyses the model by the default method. frames holds the flows again,
// with every frame one bit long.
func (m Model) Solve(ctx context.Context, frames []spitzer.Flow) (Solution, error) {
	a := analysis{layout: newLayout(m)}
	if err := a.solveViews(ctx, frames); err != nil {
		return Solution{}, err
	}
	out := a.links.fold()
	a.relieveLinks(&out)
	for i := range a.stages {
		if s := &a.stages[i]; s.kind == input || s.kind == output {
			for k, wait := range a.processorWaits(i) {
				v := s.visits[k]
				out.Waits[v.flow][v.hop].add(s.kind, wait)
			}
		}
	}
	for i := range a.rings {
		if err := a.addBusWaits(ctx, &a.rings[i], out.Waits); err != nil {
			return Solution{}, err
		}
	}
	for f := range out.Flows {
		a.shape(f, &out)
	}
	return out, ctx.Err()
}

func (a *analysis) solveViews(ctx context.Context, frames []spitzer.Flow) (err error) {
	if a.links, err = a.solveLinks(ctx); err != nil {
		return err
	}
	variability := dispersions(frames)
	inBits := func(s *stage) bool { return s.kind != turn && a.serves(s) || s.overloaded() }
	bits, ideal := a.newView(a.Flows, inBits), a.newView(a.Flows, inBits)
	bits.inside(func(s *stage, link *spitzer.Link) { link.BitRate = a.speed(s, true, variability) })
	ideal.inside(func(s *stage, link *spitzer.Link) {
		if link.BitRate = fastest; s.overloaded() {
			link.BitRate = a.speed(s, true, variability)
		}
	})
	counted := a.newView(frames, a.serves)
	for s, j := range counted.links {
		if j == absent {
			continue
		}
		st, link := &a.stages[s], &counted.Links[j]
		if len(st.visits) > 0 {
			mean, _ := a.lengths(st)
			link.BitRate, link.BufferBits = a.speed(st, false, variability), link.BufferBits/mean
			if link.BufferBits > 0 {
				link.BufferBits = max(link.BufferBits, float64(link.Lines))
			}
		}
	}
	if a.bits, err = bits.solveAtLoads(ctx, true); err != nil {
		return err
	}
	if a.ideal, err = ideal.solveAtLoads(ctx, true); err != nil {
		return err
	}
	a.frames, err = counted.solveAtLoads(ctx, false)
	return err
}

// serves reports whether a stage belongs in the views. A bus with an overloaded
// module is always busy, and the others then meet only their own turns.
func (a *analysis) serves(s *stage) bool {
	if s.kind != bus {
		return true
	}
	for _, v := range s.visits {
		if a.stages[a.paths[v.flow][v.place-1].stage].overloaded() {
			return false
		}
	}
	return true
}

// dispersions returns the variance of each flow's count of frames over its mean,
// in a window that is long enough to show its bursts.
func dispersions(frames []spitzer.Flow) []float64 {
	const count = 100
	ratios, known := make([]float64, len(frames)), make(map[window.Source]float64)
	for f, flow := range frames {
		if ratios[f] = 1; flow.Source == nil || flow.Rate == 0 {
			continue
		}
		if known[flow.Source] == 0 {
			known[flow.Source] = max(0.1, flow.Source.Bits(count / flow.Rate)[1]/count)
		}
		ratios[f] = known[flow.Source]
	}
	return ratios
}

func (a *analysis) relieveLinks(out *Solution) {
	for j := range a.Links {
		for _, v := range a.stages[j].visits {
			hop := &out.Flows[v.flow].Hops[v.hop]
			relief := a.ideal.hop(v).Wait - a.bits.hop(v).Wait
			if relief > 0 && !math.IsInf(relief, 0) && !math.IsInf(hop.Wait, 0) {
				hop.Wait -= K[0] * relief * min(1, hop.Wait/a.ideal.hop(v).Wait)
			}
		}
	}
}

// shape sets the moments of a flow's total wait.
func (a *analysis) shape(f int, out *Solution) {
	state := &out.Flows[f]
	var lines, buses, processors float64
	for k, hop := range state.Hops {
		w := out.Waits[f][k]
		lines, buses, processors = lines+hop.Wait, buses+w.Bus, processors+w.Input+w.Output
	}
	total := lines + buses + processors
	if state.Unbounded = state.Unbounded || math.IsInf(total, 1); state.Unbounded || total == 0 {
		return
	}
	if buses+processors > 0 {
		state.MaxWait = math.Inf(1)
	}
	plain := slices.Clone(state.ByLength)
	lengths := a.Flows[f].Lengths
	plainMean, bitsMean := meanOf(lengths, plain), meanOf(lengths, a.bits.solution.Flows[f].ByLength)
	_ = bitsMean
	for l := range state.ByLength {
		mean := buses + processors + lines
		if plainMean > 0 {
			mean = buses + processors + lines*plain[l].Wait.Mean/plainMean
		}
		var blend waitlaw.Wait
		sum := 0.0
		for _, part := range []struct {
			weight float64
			wait   waitlaw.Wait
		}{
			{lines, plain[l].Wait}, {buses * K[9], a.bits.solution.Flows[f].ByLength[l].Wait}, {processors * K[9], a.frames.solution.Flows[f].ByLength[0].Wait},
		} {
			if part.weight > 0 && part.wait.Mean > 0 {
				sum += part.weight
				blend = blend.Toward(scaled(part.wait, mean/part.wait.Mean), part.weight/sum)
			}
		}
		if sum == 0 {
			blend = FromMoments(1, mean, mean*mean/3)
		}
		state.ByLength[l].Wait = blend
	}
}

func meanOf(lengths *spitzer.Lengths, byLength []spitzer.Delivery) float64 {
	var kept, sum float64
	for l, d := range byLength {
		kept, sum = kept+lengths.Shares[l]*d.Kept, sum+lengths.Shares[l]*d.Kept*d.Wait.Mean
	}
	return sum / kept
}

func scaled(w waitlaw.Wait, factor float64) waitlaw.Wait {
	if factor < 1 { // rarer as well as shorter
		size := math.Pow(factor, K[10])
		return waitlaw.FromRaw(w.Chance, w.Mean*factor, w.Second()*factor*size, w.Cubed()*factor*size*size)
	}
	return waitlaw.Wait{Chance: w.Chance, Mean: w.Mean * factor, Variance: w.Variance * factor * factor, Third: w.Third * factor * factor * factor}
}
