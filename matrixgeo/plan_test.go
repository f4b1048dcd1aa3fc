package matrixgeo

import (
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/teletraffic/teletraffic"
)

func TestAnswersPassAndTheirNeighboursFail(t *testing.T) {
	r, ctx := rand.New(rand.NewPCG(5, 5)), t.Context()
	for round := range 24 {
		m := randomLink(r, 16)
		m.Method = []Method{Fluid, Rikli, MMPP}[round%3]
		target := Target{Probability: logUniform(r, 1e-12, 1e-2), Criterion: []Criterion{LossRatio, Overflow}[round%2]}
		buffer := logUniform(r, 20, 1e4)
		passes := func(what string, m Multiplexer, buffer float64, want bool) {
			t.Helper()
			if value := criterion(t, m, buffer, target); (value <= target.Probability) != want {
				t.Errorf("%v, %v, buffer %g: %s gives %g", m, target, buffer, what, value)
			}
		}

		if plan, err := m.LeastBuffer(ctx, target); !errors.Is(err, teletraffic.ErrUnstable) {
			passes("the least buffer", m, must(plan, err).Buffer, true)
			if plan.Buffer > 0 {
				passes("one cell fewer", m, plan.Buffer-1, false)
			}
		}

		m.Capacity = must(m.LeastCapacity(ctx, buffer, target)).Capacity
		passes("the least capacity", m, buffer, true)
		m.Capacity *= 1 - 2e-9
		passes("a hair less", m, buffer, false)

		source := Traffic{Groups: m.Traffic.Groups[:1]}
		m.Capacity += source.PeakRate()
		joined := m
		sources := must(m.MostSources(ctx, source, buffer, target)).Sources
		joined.Traffic = Mix(m.Traffic, source.Times(sources))
		passes("the most sources", joined, buffer, true)
		joined.Traffic = Mix(joined.Traffic, source)
		passes("one more", joined, buffer, false)
	}
}

func TestAdmissionTakesFewSolves(t *testing.T) {
	voice := must(OnOff{PeakRate: 170, MeanRate: 60, BurstTime: 0.35}.Traffic())
	for _, c := range []struct {
		m      Multiplexer
		source Traffic
		target Target
	}{
		{Multiplexer{Capacity: 355468.75, Method: Rikli}, videoSource, Target{Probability: 1e-6, Criterion: Overflow}},
		{Multiplexer{Capacity: 355468.75}, videoSource, Target{Probability: 1e-6}},
		{Multiplexer{Capacity: 355468.75}, videoSource, Target{Probability: 1e-12}},
		{Multiplexer{Capacity: 30000}, voice, Target{Probability: 1e-9}},
	} {
		plan := must(c.m.MostSources(t.Context(), c.source, c.m.Capacity/10, c.target))
		t.Logf("%d sources in %d solves", plan.Sources, plan.Solves)
		if plan.Solves > 10 {
			t.Errorf("%d solves", plan.Solves)
		}
	}
}

func TestPlansAtTheEdges(t *testing.T) {
	ctx, target := t.Context(), Target{Probability: 1e-9}
	if plan := must(Multiplexer{Capacity: 100}.MostSources(ctx, Traffic{BaseRate: 10}, 5, target)); plan.Sources != 10 {
		t.Errorf("%d constant sources fit, want 10", plan.Sources)
	}
	constant := Multiplexer{Traffic: Traffic{BaseRate: 10}}
	near(t, "capacity for constant traffic", must(constant.LeastCapacity(ctx, 5, target)).Capacity, 10, 2e-9)

	full := videoLink(2, Fluid)
	plan := must(full.MostSources(ctx, videoSource, 10, target))
	if plan.Sources != 0 || plan.Achieved <= target.Probability || len(plan.Warnings) == 0 {
		t.Errorf("a full link gives %+v", plan)
	}
	full.Capacity /= 2
	if _, err := full.LeastBuffer(ctx, target); !errors.Is(err, teletraffic.ErrUnstable) {
		t.Errorf("an overloaded link gives %v", err)
	}
	// A load of 1.5 loses a third at least, so a lax target can still be met.
	if plan := must(full.LeastBuffer(ctx, Target{Probability: 0.334})); plan.Buffer == 0 || plan.Achieved > 0.334 {
		t.Errorf("a lax target gives %+v", plan)
	}
}
