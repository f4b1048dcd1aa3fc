package network

import (
	"context"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network/internal/fabric"
	"github.com/teletraffic/teletraffic/network/internal/spitzer"
	"github.com/teletraffic/teletraffic/network/internal/waitlaw"
)

// solveSarachik describes every stream by its rate and the SCV of its gaps.
func (n Network) solveSarachik(ctx context.Context, model reduced) (Result, error) {
	s, solution, waits, err := n.sarachik(ctx, model)
	if err != nil {
		return Result{}, err
	}
	res := n.report(model, solution.Solution)
	res.Method, res.Exact = Sarachik, n.isolatedPoisson(model)
	n.reportSwitches(model, s, solution, waits, &res)
	const method = "Sarachik's method"
	res.Warnings = slices.Concat(res.Warnings, n.plainLinkWarnings(method),
		ignoring(method, "the peak rates and durations of bursts, but for the SCV that they give the gaps", slices.ContainsFunc(n.Circuits, Circuit.modulated)))
	return res, nil
}

// sarachik also returns each circuit's total wait in switches.
func (n Network) sarachik(ctx context.Context, model reduced) (s switched, solution fabric.Solution, waits []waitlaw.Wait, err error) {
	scvs, err := n.gapSCVs(model)
	if err == nil {
		s = n.withSwitches(plainLinks(model.Model))
		solution, waits, err = s.Sarachik(ctx, scvs)
	}
	return s, solution, waits, err
}

// gapSCVs returns the SCV of the gaps of each circuit's sources. That of a trace
// is measured.
func (n Network) gapSCVs(model reduced) ([]float64, error) {
	scvs, traces := make([]float64, len(n.Circuits)), make(map[traceKey]float64)
	for i, flow := range model.Flows {
		traffic := n.Circuits[i].Traffic
		if key, isTrace := keyOfTrace(traffic); isTrace {
			if _, known := traces[key]; !known {
				trace, err := packetsOf(traffic)
				if err != nil {
					return nil, err
				}
				traces[key] = trace.gapSCV()
			}
			scvs[i] = traces[key]
			continue
		}
		scvs[i] = longRunSCV(traffic, flow)
	}
	return scvs, nil
}

// gapSCV returns the SCV of the gaps in one loop of the trace.
func (t PacketTrace) gapSCV() float64 {
	count := float64(len(t.TimeSeconds))
	period := t.LoopSeconds()
	before, squares := t.TimeSeconds[len(t.TimeSeconds)-1]-period, 0.0
	for _, at := range t.TimeSeconds {
		deviation := (at-before)/period*count - 1
		before, squares = at, squares+deviation*deviation
	}
	return squares / count
}

// plainLinks returns the model without its priorities and buffer limits.
func plainLinks(model spitzer.Model) spitzer.Model {
	model.Links = slices.Clone(model.Links)
	for j, l := range model.Links {
		model.Links[j] = spitzer.Link{BitRate: l.BitRate, Lines: l.Lines}
	}
	return model
}

// plainLinkWarnings warns of what plainLinks leaves out.
func (n Network) plainLinkWarnings(method string) []teletraffic.Warning {
	return slices.Concat(n.ignoringPriorities(method), ignoring(method, "buffer limits", slices.ContainsFunc(n.Links, Link.limited)))
}

// isolatedPoisson reports whether every link in use is a FIFO M/G/1 queue.
func (n Network) isolatedPoisson(model reduced) bool {
	return !slices.ContainsFunc(model.Flows, func(f spitzer.Flow) bool {
		l := n.Links[f.Route[0]]
		return f.Source != nil || len(f.Route) > 1 || l.limited() || l.Lines > 1 || l.Discipline != FIFO
	})
}
