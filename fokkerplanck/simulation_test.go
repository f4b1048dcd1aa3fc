package fokkerplanck_test

import (
	"flag"
	"fmt"
	"math"
	"testing"

	"github.com/teletraffic/teletraffic"
	fp "github.com/teletraffic/teletraffic/fokkerplanck"
)

var long = flag.Bool("long", false, "run the full comparisons that docs/fokkerplanck.md reports")

// simulateSwitch follows a switch with a unit buffer and physical walls, and
// returns its loss rate and mean fill. Within a step each fill is a Brownian
// bridge, whose extreme gives the push of the nearer wall.
func simulateSwitch(m fp.Switch, step float64, steps int) (lossRate, meanFill float64) {
	s, matrices, n := seeded(20), switchMatrices(m), float64(len(m.Ports))
	common := math.Sqrt(m.Fabric.Variance / n)
	own := math.Sqrt((m.InputVariance - m.Fabric.Variance/(n*n)) * n / (n - 1))
	fills, noise, shed := make([]float64, len(m.Ports)), make([]float64, len(m.Ports)), make([]float64, len(m.Ports))
	for range steps {
		var meanNoise, allShed float64
		for i, x := range fills {
			noise[i], shed[i] = s.NormFloat64(), matrices.Feedback.At(i, i)*x
			meanNoise, allShed = meanNoise+noise[i]/n, allShed+shed[i]
		}
		for i, port := range m.Ports {
			move := step*(matrices.Drift[i]-shed[i]+(allShed-shed[i])/(n-1)) +
				math.Sqrt(step)*(own*(noise[i]-meanNoise)+common*meanNoise+math.Sqrt(port.Variance)*s.NormFloat64())
			swing := math.Sqrt(move*move + 2*(m.InputVariance+port.Variance)*step*s.ExpFloat64())
			lost := max(0, fills[i]+(move+swing)/2-1)
			fills[i] += move - lost + max(0, -fills[i]-(move-swing)/2)
			lossRate, meanFill = lossRate+lost, meanFill+fills[i]/n
		}
	}
	return lossRate / (step * float64(steps)), meanFill / float64(steps)
}

func TestMeanFieldAgainstSimulation(t *testing.T) {
	ports, loads, sensitivities, steps := []int{4}, []float64{0.92}, []float64{0.1}, 600_000
	if *long {
		ports, loads, sensitivities, steps = []int{3, 6}, []float64{0.88, 0.97}, []float64{0.02, 0.1, 0.4}, 2_000_000
	}
	for _, n := range ports {
		for _, load := range loads {
			for _, sensitivity := range sensitivities {
				for _, fabricShare := range []float64{0.4, 1.7} {
					m := fp.Switch{
						Buffer: 1, Fabric: fp.Stream{Rate: load * float64(n), Variance: fabricShare * float64(n) * 0.1},
						InputVariance: 0.1, Sensitivity: sensitivity,
					}
					for i := range n {
						m.Ports = append(m.Ports, fp.Stream{Rate: 0.8 + 0.4*float64(i%2), Variance: 0.02 * float64(i%2)})
					}
					r := solve(t, m)
					lossRate, meanFill := simulateSwitch(m, min(0.02, 0.002/sensitivity), steps)
					fill := r.MeanSojourn * r.Throughput / float64(n)
					m.Walls = fp.CoNormal
					t.Logf("%d ports, load %g, sensitivity %g, fabric variance %g n: loss %.1e; over simulation: loss %.2f, fill %.2f, co-normal loss %.2f",
						n, load, sensitivity, fabricShare, lossRate/m.Fabric.Rate, r.LossRate/lossRate, fill/meanFill, solve(t, m).LossRate/lossRate)
					near(t, "mean fill", fill, meanFill, 0.2)
					if ratio := r.LossRate / lossRate; lossRate/m.Fabric.Rate > 1e-5 && (ratio < 1.0/3 || ratio > 3) {
						t.Errorf("the loss is %g times that of the simulation", ratio)
					}
				}
			}
		}
	}
}

// simulateLink sends packets through one link of unit rate that holds the given
// number, and returns the share lost and the mean sojourn.
func simulateLink(flow fp.Flow, buffer, packets int) (loss, meanSojourn float64) {
	s := seeded(21)
	departures := make([]float64, buffer) // of the last packets accepted, in a ring
	var now, last float64
	accepted := 0
	for range packets {
		if now += flow.Arrivals.Draw(s.Rand); departures[accepted%buffer] <= now {
			last = max(last, now) + flow.Length.Draw(s.Rand)
			departures[accepted%buffer] = last
			meanSojourn += last - now
			accepted++
		}
	}
	return 1 - float64(accepted)/float64(packets), meanSojourn / float64(accepted)
}

func TestPacketsAgainstSimulation(t *testing.T) {
	packets := 200_000
	if *long {
		packets = 3_000_000
	}
	for load, tolerance := range map[float64]float64{0.8: 1, 0.9: 0.3, 1.1: 0.1} {
		for _, scvs := range [][2]float64{{1, 0}, {0.25, 1}, {4, 0}, {4, 1}} {
			t.Run(fmt.Sprint(load, scvs), func(t *testing.T) {
				flow := fp.Flow{Arrivals: teletraffic.Moments(1/load, scvs[0]), Length: teletraffic.Moments(1, scvs[1]), Route: []int{0}}
				got := solve(t, fp.Network{Links: []fp.Link{{Speed: 1, BufferPackets: 10}}, Flows: []fp.Flow{flow}}).Links[0]
				loss, meanSojourn := simulateLink(flow, 10, packets)
				t.Logf("loss %.1e; over simulation: loss %.2f, sojourn %.2f", loss, got.Loss/loss, got.MeanSojourn/meanSojourn)
				near(t, "loss", got.Loss, loss, tolerance)
				near(t, "sojourn", got.MeanSojourn, meanSojourn, 0.3)
			})
		}
	}
}
