package fokkerplanck_test

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic"
	fp "github.com/teletraffic/teletraffic/fokkerplanck"
)

// numbers is a JSON number, null or list of any depth, flattened.
type numbers []float64

func (n *numbers) UnmarshalJSON(text []byte) error {
	switch text[0] {
	case 'n', '"':
		return nil
	case '[':
		var parts []numbers
		err := json.Unmarshal(text, &parts)
		*n = slices.Concat(parts...)
		return err
	}
	*n = numbers{0}
	return json.Unmarshal(text, &(*n)[0])
}

type fields map[string]numbers

type referenceCase struct {
	Name, Model string
	Inputs      json.RawMessage
	Outputs     fields
	Tolerance   float64
}

func (f fields) one(key string) float64 {
	if len(f[key]) == 0 {
		return 0
	}
	return f[key][0]
}

func (f fields) stream(name string) fp.Stream {
	return fp.Stream{Rate: f.one(name + "_rate"), Variance: f.one(name + "_var")}
}

func TestReference(t *testing.T) {
	text, err := os.ReadFile("testdata/reference.json")
	must(t, err)
	var file struct{ Cases []referenceCase }
	must(t, json.Unmarshal(text, &file))
	for _, c := range file.Cases {
		t.Run(c.Name, func(t *testing.T) {
			got, worst := c.solve(t), 0.0
			for key, want := range c.Outputs {
				if want == nil { // undefined
					want = numbers{math.Inf(1)}
				}
				if len(got[key]) != len(want) {
					t.Fatalf("%s has %d values, want %d", key, len(got[key]), len(want))
				}
				for i := range want {
					miss := referenceError(key, i, got, want[i])
					if worst = max(worst, miss); !(miss <= c.Tolerance) {
						t.Errorf("%s[%d] = %.15g, want %.15g: error %.2g, tolerance %g", key, i, got[key][i], want[i], miss, c.Tolerance)
					}
				}
			}
			t.Logf("%s: worst error %.1e", c.Model, worst)
		})
	}
}

func referenceError(key string, i int, got fields, want float64) float64 {
	value, variances := got[key][i], got["var_fill"]
	miss := math.Abs(value - want)
	switch {
	case value == want:
		return 0
	case strings.HasPrefix(key, "log_"):
		return miss / max(1, math.Abs(want)/1000)
	case key == "cov_fill":
		return miss / math.Sqrt(variances[i/len(variances)]*variances[i%len(variances)])
	case key == "cov_first_last":
		return miss / math.Sqrt(variances[0]*variances[len(variances)-1])
	case math.Abs(want) < 1e-300 && math.Abs(value) < 1e-300:
		return 0
	}
	return miss / math.Abs(want)
}

func (c referenceCase) solve(t *testing.T) fields {
	var in fields
	var words struct {
		Reflection string
		BufferUnit string `json:"buffer_unit"`
	}
	must(t, json.Unmarshal(c.Inputs, &in))
	must(t, json.Unmarshal(c.Inputs, &words))
	queue := fp.Queue{Buffer: in.one("buffer"), In: in.stream("in"), Out: in.stream("out"), Sensitivity: in.one("b")}
	cascade := fp.Cascade{
		Buffer: queue.Buffer, In: queue.In, Line: in.stream("line"), Out: queue.Out, Walls: fp.CoNormal,
		Sensitivity: in.one("b"), QueueSensitivities: [2]float64{in.one("b1"), in.one("b2")},
	}
	if words.Reflection == "physical" {
		cascade.Walls = fp.Physical
	}
	switch c.Model {
	case "single":
		return steadyFields(solve(t, queue))
	case "single_transient":
		return instantFields(solve(t, fp.QueueTransient{Queue: queue, StartFill: in.one("start_fill"), Times: in["time"]}))
	case "cascade", "cascade_grid":
		if in["time"] != nil {
			return instantFields(solve(t, fp.CascadeTransient{Cascade: cascade, StartFills: [2]float64(in["start_fill"]), Times: in["time"]}))
		}
		return steadyFields(solve(t, cascade))
	case "switch":
		m := fp.Switch{Buffer: queue.Buffer, Fabric: in.stream("fabric"), InputVariance: in.one("in_var"), Sensitivity: in.one("b"), Walls: fp.CoNormal}
		for i, rate := range in["out_rate"] {
			m.Ports = append(m.Ports, fp.Stream{Rate: rate, Variance: in["out_var"][i]})
		}
		return steadyFields(solve(t, m))
	case "network":
		return networkFields(solve(t, referenceNetwork(in, words.BufferUnit)))
	}
	t.Fatalf("unknown model %q", c.Model)
	return nil
}

func referenceNetwork(in fields, unit string) fp.Network {
	n := len(in["link_rate"])
	m := fp.Network{Routing: mat.NewDense(n, n, in["route"])}
	for i, rate := range in["link_rate"] {
		link := fp.Link{Speed: rate, BufferPackets: int(in["buffer"][i])}
		if unit == "bits" {
			link = fp.Link{Speed: rate, BufferLength: in["buffer"][i]}
		}
		m.Links = append(m.Links, link)
		if packets := in["external_packet_rate"][i]; packets > 0 {
			m.Flows = append(m.Flows, fp.Flow{
				Arrivals: teletraffic.Moments(1/packets, in["external_scv"][i]),
				Length:   teletraffic.Moments(in.one("mean_length"), in.one("length_scv")),
				Route:    []int{i},
			})
		}
	}
	return m
}

func (f fields) add(key string, value float64) { f[key] = append(f[key], value) }

func queueFields(queues []fp.QueueResult) fields {
	f := fields{}
	for _, q := range queues {
		f.add("mean_fill", q.Fill.Mean())
		f.add("var_fill", q.Fill.Variance())
		f.add("marginal_density_at_half", q.Fill.Density(0.5))
		f.add("loss_rate", q.LossRate)
		f.add("log_loss_rate", q.LogLossRate)
		f.add("idle_rate", q.IdleRate)
	}
	return f
}

func instantFields(r fp.TransientResult) fields { return queueFields(r.Instants[0].Queues) }

func steadyFields(r fp.Result) fields {
	f := queueFields(r.Queues)
	f["cov_fill"] = r.Covariance.RawMatrix().Data
	f.add("cov_first_last", r.Covariance.At(0, len(r.Queues)-1))
	f.add("log_z", r.LogNormalizer)
	f.add("total_loss_rate", r.LossRate)
	f.add("log_total_loss_rate", r.LogLossRate)
	f.add("paper_loss_rate", r.StepanenkoLossRate())
	f.add("throughput", r.Throughput)
	f.add("mean_delay", r.MeanSojourn)
	return f
}

func networkFields(r fp.NetworkResult) fields {
	f := fields{}
	for _, link := range r.Links {
		f.add("loss_fraction", link.Loss)
		f.add("arrival_packet_rate", link.ArrivalRate)
		f.add("arrival_scv", link.ArrivalSCV)
	}
	return f
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func solve[R any](t testing.TB, m teletraffic.Model[R]) R {
	t.Helper()
	r, err := m.Solve(t.Context())
	if err != nil {
		t.Fatalf("%v\n%+v", err, m)
	}
	return r
}

// near requires got to be within a relative tolerance of want.
func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if got != want && !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s = %.15g, want %.15g: error %.2g, tolerance %g", what, got, want, math.Abs(got/want-1), tolerance)
	}
}
