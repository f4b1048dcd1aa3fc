package polling

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/teletraffic/teletraffic"
)

// referenceCase is one system of testdata/reference.json. A null wait, which
// marks an overloaded queue, reads as 0.
type referenceCase struct {
	ID             string    `json:"id"`
	Family         string    `json:"family"`
	Rate           []float64 `json:"arrival_rate"`
	ArrivalSCV     []float64 `json:"arrival_scv"`
	Service        []float64 `json:"service_mean"`
	ServiceSCV     []float64 `json:"service_scv"`
	Switchover     []float64 `json:"switchover_mean"`
	SwitchoverSCV  []float64 `json:"switchover_scv"`
	Limit          []int     `json:"limit"`
	Discipline     []string  `json:"discipline"`
	MeanCycle      *float64  `json:"mean_cycle"`
	Saturated      []bool    `json:"saturated"`
	Throughput     []float64 `json:"exact_throughput"`
	Simulated      []float64 `json:"sim_mean_wait"`
	HalfWidth      []float64 `json:"sim_ci95_halfwidth"`
	Exact          []float64 `json:"exact_mean_wait"`
	Pair           []float64 `json:"pair_mean_wait"`
	Kuehn          []float64 `json:"paper_kuehn_mean_wait"`
	BoxmaMeister   []float64 `json:"paper_boxma_meister_mean_wait"`
	SarachikFirst  []float64 `json:"paper_method1_mean_wait"`
	SarachikSecond []float64 `json:"paper_method2_mean_wait"`
}

func readReference(t *testing.T) []referenceCase {
	t.Helper()
	data, err := os.ReadFile("testdata/reference.json")
	if err != nil {
		t.Fatal(err)
	}
	var file struct{ Cases []referenceCase }
	if err := json.Unmarshal(data, &file); err != nil {
		t.Fatal(err)
	}
	return file.Cases
}

func (c referenceCase) system(m Method) System {
	s := System{Method: m}
	for i, rate := range c.Rate {
		q := Queue{
			Arrivals: gaps(rate, c.ArrivalSCV[i]), Service: law(c.Service[i], c.ServiceSCV[i]),
			Switchover: law(c.Switchover[i], c.SwitchoverSCV[i]), Limit: c.Limit[i],
		}
		if c.Discipline[i] != "limited" {
			q.Discipline = Discipline(c.Discipline[i])
		}
		s.Queues = append(s.Queues, q)
	}
	return s
}

func (c referenceCase) saturated(i int) bool { return c.Saturated != nil && c.Saturated[i] }

func TestReference(t *testing.T) {
	cases := readReference(t)
	for _, c := range cases {
		t.Run(c.ID, func(t *testing.T) {
			c.checkFlows(t)
			c.checkWaits(t, DefaultMethod, c.Exact, 1e-8)
			c.checkWaits(t, DescendantSet, c.Exact, 1e-8)
			// The approximations are recorded to six digits.
			c.checkWaits(t, Pair, c.Pair, 1e-5)
			c.checkWaits(t, Kuehn, c.Kuehn, 1e-5)
			c.checkWaits(t, BoxmaMeister, c.BoxmaMeister, 1e-5)
			c.checkWaits(t, Sarachik1, c.SarachikFirst, 1e-5)
			c.checkWaits(t, Sarachik2, c.SarachikSecond, 1e-5)
		})
	}
	t.Run("simulation", func(t *testing.T) { checkAgainstSimulation(t, cases) })
}

func (c referenceCase) checkFlows(t *testing.T) {
	result := solve(t, c.system(DefaultMethod))
	if c.MeanCycle != nil {
		near(t, "mean cycle", result.MeanCycle, *c.MeanCycle, 1e-8)
	}
	if c.Exact != nil && !result.Exact {
		t.Error("the result is not marked exact")
	}
	for i, q := range result.Queues {
		if q.Overloaded != c.saturated(i) || math.IsInf(q.MeanWait, 1) != c.saturated(i) {
			t.Errorf("queue %d: Overloaded is %v, with a wait of %v", i, q.Overloaded, q.MeanWait)
		}
		if c.Throughput != nil {
			near(t, "throughput", q.Throughput, c.Throughput[i], 1e-8)
		}
		if c.Exact != nil && c.Simulated != nil && !q.Overloaded && math.Abs(q.MeanWait-c.Simulated[i]) > 3*c.HalfWidth[i] {
			t.Errorf("queue %d: exact wait %v, simulated %v ± %v", i, q.MeanWait, c.Simulated[i], c.HalfWidth[i])
		}
	}
}

func (c referenceCase) checkWaits(t *testing.T, m Method, want []float64, tolerance float64) {
	t.Helper()
	if want == nil {
		return
	}
	for i, got := range waitsOf(t, c.system(m)) {
		if !c.saturated(i) {
			near(t, "wait by method "+string(m), got, max(0, want[i]), tolerance)
		}
	}
}

// errorsAgainstSimulation returns the error of each stable queue's wait.
func (c referenceCase) errorsAgainstSimulation(t *testing.T, m Method) (errs percentErrors) {
	if s := c.system(m); c.Simulated != nil && s.Validate() == nil {
		for i, wait := range waitsOf(t, s) {
			if !c.saturated(i) {
				errs.add(wait, c.Simulated[i])
			}
		}
	}
	return errs
}

func checkAgainstSimulation(t *testing.T, cases []referenceCase) {
	const grid = "grid, all"
	byDefault, bySarachik := map[string]percentErrors{}, map[string]percentErrors{}
	var families []string
	for _, c := range cases {
		groups := []string{c.Family}
		if strings.HasPrefix(c.Family, "grid") {
			groups = append(groups, grid)
		}
		for _, group := range groups {
			if !slices.Contains(families, group) {
				families = append(families, group)
			}
			byDefault[group] = append(byDefault[group], c.errorsAgainstSimulation(t, DefaultMethod)...)
			bySarachik[group] = append(bySarachik[group], c.errorsAgainstSimulation(t, Sarachik2)...)
		}
	}
	for _, family := range families {
		t.Logf("%-18s default %v; Sarachik2 %v", family, byDefault[family], bySarachik[family])
		if family == grid {
			byDefault[family].require(t, family, 1.5, 5)
		} else {
			byDefault[family].require(t, family, 5, 15)
		}
	}
}

func gaps(rate, scv float64) teletraffic.Dist {
	if rate == 0 || scv == 1 {
		return teletraffic.Poisson(rate)
	}
	return teletraffic.Moments(1/rate, scv)
}

func law(mean, scv float64) teletraffic.Dist {
	if mean == 0 {
		return teletraffic.Constant(0)
	}
	return teletraffic.Moments(mean, scv)
}
