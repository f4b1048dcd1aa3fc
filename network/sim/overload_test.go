package sim

import (
	"errors"
	"strings"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
)

// A replication that runs out of room stops at once, and says why.
func TestOutOfRoom(t *testing.T) {
	for buffer, want := range map[int]error{0: teletraffic.ErrUnstable, 1e9: teletraffic.ErrTooLarge} {
		n, err := newLayout(t.Context(), network.Network{
			Links: []network.Link{
				{From: "A", To: "B", BitRate: 80, BufferPackets: 9},
				{From: "B", To: "C", BitRate: 8, BufferPackets: buffer},
				{From: "C", To: "D", BitRate: 9},
			},
			Circuits: []network.Circuit{{From: "A", To: "D", Traffic: network.Poisson{BitRate: 16}, PacketBytes: teletraffic.Constant(1)}},
		})
		if err != nil {
			t.Fatal(err)
		}
		if err := runInLittleRoom(t, n); !errors.Is(err, want) {
			t.Errorf("with a buffer of %d the error is %v, want %v", buffer, err, want)
		}
	}
}

func TestSwitchOutOfRoom(t *testing.T) {
	for part, inside := range map[string]network.Switch{
		"input processor":  {InputSeconds: 1, BusBitRate: 800},
		"bus queue":        {BusBitRate: 8},
		"output processor": {OutputSeconds: 1, BusBitRate: 800},
	} {
		n, err := newLayout(t.Context(), network.Network{
			Nodes:    []network.Node{{Name: "A"}, {Name: "B", Switch: &inside}, {Name: "C"}},
			Links:    []network.Link{{From: "A", To: "B", BitRate: 80, BufferPackets: 9}, {From: "B", To: "C", BitRate: 80}},
			Circuits: []network.Circuit{{From: "A", To: "C", Traffic: network.Poisson{BitRate: 16}, PacketBytes: teletraffic.Constant(1)}},
		})
		if err != nil {
			t.Fatal(err)
		}
		err = runInLittleRoom(t, n)
		if unstable, ok := errors.AsType[*teletraffic.UnstableError](err); !ok || !strings.Contains(unstable.Place, part) {
			t.Errorf("the error is %v, want one at the %s", err, part)
		}
	}
}

func runInLittleRoom(t *testing.T, n *layout) error {
	n.room = 10_000
	p, err := newPlanner(t.Context(), n)
	if err != nil {
		t.Fatal(err)
	}
	r := runner{planner: p}
	_, _, err = r.measure(t.Context(), MaxTransmissions, 1)
	return err
}
