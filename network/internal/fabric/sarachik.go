package fabric

import (
	"context"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network/internal/waitlaw"
	"github.com/teletraffic/teletraffic/polling"
	"github.com/teletraffic/teletraffic/qna"
)

// Sarachik analyses the model as Sarachik and others do: Whitt's QNA for the
// links and processors, and their Method 2 for each bus. scvs holds the SCV of
// the gaps of each flow's sources. The links must be FIFO and unlimited.
//
// Beside the solution it returns each flow's total wait in switches.
func (m Model) Sarachik(ctx context.Context, scvs []float64) (Solution, []waitlaw.Wait, error) {
	l := newLayout(m)
	traffic, err := l.settleOverload(ctx)
	if err != nil {
		return Solution{}, nil, err
	}
	waits, err := l.sarachikWaits(ctx, scvs)
	if err != nil {
		return Solution{}, nil, err
	}
	out, inside := traffic.fold(), make([]waitlaw.Wait, len(m.Flows))
	out.SetWaits(m.Model, func(flow, hop int) waitlaw.Wait { return waits[m.Flows[flow].Route[hop]] })
	for f, path := range l.paths {
		for _, v := range path {
			if k := l.stages[v.stage].kind; k != line {
				out.Waits[f][v.hop].add(k, waits[v.stage].Mean)
				inside[f] = inside[f].Plus(waits[v.stage])
			}
		}
	}
	return out, inside, nil
}

// sarachikWaits returns the wait at each stage. That for a bus is at its turns.
func (l *layout) sarachikWaits(ctx context.Context, scvs []float64) ([]waitlaw.Wait, error) {
	waits := make([]waitlaw.Wait, len(l.stages))
	if len(l.Flows) == 0 {
		return waits, nil
	}
	res, err := l.queues(scvs).Solve(ctx)
	if err != nil {
		return nil, err
	}
	for s, node := range res.Nodes {
		waits[s] = FromMoments(node.Wait.Survival(0), node.Wait.Mean(), node.Wait.Variance())
	}
	// The turns were there only to carry the variability of the traffic.
	for i := range l.rings {
		r := &l.rings[i]
		arrivals := make([]float64, len(r.turns))
		for i, s := range r.turns {
			arrivals[i] = res.Nodes[s].ArrivalSCV
		}
		system := l.system(r, arrivals)
		system.Method = polling.Sarachik2
		means, err := meanWaits(ctx, system)
		if err != nil {
			return nil, err
		}
		for i, s := range r.turns {
			waits[s] = FromMoments(1, means[i], means[i]*means[i]) // the paper gives only the mean
		}
	}
	for s := range l.stages {
		if st := &l.stages[s]; st.kind != bus && Overloaded(st.load()) {
			waits[s] = Endless()
		}
	}
	return waits, nil
}

// queues returns the stages as the nodes of a queueing network.
func (l *layout) queues(scvs []float64) qna.Network {
	n := qna.Network{Nodes: make([]qna.Node, len(l.stages)), Flows: make([]qna.Flow, len(l.Flows)), Method: qna.Sarachik, AllowOverload: true}
	for j, link := range l.Links {
		n.Nodes[j].Servers = link.Lines
	}
	for f, flow := range l.Flows {
		route := &n.Flows[f]
		route.Arrivals, route.Count = gaps(flow.Rate, scvs[f]), int(flow.Sources)
		for _, v := range l.paths[f] {
			s, scv := &l.stages[v.stage], lengthSCV(flow.Lengths)
			seconds := s.seconds(v.bits)
			switch s.kind {
			case bus:
				continue
			case input, output:
				scv = 0
			case line:
				seconds *= float64(l.Links[v.stage].Lines)
			case turn: // the paper stretches each frame's time on the bus to a cycle
				if s.bitRate > 0 {
					seconds = s.load() / s.bitRate * v.bits
				}
			}
			route.Route = append(route.Route, qna.Visit{Node: v.stage, Service: teletraffic.Moments(serviceTime(seconds), scv)})
		}
	}
	return n
}
