package tandem

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check/checktest"
)

// oddInput draws values that are mostly valid and mostly awkward.
type oddInput struct{ *rand.Rand }

func pickOne[T any](r oddInput, values ...T) T { return values[r.IntN(len(values))] }

func (r oddInput) number() float64 {
	if r.IntN(12) == 0 {
		return pickOne(r, 0, -1, math.NaN(), math.Inf(1), math.Inf(-1), 1e-300, 1e300, 5e-324)
	}
	return pickOne(r, 1e-50, 1e-9, 0.01, 0.3, 1, 1, 2, 7, 1500, 1e9, 1e50)
}

func (r oddInput) share() float64 { return pickOne(r, 0, 0, 1e-300, 0.3, 0.5, 1, r.number()) }
func (r oddInput) count() int {
	return pickOne(r, 0, 1, 1, 1, 1, 2, 2, 3, 60, 100_000, -1, math.MaxInt)
}

func (r oddInput) load() float64 {
	return pickOne(r, 0, 1e-300, 1e-30, 1e-6, 0.1, 0.5, 0.9, 1-1e-15, 1, 1+1e-15, r.number())
}

func (r oddInput) dist() teletraffic.Dist {
	switch r.IntN(7) {
	case 0:
		return teletraffic.Constant(r.number())
	case 1:
		return teletraffic.Moments(r.number(), r.number())
	case 2:
		return teletraffic.Gamma(r.number(), r.number())
	case 3:
		return teletraffic.Uniform(r.share(), r.number())
	}
	return teletraffic.Table([]float64{r.share(), r.number(), r.number()}, []float64{r.number(), r.number(), r.share()})
}

// wantSound requires a known error, or a result that holds no NaN, infinity or
// negative number. It reports whether there is a result.
func wantSound[M, R any](t *testing.T, model M, result R, err error) bool {
	t.Helper()
	if err != nil {
		if !errors.Is(err, teletraffic.ErrInvalid) && !errors.Is(err, teletraffic.ErrUnstable) && !errors.Is(err, teletraffic.ErrTooLarge) {
			t.Errorf("%+v: %v", model, err)
		}
		return false
	}
	if text, err := json.Marshal(result); err != nil || negativeNumber.Match(text) {
		t.Errorf("%+v: JSON is %s, error %v", model, text, err)
	}
	return true
}

var negativeNumber = regexp.MustCompile(`(^|[:,\[])-`)

// wantSane solves a model and requires a known error or a sound result. These
// models hold only numbers and immutable distributions, so Solve cannot change them.
func wantSane[R any](t *testing.T, m teletraffic.Model[R], waits func(R) []Wait) {
	t.Helper()
	r, err := m.Solve(t.Context())
	if chain, ok := any(&r).(*ChainResult); ok && err == nil {
		chain.ByLength = chain.ByLength[:1]
	}
	if !wantSound(t, m, r, err) {
		return
	}
	for _, d := range waits(r) {
		if !(d.Mean() >= 0 && d.StdDev() >= 0 && d.StdDev() < math.Inf(1) && d.Quantile(0.99) >= 0 && d.Survival(d.Mean()) <= d.Survival(0)*(1+1e-5)) {
			t.Errorf("%+v: wait has %+v and 99%% point %v", m, d.moments, d.Quantile(0.99))
		}
		for _, x := range []float64{-1, 1e-300, 1e300, math.Inf(1), math.Inf(-1), math.NaN()} {
			if !(d.CDF(x) >= 0 && d.Survival(x) >= 0 && d.Quantile(x) >= 0 && d.InverseSurvival(x) >= 0) {
				t.Errorf("%+v: the wait misbehaves at %v", m, x)
			}
		}
	}
}

func TestNoInputBreaksAModel(t *testing.T) {
	for seed := range uint64(50) {
		r := oddInput{rand.New(rand.NewPCG(seed, 15))}
		service, servers, load := r.dist(), r.count(), r.load()
		rate := load / service.Mean()
		all := rate * float64(max(1, servers))
		wantSane(t, Chain{Rate: rate, Service: service, UpstreamHops: r.count()}, func(r ChainResult) []Wait { return []Wait{r.Wait} })
		moments, err := Queue{Arrivals: teletraffic.Poisson(all), Service: service, Servers: servers}.Moments(t.Context())
		wantSound(t, service, moments, err)
		gaps := r.dist()
		for _, arrivals := range []teletraffic.Dist{teletraffic.Poisson(all), gaps.Scale(1 / all / gaps.Mean())} {
			wantSane(t, Queue{Arrivals: arrivals, Service: service, Servers: servers}, func(r QueueResult) []Wait { return []Wait{r.Wait} })
		}
		merge := Merge{
			Rate: all, Service: service, Servers: servers, Branches: 1 + r.number(), UpstreamHops: r.count(),
			DepartingShare: r.share(), ExogenousShare: r.share(), IsolatedMeanWait: r.share(),
			Method: pickOne(r, DefaultMethod, LeGall, LeGallSimplified),
		}
		wantSane(t, merge, func(r MergeResult) []Wait { return []Wait{r.Wait, r.Jitter} })
		merged, err := merge.Moments(t.Context())
		wantSound(t, merge, merged, err)
		if load < 0.95 && service.SCV() < 100 || !(load < 1) { // the rest runs up to the limit on work
			speed := r.number()
			wantSane(t, Buffer{Rate: rate * speed, Length: service, Speed: speed, TargetLoss: r.share()}, func(BufferResult) []Wait { return nil })
		}
		single := Queue{Arrivals: teletraffic.Poisson(rate), Service: service}
		if loss, err := single.Loss(t.Context(), min(r.count(), 500)); wantSound(t, service, loss, err) && loss.Loss > 1 {
			t.Errorf("loss at rate %v with %v is %v", rate, service, loss)
		}
	}
}

func TestErrorsNameTheFault(t *testing.T) {
	one := teletraffic.Constant(1)
	for want, m := range map[string]interface{ Validate() error }{
		"Rate is -1":               Chain{Rate: -1, Service: one, UpstreamHops: 1},
		"UpstreamHops is 0":        Chain{Service: one},
		"Service is not set":       Queue{Arrivals: one},
		"Arrivals is not set":      Queue{Service: one},
		"at load 1.5":              Queue{Arrivals: teletraffic.Poisson(3), Service: one, Servers: 2},
		"limit 10000":              Queue{Arrivals: one, Service: one, Servers: 10_001},
		"Branches is 0.5":          Merge{Service: one, Branches: 0.5},
		`Method is "boxma"`:        Merge{Service: one, Method: Boxma},
		"one or two values":        Merge{Service: imix, Method: LeGallSimplified},
		"TargetLoss is 0":          Buffer{Length: one, Speed: 1},
		`Links[0] "A": Speed is 0`: Network{Links: []Link{{Name: "A"}}},
		"Flows[0]: Route[1] is 7":  Network{Links: equalLinks(1), Flows: []Flow{{Length: one, Route: []int{0, 7}}}},
		"Upstream[0]: Load is 2":   Junction{Speed: 1, Upstream: []UpstreamLink{{Speed: 1, Load: 2}}, Flows: []JunctionFlow{{Length: one, Path: []int{0}}}},
	} {
		if err := m.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error is %v, want %q", err, want)
		}
	}
}

func TestModelsStopWhenCancelled(t *testing.T) {
	bundle, regular := poissonAt(0.5, imix, 2), Queue{Arrivals: teletraffic.Constant(10), Service: imix}
	merge := Merge{Rate: 0.1, Service: imix, UpstreamHops: 2}
	n := Network{Links: equalLinks(2), Flows: []Flow{{Rate: 0.1, Length: imix, Route: []int{0, 1}}}}
	j := must(n.Junction(1))
	for name, work := range map[string]func(context.Context) error{
		"Chain":                 checktest.Solving(Chain{Rate: 0.1, Service: imix, UpstreamHops: 1}),
		"Queue":                 checktest.Solving(bundle),
		"renewal Queue":         checktest.Solving(regular),
		"Merge":                 checktest.Solving(merge),
		"Buffer":                checktest.Solving(Buffer{Rate: 0.1, Length: imix, Speed: 1, TargetLoss: 1e-6}),
		"Network":               checktest.Solving(n),
		"Junction":              checktest.Solving(j),
		"Queue.Loss":            func(ctx context.Context) error { return errorOf(poissonAt(0.5, imix, 1).Loss(ctx, 5)) },
		"Queue.Moments":         func(ctx context.Context) error { return errorOf(bundle.Moments(ctx)) },
		"renewal Queue.Moments": func(ctx context.Context) error { return errorOf(regular.Moments(ctx)) },
		"Merge.Moments":         func(ctx context.Context) error { return errorOf(merge.Moments(ctx)) },
		"Junction.Tail":         func(ctx context.Context) error { return errorOf(j.Tail(ctx, 0.01)) },
		"Junction.Room":         func(ctx context.Context) error { return errorOf(j.Room(ctx, 1e-3)) },
	} {
		t.Run(name, func(t *testing.T) { checktest.Cancels(t, 1, work) })
	}
}

func errorOf[R any](_ R, err error) error { return err }

func TestBadArgumentsAreNamed(t *testing.T) {
	ctx, j := t.Context(), Junction{Speed: 1, Flows: []JunctionFlow{{Rate: 0.1, Length: imix}}}
	for want, err := range map[string]error{
		"want Poisson arrivals": errorOf(Queue{Arrivals: imix, Service: imix}.Loss(ctx, 5)),
		"Arrivals is not set":   errorOf(Queue{Service: imix}.Loss(ctx, 5)),
		"Servers is 2":          errorOf(poissonAt(0.5, imix, 2).Loss(ctx, 5)),
		"packets is 0":          errorOf(poissonAt(0.5, imix, 1).Loss(ctx, 0)),
		"tail is 1":             errorOf(j.Tail(ctx, 1)),
		"targetLoss is NaN":     errorOf(j.Room(ctx, math.NaN())),
	} {
		if !errors.Is(err, teletraffic.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("error is %v, want %q", err, want)
		}
	}
}
