package qna_test

import (
	"container/heap"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/qna"
)

// percentErrors collects errors against simulation, by figure.
type percentErrors map[string][]float64

func (e percentErrors) add(name string, got, want, floor float64) {
	e[name] = append(e[name], 100*math.Abs(got-want)/max(want, floor))
}

// hold logs a figure's errors, and for the default method bounds their median
// and 90th percentile.
func (e percentErrors) hold(t *testing.T, method qna.Method, name string, bounds [2]float64) {
	errs := e[name]
	if len(errs) == 0 {
		return
	}
	slices.Sort(errs)
	median, high := stat.Quantile(0.5, stat.Empirical, errs, nil), stat.Quantile(0.9, stat.Empirical, errs, nil)
	t.Logf("%-10s %-22s %3d values: %.1f / %.1f / %.0f", method, name, len(errs), median, high, slices.Max(errs))
	if method == qna.Dispersion && (median > bounds[0] || high > bounds[1]) {
		t.Errorf("%s errs by more than %v per cent", name, bounds)
	}
}

func TestAccuracyOnReferenceNetworks(t *testing.T) {
	for _, method := range []qna.Method{qna.Dispersion, qna.Whitt} {
		errs := percentErrors{}
		for _, c := range readReference(t).Cases {
			if c.Simulation == nil {
				continue
			}
			n := c.Network.build()
			r := solve(t, n, method)
			got := figuresOf(r)
			for j, node := range r.Nodes {
				unit := meanService(node) / float64(max(n.Nodes[j].Servers, 1))
				for name, floor := range map[string]float64{"wait_mean": 0.1 * unit, "wait_variance": 0.1 * unit * unit, "wait_p99": unit} {
					errs.add(name, got[name][j], c.Simulation[name][j], floor)
				}
			}
			errs.add("network_sojourn_mean", r.MeanSojourn, c.Simulation["network_sojourn_mean"][0], 0)
		}
		errs.hold(t, method, "wait_mean", [2]float64{7, 25})
		errs.hold(t, method, "wait_variance", [2]float64{15, 50})
		errs.hold(t, method, "wait_p99", [2]float64{8, 30})
		errs.hold(t, method, "network_sojourn_mean", [2]float64{4, 10})
	}
}

// customer is due at the given visit of its route at the given time.
type customer struct {
	time, entered float64
	flow, visit   int
}

type agenda []customer

func (a agenda) Len() int           { return len(a) }
func (a agenda) Less(i, j int) bool { return a[i].time < a[j].time }
func (a agenda) Swap(i, j int)      { a[i], a[j] = a[j], a[i] }
func (a *agenda) Push(x any)        { *a = append(*a, x.(customer)) }
func (a *agenda) Pop() any          { *a = (*a)[:len(*a)-1]; return nil }

// simulate returns the sorted sojourns on each route, after a warm-up.
func simulate(n qna.Network, r *rand.Rand, duration float64) [][]float64 {
	sojourns, freeAt := make([][]float64, len(n.Flows)), make([][]float64, len(n.Nodes))
	for j, node := range n.Nodes {
		freeAt[j] = make([]float64, max(node.Servers, 1))
	}
	var due agenda
	for k := range n.Flows {
		due = append(due, customer{flow: k})
	}
	for due[0].time < duration {
		c, flow := due[0], n.Flows[due[0].flow]
		visit := flow.Route[c.visit]
		servers := freeAt[visit.Node]
		server := slices.Index(servers, slices.Min(servers))
		servers[server] = max(servers[server], c.time) + visit.Service.Draw(r)
		due[0].time, due[0].visit = servers[server], c.visit+1
		if due[0].visit < len(flow.Route) {
			heap.Fix(&due, 0)
		} else if heap.Pop(&due); c.entered > duration/20 {
			sojourns[c.flow] = append(sojourns[c.flow], servers[server]-c.entered)
		}
		if c.visit == 0 {
			next := c.time + flow.Arrivals.Draw(r)
			heap.Push(&due, customer{time: next, entered: next, flow: c.flow})
		}
	}
	for _, s := range sojourns {
		slices.Sort(s)
	}
	return sojourns
}

// jobShop has three routes of two to five visits over five nodes, with loads
// from 0.3 to 0.85. A route may come back to a node.
func jobShop(r *rand.Rand) qna.Network {
	n, work := qna.Network{Nodes: make([]qna.Node, 5)}, make([]float64, 5)
	for range 3 {
		flow := qna.Flow{Arrivals: teletraffic.Moments(1+r.Float64(), pick(r, 0.25, 1, 2, 4))}
		for range 2 + r.IntN(4) {
			visit := qna.Visit{Node: r.IntN(5), Service: teletraffic.Moments(1+r.Float64(), pick(r, 0, 0.25, 1, 2))}
			work[visit.Node] += flow.Arrivals.Rate() * visit.Service.Mean()
			flow.Route = append(flow.Route, visit)
		}
		n.Flows = append(n.Flows, flow)
	}
	for j := range n.Nodes {
		n.Nodes[j].Servers = pick(r, 1, 1, 3)
		work[j] /= (0.3 + 0.55*r.Float64()) * float64(n.Nodes[j].Servers)
	}
	for _, flow := range n.Flows {
		for i, visit := range flow.Route {
			flow.Route[i].Service = visit.Service.Scale(1 / work[visit.Node])
		}
	}
	return n
}

func comesBack(flow qna.Flow) bool {
	nodes := map[int]bool{}
	for _, visit := range flow.Route {
		nodes[visit.Node] = true
	}
	return len(nodes) < len(flow.Route)
}

func TestAccuracyOfRoutePercentiles(t *testing.T) {
	r := rand.New(rand.NewPCG(8, 8))
	errs := map[qna.Method]percentErrors{qna.Dispersion: {}, qna.Whitt: {}}
	for range 16 {
		n := jobShop(r)
		samples := simulate(n, r, 1e5)
		for method, e := range errs {
			for k, flow := range solve(t, n, method).Flows {
				e.add("route mean", flow.Sojourn.Mean(), stat.Mean(samples[k], nil), 0)
				e.add("route variance", flow.Sojourn.Variance(), stat.Variance(samples[k], nil), 0)
				want := stat.Quantile(0.99, stat.Empirical, samples[k], nil)
				e.add("route p99", flow.Sojourn.Quantile(0.99), want, 0)
				if !comesBack(n.Flows[k]) {
					e.add("route p99, no return", flow.Sojourn.Quantile(0.99), want, 0)
				}
			}
		}
	}
	for method, e := range errs {
		e.hold(t, method, "route mean", [2]float64{8, 20})
		e.hold(t, method, "route variance", [2]float64{35, 65})
		e.hold(t, method, "route p99", [2]float64{15, 40})
		e.hold(t, method, "route p99, no return", [2]float64{8, 20})
	}
}
