package network

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/fluid"
	"github.com/teletraffic/teletraffic/internal/check"
)

// Transient follows a network through a load that changes with time, as each
// [Circuit.Profile] says. It tells what a burst does downstream, how long it
// takes to drain and how much is lost meanwhile. The network is empty at time 0.
//
// It is solved by package fluid, which takes every source as Poisson at its mean
// rate and draws a packet's length afresh on each link. The result warns of
// these and of all else that it leaves out; docs/transient.md has the list.
type Transient struct {
	// Network is what to follow. Its Method is ignored. A link's BufferBytes
	// must have room for a mean packet on each of its lines.
	Network Network
	// HorizonSeconds is how long to follow it, from 1e-15 to 1e12. The default
	// is the last of TimeSeconds. Let it outlast any backlog: a packet that is
	// still on its way then is taken to meet the waits of that moment.
	HorizonSeconds float64
	// TimeSeconds lists when to report, in rising order from 0 to the horizon.
	// The default is 201 evenly spaced times, both ends included.
	TimeSeconds []float64
	// Method chooses the analysis. The zero value is the most accurate that
	// takes no more than a few seconds.
	Method fluid.Method
	// Progress, if not nil, is told how far Solve has got.
	Progress teletraffic.Progress `json:"-"`
}

var _ teletraffic.Model[TransientResult] = Transient{}

// Validate reports the first fault in the model's fields. The values of a
// [fluid.Func] are checked only as Solve meets them.
func (t Transient) Validate() error {
	model, err := t.translate(context.Background())
	if err != nil {
		return err
	}
	return inNetworkTerms(model.Validate())
}

// Solve follows the network from time 0 to the horizon. Overload is no error:
// a queue grows, or overflows, for as long as it lasts.
//
// A Profile that returns a negative number, NaN or an infinity gives an error
// that matches [teletraffic.ErrInvalid], as does a Method that does not cover
// some link. A model past the limits of package fluid, such as a horizon of
// 1e15 packets on one link, gives [teletraffic.ErrTooLarge].
func (t Transient) Solve(ctx context.Context) (TransientResult, error) {
	model, err := t.translate(ctx)
	if err != nil {
		return TransientResult{}, err
	}
	solution, err := model.Solve(ctx)
	if err != nil {
		return TransientResult{}, inNetworkTerms(err)
	}
	return t.report(model, solution)
}

func (t Transient) horizon() float64 {
	if t.HorizonSeconds == 0 && len(t.TimeSeconds) > 0 {
		return t.TimeSeconds[len(t.TimeSeconds)-1]
	}
	return t.HorizonSeconds
}

func (t Transient) checkTimes() error {
	c := check.New(packageName)
	for i, seconds := range t.TimeSeconds {
		if !(seconds >= 0 && seconds <= maxSeconds) || i > 0 && seconds <= t.TimeSeconds[i-1] {
			c.That(false, fmt.Sprintf("TimeSeconds[%d]", i), seconds, "from 0 to 1e12, and later than the one before")
			return c.Err()
		}
	}
	checkDuration(c, "HorizonSeconds", t.horizon())
	if len(t.TimeSeconds) > 0 {
		last := t.TimeSeconds[len(t.TimeSeconds)-1]
		c.That(last <= t.horizon(), "the last of TimeSeconds", last, "at most HorizonSeconds")
	}
	return c.Err()
}

// report puts a solution in the caller's terms.
func (t Transient) report(model fluidModel, solution fluid.Result) (TransientResult, error) {
	res := TransientResult{
		Method: solution.Method, Exact: solution.Exact && len(model.omissions) == 0, Stiff: solution.Stiff,
		Warnings: slices.Concat(model.omissions, warningsInNetworkTerms(solution.Warnings)), TimeSeconds: solution.Times,
		Circuits: make([]TransientCircuit, len(t.Network.Circuits)), Links: make([]TransientLink, len(t.Network.Links)),
	}
	for j, node := range solution.Nodes {
		res.Links[j] = TransientLink{
			Name: node.Name, Utilisation: node.Utilisation, CarriedBitRate: make([]float64, len(res.TimeSeconds)),
			BacklogPackets: node.MeanCustomers, WaitSeconds: node.MeanWait, Loss: node.Loss, LostPackets: node.Lost,
		}
	}
	for i := range res.Circuits {
		flow, bits := solution.Flows[i], model.meanBits[i]
		c := TransientCircuit{
			Name: flow.Name, DelaySeconds: flow.MeanSojourn, Loss: flow.Loss, LostPackets: flow.Lost,
			OfferedBitRate: make([]float64, len(res.TimeSeconds)), CarriedBitRate: flow.Throughput,
		}
		for _, hop := range flow.Hops {
			c.Hops = append(c.Hops, TransientHop{Link: hop.Node, BacklogPackets: hop.MeanCustomers, WaitSeconds: hop.MeanWait, LostPackets: hop.Lost})
			floats.AddScaled(res.Links[hop.Node].CarriedBitRate, bits, hop.Throughput)
		}
		last := t.Network.Links[c.Hops[len(c.Hops)-1].Link]
		for k, seconds := range res.TimeSeconds {
			packets := model.Flows[i].Rate.At(seconds)
			if !(packets >= 0 && packets <= math.MaxFloat64) { // at an instant that the solver stepped over
				fault := check.New(packageName)
				fault.At("Circuits", i, c.Name)
				fault.NonNegative(fmt.Sprintf("Profile.F(%g)", seconds), packets)
				return TransientResult{}, fault.Err()
			}
			c.OfferedBitRate[k] = min(packets*bits, math.MaxFloat64)
			c.CarriedBitRate[k] *= bits
			c.DelaySeconds[k] += last.PropagationSeconds
		}
		res.Circuits[i] = c
	}
	return res, nil
}
