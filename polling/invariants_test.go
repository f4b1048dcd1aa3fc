package polling

import (
	"math"
	"slices"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/roots"
)

// variant is a method and random systems that it covers.
type variant struct {
	method Method
	limits []int
}

var variants = []variant{
	{Pair, []int{1}}, {Pair, anyLimits}, {DescendantSet, []int{gated, exhaustive}},
	{Kuehn, []int{1}}, {BoxmaMeister, []int{1}}, {Sarachik1, []int{1}}, {Sarachik2, []int{1}},
}

func forRandomSystems(variants []variant, arrivalSCVs []float64, check func(System)) {
	r := seeded(2)
	for _, v := range variants {
		for range 40 {
			f := family{arrivalSCVs: arrivalSCVs, limits: v.limits, equalRates: r.IntN(4) == 0}
			check(f.draw(r, 1+r.IntN(9), 0.05+0.93*r.Float64()).by(v.method))
		}
	}
}

func sameWaits(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	for i := range want {
		near(t, what, got[i], want[i], tolerance)
	}
}

func switchoverMoments(s System) (mean, variance float64) {
	for _, q := range s.Queues {
		mean += q.Switchover.Mean()
		variance += q.Switchover.Variance()
	}
	return mean, variance
}

func checkConservation(t *testing.T, s System, tolerance float64) {
	t.Helper()
	result := solve(t, s)
	switchover, variance := switchoverMoments(s)
	load := result.Load
	cycle := switchover / (1 - load)
	got, want := 0.0, load*(variance+switchover*switchover)/(2*switchover)+cycle*load*load/2
	for i, q := range s.Queues {
		rate, own := q.Arrivals.Rate(), result.Queues[i].Load
		weight, sign := own, 1.0
		switch q.Discipline {
		case Limited:
			weight *= 1 - rate*cycle
		case Exhaustive:
			sign = -1
		}
		got += weight * result.Queues[i].MeanWait
		want += load*rate*q.Service.Moment(2)/(2*(1-load)) + sign*cycle*own*own/2
	}
	near(t, "weighted sum of waits by "+string(s.Method), got, want, tolerance)
}

func TestConservationLaw(t *testing.T) {
	one := []int{1}
	forRandomSystems([]variant{
		{Pair, one}, {Pair, []int{1, gated, exhaustive}}, {DescendantSet, []int{gated, exhaustive}},
		{BoxmaMeister, one}, {Sarachik1, one}, {Sarachik2, one},
	}, poissonSCV, func(s System) { checkConservation(t, s, 1e-9) })
}

func TestExactNearFullLoad(t *testing.T) {
	r := seeded(3)
	for _, spare := range []float64{1e-3, 1e-6, 1e-9} {
		for range 20 {
			s := family{arrivalSCVs: poissonSCV, limits: []int{gated, exhaustive}}.draw(r, 1+r.IntN(20), 1-spare)
			checkConservation(t, s, 1e-10+1e-14/spare)
		}
	}
}

func TestSymmetricQueues(t *testing.T) {
	r := seeded(4)
	for range 200 {
		limit, n := pick(r, 1, gated, exhaustive), pick(r, 1, 2, 5, 16)
		q := family{arrivalSCVs: poissonSCV, limits: []int{limit}}.draw(r, 1, 0.98*r.Float64()/float64(n)).Queues[0]
		s := System{Queues: slices.Repeat([]Queue{q}, n), Method: pick(r, DefaultMethod, Pair)}
		switchover, variance := switchoverMoments(s)
		rate, own := q.Arrivals.Rate(), q.Arrivals.Rate()*q.Service.Mean()
		top, spare := float64(n)*rate*q.Service.Moment(2)+switchover*(1+own), 1-float64(n)*own
		switch limit {
		case exhaustive:
			top -= 2 * switchover * own
		case 1:
			top, spare = top+rate*variance, spare-rate*switchover
		}
		result := solve(t, s)
		for _, got := range result.Queues {
			near(t, "wait", got.MeanWait, variance/(2*switchover)+top/(2*spare), 1e-8)
		}
		if !result.Exact || result.Warnings != nil {
			t.Errorf("Exact is %v, with warnings %v", result.Exact, result.Warnings)
		}
	}
}

func TestSingleQueueIsGIM1(t *testing.T) {
	for scv, transform := range map[float64]func(s float64) float64{ // of a gap of mean 1
		0:    func(s float64) float64 { return math.Exp(-s) },
		0.25: func(s float64) float64 { return math.Pow(1+s/4, -4) },
		0.5:  func(s float64) float64 { return math.Pow(1+s/2, -2) },
		4: func(s float64) float64 {
			p := (1 + math.Sqrt(0.6)) / 2
			return 2*p*p/(2*p+s) + 2*(1-p)*(1-p)/(2*(1-p)+s)
		},
	} {
		tolerance := 1e-6
		if scv == 0 {
			tolerance = 0.01 // constant gaps are taken as an Erlang law
		}
		for _, load := range []float64{0.3, 0.7, 0.95} {
			busy := roots.Brent(func(x float64) float64 { return transform((1-x)/load) - x }, 0, 1-1e-6, 1e-14)
			s := System{Queues: []Queue{{Arrivals: gaps(1, scv), Service: law(load, 1), Switchover: law(0, 0)}}}
			near(t, "wait", waitsOf(t, s)[0], load*busy/(1-busy), tolerance)
		}
	}
}

func TestHugeLimitIsExhaustive(t *testing.T) {
	forRandomSystems([]variant{{DefaultMethod, []int{exhaustive}}}, poissonSCV, func(s System) {
		limited := s.changed(func(q *Queue) { *q = q.withLimit(1e6) })
		sameWaits(t, "wait", waitsOf(t, limited), waitsOf(t, s), 3e-5)
	})
}

func TestTimeUnitAndRotation(t *testing.T) {
	forRandomSystems(variants, mixedSCVs, func(s System) {
		want := waitsOf(t, s)
		for _, unit := range []float64{1e-20, 1e20} {
			got := waitsOf(t, s.changed(func(q *Queue) {
				q.Arrivals, q.Service, q.Switchover = q.Arrivals.Scale(unit), q.Service.Scale(unit), q.Switchover.Scale(unit)
			}))
			for i := range got {
				near(t, "wait in another unit", got[i]/unit, want[i], 1e-6)
			}
		}
		s.Queues = slices.Concat(s.Queues[1:], s.Queues[:1])
		sameWaits(t, "wait after rotation", waitsOf(t, s), slices.Concat(want[1:], want[:1]), 1e-6)
	})
}

func TestNoSwitchoverIsContinuous(t *testing.T) {
	forRandomSystems(variants, mixedSCVs, func(s System) {
		none := s.changed(func(q *Queue) { q.Switchover = teletraffic.Constant(0) })
		tiny := s.changed(func(q *Queue) { q.Switchover = q.Switchover.Scale(1e-12) })
		sameWaits(t, "wait by "+string(s.Method), waitsOf(t, none), waitsOf(t, tiny), 1e-6)
	})
}

func TestLightTraffic(t *testing.T) {
	forRandomSystems(variants, []float64{1, 4}, func(s System) {
		switchover, variance := switchoverMoments(s)
		for _, factor := range []float64{1e-10, 1e-25, 1e-200, 0} {
			light := s.changed(func(q *Queue) { q.Arrivals = gaps(q.Arrivals.Rate()*factor, q.Arrivals.SCV()) })
			for _, wait := range waitsOf(t, light) {
				near(t, "wait", wait, (variance+switchover*switchover)/(2*switchover), 1e-6)
			}
		}
	})
}

func TestIdleQueueSeesWhatARareCustomerWould(t *testing.T) {
	forRandomSystems(variants, mixedSCVs, func(s System) {
		rare := s.changed(func(*Queue) {})
		rare.Queues[0].Arrivals, s.Queues[0].Arrivals = teletraffic.Poisson(1e-12), teletraffic.Poisson(0)
		sameWaits(t, "wait by "+string(s.Method), waitsOf(t, s), waitsOf(t, rare), 1e-6)
	})
}

func TestMoreTrafficWaitsLonger(t *testing.T) {
	forRandomSystems(variants, poissonSCV, func(s System) {
		before := waitsOf(t, s)
		for i, after := range waitsOf(t, s.changed(func(q *Queue) { q.Arrivals = q.Arrivals.Scale(1 / 1.01) })) {
			if after <= before[i] {
				t.Errorf("%s: the wait fell from %v to %v", s.Method, before[i], after)
			}
		}
	})
}

func TestTimeIsAccountedFor(t *testing.T) {
	r := seeded(5)
	for range 300 {
		s := family{arrivalSCVs: mixedSCVs, limits: []int{1, 1, 3}}.draw(r, 1+r.IntN(8), logUniform(r, 0.3, 5))
		stability, err := s.Stability()
		if err != nil {
			t.Fatal(err)
		}
		cycle, _ := switchoverMoments(s)
		for i, q := range stability.Queues {
			cycle += q.MeanVisit
			offered, most := s.Queues[i].Arrivals.Rate(), s.Queues[i].limit()/stability.MeanCycle
			near(t, "throughput", q.Throughput, min(offered, most), 1e-12)
			if q.Overloaded != (offered > most) || q.Overloaded != (offered*q.MeanFullCycle > s.Queues[i].limit()) {
				t.Errorf("offered %v of at most %v, but %+v", offered, most, q)
			}
		}
		near(t, "visits and switchovers", cycle, stability.MeanCycle, 1e-12)
	}
}

// The paper's first queue is overloaded from a load of 10/11.
func TestOthersStayFiniteThroughOverload(t *testing.T) {
	before := solve(t, paperSystem((1-1e-9)*10/11, 1, DefaultMethod))
	after := solve(t, paperSystem((1+1e-9)*10/11, 1, DefaultMethod))
	if before.Overloaded || before.Queues[0].MeanWait < 1e8 || !math.IsInf(after.Queues[0].MeanWait, 1) {
		t.Errorf("the first queue waits %v, then %v", before.Queues[0].MeanWait, after.Queues[0].MeanWait)
	}
	for i := 1; i < 4; i++ {
		near(t, "wait", before.Queues[i].MeanWait, after.Queues[i].MeanWait, 0.06)
	}
}
