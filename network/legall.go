package network

import (
	"context"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/parallel"
	"github.com/teletraffic/teletraffic/network/internal/fabric"
	"github.com/teletraffic/teletraffic/network/internal/spitzer"
	"github.com/teletraffic/teletraffic/network/internal/waitlaw"
	"github.com/teletraffic/teletraffic/tandem"
)

// solveLeGall takes each link as the last of Le Gall's tree: fed by some equal
// branches, from which part of the traffic has turned away.
func (n Network) solveLeGall(ctx context.Context, model reduced) (Result, error) {
	plain := plainLinks(model.Model)
	traffic, err := plain.Throughput(ctx)
	if err != nil {
		return Result{}, err
	}
	inflows := make([][]inflow, len(n.Links))
	for i, flow := range model.Flows {
		rate := flow.Sources * flow.Rate
		for k, j := range flow.Route {
			if rate > 0 {
				inflows[j] = append(inflows[j], inflow{flow.Route[:k], flow.Lengths, rate})
			}
			rate *= 1 - traffic.Flows[i].Hops[k].Loss
		}
	}
	passing, entering := make([]waitlaw.Wait, len(n.Links)), make([]waitlaw.Wait, len(n.Links))
	err = parallel.For(ctx, len(n.Links), func(j int) (err error) {
		passing[j], entering[j], err = leGallWaits(ctx, n.Links[j], inflows[j], traffic.Links, j)
		return err
	})
	if err != nil {
		return Result{}, err
	}
	solution := fabric.Solution{Solution: traffic}
	solution.SetWaits(plain, func(flow, hop int) waitlaw.Wait {
		if hop == 0 {
			return entering[model.Flows[flow].Route[hop]]
		}
		return passing[model.Flows[flow].Route[hop]]
	})
	res := n.report(model, solution.Solution)
	res.Method, res.Exact, res.Warnings = LeGall, n.isolatedPoisson(model), n.leGallWarnings(model)
	return res, nil
}

// inflow is one circuit's traffic at a link.
type inflow struct {
	path    []int // the links before it
	lengths *spitzer.Lengths
	rate    float64
}

// leGallWaits returns the waits at the j-th link of the packets that come from
// another, and of those that enter the network there.
func leGallWaits(ctx context.Context, link Link, inflows []inflow, states []spitzer.LinkState, j int) (passing, entering waitlaw.Wait, err error) {
	if spitzer.Saturates(states[j].OfferedBitRate, link.Capacity()) {
		return fabric.Endless(), fabric.Endless(), nil
	}
	if len(inflows) == 0 {
		return passing, entering, nil
	}
	merge := tandem.Merge{Servers: link.Lines, Method: tandem.LeGall}
	var seconds, rates []float64
	var branches []int // the links that feed this one
	fed := make(map[int]float64)
	var passingRate, passingBits, depth float64
	for _, a := range inflows {
		for l, bits := range a.lengths.Bits {
			seconds, rates = append(seconds, bits/link.BitRate), append(rates, a.rate*a.lengths.Shares[l])
		}
		merge.Rate += a.rate
		if len(a.path) == 0 {
			continue
		}
		from, bitRate := a.path[len(a.path)-1], a.rate*a.lengths.Moments[0]
		if _, known := fed[from]; !known {
			branches = append(branches, from)
		}
		fed[from] += bitRate
		passingRate, passingBits, depth = passingRate+a.rate, passingBits+bitRate, depth+a.rate*float64(len(a.path))
	}
	merge.Service = teletraffic.Table(seconds, rates)
	if passingBits > 0 {
		// Real branches differ, so each counts by its share of the traffic here.
		var squares, staying float64
		for _, from := range branches {
			share := fed[from] / passingBits
			squares += share * share
			staying += share * fed[from] / max(fed[from], states[from].CarriedBitRate)
		}
		merge.Branches, merge.DepartingShare = max(1, 1/squares), max(0, 1-staying)
		merge.UpstreamHops, merge.ExogenousShare = int(math.Round(depth/passingRate)), max(0, 1-passingRate/merge.Rate)
	}
	moments, err := merge.Moments(ctx)
	return waitOf(moments.Wait), waitOf(moments.ExogenousWait), err
}

func waitOf(m tandem.Moments) waitlaw.Wait {
	return fabric.FromMoments(m.WaitProbability, m.MeanWait, m.WaitVariance)
}

func (n Network) leGallWarnings(model reduced) []teletraffic.Warning {
	const method = "Le Gall's method"
	changesSpeed := func(f spitzer.Flow) bool {
		first := n.Links[f.Route[0]]
		return slices.ContainsFunc(f.Route, func(j int) bool {
			return n.Links[j].Capacity() != first.Capacity() || n.Links[j].BitRate != first.BitRate
		})
	}
	return slices.Concat(
		ignoringBursts(method, model),
		n.plainLinkWarnings(method),
		ignoring(method, "that the links of a route differ in speed", slices.ContainsFunc(model.Flows, changesSpeed)),
	)
}
