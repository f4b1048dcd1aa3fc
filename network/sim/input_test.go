package sim_test

import (
	"encoding/json"
	"reflect"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/fluid"
	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/sim"
)

// shareable has something behind every slice and pointer that a network can hold,
// and a silent circuit, whose intervals are infinite.
func shareable() network.Network {
	bytes := teletraffic.Table([]float64{1500, 64}, []float64{1, 3})
	n := network.Network{
		Nodes: []network.Node{{Name: "A"}, {Name: "B", Switch: &network.Switch{BusBitRate: 1e7}}, {Name: "C"}},
		Links: []network.Link{{From: "A", To: "B", BitRate: 1e6, Lines: 2}, {From: "B", To: "C", BitRate: 1e6, BufferPackets: 9}},
		Circuits: []network.Circuit{
			{Traffic: network.PacketTrace{TimeSeconds: []float64{5, 5.01, 5.1}, PacketBytes: []float64{900, 64, 500}}},
			{Traffic: network.FrameTrace{FrameBytes: []float64{2000, 0, 300}, FramesPerSecond: 25}},
			{Traffic: network.MultiLevel{Groups: []network.MiniSources{{Count: 3, BitRate: 1e5, OnSeconds: 0.1, OffSeconds: 0.2}}}, PacketBytes: bytes},
			{Traffic: network.Poisson{BitRate: 1e5}, PacketBytes: bytes, Profile: fluid.Steps{Times: []float64{0, 0.5}, Values: []float64{1, 2}}},
			{Traffic: network.Poisson{}, PacketBytes: bytes},
		},
	}
	for i := range n.Circuits {
		n.Circuits[i].Route = []string{"A-B", "B-C"}
	}
	return n
}

func TestInputIsLeftAloneAndResultsEncode(t *testing.T) {
	n, times := shareable(), []float64{0, 0.5, 1}
	steady := solve(t, sim.Simulation{Network: n, Transmissions: 1e4})
	course := follow(t, sim.Transient{Network: n, TimeSeconds: times, Replications: 32})
	course.TimeSeconds[1] = 0.25
	if !reflect.DeepEqual(n, shareable()) || times[1] != 0.5 {
		t.Errorf("the input changed to %+v at %v", n, times)
	}
	for _, res := range []any{steady, course} {
		if _, err := json.Marshal(res); err != nil {
			t.Error(err)
		}
	}
}
