package plan_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/plan"
	"github.com/teletraffic/teletraffic/network/sim"
)

var (
	admissionStudy = flag.Int("admission", 0, "check admission against long simulations of this many networks of each family")
	admissionSeed  = flag.Uint64("admissionseed", 0, "the first of their seeds")
)

type cellKind int

const (
	bursts cellKind = iota
	steadyCells
	poissonCells
	irregularCells // MMPP and renewal
	videoCells
)

// cellFamily describes random chains of ATM links, half of them with priorities.
type cellFamily struct {
	name  string
	kinds []cellKind
	// The most links, sources in a circuit, and cells in a buffer.
	links, sources, buffer float64
	// more is the number of circuits beyond the usual few.
	more int
	// bunching sends a smooth circuit of the lowest priority through a busy link with
	// a large buffer, and then through one with a small buffer.
	bunching bool
}

var cellFamilies = []cellFamily{
	{"on-off", []cellKind{bursts}, 1, 40, 2000, 0, false},
	{"video", []cellKind{videoCells, videoCells, videoCells, bursts, steadyCells, poissonCells}, 1, 40, 2000, 0, false},
	{"CBR and Poisson", []cellKind{steadyCells, steadyCells, poissonCells}, 1, 40, 100, 0, false},
	{"mixed", []cellKind{bursts, bursts, steadyCells, poissonCells, irregularCells}, 1, 40, 2000, 0, false},
	{"crowds", []cellKind{bursts, bursts, bursts, steadyCells, irregularCells}, 1, 1000, 100, 0, false},
	{"unlike", []cellKind{bursts, bursts, bursts, videoCells, steadyCells, irregularCells}, 1, 4, 1000, 25, false},
	{"chains", []cellKind{bursts, bursts, videoCells, steadyCells, poissonCells, irregularCells}, 3, 40, 1000, 0, false},
	{"bunching", []cellKind{bursts, steadyCells, poissonCells, irregularCells}, 2, 40, 100, 0, true},
}

type cellDice struct{ *rand.Rand }

func (d cellDice) spread(lo, hi float64) float64 { return lo * math.Pow(hi/lo, d.Float64()) }

func (d cellDice) circuit(kind cellKind, sources, longestBurst float64) network.Circuit {
	const bits = 8 * network.CellBytes
	count := int(d.spread(1, sources))
	if kind == videoCells {
		count = 1 + count/4
	}
	rate := d.spread(1e3, 1e4) / float64(count)
	seconds := d.spread(2, longestBurst) / rate
	var traffic network.Traffic
	switch activity := d.spread(0.05, 0.7); {
	case kind == bursts:
		traffic = network.OnOff{PeakBitRate: bits * rate / activity, MeanBitRate: bits * rate, BurstSeconds: seconds * activity}
	case kind == steadyCells:
		traffic = network.ConstantRate{BitRate: bits * rate}
	case kind == poissonCells:
		traffic = network.Poisson{BitRate: bits * rate}
	case kind == videoCells:
		traffic, _ = network.Video{
			MeanBitRate: bits * rate, StdDevBitRate: bits * rate * d.spread(0.2, 0.7), CorrelationSeconds: seconds,
			ActivityRatio: max(1, d.spread(0.4, 3)), HighSeconds: 2 * seconds, LowSeconds: 4 * seconds,
		}.Traffic()
	case d.IntN(2) == 0:
		traffic = network.Renewal{GapSeconds: teletraffic.Moments(1/rate, d.spread(0.2, 20))}
	default:
		traffic = network.MMPP{BitRates: [2]float64{bits * rate * d.Float64(), bits * rate * d.spread(1.5, 6)}, StaySeconds: [2]float64{2 * seconds, seconds / 2}}
	}
	c := network.ATMCircuit("", "", network.ATMCategory(d.IntN(3)), traffic)
	c.Count = count
	return c
}

// build returns a network whose links are just fast enough for losses from leastLoss to 3e-3.
func (f cellFamily) build(t *testing.T, seed uint64, leastLoss float64) (n network.Network) {
	d := cellDice{rand.New(rand.NewPCG(seed, uint64(len(f.name))))}
	links, longestBurst := int(min(f.links, float64(2+d.IntN(2)))), 0.0
	for j := range links {
		l := network.ATMLink(fmt.Sprint(j), fmt.Sprint(j+1), 1e7, int(d.spread(4, f.buffer)))
		if f.bunching && j == 0 {
			l.BufferPackets *= 20
		}
		if d.IntN(2) == 0 {
			l.Discipline = network.FIFO
		}
		n.Links, longestBurst = append(n.Links, l), max(longestBurst, min(300, 4*float64(l.BufferPackets)))
	}
	for i := range links + f.more + d.IntN(3) {
		kind, from := f.kinds[d.IntN(len(f.kinds))], d.IntN(links)
		to := from + 1 + d.IntN(links-from)
		if i < 2 {
			from, to = 0, []int{links, 1}[i]
		}
		c := d.circuit(kind, f.sources, longestBurst)
		if f.bunching && i == 0 {
			c = d.circuit(steadyCells+cellKind(d.IntN(2)), f.sources, longestBurst)
			c.Priority = int(network.UBR)
		}
		c.From, c.To = fmt.Sprint(from), fmt.Sprint(to)
		n.Circuits = append(n.Circuits, c)
	}
	for j := range n.Links {
		slow := predictCells(t, n).Links[j].Load * n.Links[j].BitRate * 1.01
		fast, loss := 30*slow, d.spread(leastLoss, 3e-3)
		for range 11 {
			if n.Links[j].BitRate = math.Sqrt(slow * fast); predictCells(t, n).Links[j].Loss > loss {
				slow = n.Links[j].BitRate
			} else {
				fast = n.Links[j].BitRate
			}
		}
		n.Links[j].BitRate = fast
	}
	return n
}

func predictCells(t *testing.T, n network.Network) network.Result {
	res, err := n.Solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return res
}

// strictestTargets returns for each circuit the least target, from 1e-5 up, at which
// the last of them is admitted.
func strictestTargets(t *testing.T, n network.Network) (targets []plan.Target) {
	for _, c := range predictCells(t, n).Circuits {
		targets = append(targets, plan.Target{Loss: max(1e-5, c.Loss*(1+1e-9))})
	}
	last := len(targets) - 1
	a := plan.Admission{Design: plan.Design{Network: n, Targets: targets[:last]}, Circuit: n.Circuits[last], Target: targets[last]}
	a.Design.Network.Circuits = n.Circuits[:last]
	if res, err := a.Solve(t.Context()); err != nil || !res.Admitted {
		t.Fatalf("not admitted: %s, %v", res.Reason, err)
	}
	return targets
}

// worstRatio simulates, and returns the greatest loss over its target. While that
// might be over 2 it tries again at four times the length, up to the most.
func worstRatio(t *testing.T, n network.Network, targets []plan.Target, transmissions, most int64) (worst sim.Estimate) {
	res, err := sim.Simulation{Network: n, Transmissions: transmissions * int64(len(n.Links))}.Solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	doubtful := false
	for i, c := range res.Circuits {
		ratio := sim.Estimate{Value: c.Loss.Value / targets[i].Loss, HalfWidth: c.Loss.HalfWidth / targets[i].Loss}
		if ratio.Value >= worst.Value {
			worst = ratio
		}
		doubtful = doubtful || ratio.Value+ratio.HalfWidth > 2
	}
	if doubtful && 4*transmissions <= most {
		return worstRatio(t, n, targets, 4*transmissions, most)
	}
	return worst
}

func TestAdmittedLoadsMeetTheirTargets(t *testing.T) {
	networks, leastLoss, first, most := 1, 2e-3, int64(400_000), int64(2_000_000)
	if *admissionStudy > 0 {
		networks, leastLoss, first, most = *admissionStudy, 1e-5, 4_000_000, 300_000_000
	}
	for _, f := range cellFamilies {
		t.Run(f.name, func(t *testing.T) {
			var ratios []float64
			roomy := 0
			for seed := *admissionSeed; seed < *admissionSeed+uint64(networks); seed++ {
				n := f.build(t, seed, leastLoss)
				targets := strictestTargets(t, n)
				worst := worstRatio(t, n, targets, first, most)
				if ratios = append(ratios, worst.Value); worst.Value > 2 {
					t.Errorf("seed %d: a circuit loses %v times its target in\n%+v", seed, worst, n)
				}
				if *admissionStudy > 0 && worst.Value < 1 {
					for j := range n.Links {
						n.Links[j].BitRate *= 0.95
					}
					if worstRatio(t, n, targets, first, first).Value < 1 {
						roomy++
					}
				}
			}
			if *admissionStudy == 0 {
				return
			}
			slices.Sort(ratios)
			quantile := func(p float64) float64 { return stat.Quantile(p, stat.Empirical, ratios, nil) }
			t.Logf("simulated loss over target: lowest tenth %.2f, median %.2f, greatest %.2f; %d of %d networks would do with links 5%% slower",
				quantile(0.1), quantile(0.5), quantile(1), roomy, networks)
		})
	}
}
