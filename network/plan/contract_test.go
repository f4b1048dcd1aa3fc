package plan

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
)

// question is a model whose answer is reduced to JSON, which has no room for NaN.
type question struct {
	validate func() error
	solve    func(context.Context) (string, error)
}

func asQuestion[R any](m teletraffic.Model[R]) question {
	return question{m.Validate, func(ctx context.Context) (string, error) {
		res, err := m.Solve(ctx)
		if err != nil {
			return "", err
		}
		text, err := json.Marshal(res)
		return string(text), err
	}}
}

func questionsOn(d Design, progress teletraffic.Progress) map[string]question {
	return map[string]question{
		"Audit":    asQuestion(Audit{Design: d, CutSpans: []int{0}, Progress: progress}),
		"Speeds":   asQuestion(Speeds{Design: d, Progress: progress}),
		"Survive":  asQuestion(Speeds{Design: d, Survive: true, Progress: progress}),
		"Buffers":  asQuestion(Buffers{Design: d, Progress: progress}),
		"Headroom": asQuestion(Headroom{Design: d, Progress: progress}),
		"Failures": asQuestion(Failures{Design: d, Progress: progress}),
	}
}

func TestQuestionsKeepTheContract(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, rule := range []Routing{LeastWeight, EqualCost, LeastDelay} {
		build := func() Design {
			d := meshDesign(6, 4, 0, 4)
			d.Routing, d.Target.Loss = rule, 0.01
			return d
		}
		d := build()
		var shares []float64
		for name, q := range questionsOn(d, func(done float64) { shares = append(shares, done) }) {
			var answers [2]string
			for k := range answers {
				runtime.GOMAXPROCS(1 + 3*k)
				shares = nil
				var err error
				if answers[k], err = q.solve(t.Context()); err != nil {
					t.Fatalf("%s by %q: %v", name, rule, err)
				}
				if len(shares) == 0 || !slices.IsSorted(shares) || shares[0] < 0 || shares[len(shares)-1] != 1 {
					t.Errorf("%s by %q: progress is %v", name, rule, shares)
				}
			}
			if answers[0] != answers[1] {
				t.Errorf("%s by %q depends on the number of processors", name, rule)
			}
			if !reflect.DeepEqual(d, build()) {
				t.Fatalf("%s by %q changed its input", name, rule)
			}
		}
	}
}

func TestQuestionsStopWhenCancelled(t *testing.T) {
	for _, rule := range []Routing{LeastWeight, LeastDelay} {
		d := meshDesign(7, 40, 40, 200)
		d.Routing, d.Target = rule, Target{TailDelaySeconds: 1, Loss: 0.01}
		for j := range d.Network.Links {
			d.Network.Links[j].BitRate = 400e6
		}
		for name := range questionsOn(d, nil) {
			if name == "Audit" && rule == LeastWeight {
				continue // it reports only its end
			}
			ctx, cancel := context.WithCancel(t.Context())
			var cancelled time.Time
			_, err := questionsOn(d, func(float64) {
				if ctx.Err() == nil {
					cancelled = time.Now()
					cancel()
				}
			})[name].solve(ctx)
			if cancel(); !errors.Is(err, context.Canceled) || time.Since(cancelled) > 5*time.Second {
				t.Errorf("%s by %q: %v after %v", name, rule, err, time.Since(cancelled))
			}
		}
	}
}

func TestFaultsNameTheirField(t *testing.T) {
	for want, spoil := range map[string]func(*Design){
		`Routing is "fast"`:                     func(d *Design) { d.Routing = "fast" },
		"Margin is -1":                          func(d *Design) { d.Margin = -1 },
		"Target.Tail is 99":                     func(d *Design) { d.Target.Tail = 99 },
		"the number of Targets is 1":            func(d *Design) { d.Targets = make([]Target, 1) },
		"Targets[1]: Loss is 1":                 func(d *Design) { d.Targets = []Target{{}, {Loss: 1}} },
		"Targets[0]: TailDelaySeconds is 0":     func(d *Design) { d.Targets = []Target{{Tail: 0.1}, {}} },
		"Spans[1]: the number of Links is 0":    func(d *Design) { d.Spans[1].Links = nil },
		"Spans[1]: Links[0] is 8":               func(d *Design) { d.Spans[1].Links[0] = 8 },
		"want a link that is in no span yet":    func(d *Design) { d.Spans[1].Links[0] = 0 },
		"Modules[1].Cost is 0":                  func(d *Design) { d.Spans[0].Modules[1].Cost = 0 },
		"CostPerBitRate is 2":                   func(d *Design) { d.Spans[0].CostPerBitRate = 2 },
		"MaxBitRate is 5":                       func(d *Design) { d.Spans[0].MaxBitRate, d.Spans[0].InstalledBitRate = 5, 6 },
		"101 kinds of module":                   func(d *Design) { d.Spans[0].Modules = make([]Module, MaxModules+1) },
		`network: Circuits[0] "n0-x": To is "x`: func(d *Design) { d.Network.Circuits[0].From, d.Network.Circuits[0].To = "n0", "x" },
	} {
		d := meshDesign(8, 4, 0, 2)
		spoil(&d)
		for name, q := range questionsOn(d, nil) {
			if _, err := q.solve(t.Context()); err == nil || !strings.Contains(err.Error(), want) || fmt.Sprint(q.validate()) != err.Error() {
				t.Errorf("%s: Solve gives %v and Validate %v, want %q", name, err, q.validate(), want)
			}
		}
	}
	idle := lineDesign(1e6, 0, Target{})
	for want, err := range map[string]error{
		"CutSpans[0] is 1": Audit{Design: idle, CutSpans: []int{1}}.Validate(), "MaxLoad is 1": Speeds{Design: idle, MaxLoad: 1}.Validate(),
		"Target.Loss is 0": Buffers{Design: idle}.Validate(), "traffic to grow": Headroom{Design: idle}.Validate(),
	} {
		if !errors.Is(err, teletraffic.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}

// oddDesign returns a small design in which a few numbers are extreme or wrong.
func oddDesign(rng *rand.Rand) Design {
	d := Design{
		Network: network.Network{Links: duplexLinks(1e7, "AB", "BC", "CA"), Circuits: []network.Circuit{markovCircuit("AB", 0), markovCircuit("CB", 0)}},
		Routing: []Routing{LeastWeight, EqualCost, LeastDelay}[rng.IntN(3)], Target: Target{TailDelaySeconds: 0.1, Loss: 0.01},
	}
	d.Spans = Duplexes(d.Network)
	d.Spans[0].Modules = []Module{{BitRate: 1e6, Cost: 1}, {BitRate: 5e6, Cost: 4}}
	rates := []float64{5e6, 1e6}
	link, priced, plain := &d.Network.Links[0], &d.Spans[0], &d.Spans[1]
	fields := []*float64{
		&d.Margin, &d.Target.MeanDelaySeconds, &d.Target.TailDelaySeconds, &d.Target.Tail, &d.Target.Loss, &rates[0], &rates[1],
		&link.BitRate, &link.Weight, &link.PropagationSeconds, &link.BufferBytes, &priced.Modules[0].BitRate, &priced.Modules[1].Cost,
		&priced.InstalledBitRate, &priced.MaxBitRate, &plain.CostPerBitRate, &plain.SetupCost, &plain.InstalledBitRate, &plain.MaxBitRate,
	}
	values := []float64{0, -1, math.NaN(), math.Inf(1), math.Inf(-1), 1e-300, 1e300, 1e-12, 1e-6, 0.5, 1 - 1e-12, 1, 1e3, 1e7 - 1e-3, 1e7, 1e7 + 1e-3, 1e12, 1e15}
	for range 1 + rng.IntN(2) {
		*fields[rng.IntN(len(fields))] = values[rng.IntN(len(values))]
	}
	for i, rate := range rates {
		d.Network.Circuits[i].Traffic = network.Poisson{BitRate: rate}
	}
	switch rng.IntN(30) {
	case 0:
		d.Network.Circuits = nil
	case 1:
		d.Network.Links = nil
	case 2:
		d.Targets = make([]Target, rng.IntN(4))
	}
	return d
}

func TestOddInputGetsAnAnswerOrATypedError(t *testing.T) {
	cases := uint64(50)
	if *longStudies {
		cases = 1200
	}
	answered := 0
	for seed := range cases {
		d := oddDesign(rand.New(rand.NewPCG(seed, 9)))
		for name, q := range questionsOn(d, nil) {
			text, err := q.solve(t.Context())
			switch invalid := q.validate(); {
			case invalid != nil && (err == nil || !errors.Is(invalid, teletraffic.ErrInvalid)):
				t.Errorf("seed %d, %s: Validate gives %v and Solve %v", seed, name, invalid, err)
			case invalid == nil && err != nil && !errors.Is(err, ErrUnmet):
				t.Errorf("seed %d, %s: %v, for %+v", seed, name, err, d)
			case err != nil && invalid == nil && strings.Contains(err.Error(), "NaN"):
				t.Errorf("seed %d, %s: %v", seed, name, err)
			case err == nil && name != "Audit" && name != "Failures" && !strings.Contains(text, `"Misses":null`):
				t.Errorf("seed %d, %s: a plan misses its targets: %s", seed, name, text)
			case err == nil:
				answered++
			}
		}
	}
	if answered < int(cases) {
		t.Errorf("only %d answers", answered)
	}
}

// A result's own field would hide a namesake in the AuditResult that it embeds, and
// a method of that, such as MarshalJSON, would speak for the whole result.
func TestEmbeddedResultsDoNotCollide(t *testing.T) {
	audit := reflect.TypeFor[AuditResult]()
	if reflect.PointerTo(audit).NumMethod() > 0 {
		t.Error("AuditResult has methods")
	}
	for _, result := range []any{AdmissionResult{}, BuffersResult{}, FailuresResult{}, HeadroomResult{}, SpeedsResult{}} {
		for field := range reflect.TypeOf(result).Fields() {
			if _, hides := audit.FieldByName(field.Name); hides {
				t.Errorf("%T.%s hides a field of AuditResult", result, field.Name)
			}
		}
	}
}
