package network

import (
	"context"
	"slices"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network/internal/spitzer"
)

var _ teletraffic.Model[Result] = Network{}

// Solve returns the steady state of the network.
//
// An overloaded link or switch is no error. It is flagged and warned of, the
// circuits that queue there without bound have a delay of +Inf, and the rest is
// solved with the traffic that gets through.
func (n Network) Solve(ctx context.Context) (Result, error) {
	routes, err := n.routes(ctx)
	if err != nil {
		return Result{}, err
	}
	model, err := n.reduce(ctx, routes)
	if err != nil {
		return Result{}, err
	}
	var res Result
	switch n.Method {
	case Kleinrock:
		res, err = n.solveKleinrock(ctx, model)
	case Sarachik:
		res, err = n.solveSarachik(ctx, model)
	case LeGall:
		res, err = n.solveLeGall(ctx, model)
	case Diffusion:
		res, err = n.solveDiffusion(ctx, model)
	default:
		res, err = n.solveSpitzer(ctx, model)
	}
	if err != nil {
		return Result{}, err
	}
	if err := n.addSwitches(ctx, model, &res); err != nil {
		return Result{}, err
	}
	res.Warnings = slices.Concat(n.overloadWarnings(res), res.Warnings, n.profileWarnings())
	return res, nil
}

func (n Network) solveSpitzer(ctx context.Context, model reduced) (Result, error) {
	solve := n.solveLinks
	if n.hasSwitches() {
		solve = n.solveSwitched
	}
	res, err := solve(ctx, model)
	if err != nil {
		return Result{}, err
	}
	res.Method, res.Exact = Spitzer, res.Switches == nil
	for _, f := range model.Flows {
		first := n.Links[f.Route[0]]
		res.Exact = res.Exact && f.Source == nil && len(f.Route) == 1 && !first.limited() && first.Lines <= 1
	}
	return res, n.refineCellLoss(ctx, model, &res)
}

func (n Network) solveLinks(ctx context.Context, model reduced) (Result, error) {
	solution, err := model.Solve(ctx)
	if err != nil {
		return Result{}, err
	}
	res := n.report(model, solution)
	res.Warnings = n.spitzerWarnings(model, solution)
	return res, nil
}

func (l Link) limited() bool { return l.BufferPackets > 0 || l.BufferBytes > 0 }

// report puts a solution in the caller's terms.
func (n Network) report(model reduced, solution spitzer.Solution) Result {
	res := Result{Circuits: make([]CircuitResult, len(n.Circuits)), Links: make([]LinkResult, len(n.Links))}
	for j, l := range n.Links {
		state := solution.Links[j]
		res.Links[j] = LinkResult{
			Name: l.Label(), Load: state.OfferedBitRate / l.Capacity(), Overloaded: spitzer.Saturates(state.OfferedBitRate, l.Capacity()),
			CarriedBitRate: state.CarriedBitRate, Loss: state.Loss, WaitSeconds: state.Wait,
			BacklogPackets: state.BacklogPackets, BacklogBytes: state.BacklogBits / 8,
		}
	}
	for i, flow := range model.Flows {
		res.Circuits[i] = n.reportCircuit(flow, model.lengths[i], solution.Flows[i])
		res.Circuits[i].Name = n.circuitName(i, flow.Route)
	}
	return res
}

// circuitName returns the name by which results know circuit i.
func (n Network) circuitName(i int, route []int) string {
	return label(n.Circuits[i].Name, n.Links[route[0]].From, n.Links[route[len(route)-1]].To)
}

func (n Network) reportCircuit(flow spitzer.Flow, lengths *lengthLaw, state spitzer.FlowState) CircuitResult {
	var packets, bits, allBits float64 // delivered, for each packet offered
	for l, delivery := range state.ByLength {
		packets += lengths.Shares[l] * delivery.Kept
		bits += lengths.Shares[l] * delivery.Kept * lengths.Bits[l]
		allBits += lengths.Shares[l] * lengths.Bits[l]
	}
	meanBits := allBits
	if packets > 0 {
		meanBits = bits / packets
	}
	offered := flow.Sources * flow.Rate * lengths.Moments[0]
	c := CircuitResult{
		Loss: state.Loss, OfferedBitRate: offered, CarriedBitRate: offered * (bits / allBits),
		Overloaded: state.Unbounded, Hops: make([]Hop, len(flow.Route)), DelaySeconds: unboundedDelay(),
	}
	var fixed, perBit float64
	for k, j := range flow.Route {
		l := &n.Links[j]
		fixed, perBit = fixed+l.PropagationSeconds, perBit+1/l.BitRate
		c.Hops[k] = Hop{
			Link: j, WaitSeconds: state.Hops[k].Wait, SendingSeconds: meanBits / l.BitRate,
			PropagationSeconds: l.PropagationSeconds, Loss: state.Hops[k].Loss,
		}
	}
	if !state.Unbounded {
		c.DelaySeconds = newDelay(fixed, perBit, lengths, state.ByLength)
		c.DelaySeconds.maxWait = state.MaxWait
	}
	return c
}
