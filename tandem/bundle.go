package tandem

import (
	"context"
	"maps"
	"slices"

	"github.com/teletraffic/teletraffic"
)

// manyInputs is the number of equal inputs from which the isolated queue is a
// fair model of a bundle.
const manyInputs = 10

func (n Network) isBundle(link int) bool { return n.Links[link].Servers > 1 }

// solveBundle gives every flow of j the wait of an isolated queue with several
// servers, each at the given load.
func solveBundle(ctx context.Context, j Junction, load float64, servers int) (JunctionResult, error) {
	length, err := anyLength(ctx, j.Flows)
	if err != nil {
		return JunctionResult{}, err
	}
	q := poissonQueue{load, length, servers}
	moments := q.moments()
	wait := moments.mean / j.Speed
	return JunctionResult{
		Warnings: q.serverWarnings(moments), Load: load, MeanWait: wait, IsolatedMeanWait: wait,
		Flows: slices.Repeat([]HopResult{{MeanWait: wait}}, len(j.Flows)),
	}, nil
}

// bundleWarnings warns if much of a link's traffic comes by a few inputs whose
// history is left out, because they or the link itself are bundles.
func (n Network) bundleWarnings(link int, hops []hop) []teletraffic.Warning {
	total, inputs := 0.0, map[int]float64{}
	for _, h := range hops {
		f := n.Flows[h.flow]
		traffic := f.Rate * f.Length.Mean()
		total += traffic
		if h.step > 0 && (n.isBundle(link) || n.isBundle(f.Route[h.step-1])) {
			inputs[f.Route[h.step-1]] += traffic
		}
	}
	concentration := 0.0
	for _, input := range slices.Sorted(maps.Keys(inputs)) {
		concentration += inputs[input] / total * (inputs[input] / total)
	}
	if concentration > 1/(manyInputs-0.5) {
		return []teletraffic.Warning{warn(teletraffic.WarnWeakMethod,
			"traffic into or out of a bundle is taken as Poisson, but comes as if by only %.2g inputs; the wait may be off several times either way",
			1/concentration)}
	}
	return nil
}
