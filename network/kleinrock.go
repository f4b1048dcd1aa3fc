package network

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network/internal/spitzer"
	"github.com/teletraffic/teletraffic/network/internal/waitlaw"
)

// solveKleinrock takes every link as an independent M/M/1 queue, at which each
// packet draws a new exponential length with the link's mean.
func (n Network) solveKleinrock(ctx context.Context, model reduced) (Result, error) {
	model.Links = slices.Clone(model.Links)
	for j, l := range model.Links {
		model.Links[j] = spitzer.Link{BitRate: l.BitRate, Lines: 1}
	}
	solution, err := model.Throughput(ctx)
	if err != nil {
		return Result{}, err
	}
	for j := range solution.Links {
		link, speed := &solution.Links[j], n.Links[j].Capacity()
		if spitzer.Saturates(link.OfferedBitRate, speed) {
			link.Wait, link.BacklogPackets, link.BacklogBits = math.Inf(1), math.Inf(1), math.Inf(1)
			continue
		}
		load := link.OfferedBitRate / speed
		link.Wait = load * link.MeanBits / (speed - link.OfferedBitRate)
		link.BacklogPackets = load / (1 - load)
		link.BacklogBits = (link.BacklogPackets + load) * link.MeanBits // the packet being sent is a long one
	}
	res := n.report(model, solution)
	res.Method, res.Warnings = Kleinrock, n.kleinrockWarnings(model)
	// The delay is all in the waits, so one nominal length carries it.
	nominal := newLengthLaw(teletraffic.Constant(1))
	for i := range res.Circuits {
		c := &res.Circuits[i]
		var fixed float64
		var total waitlaw.Wait
		for k := range c.Hops {
			hop := &c.Hops[k]
			link := solution.Links[hop.Link]
			hop.WaitSeconds = link.Wait
			hop.SendingSeconds = cmp.Or(link.MeanBits, model.lengths[i].Moments[0]) / n.Links[hop.Link].Capacity()
			stay := hop.WaitSeconds + hop.SendingSeconds // exponential
			total = total.Plus(waitlaw.Wait{Chance: 1, Mean: stay, Variance: stay * stay, Third: 2 * stay * stay * stay})
			fixed += hop.PropagationSeconds
		}
		if c.Overloaded = math.IsInf(total.Mean, 1); c.Overloaded {
			c.DelaySeconds = unboundedDelay()
		} else {
			c.DelaySeconds = newDelay(fixed, 0, nominal, []spitzer.Delivery{{Kept: 1, Wait: total}})
		}
	}
	return res, ctx.Err()
}

func (n Network) kleinrockWarnings(model reduced) []teletraffic.Warning {
	const method = "Kleinrock's method"
	return slices.Concat(
		ignoringBursts(method, model),
		n.plainLinkWarnings(method),
		n.ignoringBundles(method),
	)
}
