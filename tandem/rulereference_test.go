package tandem

import (
	"fmt"
	"slices"

	"github.com/teletraffic/teletraffic"
)

// branches writes out the network of a row about merging branches. Link 0 is the
// last; flow 0 enters there, and flow 1 comes by the first branch.
func (r referenceRow) branches() Network {
	m, link := r.merge(), Link{Speed: 1, Servers: r.servers()}
	n := Network{Links: []Link{link}, Flows: []Flow{{Rate: m.Rate * m.ExogenousShare, Length: m.Service, Route: []int{0}}}}
	staying := m.Rate * (1 - m.ExogenousShare) / m.Branches
	for range int(m.Branches) {
		var route []int
		for range m.UpstreamHops {
			route, n.Links = append(route, len(n.Links)), append(n.Links, link)
		}
		n.Flows = append(n.Flows,
			Flow{Rate: staying, Length: m.Service, Route: slices.Concat(route, []int{0})},
			Flow{Rate: staying * m.DepartingShare / (1 - m.DepartingShare), Length: m.Service, Route: route})
	}
	return n
}

// lastWaits returns the mean waits at the last link of a row about merging branches.
func (r referenceRow) lastWaits() (endogenous, exogenous float64) {
	got := solved(r.T, r.branches())
	hops := got.Flows[1].Hops
	return hops[len(hops)-1].MeanWait, got.Flows[0].MeanWait
}

// ruleError is the tolerance of the rule's values, in which a continuous length
// is a table of a size that the file does not give.
func ruleError(lengths ...teletraffic.Dist) float64 {
	if slices.ContainsFunc(lengths, func(d teletraffic.Dist) bool { return !isTable(d) }) {
		return 2e-3
	}
	return sixDigits
}

func checkRule(r referenceRow) {
	if !r.has("rule_mean_wait") && !r.has("rule_exogenous_wait") {
		return
	}
	endogenous, exogenous := r.lastWaits()
	tolerance, rounding := ruleError(r.service()), 1e-12*r.service().Mean()
	r.near("rule_mean_wait", endogenous, tolerance, rounding)
	r.near("rule_exogenous_wait", exogenous, tolerance, rounding)
}

func (r referenceRow) network() (n Network) {
	for _, speed := range r.list("link_speeds") {
		n.Links = append(n.Links, Link{Speed: speed})
	}
	rates, mixes := r.list("flow_packet_rates"), decodeReference[[]string](r.T, r.cells["flow_mixes"])
	for i, route := range decodeReference[[][]int](r.T, r.cells["flow_routes"]) {
		n.Flows = append(n.Flows, Flow{Rate: rates[i], Length: r.mixes[mixes[i]].dist(), Route: route})
	}
	return n
}

// The file's values are those of the rule's simpler form.
func checkNetwork(r referenceRow) {
	n := r.network()
	n.Method = CountedLinks
	got := solved(r.T, n)
	var lengths []teletraffic.Dist
	for _, f := range n.Flows {
		lengths = append(lengths, f.Length)
	}
	// The file rounds the rates to six digits, which a busy link magnifies.
	busiest := 0.0
	for _, link := range got.Links {
		busiest = max(busiest, link.Load)
	}
	r.near("busiest_link_load", busiest, sixDigits, 0)
	tolerance := ruleError(lengths...) + sixDigits/(1-busiest)
	each := func(column string, got func(i int) float64) {
		for i, want := range r.list(column) {
			wantNear(r.T, fmt.Sprintf("%s[%d]", column, i), got(i), want, tolerance, 1e-12)
		}
	}
	each("isolated_link_wait", func(i int) float64 { return got.Links[i].IsolatedMeanWait })
	each("rule_link_wait", func(i int) float64 { return got.Links[i].MeanWait })
	each("rule_route_wait", func(i int) float64 { return got.Flows[i].MeanWait })
}
