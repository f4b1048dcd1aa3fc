package matrixgeo

import (
	"encoding/json"
	"errors"
	"math"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/teletraffic/teletraffic"
)

// fields is the input or the expected values of a reference case.
type fields map[string]json.RawMessage

func field[T any](t *testing.T, f fields, key string) (value T) {
	t.Helper()
	if raw, ok := f[key]; ok {
		if err := json.Unmarshal(raw, &value); err != nil {
			t.Fatalf("%s: %v", key, err)
		}
	}
	return value
}

type referenceCase struct {
	*testing.T    `json:"-"`
	Name, Kind    string
	Input, Expect fields
	Tolerance     float64 `json:"rel_tol"`
}

func (c referenceCase) number(key string) float64 { return field[float64](c.T, c.Input, key) }
func (c referenceCase) list(key string) []float64 { return field[[]float64](c.T, c.Input, key) }
func (c referenceCase) text(key string) string    { return field[string](c.T, c.Input, key) }
func (c referenceCase) matrix(key string) mat.Matrix {
	return matrix(field[[][]float64](c.T, c.Input, key)...)
}

func (c referenceCase) traffic(f fields, key string) (traffic Traffic) {
	for _, g := range field[[]map[string]float64](c.T, f, key) {
		one := switching(1, g["on_rate"], g["off_rate"], g["cell_rate"])
		if g["off_rate"] == 0 {
			one = Traffic{BaseRate: g["cell_rate"]}
		}
		traffic = Mix(traffic, one.Times(int(g["count"])))
	}
	return traffic
}

func (c referenceCase) method() Method {
	return map[string]Method{"fluid": Fluid, "semi_markov": Rikli, "mmpp_m_1": MMPP}[c.text("model")]
}

// want checks a value, if the case has one, and strikes it off.
func (c referenceCase) want(key string, got func() float64) {
	c.Helper()
	if _, ok := c.Expect[key]; ok {
		near(c.T, key, got(), field[float64](c.T, c.Expect, key), c.Tolerance)
		delete(c.Expect, key)
	}
}

func (c referenceCase) wantValue(key string, got float64) {
	c.Helper()
	c.want(key, func() float64 { return got })
}

func (c referenceCase) wantCurve(key, at string, got func(float64) float64) {
	c.Helper()
	for i, want := range field[[]float64](c.T, c.Expect, key) {
		near(c.T, key, got(c.list(at)[i]), want, c.Tolerance)
	}
	delete(c.Expect, key)
}

func (c referenceCase) wantQueue(queue Distribution) {
	c.Helper()
	c.want("mean", queue.Mean)
	c.want("decay_rate", queue.DecayRate)
	c.wantCurve("tail", "levels", queue.Survival)
}

// wantEntries checks relative to the largest entry.
func (c referenceCase) wantEntries(key string, got, want []float64) {
	c.Helper()
	if want != nil && (len(got) != len(want) || !(floats.Distance(got, want, math.Inf(1)) <= c.Tolerance*floats.Max(want))) {
		c.Errorf("%s is %v, want %v", key, got, want)
	}
	delete(c.Expect, key)
}

func TestReference(t *testing.T) {
	var file struct{ Cases []referenceCase }
	if err := json.Unmarshal(must(os.ReadFile("testdata/reference.json")), &file); err != nil {
		t.Fatal(err)
	}
	checks := map[string]func(referenceCase){
		"qbd": referenceCase.qbd, "dense_qbd": referenceCase.denseQBD, "finite_qbd": referenceCase.finiteQBD,
		"map_ph_1": referenceCase.mapQueue, "map_map_1": referenceCase.mapQueue, "fluid": referenceCase.fluid,
		"matching": referenceCase.matching, "multiplexer": referenceCase.multiplexer,
		"admission": referenceCase.admission, "equivalent_capacity": referenceCase.equivalentCapacity,
	}
	for _, c := range file.Cases {
		t.Run(c.Name, func(t *testing.T) {
			c.T = t
			check, ok := checks[c.Kind]
			if !ok {
				t.Fatalf("unknown kind %q", c.Kind)
			}
			check(c)
			for key := range c.Expect {
				t.Errorf("%s was not checked", key)
			}
		})
	}
}

func (c referenceCase) solveQBD(q QBD) {
	result, err := q.Solve(c.Context())
	if !c.solved(err) {
		return
	}
	c.wantQueue(result.Queue)
	c.wantEntries("level0", result.Probabilities(0), field[[]float64](c.T, c.Expect, "level0"))
	c.wantEntries("R", result.R.RawMatrix().Data, slices.Concat(field[[][]float64](c.T, c.Expect, "R")...))
}

// solved checks that a model is unstable if, and only if, the case says so.
func (c referenceCase) solved(err error) bool {
	c.Helper()
	_, stated := c.Expect["stable"]
	stable := !stated || field[bool](c.T, c.Expect, "stable")
	delete(c.Expect, "stable")
	if stable && err != nil || !stable && !errors.Is(err, teletraffic.ErrUnstable) {
		c.Fatalf("error is %v, want stable = %v", err, stable)
	}
	return stable
}

func (c referenceCase) qbd() {
	c.solveQBD(QBD{
		Levels:    []Level{{Local: c.matrix("local0"), Up: c.matrix("up")}},
		Repeating: Level{Down: c.matrix("down"), Local: c.matrix("local"), Up: c.matrix("up")},
		Discrete:  c.text("time") == "discrete",
	})
}

func (c referenceCase) denseQBD() {
	c.solveQBD(denseQBD(int(c.number("order")), c.number("load"), int64(c.number("seed"))))
}

func (c referenceCase) finiteQBD() {
	blocks := func(key string) [][][]float64 { return field[[][][]float64](c.T, c.Input, key) }
	down, up := blocks("down"), blocks("up")
	var q QBD
	for i, local := range blocks("local") {
		q.Levels = append(q.Levels, Level{Down: matrix(down[i]...), Local: matrix(local...), Up: matrix(up[i]...)})
	}
	result := must(q.Solve(c.Context()))
	for level, want := range field[[][]float64](c.T, c.Expect, "probabilities") {
		for phase, got := range result.Probabilities(level) {
			near(c.T, "probability", got, want[phase], c.Tolerance)
		}
	}
	delete(c.Expect, "probabilities")
}

func (c referenceCase) mapQueue() {
	q := MAPQueue{Arrivals: MAP{D0: c.matrix("D0"), D1: c.matrix("D1")}, Service: MAP{D0: c.matrix("S0"), D1: c.matrix("S1")}}
	if c.Kind == "map_ph_1" {
		q.Service = must(PhaseType{Start: c.list("alpha"), Generator: c.matrix("S")}.MAP())
	}
	result, err := q.Solve(c.Context())
	if !c.solved(err) {
		return
	}
	c.wantQueue(result.Customers)
	c.wantCurve("wait_tail", "times", result.Wait.Survival)
	c.wantCurve("sojourn_tail", "times", result.Sojourn.Survival)
	c.wantValue("arrival_rate", result.Throughput)
	c.want("mean_sojourn", result.Sojourn.Mean)
}

func (c referenceCase) fluid() {
	q := FluidQueue{Generator: c.matrix("generator"), NetRates: c.list("net_rates")}
	c.wantCurve("loss_rate", "buffers", func(buffer float64) float64 { return must(q.Loss(c.Context(), buffer)).LossRate })
	if result, err := q.Solve(c.Context()); c.solved(err) {
		c.wantQueue(result.Queue)
	}
}

func (c referenceCase) matching() {
	got := must(Video{
		MeanRate: c.number("low_mode_mean"), StdDevRate: math.Sqrt(c.number("low_mode_variance")), CorrelationTime: 1 / c.number("autocovariance_decay"),
		Levels: int(c.number("levels")), ActivityRatio: c.number("activity_ratio"),
		HighTime: c.number("high_mode_holding_time"), LowTime: c.number("low_mode_holding_time"),
	}.Traffic())
	want := c.traffic(c.Expect, "groups")
	if len(got.Groups) != len(want.Groups) {
		c.Fatalf("got %v, want %v", got, want)
	}
	near(c.T, "base rate", got.BaseRate, want.BaseRate, c.Tolerance)
	for i, g := range got.Groups {
		near(c.T, "count", float64(g.Count), float64(want.Groups[i].Count), 0)
		near(c.T, "silence", g.OffTime, want.Groups[i].OffTime, c.Tolerance)
		near(c.T, "burst", g.OnTime, want.Groups[i].OnTime, c.Tolerance)
		near(c.T, "cell rate", g.Rate, want.Groups[i].Rate, c.Tolerance)
	}
	delete(c.Expect, "groups")
	c.want("mean_rate", got.MeanRate)
}

func (c referenceCase) multiplexer() {
	m := Multiplexer{Traffic: c.traffic(c.Input, "groups"), Capacity: c.number("capacity"), Method: c.method()}
	c.want("phases", m.Traffic.Phases)
	c.want("load", m.link().load)
	c.want("overload_phases", func() float64 {
		fluid := Multiplexer{Traffic: m.Traffic, Capacity: m.Capacity}
		return float64(len(must(fluid.link().phases()).listModes(true)))
	})
	c.wantCurve("loss_ratio", "buffers", func(buffer float64) float64 { return must(m.Loss(c.Context(), buffer)).Loss })
	if result, err := m.Solve(c.Context()); c.solved(err) {
		if _, ok := c.Expect["decay_rate"]; ok && m.Method == Fluid {
			c.wantFluidDecay(m, result.Queue.DecayRate())
		}
		c.wantQueue(result.Queue)
	}
}

// wantFluidDecay holds a decay rate to the root of its defining equation. The
// file's own value can miss that root by more than the tolerance (for one group
// there is a closed form that shows it), so it is allowed 1e-6.
func (c referenceCase) wantFluidDecay(m Multiplexer, got float64) {
	lo, hi := 0.0, 2*got
	for range 100 {
		t, bandwidth := (lo+hi)/2, m.Traffic.BaseRate
		for _, g := range m.Traffic.Groups {
			trace := t*g.Rate - 1/g.OffTime - 1/g.OnTime
			root := math.Sqrt(trace*trace + 4*g.Rate*t/g.OffTime)
			bandwidth += float64(g.Count) * 2 * g.Rate / g.OffTime / (root - trace)
		}
		if bandwidth < m.Capacity {
			lo = t
		} else {
			hi = t
		}
	}
	near(c.T, "decay rate", got, lo, c.Tolerance)
	c.Tolerance = max(c.Tolerance, 1e-6)
	c.wantValue("decay_rate", got)
}

func (c referenceCase) admission() {
	source, background := c.traffic(c.Input, "source_groups"), c.traffic(c.Input, "background_groups")
	with := func(sources int) Multiplexer {
		return Multiplexer{Traffic: Mix(background, source.Times(sources)), Capacity: c.number("capacity"), Method: c.method()}
	}
	target := Target{Probability: c.number("target")}
	if c.text("criterion") == "tail" {
		target.Criterion = Overflow
	}
	m, buffer := with(int(c.number("sources"))), c.number("buffer")
	var plan PlanResult
	switch question := c.text("question"); question {
	case "max_sources":
		plan = must(with(0).MostSources(c.Context(), source, buffer, target))
		near(c.T, "answer", float64(plan.Sources), field[float64](c.T, c.Expect, "answer"), 0)
		m = with(plan.Sources + 1)
	case "min_buffer":
		plan = must(m.LeastBuffer(c.Context(), target))
		near(c.T, "answer", plan.Buffer, field[float64](c.T, c.Expect, "answer"), 0)
		buffer = plan.Buffer - 1
	case "min_capacity":
		plan = must(m.LeastCapacity(c.Context(), buffer, target))
		c.wantValue("answer", plan.Capacity)
	default:
		c.Fatalf("unknown question %q", question)
	}
	delete(c.Expect, "answer")
	c.Logf("%d solves", plan.Solves)
	c.wantValue("value_at_answer", plan.Achieved)
	c.want("value_one_step_beyond", func() float64 { return criterion(c.T, m, buffer, target) })
}

func (c referenceCase) equivalentCapacity() {
	var traffic Traffic
	for _, class := range field[[]map[string]float64](c.T, c.Input, "classes") {
		source := must(OnOff{PeakRate: class["peak_rate"], MeanRate: class["peak_rate"] * class["utilisation"], BurstTime: class["mean_burst_time"]}.Traffic())
		traffic = Mix(traffic, source.Times(int(class["count"])))
	}
	result := must(traffic.EquivalentCapacity(c.number("buffer"), c.number("target")))
	c.wantValue("flow_sum", result.FlowSum)
	c.wantValue("gaussian", result.Gaussian)
	c.wantValue("capacity", result.Capacity)
}
