package fluid_test

import (
	"encoding/json"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/fluid"
)

type scenario struct {
	Name    string
	Horizon float64
	Times   []float64
	Nodes   []struct {
		Rate       float64 `json:"service_rate"`
		Law        string  `json:"service_distribution"`
		SCV        float64 `json:"service_scv"`
		Servers    int
		Capacity   int
		Discipline string
	}
	Flows []struct {
		Rate struct {
			Kind                                 string
			Value, Mean, Amplitude, Omega, Phase float64
			Times, Values                        []float64
		}
		Route       []int
		TravelTimes []float64 `json:"link_delays"`
	}
	AccurateMethod string `json:"accurate_method"`
	Series         []series
}

type series struct {
	Node      int
	Flow      *int
	Quantity  string
	Simulated []float64 `json:"sim_mean"`
	Equations []float64 `json:"fluid_ode"`
	Accurate  []float64
	Exact     []float64
}

func (s scenario) network(t *testing.T) fluid.Network {
	n := fluid.Network{Horizon: s.Horizon, Times: s.Times}
	for _, node := range s.Nodes {
		service, ok := map[string]teletraffic.Dist{
			"deterministic": teletraffic.Constant(1 / node.Rate),
			"exponential":   teletraffic.Exponential(1 / node.Rate),
			"gamma":         teletraffic.Gamma(1/node.Rate, node.SCV),
		}[node.Law]
		if !ok {
			t.Fatalf("unknown service distribution %q", node.Law)
		}
		n.Nodes = append(n.Nodes, fluid.Node{
			Service: service, Servers: node.Servers, BufferCustomers: node.Capacity,
			Discipline: fluid.Discipline(strings.TrimPrefix(node.Discipline, "fifo")),
		})
	}
	for i, flow := range s.Flows {
		r := flow.Rate
		n.Flows = append(n.Flows, fluid.Flow{Route: flow.Route, TravelTimes: flow.TravelTimes, Priority: i, Rate: map[string]fluid.Rate{
			"constant": fluid.Constant(r.Value),
			"sinusoid": fluid.Sinusoid{Mean: r.Mean, Amplitude: r.Amplitude, Period: 2 * math.Pi / r.Omega, Phase: r.Phase},
			"steps":    fluid.Steps{Times: r.Times, Values: r.Values},
			"linear":   fluid.Linear{Times: r.Times, Values: r.Values},
		}[r.Kind]})
	}
	return n
}

// in returns the curve of a result that the series describes.
func (s series) in(t *testing.T, res fluid.Result) []float64 {
	node := res.Nodes[s.Node]
	number, wait, lost := node.MeanCustomers, node.MeanWait, node.Lost
	if s.Flow != nil {
		for _, hop := range res.Flows[*s.Flow].Hops {
			if hop.Node == s.Node {
				number, wait, lost = hop.MeanCustomers, hop.MeanWait, hop.Lost
			}
		}
	}
	curve, ok := map[string][]float64{"mean_number_in_system": number, "mean_wait_of_arrival": wait, "mean_cumulative_loss": lost}[s.Quantity]
	if !ok {
		t.Fatalf("unknown quantity %q", s.Quantity)
	}
	return curve
}

// percentOff returns the mean error over the mean of want, and the greatest
// error over the greatest of want.
func percentOff(got, want []float64) (average, peak float64) {
	var sum, top float64
	for i, w := range want {
		average, peak = average+math.Abs(got[i]-w), max(peak, math.Abs(got[i]-w))
		sum, top = sum+w, max(top, w)
	}
	return 100 * average / max(sum, 1e-9), 100 * peak / max(top, 1e-9)
}

func solve(t testing.TB, n fluid.Network) fluid.Result {
	t.Helper()
	res, err := n.Solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return res
}

func TestReference(t *testing.T) {
	data, err := os.ReadFile("testdata/reference.json")
	if err != nil {
		t.Fatal(err)
	}
	var file struct{ Scenarios []scenario }
	if err := json.Unmarshal(data, &file); err != nil {
		t.Fatal(err)
	}
	for _, s := range file.Scenarios {
		t.Run(s.Name, s.check)
	}
}

func (s scenario) check(t *testing.T) {
	n := s.network(t)
	byDefault := solve(t, n)
	n.Method = fluid.SharmaTipper
	byEquations := solve(t, n)
	n.Method, n.Step = fluid.Uniformization, s.Horizon/200
	sameLimit := 0.02
	if !strings.HasPrefix(s.AccurateMethod, "uniformization") {
		n.Method, n.Step = fluid.Lattice, s.Horizon
		for _, node := range s.Nodes {
			n.Step = min(n.Step, 1/node.Rate/8)
			if node.SCV > 0 {
				sameLimit = 0.4 // the file's lattice keeps the variance that rounding adds
			}
		}
	}
	atGivenStep := solve(t, n)
	for i, ref := range s.Series {
		within := func(what string, res fluid.Result, want []float64, averageLimit, peakLimit float64) (average, peak float64) {
			average, peak = percentOff(ref.in(t, res), want)
			if !(average <= averageLimit && peak <= peakLimit) {
				t.Errorf("series %d, %s: %.3g%% off on average and %.3g%% at worst, want at most %.3g%% and %.3g%%",
					i, what, average, peak, averageLimit, peakLimit)
			}
			return average, peak
		}
		_, equations := within("SharmaTipper against the same equations", byEquations, ref.Equations, 0.002, 0.005)
		_, same := within("against the same method and step", atGivenStep, ref.Accurate, sameLimit, 2*sameLimit)
		_, exact := within("default against exact values", byDefault, ref.Exact, 0.3, 0.6)
		average, peak := within("default against simulation", byDefault, ref.Simulated, ref.allowance(), math.Inf(1))
		paper, _ := percentOff(ref.in(t, byEquations), ref.Simulated)
		t.Logf("node %d %-21s simulation %.2f%% (peak %.2f%%, SharmaTipper %.1f%%); peaks: exact %.3f%%, same step %.1e%%, equations %.1e%%",
			ref.Node, ref.Quantity, average, peak, paper, exact, same, equations)
	}
}

// allowance returns the average error allowed against simulation: 1% at a node
// fed from outside and 3% downstream, or else a little more than the file's own
// lattice manages, where the model or the noise allows no better.
func (s series) allowance() float64 {
	limit := 3.0
	if s.Exact != nil {
		limit = 1
	}
	if s.Accurate != nil {
		if own, _ := percentOff(s.Accurate, s.Simulated); own > 0.9*limit {
			return max(limit, own+0.3)
		}
	}
	return limit
}
