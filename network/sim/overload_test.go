package sim

import (
	"errors"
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
		n.room = 10_000
		p, err := newPlanner(t.Context(), n)
		if err != nil {
			t.Fatal(err)
		}
		r := runner{planner: p}
		if _, _, err := r.measure(t.Context(), MaxTransmissions, 1); !errors.Is(err, want) {
			t.Errorf("with a buffer of %d the error is %v, want %v", buffer, err, want)
		}
	}
}
