package network_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
)

var methods = []network.Method{network.Spitzer, network.Kleinrock, network.Sarachik, network.LeGall, network.Diffusion}

// everyFeature returns a small network that uses all that can be described.
func everyFeature() network.Network {
	bytes, cell := teletraffic.Table([]float64{64, 1500}, []float64{2, 1}), teletraffic.Constant(network.CellBytes)
	n := network.Network{
		Nodes: []network.Node{
			{Name: "A", Position: &network.Position{Latitude: 50, Longitude: 8}},
			{Name: "B", Switch: &network.Switch{InputSeconds: 1e-5, OutputSeconds: 1e-5, TransferBitRate: 1e9, BusBitRate: 1e8, PollSeconds: 1e-6}},
			{Name: "C"}, {Name: "D"},
		},
		Links: []network.Link{
			{From: "A", To: "B", BitRate: 1e7, PropagationSeconds: 0.001, Discipline: network.Priority, Weight: 2},
			{From: "B", To: "C", BitRate: 4e6, Lines: 2, BufferPackets: 40},
			{From: "C", To: "D", BitRate: 9e6, BufferBytes: 30_000},
			{From: "D", To: "A", BitRate: 1e7, ATM: true, BufferPackets: 100},
		},
	}
	for i, traffic := range []network.Traffic{
		network.Poisson{BitRate: 1e6},
		network.ConstantRate{BitRate: 5e5},
		network.Renewal{GapSeconds: teletraffic.Moments(0.01, 3)},
		network.OnOff{PeakBitRate: 2e6, MeanBitRate: 5e5, BurstSeconds: 0.02},
		network.MMPP{BitRates: [2]float64{2e6, 1e5}, StaySeconds: [2]float64{0.01, 0.05}},
		network.MultiLevel{BaseBitRate: 1e5, Groups: []network.MiniSources{{Count: 3, BitRate: 3e5, OnSeconds: 0.1, OffSeconds: 0.2}}},
	} {
		n.Circuits = append(n.Circuits,
			network.Circuit{From: "A", To: "D", Traffic: traffic, PacketBytes: bytes, Count: 1 + i%2, Priority: i % 3},
			network.Circuit{Route: []string{"D-A"}, Traffic: traffic, PacketBytes: cell})
	}
	n.Circuits = append(n.Circuits,
		network.Circuit{From: "B", To: "D", Traffic: network.PacketTrace{TimeSeconds: []float64{0, 0.001, 0.03}, PacketBytes: []float64{100, 900, 500}, PeriodSeconds: 0.05}},
		network.Circuit{From: "A", To: "C", Traffic: network.FrameTrace{FrameBytes: []float64{4000, 0, 700}, FramesPerSecond: 25, MaxPacketBytes: 1000}})
	return n
}

func TestFaultsAreNamed(t *testing.T) {
	for want, spoil := range map[string]func(n *network.Network){
		`network: Links[0] "A-B": BitRate is -5, want > 0`: func(n *network.Network) { n.Links[0].BitRate = -5 },
		`the number of Links is 0`:                         func(n *network.Network) { n.Links = nil },
		`Method is "guess"`:                                func(n *network.Network) { n.Method = "guess" },
		`Nodes[3] "C": Name`:                               func(n *network.Network) { n.Nodes[3].Name = "C" },
		`To is "E", want a name in Nodes`:                  func(n *network.Network) { n.Links[2].To = "E" },
		`Discipline is "lifo"`:                             func(n *network.Network) { n.Links[0].Discipline = "lifo" },
		`BufferPackets is 1, want at least Lines`:          func(n *network.Network) { n.Links[1].BufferPackets = 1 },
		`Traffic is nil`:                                   func(n *network.Network) { n.Circuits[0].Traffic = nil },
		`not a pointer`:                                    func(n *network.Network) { n.Circuits[0].Traffic = &network.Poisson{} },
		`Circuits[0] "A-D": PacketBytes`:                   func(n *network.Network) { n.Circuits[0].PacketBytes = teletraffic.Dist{} },
		`want at least MeanBitRate`:                        func(n *network.Network) { n.Circuits[0].Traffic = network.OnOff{MeanBitRate: 1} },
		`Route[0] is "X", want the name of a link`:         func(n *network.Network) { n.Circuits[0].Route = []string{"X"} },
		`Route[1] is "C-D", want a link from "B"`:          func(n *network.Network) { n.Circuits[0].Route = []string{"A-B", "C-D"} },
		`To is "D", want "B", where Route ends`:            func(n *network.Network) { n.Circuits[0].Route = []string{"A-B"} },
		`give parallel links their own names`:              func(n *network.Network) { n.Links = append(n.Links, n.Links[3]) },
		`a node that can be reached from "A"`:              func(n *network.Network) { n.Links[2] = n.Links[2].Reverse() },
		`since "D-A" is an ATM link`:                       func(n *network.Network) { n.Circuits[1].PacketBytes = teletraffic.Constant(48) },
		`Traffic.TimeSeconds[1] is -1`:                     func(n *network.Network) { n.Circuits[12].Traffic.(network.PacketTrace).TimeSeconds[1] = -1 },
		`the length of Traffic.PacketBytes is 0`:           func(n *network.Network) { n.Circuits[12].Traffic = network.PacketTrace{TimeSeconds: []float64{0, 1}} },
		`because a trace has its own lengths`:              func(n *network.Network) { n.Circuits[13].PacketBytes = teletraffic.Constant(1) },
	} {
		n := everyFeature()
		spoil(&n)
		_, err := n.Solve(t.Context())
		if !errors.Is(err, teletraffic.ErrInvalid) || !strings.Contains(err.Error(), want) || n.Validate() == nil {
			t.Errorf("error %v, want one with %s", err, want)
		}
	}
}

func TestHugeTraceIsRefusedBeforeItIsCut(t *testing.T) {
	n := oneLink(network.Link{BitRate: 1e9}, network.Circuit{Traffic: network.FrameTrace{FrameBytes: []float64{1e12, 1e12}, FramesPerSecond: 1}})
	if _, err := n.Solve(t.Context()); !errors.Is(err, teletraffic.ErrTooLarge) {
		t.Errorf("error %v, want ErrTooLarge", err)
	}
}

var oddValues = []float64{
	0, -1, math.NaN(), math.Inf(1), math.Inf(-1), 1e-300, 1e300,
	1e-15, 1e-12, 1e-6, 1e-3, 1, 2, 1e3, 1e6, 1e9, 1e12, 1e18,
}

// spoil gives each number in v, with the given chance, an odd value.
func (d dice) spoil(v reflect.Value, chance float64) {
	odd := func() float64 { return oddValues[d.IntN(len(oddValues))] }
	switch v.Kind() {
	case reflect.Float64:
		if d.Float64() < chance {
			v.SetFloat(odd())
		}
	case reflect.Int:
		if d.Float64() < chance {
			v.SetInt([]int64{-1, 0, 1, 2, 1000, 1e9, math.MaxInt}[d.IntN(7)])
		}
	case reflect.Pointer:
		d.spoil(v.Elem(), chance)
	case reflect.Interface:
		if !v.IsNil() {
			held := reflect.New(v.Elem().Type()).Elem()
			held.Set(v.Elem())
			d.spoil(held, chance)
			v.Set(held)
		}
	case reflect.Slice, reflect.Array:
		if v.Kind() == reflect.Slice && v.Len() > 0 && d.Float64() < chance/2 {
			v.SetLen(d.IntN(v.Len()))
		}
		for i := range v.Len() {
			d.spoil(v.Index(i), chance)
		}
	case reflect.Struct:
		if v.Type() == reflect.TypeFor[teletraffic.Dist]() && d.Float64() < chance {
			v.Set(reflect.ValueOf(teletraffic.Moments(odd(), odd())))
		}
		for i := range v.NumField() {
			if v.Type().Field(i).IsExported() {
				d.spoil(v.Field(i), chance)
			}
		}
	}
}

// checkAnswered requires a sound result or a typed error.
func checkAnswered(t *testing.T, n network.Network) (isSolved bool) {
	t.Helper()
	res, err := n.Solve(t.Context())
	if err != nil {
		classes := []error{teletraffic.ErrInvalid, teletraffic.ErrTooLarge, teletraffic.ErrUnstable, teletraffic.ErrNoConvergence}
		if !slices.ContainsFunc(classes, func(class error) bool { return errors.Is(err, class) }) {
			t.Fatalf("untyped error %v", err)
		}
		if errors.Is(err, teletraffic.ErrInvalid) && n.Validate() == nil {
			t.Fatalf("a valid network is refused: %v", err)
		}
		return false
	}
	checkSound(t, n, res)
	return true
}

func TestOddValuesGetAnAnswerOrAnError(t *testing.T) {
	const trials = 600
	answered := 0
	for seed := range uint64(trials) {
		t.Run("", func(t *testing.T) {
			d, n := newDice(seed), everyFeature()
			d.spoil(reflect.ValueOf(&n), 0.02)
			if seed%2 == 0 {
				n.Method = methods[d.IntN(len(methods))]
			}
			if checkAnswered(t, n) {
				answered++
			}
		})
	}
	if answered < trials/4 || answered > trials*3/4 {
		t.Errorf("%d of %d networks were solved: the test should see both outcomes", answered, trials)
	}
}

func TestLoadsAHairFromOne(t *testing.T) {
	for _, method := range methods {
		for _, load := range []float64{1 - 1e-6, 1 - 1e-10, 1 - 1e-16, 1, 1 + 1e-15, 1 + 1e-9} {
			for seed := range uint64(12) {
				d := newDice(seed)
				n := chain(2, network.Circuit{Traffic: d.traffic(load*byteRate/4, 8000), Count: 4, PacketBytes: lengthMixes[d.IntN(len(lengthMixes))]})
				n.Circuits[0].Traffic = n.Circuits[0].Traffic.Scale(load * byteRate / n.Circuits[0].BitRate())
				n.Method, n.Links[0].BufferPackets = method, 20*int(seed%3/2)
				if !checkAnswered(t, n) {
					t.Errorf("%s at load %v, seed %d: no result", method, load, seed)
				}
			}
		}
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, method := range methods {
		n := everyFeature()
		n.Method = method
		if _, err := n.Solve(ctx); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: error %v", method, err)
		}
	}
}

func TestOverloadedResultEncodes(t *testing.T) {
	data, err := json.Marshal(solved(t, chain(2, poissonAt(2, teletraffic.Constant(100)))))
	if err != nil || !strings.Contains(string(data), `"P99":"+Inf"`) {
		t.Errorf("%s, error %v", data, err)
	}
}

func TestShortestRoutes(t *testing.T) {
	n := network.Network{
		Links: []network.Link{
			{From: "A", To: "C", BitRate: 1e6, Weight: 3},
			{From: "A", To: "B", BitRate: 1e6, PropagationSeconds: 0.002},
			{From: "A", To: "B", BitRate: 1e6, PropagationSeconds: 0.001},
			{From: "B", To: "C", BitRate: 1e6},
			{From: "B", To: "C", BitRate: 2e6},
		},
		Circuits: []network.Circuit{{From: "A", To: "C", Traffic: network.Poisson{}, PacketBytes: teletraffic.Constant(1)}},
	}
	if routes, err := n.Routes(); err != nil || !slices.Equal(routes[0], []int{2, 4}) {
		t.Errorf("routes %v, error %v; want the nearer link, then the faster", routes, err)
	}
}

func TestFibreSeconds(t *testing.T) {
	// From the equator to the pole is a quarter of 40,030 km.
	wantWithin(t, "seconds", network.Position{Longitude: 30}.FibreSeconds(network.Position{Latitude: 90}), 10_007.5e3/2e8, 1e-5)
}

func TestFloodedLinksStayWithinTheirSpeed(t *testing.T) {
	cell := teletraffic.Constant(network.CellBytes)
	for _, flood := range []network.Traffic{
		network.Poisson{BitRate: 1e18},
		network.MMPP{BitRates: [2]float64{2e6, 1e12}, StaySeconds: [2]float64{2, 0.05}},
	} {
		for _, atm := range []bool{false, true} {
			n := oneLink(network.Link{BitRate: 1e7, BufferPackets: 100, ATM: atm}, network.Circuit{Traffic: flood, PacketBytes: cell}, poissonAt(0.5, cell))
			res := solved(t, n)
			checkSound(t, n, res)
			if delay := res.Circuits[0].DelaySeconds.Mean(); !(delay < 101*8*network.CellBytes/1e7) {
				t.Errorf("%T: the cells that get through take %g s", flood, delay)
			}
		}
	}
}
