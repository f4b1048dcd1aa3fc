package matrixgeo

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/teletraffic/teletraffic/internal/dense"
)

func TestApproximateLossErrsHigh(t *testing.T) {
	for method, links := range map[Method]int{Fluid: 60, MMPP: 15} {
		r := rand.New(rand.NewPCG(4, 4))
		var ratios []float64
		for range links {
			m := randomLink(r, 300)
			m.Method = method
			queue := must(m.Solve(t.Context())).Queue
			for _, tail := range []float64{1e-3, 1e-7, 1e-11} {
				buffer := math.Ceil(queue.InverseSurvival(tail))
				if exact := must(m.Loss(t.Context(), buffer)).Loss; exact > 1e-15 {
					ratios = append(ratios, must(m.ApproximateLoss(t.Context(), buffer)).Loss/exact)
				}
			}
		}
		slices.Sort(ratios)
		least, median, most := ratios[0], ratios[len(ratios)/2], ratios[len(ratios)-1]
		t.Logf("%s, %d cases: %.2f to %.1f times the exact loss, median %.1f", method, len(ratios), least, most, median)
		if least < 0.5 || median > 5 || most > 100 {
			t.Errorf("%s is out of its stated range", method)
		}
	}
}

func TestApproximateLossIsExactForOneSource(t *testing.T) {
	for _, load := range []float64{0.6, 1, 1.3} {
		for _, m := range []Multiplexer{
			{Traffic: switching(1, 1, 3, 4), Capacity: 1 / load},
			{Traffic: Traffic{BaseRate: 1}, Capacity: 1 / load, Method: MMPP},
		} {
			near(t, "loss", must(m.ApproximateLoss(t.Context(), 20)).Loss, must(m.Loss(t.Context(), 20)).Loss, 1e-4)
		}
	}
}

func TestApproximateLossTakesAnySize(t *testing.T) {
	var m Multiplexer
	for class := range 40 {
		m.Traffic = Mix(m.Traffic, switching(500, 1+float64(class), 1+float64(class), 100))
	}
	// The total rate is all but normal, which gives the loss with no buffer.
	mean, deviation := m.Traffic.MeanRate(), m.Traffic.StdDevRate()
	m.Capacity = mean + 4*deviation
	want := deviation * (distuv.UnitNormal.Prob(4) - 4*distuv.UnitNormal.Survival(4)) / mean
	near(t, "loss", must(m.ApproximateLoss(t.Context(), 0)).Loss, want, 0.15)
}

// md1Loss solves the chain of the cells that each departure leaves behind.
func md1Loss(t *testing.T, load float64, room int) float64 {
	moves, lost := dense.New(room, room), make([]float64, room)
	for left := range room {
		for arrivals := range 100 {
			p, next := distuv.Poisson{Lambda: load}.Prob(float64(arrivals)), max(left-1, 0)+arrivals
			moves.Row(left)[min(next, room-1)] += p
			lost[left] += p * float64(max(0, next-room+1))
		}
	}
	perDeparture := 0.0
	for left, p := range dense.Stationary(t.Context(), moves) {
		perDeparture += p * lost[left]
	}
	return perDeparture / (1 + perDeparture)
}

func TestCellScaleLoss(t *testing.T) {
	total := func(m Multiplexer, room int) float64 {
		return must(m.CellScaleLoss(t.Context(), float64(room))).Loss + must(m.Loss(t.Context(), float64(room))).Loss
	}
	for _, load := range []float64{0.3, 0.8, 0.99, 1, 1.2, 5} {
		for _, room := range []int{10, 60} {
			near(t, "M/D/1/K", total(Multiplexer{Traffic: Traffic{BaseRate: load}, Capacity: 1}, room), md1Loss(t, load, room), 1e-3)
		}
	}
	slow := switching(20, 1e-12, 4e-12, 0.06)
	want := 0.0
	for on := 1; on <= slow.Groups[0].Count; on++ {
		want += math.Exp(slow.Groups[0].group().logLaw(on)) * float64(on) / 4 * md1Loss(t, 0.06*float64(on), 30)
	}
	near(t, "slow sources", total(Multiplexer{Traffic: slow, Capacity: 1}, 30), want, 0.02)
}
