package qna_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/qna"
)

type reference struct {
	Cases []struct {
		Name    string
		Network referenceNetwork
		answers
	}
	SingleQueues []struct {
		Servers     int
		ArrivalRate float64 `json:"arrival_rate"`
		ArrivalSCV  float64 `json:"arrival_scv"`
		ServiceMean float64 `json:"service_mean"`
		ServiceSCV  float64 `json:"service_scv"`
		answers
	} `json:"single_queues"`
	Erlang []struct {
		Servers       int
		Erlangs       float64 `json:"offered_load"`
		Exact, Octave struct{ B, C *float64 }
	}
	FrameRelay []frameRelayCase `json:"frame_relay"`
}

type answers struct {
	Whitt      figures `json:"qna_1983"`
	Whitt1993  figures `json:"qna_1993"`
	Dispersion figures `json:"idc"`
	Octave     figures
	Simulation figures
}

// figures holds named series. A lone number is a series of one, and null is NaN.
type figures map[string]series

type series []float64

func (s *series) UnmarshalJSON(text []byte) error {
	if text[0] != '[' {
		text = fmt.Appendf(nil, "[%s]", text)
	}
	var values []*float64
	err := json.Unmarshal(text, &values)
	for _, v := range values {
		*s = append(*s, *cmp.Or(v, new(math.NaN())))
	}
	return err
}

type referenceNetwork struct {
	Nodes []struct {
		Servers    int
		Mean       float64 `json:"service_mean"`
		SCV        float64 `json:"service_scv"`
		Multiplier float64
	}
	Sources []referenceSource
	Routing [][3]float64
}

type referenceSource struct {
	Kind      string
	Node      int
	Rate, SCV float64
	Peak      float64    `json:"peak_rate"`
	On        float64    `json:"mean_on"`
	Off       float64    `json:"mean_off"`
	Rates     [2]float64 `json:"state_rates"`
	Stays     [2]float64 `json:"state_mean_durations"`
	Route     []int
	Means     []float64 `json:"service_means"`
	SCVs      []float64 `json:"service_scvs"`
}

func (s referenceSource) flow() qna.Flow {
	switch s.Kind {
	case "onoff":
		return qna.Flow{Bursts: qna.OnOff{PeakRate: s.Peak, MeanRate: s.Peak * (s.On / (s.On + s.Off)), BurstTime: s.On}}
	case "mmpp2":
		return qna.Flow{Bursts: qna.MMPP{Rates: s.Rates, StayTimes: s.Stays}}
	}
	return qna.Flow{Arrivals: teletraffic.Moments(1/s.Rate, s.SCV)}
}

func (r referenceNetwork) build() (n qna.Network) {
	for _, node := range r.Nodes {
		built := qna.Node{Servers: node.Servers, Multiplier: node.Multiplier}
		if node.Mean > 0 {
			built.Service = teletraffic.Moments(node.Mean, node.SCV)
		}
		n.Nodes = append(n.Nodes, built)
	}
	for _, source := range r.Sources {
		flow := source.flow()
		if source.Route == nil {
			n.Sources = append(n.Sources, qna.Source{Node: source.Node, Arrivals: flow.Arrivals, Bursts: flow.Bursts})
			continue
		}
		for i, j := range source.Route {
			flow.Route = append(flow.Route, qna.Visit{Node: j, Service: teletraffic.Moments(source.Means[i], source.SCVs[i])})
		}
		n.Flows = append(n.Flows, flow)
	}
	for _, arc := range r.Routing {
		n.Arcs = append(n.Arcs, qna.Arc{From: int(arc[0]), To: int(arc[1]), Probability: arc[2]})
	}
	return n
}

func readReference(t *testing.T) (r reference) {
	t.Helper()
	text, err := os.ReadFile("testdata/reference.json")
	if err == nil {
		err = json.Unmarshal(text, &r)
	}
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func solve(t testing.TB, n qna.Network, method qna.Method) qna.Result {
	t.Helper()
	n.Method = method
	r, err := n.Solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// figuresOf gives a result's figures the names that the reference uses.
func figuresOf(r qna.Result) figures {
	f := figures{"network_sojourn_mean": {r.MeanSojourn}}
	for _, node := range r.Nodes {
		for name, value := range map[string]float64{
			"arrival_rate": node.Throughput, "throughput": node.Throughput, "utilisation": node.Load,
			"arrival_scv": node.ArrivalSCV, "response_time": node.Sojourn.Mean(), "mean_number": node.MeanCustomers,
			"wait_mean": node.Wait.Mean(), "wait_probability": node.Wait.Survival(0),
			"wait_variance": node.Wait.Variance(), "wait_p99": node.Wait.Quantile(0.99),
		} {
			f[name] = append(f[name], value)
		}
	}
	for _, flow := range r.Flows {
		f["route_sojourn_mean"] = append(f["route_sojourn_mean"], flow.Sojourn.Mean())
		f["route_sojourn_variance"] = append(f["route_sojourn_variance"], flow.Sojourn.Variance())
	}
	return f
}

func near(got, want, relative, absolute float64) bool {
	return got == want || math.Abs(got-want) <= relative*math.Abs(want)+absolute
}

// match holds got to every figure in want, to rounding.
func match(t *testing.T, label string, got, want figures) {
	t.Helper()
	for name, values := range want {
		if len(got[name]) != len(values) {
			t.Fatalf("%s: %d values of %s, want %d", label, len(got[name]), name, len(values))
		}
		for i, value := range values {
			if !math.IsNaN(value) && !near(got[name][i], value, 1e-9, 1e-12) {
				t.Errorf("%s: %s[%d] = %.12g, want %.12g", label, name, i, got[name][i], value)
			}
		}
	}
}

// matchDispersion holds each figure to one part in 1,000, with a floor that
// suits its units. The reference's intermediate quantities are not in a result.
func matchDispersion(t *testing.T, r qna.Result, got, want figures) {
	t.Helper()
	for name, values := range want {
		for i := range got[name] {
			floor := 0.0
			switch name {
			case "wait_mean":
				floor = 0.01 * meanService(r.Nodes[i])
			case "wait_p99":
				floor = meanService(r.Nodes[i])
			case "wait_variance":
				floor = math.Pow(meanService(r.Nodes[i]), 2)
			case "arrival_scv", "wait_probability":
				floor = 1
			}
			if !math.IsNaN(values[i]) && !near(got[name][i], values[i], 1e-3, 1e-3*floor) {
				t.Errorf("dispersion: %s[%d] = %.7g, want %.7g", name, i, got[name][i], values[i])
			}
		}
	}
}

func meanService(node qna.NodeResult) float64 { return node.Sojourn.Mean() - node.Wait.Mean() }

func (a answers) check(t *testing.T, n qna.Network) {
	match(t, "1983", figuresOf(solve(t, n, qna.Whitt)), a.Whitt)
	match(t, "1993", figuresOf(solve(t, n, qna.Whitt1993)), a.Whitt1993)
	r := solve(t, n, qna.DefaultMethod)
	got := figuresOf(r)
	matchDispersion(t, r, got, a.Dispersion)
	match(t, "Octave", got, a.Octave)
	if a.Octave != nil && !r.Exact {
		t.Error("a case with an exact answer is not marked as exact")
	}
}

func TestReference(t *testing.T) {
	ref := readReference(t)
	for _, c := range ref.Cases {
		t.Run(c.Name, func(t *testing.T) { c.check(t, c.Network.build()) })
	}
	for i, c := range ref.SingleQueues {
		t.Run(fmt.Sprint("queue-", i), func(t *testing.T) {
			gaps, service := teletraffic.Moments(1/c.ArrivalRate, c.ArrivalSCV), teletraffic.Moments(c.ServiceMean, c.ServiceSCV)
			c.check(t, qna.Network{Nodes: []qna.Node{{Service: service, Servers: c.Servers}}, Sources: []qna.Source{{Arrivals: gaps}}})
			node, err := qna.SingleQueue(gaps, service, c.Servers)
			if err != nil {
				t.Fatal(err)
			}
			got := figuresOf(qna.Result{Nodes: []qna.NodeResult{node}})
			match(t, "SingleQueue", got, c.Whitt1993)
			match(t, "SingleQueue against Octave", got, c.Octave)
		})
	}
	for _, c := range ref.Erlang {
		for _, want := range []struct{ B, C *float64 }{c.Exact, c.Octave} {
			if b, err := qna.ErlangB(c.Servers, c.Erlangs); want.B != nil && (err != nil || !near(b, *want.B, 1e-12, 1e-300)) {
				t.Errorf("ErlangB(%d, %g) = %g, %v, want %g", c.Servers, c.Erlangs, b, err, *want.B)
			}
			if p, err := qna.ErlangC(c.Servers, c.Erlangs); want.C != nil && (err != nil || !near(p, *want.C, 1e-12, 1e-300)) {
				t.Errorf("ErlangC(%d, %g) = %g, %v, want %g", c.Servers, c.Erlangs, p, err, *want.C)
			}
		}
	}
	for i, c := range ref.FrameRelay {
		t.Run(fmt.Sprint("frame-relay-", i), c.check)
	}
}
