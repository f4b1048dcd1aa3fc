package plan_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/matrixgeo"
	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/plan"
)

// vbrCalls returns sources with a peak of 1000 cells a second and a mean of 250.
func vbrCalls(from, to string, count int) network.Circuit {
	c, _ := network.ATMContract{Category: network.RealTimeVBR, PeakCellRate: 1000, SustainableCellRate: 250, MaxBurstCells: 500}.Circuit(from, to)
	c.Count = count
	return c
}

// atmChain has a fast link, a slow one and a fast one.
func atmChain(circuits ...network.Circuit) plan.Design {
	return plan.Design{Target: plan.Target{Loss: 1e-9}, Network: network.Network{
		Links:    []network.Link{network.ATMLink("a", "b", 1e5, 2000), network.ATMLink("b", "c", 3e4, 2000), network.ATMLink("c", "d", 1e5, 2000)},
		Circuits: circuits,
	}}
}

func admit(t *testing.T, a plan.Admission) plan.AdmissionResult {
	t.Helper()
	res, err := a.Solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if res.Admitted != (res.Link == -1) || res.Admitted != (res.Reason == "") {
		t.Fatalf("Admitted %v, Link %d, Reason %q", res.Admitted, res.Link, res.Reason)
	}
	return res
}

func TestEachRuleAdmitsUpToItsLimit(t *testing.T) {
	source, _ := matrixgeo.OnOff{PeakRate: 1000, MeanRate: 250, BurstTime: 0.5}.Traffic()
	exact, err := matrixgeo.Multiplexer{Capacity: 3e4}.MostSources(t.Context(), source, 2000, matrixgeo.Target{Probability: 1e-9})
	if err != nil {
		t.Fatal(err)
	}
	// The Gaussian term decides here: 250 n + a sqrt(187500 n) = 30000.
	a := math.Sqrt(-2*math.Log(1e-9/3)-math.Log(2*math.Pi)) * math.Sqrt(187_500)
	root := (math.Sqrt(a*a+4*250*3e4) - a) / 500
	for method, most := range map[plan.AdmissionMethod]int{"": exact.Sources, plan.PeakRate: 30, plan.EquivalentCapacity: int(root * root)} {
		res := admit(t, plan.Admission{Design: atmChain(vbrCalls("a", "d", most-1)), Circuit: vbrCalls("a", "d", 1), Method: method})
		if !res.Admitted || res.Method == "" {
			t.Errorf("%q refuses call %d: %s", res.Method, most, res.Reason)
		}
		res = admit(t, plan.Admission{Design: res.Design, Circuit: vbrCalls("a", "d", 1), Method: method})
		if res.Link != 1 || !strings.HasPrefix(res.Reason, `Links[1] "b-c" refuses`) || res.Obstacle.Value <= res.Obstacle.Limit {
			t.Errorf("%q on call %d: link %d, %q", method, most+1, res.Link, res.Reason)
		}
	}
}

func TestAdmissionProtectsExistingCircuits(t *testing.T) {
	a := plan.Admission{Design: atmChain(vbrCalls("a", "d", 50)), Circuit: vbrCalls("b", "c", 30), Target: plan.Target{Loss: 0.1}}
	res := admit(t, a)
	if res.Link != 1 || res.Obstacle.Circuit != 0 || res.Obstacle.Measure != plan.Loss || !strings.Contains(res.Reason, "existing") {
		t.Errorf("link %d, %q", res.Link, res.Reason)
	}
	a.Design.Targets = []plan.Target{{Loss: 0.1}}
	if res := admit(t, a); !res.Admitted {
		t.Errorf("with a loose target: %s", res.Reason)
	}
}

func TestTheRefusingLinkIsOnTheRoute(t *testing.T) {
	// The first circuit spends most of its time on the slow link, which the newcomer avoids.
	design := atmChain(vbrCalls("a", "d", 50))
	delay := admit(t, plan.Admission{Design: atmChain(), Circuit: design.Network.Circuits[0]}).Solution.Circuits[0].DelaySeconds.Mean()
	design.Targets = []plan.Target{{MeanDelaySeconds: 1.001 * delay}}
	res := admit(t, plan.Admission{Design: design, Circuit: network.ATMCircuit("c", "d", network.CBR, network.Poisson{BitRate: 1.5e7})})
	if res.Link != 2 || res.Obstacle.Link != 1 || res.Obstacle.Measure != plan.MeanDelay {
		t.Errorf("link %d, obstacle %+v", res.Link, res.Obstacle)
	}
}

func TestAMissElsewhereOnlyWarns(t *testing.T) {
	a := plan.Admission{Design: atmChain(vbrCalls("b", "c", 100)), Circuit: vbrCalls("a", "b", 1)}
	res := admit(t, a)
	if !res.Admitted || !slices.ContainsFunc(res.Warnings, func(w teletraffic.Warning) bool { return w.Place == `Circuits[0] "b-c"` }) {
		t.Errorf("reason %q, warnings %v", res.Reason, res.Warnings)
	}
	a.Circuit, a.Target = vbrCalls("a", "c", 1), plan.Target{Loss: 0.5}
	if res := admit(t, a); res.Link != 1 {
		t.Errorf("joining the circuit that misses: link %d", res.Link)
	}
}

func TestAdmissionRefusesOverloadWithNoTarget(t *testing.T) {
	for _, buffer := range []int{0, 100} {
		for load, fits := range map[float64]bool{1 - 1e-6: true, 1 + 1e-6: false} {
			design := plan.Design{Network: network.Network{Links: []network.Link{network.ATMLink("a", "b", 1000, buffer)}}}
			res := admit(t, plan.Admission{Design: design, Circuit: network.ATMCircuit("a", "b", network.UBR, network.Poisson{BitRate: 424e3 * load})})
			if _, err := json.Marshal(res.Obstacle); res.Admitted != fits || !fits && res.Obstacle.Measure != plan.Load || err != nil {
				t.Errorf("buffer %d, load %v: %q, %v", buffer, load, res.Reason, err)
			}
		}
	}
}

// Peak rates that fit say nothing of a buffer too small for the cells that coincide.
func TestOtherRulesShowWhatTheyMiss(t *testing.T) {
	a := plan.Admission{Design: atmChain(), Circuit: network.ATMCircuit("b", "c", network.CBR, network.ConstantRate{BitRate: 424 * 100}), Method: plan.PeakRate}
	a.Design.Network.Links[1].BufferPackets, a.Circuit.Count, a.Target = 10, 290, plan.Target{Loss: 1e-9, MeanDelaySeconds: 1}
	if res := admit(t, a); !res.Admitted || len(res.Misses) != 1 || !slices.ContainsFunc(res.Warnings, func(w teletraffic.Warning) bool { return w.Kind == teletraffic.WarnIgnored }) {
		t.Errorf("reason %q, misses %v, warnings %v", res.Reason, res.Misses, res.Warnings)
	}
	a.Circuit = network.ATMCircuit("b", "c", network.CBR, network.PacketTrace{TimeSeconds: []float64{0, 1}, PacketBytes: []float64{53, 53}})
	if _, err := a.Solve(t.Context()); !errors.Is(err, teletraffic.ErrInvalid) {
		t.Errorf("a trace gave %v", err)
	}
}

func TestAdmissionOnWildInput(t *testing.T) {
	wild := []float64{0, -1, math.NaN(), math.Inf(1), math.Inf(-1), 1e-300, 1e300, 1e-6, 1e12}
	build := func(seed uint64) plan.Admission {
		r := rand.New(rand.NewPCG(seed, 1))
		or := func(usual float64) float64 {
			if r.IntN(8) == 0 {
				return wild[r.IntN(len(wild))]
			}
			return usual
		}
		a := plan.Admission{
			Design: atmChain(slices.Grow([]network.Circuit{vbrCalls("a", "d", 5)}, 1)...), Target: plan.Target{Loss: or(1e-6), MeanDelaySeconds: or(1)},
			Circuit: network.ATMCircuit("a", "c", network.UBR, network.OnOff{PeakBitRate: or(1e7), MeanBitRate: or(1e6), BurstSeconds: or(0.1)}),
			Method:  []plan.AdmissionMethod{"", "", plan.PeakRate, plan.EquivalentCapacity, "guess"}[r.IntN(5)],
		}
		a.Design.Network.Links[1].BitRate, a.Design.Network.Links[1].BufferBytes = or(1.2e7), or(0)
		a.Design.Targets = make([]plan.Target, r.IntN(9)/4)
		return a
	}
	answers := 0
	for seed := range uint64(200) {
		a := build(seed)
		res, err := a.Solve(t.Context())
		if (err == nil) != (a.Validate() == nil) || err != nil && !errors.Is(err, teletraffic.ErrInvalid) {
			t.Errorf("seed %d: Solve gave %v and Validate %v", seed, err, a.Validate())
		}
		if err != nil {
			continue
		}
		answers++
		circuits := a.Design.Network.Circuits
		if !reflect.DeepEqual(a, build(seed)) || circuits[:2][1].Traffic != nil || math.IsNaN(res.Obstacle.Value+res.Solution.Circuits[1].Loss) {
			t.Errorf("seed %d: the input changed, or there is a NaN in %+v", seed, res)
		}
	}
	if answers < 40 {
		t.Errorf("only %d answers", answers)
	}
}

func TestAdmissionCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := (plan.Admission{Design: atmChain(), Circuit: vbrCalls("a", "d", 1)}).Solve(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
