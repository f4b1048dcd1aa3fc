package polling

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check/checktest"
)

func TestValidate(t *testing.T) {
	for want, spoil := range map[string]func(s *System, q *Queue){
		"polling: Queues is empty":                 func(s *System, _ *Queue) { s.Queues = nil },
		`polling: Method is "best"`:                func(s *System, _ *Queue) { s.Method = "best" },
		`Queues[1] "b": Arrivals is not set`:       func(_ *System, q *Queue) { q.Arrivals = teletraffic.Dist{} },
		"Arrivals: Poisson rate is -1":             func(_ *System, q *Queue) { q.Arrivals = teletraffic.Poisson(-1) },
		"Arrivals mean is 0":                       func(_ *System, q *Queue) { q.Arrivals = teletraffic.Constant(0) },
		"Service mean is 0":                        func(_ *System, q *Queue) { q.Service = teletraffic.Constant(0) },
		"Service mean is 1e+300":                   func(_ *System, q *Queue) { q.Service = teletraffic.Constant(1e300) },
		"Switchover is not set":                    func(_ *System, q *Queue) { q.Switchover = teletraffic.Dist{} },
		"Switchover mean is +Inf":                  func(_ *System, q *Queue) { q.Switchover = teletraffic.Poisson(0) },
		"Limit is -1":                              func(_ *System, q *Queue) { q.Limit = -1 },
		"Limit is 2, want 0":                       func(_ *System, q *Queue) { q.Discipline, q.Limit = Gated, 2 },
		`Discipline is "random"`:                   func(_ *System, q *Queue) { q.Discipline = "random" },
		`Limit is 2, want 1 for Method "kuehn"`:    func(s *System, q *Queue) { s.Method, q.Limit = Kuehn, 2 },
		`"gated", want Limited for Method "kuehn"`: func(s *System, q *Queue) { s.Method, q.Discipline = Kuehn, Gated },
		"Queues[0]: Discipline is Limited":         func(s *System, _ *Queue) { s.Method = DescendantSet },
	} {
		s := paperSystem(0.5, 1, DefaultMethod)
		s.Queues[1].Name = "b"
		spoil(&s, &s.Queues[1])
		_, solveErr := s.Solve(t.Context())
		_, stabilityErr := s.Stability()
		for _, err := range []error{s.Validate(), solveErr, stabilityErr} {
			if !errors.Is(err, teletraffic.ErrInvalid) || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %s", err, want)
			}
		}
	}
	if err := (System{Queues: make([]Queue, maxQueues+1)}).Validate(); !errors.Is(err, teletraffic.ErrTooLarge) {
		t.Errorf("too many queues: got %v", err)
	}
}

func TestNoStableQueue(t *testing.T) {
	q := Queue{Name: "a", Arrivals: gaps(0.1, 1), Service: law(1, 1), Switchover: law(0, 0)}
	for _, limit := range []int{1, gated, exhaustive} {
		s := System{Queues: slices.Repeat([]Queue{q.withLimit(limit)}, 10)}
		_, err := s.Solve(t.Context())
		if unstable, ok := errors.AsType[*teletraffic.UnstableError](err); !ok || unstable.Place != `Queues[0] "a"` {
			t.Errorf("limit %d: Solve gives %v", limit, err)
		}
		if _, err := s.Stability(); errors.Is(err, teletraffic.ErrUnstable) != (limit != 1) {
			t.Errorf("limit %d: Stability gives %v", limit, err)
		}
	}
}

func TestWarningsAndExactness(t *testing.T) {
	all := func(limit int, s System) System { return s.changed(func(q *Queue) { *q = q.withLimit(limit) }) }
	onlySCV1 := all(gated, paperSystem(0.5, 1, DefaultMethod))
	onlySCV1.Queues[1].Arrivals = teletraffic.Table([]float64{0, 16}, []float64{1, 1})
	for _, c := range []struct {
		system System
		want   string
	}{
		{paperSystem(0.8, 2, DefaultMethod), "pair false"},
		{paperSystem(0.95, 1, DefaultMethod), "pair false overload:Queues[0]"},
		{paperSystem(0.905, 1, DefaultMethod), "pair false weak-method:Queues[0]"},
		{paperSystem(0.5, 0.5, DefaultMethod), "pair false weak-method:Queues[0]"},
		{paperSystem(0.5, 20, DefaultMethod), "pair false" + everyQueue("weak-method")},
		{all(3, paperSystem(0.5, 1, DefaultMethod)), "pair false weak-method:Queues[0]"},
		{paperSystem(0.5, 1, Sarachik2), "sarachik-2 false"},
		{paperSystem(0.8, 1, Sarachik2), "sarachik-2 false weak-method:"},
		{paperSystem(0.5, 2, Sarachik1), "sarachik-1 false weak-method:"},
		{paperSystem(0.5, 1, Kuehn), "kuehn false weak-method:"},
		{all(gated, paperSystem(0.5, 1, DefaultMethod)), "descendant-set true"},
		{all(gated, paperSystem(0.5, 2, DescendantSet)), "descendant-set false" + everyQueue("ignored")},
		{all(gated, paperSystem(0.5, 2, DefaultMethod)), "pair false" + everyQueue("weak-method")},
		{onlySCV1, "descendant-set false"},
	} {
		result := solve(t, c.system)
		got := fmt.Sprint(result.Method, " ", result.Exact)
		for _, w := range result.Warnings {
			got += fmt.Sprintf(" %s:%s", w.Kind, w.Place)
		}
		if got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func everyQueue(kind string) string {
	return fmt.Sprintf(" %[1]s:Queues[0] %[1]s:Queues[1] %[1]s:Queues[2] %[1]s:Queues[3]", kind)
}

func TestOverloadEncodesAsJSON(t *testing.T) {
	text, err := json.Marshal(solve(t, paperSystem(0.95, 1, DefaultMethod)))
	if err != nil || !strings.Contains(string(text), `"MeanWait":"+Inf"`) {
		t.Errorf("got %s, %v", text, err)
	}
}

func TestCancellation(t *testing.T) {
	for _, limits := range [][]int{{1}, {2}, {gated}} {
		s := family{arrivalSCVs: poissonSCV, limits: limits}.draw(seeded(1), 40, 0.8)
		checktest.Cancels(t, 20, checktest.Solving(s))
	}
}

// Every system that could arise in practice must be answered.
func TestConvergence(t *testing.T) {
	r := seeded(6)
	for range 1000 {
		f := family{
			arrivalSCVs: pick(r, poissonSCV, mixedSCVs, []float64{0, 0.05, 1, 50, 1000}),
			limits:      pick(r, []int{1}, anyLimits), equalRates: r.IntN(2) == 0,
		}
		s := f.draw(r, 1+r.IntN(12), 1-logUniform(r, 1e-5, 1)).changed(func(q *Queue) {
			if r.IntN(8) == 0 {
				q.Arrivals = teletraffic.Poisson(0)
			}
		})
		if r.IntN(4) == 0 {
			s = s.changed(func(q *Queue) { q.Switchover = teletraffic.Constant(0) })
		}
		checkSane(t, s, solve(t, s))
	}
}

func TestWildInput(t *testing.T) {
	r := seeded(8)
	size := func() float64 {
		if r.IntN(40) == 0 {
			return pick(r, 0, -1, math.NaN(), math.Inf(1), 5e-324, 1e-300, 1e300, math.MaxFloat64)
		}
		return pick(r, 1, 0.1, 0.01, 1e-30, 1e30, logUniform(r, 1e-6, 1e6), logUniform(r, 1e-30, 1e30))
	}
	scv := func() float64 { return pick(r, 0, 1e-300, 0.01, 0.5, 1-1e-7, 1, 1, 1+1e-15, 3, 1e4, 1e12) }
	answered, unsettled := 0, 0
	for range 20_000 {
		v := pick(r, variants...)
		s := System{Method: pick(r, v.method, DefaultMethod)}
		if r.IntN(8) == 0 {
			hair := pick(r, -1e-9, -1e-11, -2e-12, -1e-15, 0, 1e-15, 1e-9)
			s.Queues = family{arrivalSCVs: mixedSCVs, limits: v.limits}.draw(r, 1+r.IntN(4), 1+hair).Queues
		}
		for range r.IntN(5) * max(0, 1-len(s.Queues)) {
			service := size()
			s.Queues = append(s.Queues, Queue{
				Arrivals: gaps(pick(r, 0, size(), r.Float64()/service/2), scv()),
				Service:  law(service, scv()), Switchover: law(pick(r, 0, size()), scv()),
			}.withLimit(pick(r, pick(r, v.limits...), pick(r, v.limits...), 1, math.MaxInt)))
		}
		before := slices.Clone(s.Queues)
		checkStability(t, s)
		result, err := s.Solve(t.Context())
		switch {
		case err == nil:
			answered++
			checkSane(t, s, result)
		case errors.Is(err, teletraffic.ErrNoConvergence):
			unsettled++
		case !errors.Is(err, teletraffic.ErrInvalid) && !errors.Is(err, teletraffic.ErrUnstable):
			t.Fatalf("%v\nin %+v", err, s)
		}
		if fmt.Sprint(before) != fmt.Sprint(s.Queues) {
			t.Fatalf("Solve changed %+v", before)
		}
	}
	t.Logf("%d answered, %d did not settle", answered, unsettled)
	if answered < 5000 || unsettled > answered/100 {
		t.Error("too few were answered")
	}
}

func checkSane(t *testing.T, s System, result Result) {
	t.Helper()
	for _, q := range result.Queues {
		if !(min(q.MeanWait, q.MeanSojourn, q.MeanCustomers, q.Load, q.Stress, q.Throughput, result.MeanCycle) >= 0) ||
			math.IsInf(q.MeanWait, 1) != q.Overloaded {
			t.Fatalf("got %+v\nfrom %+v", result, s)
		}
	}
}

func checkStability(t *testing.T, s System) {
	t.Helper()
	got, err := s.Stability()
	if err != nil && !errors.Is(err, teletraffic.ErrInvalid) && !errors.Is(err, teletraffic.ErrUnstable) {
		t.Fatalf("%v\nin %+v", err, s)
	}
	for _, q := range got.Queues {
		if !(min(q.Load, q.Stress, q.Throughput, q.MeanVisit, q.MeanFullCycle, got.Load, got.MeanCycle) >= 0) {
			t.Fatalf("got %+v\nfrom %+v", got, s)
		}
	}
}
