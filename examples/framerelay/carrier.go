package main

import (
	"errors"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
)

// carrier is a network, and the delay that it has promised to each circuit.
type carrier struct {
	network.Network
	// targets holds the seconds within which 99% of a circuit's frames must arrive.
	targets []float64
}

// newCarrier returns three switches in a row. The one at Albany is an old model,
// with slow processors.
func newCarrier() (carrier, error) {
	modern := network.Switch{InputSeconds: 250e-6, OutputSeconds: 250e-6, TransferBitRate: 40e6, BusBitRate: 8e6, PollSeconds: 5e-6}
	old := network.Switch{InputSeconds: 1.5e-3, OutputSeconds: 0.5e-3, TransferBitRate: 20e6, BusBitRate: 4e6, PollSeconds: 20e-6}
	var c carrier
	c.Nodes = []network.Node{{Name: "Buffalo", Switch: new(modern)}, {Name: "Albany", Switch: &old}, {Name: "Boston", Switch: new(modern)}}
	for _, trunk := range []network.Link{
		{From: "Buffalo", To: "Albany", BitRate: network.T1BitRate, PropagationSeconds: 2.3e-3},
		{From: "Albany", To: "Boston", BitRate: network.T1BitRate, Lines: 2, PropagationSeconds: 1.4e-3},
	} {
		c.Links = append(c.Links, trunk, trunk.Reverse())
	}
	err := errors.Join(c.addLines(), c.addCircuits())
	return c, err
}

func (c *carrier) addLines() error {
	for _, line := range []network.T1{
		{Name: "1", Switch: "Buffalo", Channels: []network.T1Channel{{Node: "factory"}}},
		{Name: "2", Switch: "Buffalo", Channels: []network.T1Channel{
			{Node: "clinic", BitRate: 384e3}, {Node: "shop", BitRate: 56e3},
		}},
		{Name: "1", Switch: "Albany", Channels: []network.T1Channel{{Node: "bank"}}},
		{Name: "2", Switch: "Albany", Channels: []network.T1Channel{{Node: "college"}}},
		{Name: "1", Switch: "Boston", Channels: []network.T1Channel{{Node: "head office"}}},
		{Name: "2", Switch: "Boston", Channels: []network.T1Channel{{Node: "exchange"}}},
		{Name: "3", Switch: "Boston", Channels: []network.T1Channel{
			{Node: "hospital", BitRate: 384e3}, {Node: "library", BitRate: 384e3},
		}},
	} {
		links, err := line.Links()
		if err != nil {
			return err
		}
		c.Links = append(c.Links, links...)
		for _, channel := range line.Channels {
			c.Nodes = append(c.Nodes, network.Node{Name: channel.Node})
		}
	}
	return nil
}

// addCircuits adds PVCs known by their class of traffic, by their contract and
// by measurement.
func (c *carrier) addCircuits() error {
	var errs []error
	sell := func(name string, target float64) func(network.Circuit, error) {
		return func(pvc network.Circuit, err error) {
			pvc.Name = name
			c.Circuits, c.targets, errs = append(c.Circuits, pvc), append(c.targets, target), append(errs, err)
		}
	}
	sell("design files", 0.250)(network.ClassNetworkDisk.Circuit("factory", "head office", 450e3))
	sell("conference", 0.200)(network.ClassVideo.Circuit("clinic", "hospital", 256e3))
	sell("catalogue", 0.250)(network.ClassUDP.Circuit("college", "library", 150e3))
	sell("orders", 0.500)(network.ClassTCP.Circuit("shop", "head office", 12e3))
	sell("backup", 1)(network.FrameRelayContract{
		CommittedBitRate: 256e3, CommittedBurstBytes: 16e3, AccessBitRate: network.T1BitRate, PacketBytes: teletraffic.Constant(1500),
	}.Circuit("head office", "factory"))
	sell("trades", 0.050)(network.Circuit{
		From: "bank", To: "exchange", PacketBytes: teletraffic.Constant(64),
		Traffic: network.MMPP{BitRates: [2]float64{400e3, 150e3}, StaySeconds: [2]float64{0.2, 0.6}},
	}, nil)
	return errors.Join(errs...)
}
