package network_test

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
)

func t1Of(bitRates ...float64) network.T1 {
	line := network.T1{Name: "line", Switch: "switch"}
	for i, bitRate := range bitRates {
		line.Channels = append(line.Channels, network.T1Channel{Node: fmt.Sprint("site", i), BitRate: bitRate})
	}
	return line
}

func TestT1CountsSlots(t *testing.T) {
	const wide, narrow = 384e3, 56e3
	for _, c := range []struct {
		bitRates []float64
		fault    string
	}{
		{[]float64{0}, ""},
		{[]float64{wide, wide, wide, wide}, ""}, // more bits than the full line, but 24 slots
		{slices.Repeat([]float64{narrow}, 24), ""},
		{slices.Repeat([]float64{narrow}, 25), `Channels[24] "site24": BitRate is 56000, want one that fits in the 0 slots`},
		{[]float64{narrow, 0}, "fits in the 23 slots"},
		{[]float64{network.T1BitRate, narrow}, "fits in the 0 slots"},
		{[]float64{100_000}, "want from 1 to 24 times"},
		{nil, "the number of Channels"},
	} {
		links, err := t1Of(c.bitRates...).Links()
		if c.fault == "" && (err != nil || len(links) != 2*len(c.bitRates)) || c.fault != "" && !(errors.Is(err, teletraffic.ErrInvalid) && strings.Contains(err.Error(), c.fault)) {
			t.Errorf("%v: %d links and error %v, want %q", c.bitRates, len(links), err, c.fault)
		}
	}
}

func TestChannelsShareTheirLinesModules(t *testing.T) {
	links, err := t1Of(384e3, 384e3).Links()
	if err != nil {
		t.Fatal(err)
	}
	there, back := framesAt(100, teletraffic.Constant(100)), framesAt(50, teletraffic.Constant(100))
	there.From, there.To, back.From, back.To = "site0", "site1", "site1", "site0"
	res := solved(t, network.Network{
		Nodes: []network.Node{{Name: "site0"}, {Name: "site1"}, {Name: "switch", Switch: &network.Switch{InputSeconds: 0.002, OutputSeconds: 0.001, BusBitRate: 1e7}}},
		Links: links, Circuits: []network.Circuit{there, back},
	})
	wantWithin(t, "input load", res.Switches[0].InputLoad, 0.3, 1e-9)
	wantWithin(t, "output load", res.Switches[0].OutputLoad, 0.15, 1e-9)
}

func TestFrameRelayContract(t *testing.T) {
	contract := network.FrameRelayContract{
		CommittedBitRate: 64e3, CommittedBurstBytes: 8000, ExcessBurstBytes: 56_000, AccessBitRate: 256e3, PacketBytes: teletraffic.Constant(500),
	}
	for use, want := range map[float64]network.OnOff{
		0:    {PeakBitRate: 256e3, MeanBitRate: 64e3, BurstSeconds: 0.25},
		0.25: {PeakBitRate: 256e3, MeanBitRate: 176e3, BurstSeconds: 0.6875},
		1:    {PeakBitRate: 256e3, MeanBitRate: 256e3, BurstSeconds: 2}, // the line is the limit
	} {
		contract.ExcessUse = use
		if c, err := contract.Circuit("A", "B"); err != nil || !reflect.DeepEqual(c.Traffic, want) {
			t.Errorf("at use %g: %+v and error %v, want %+v", use, c.Traffic, err, want)
		}
	}
}

var frameRelayClasses = []network.FrameRelayClass{
	network.ClassTCP, network.ClassUDP, network.ClassNetworkDisk, network.ClassVideo, network.ClassTeletex, network.ClassImaging,
}

func TestFrameRelayClasses(t *testing.T) {
	for i, want := range []struct{ bytes, scv float64 }{{190, 2.518}, {300, 2}, {1250, 0.2304}, {1500, 0}, {1500, 0}, {1530, 0}} {
		c, err := frameRelayClasses[i].Circuit("A", "B", 4800)
		if err != nil {
			t.Fatal(err)
		}
		wantWithin(t, "bit rate", c.BitRate(), 4800, 1e-12)
		wantWithin(t, "bytes", c.PacketBytes.Mean(), want.bytes, 1e-12)
		wantWithin(t, "SCV", c.PacketBytes.SCV(), want.scv, 1e-4)
	}
	for class, fault := range map[network.FrameRelayClass]string{network.ClassTeletex: "meanBitRate is 10000", "fax": `FrameRelayClass is "fax"`} {
		if _, err := class.Circuit("A", "B", 10_000); !errors.Is(err, teletraffic.ErrInvalid) || !strings.Contains(err.Error(), fault) {
			t.Errorf("error %v, want one with %s", err, fault)
		}
	}
}

// Whatever a frame-relay helper accepts must be valid in a network.
func TestFrameRelayHelpersGiveValidPartsOrAnError(t *testing.T) {
	var accepted [3]int
	const trials = 500
	for seed := range uint64(trials) {
		d, line := newDice(seed), t1Of(384e3, 56e3)
		contract := network.FrameRelayContract{CommittedBitRate: 64e3, CommittedBurstBytes: 8000, AccessBitRate: 256e3, PacketBytes: teletraffic.Constant(500)}
		d.spoil(reflect.ValueOf(&line), 0.2)
		d.spoil(reflect.ValueOf(&contract), 0.2)
		links, lineErr := line.Links()
		bought, contractErr := contract.Circuit("A", "B")
		preset, classErr := frameRelayClasses[d.IntN(len(frameRelayClasses))].Circuit("A", "B", oddValues[d.IntN(len(oddValues))])
		for i, n := range []network.Network{{Links: links}, oneLink(network.Link{BitRate: 1e6}, bought), oneLink(network.Link{BitRate: 1e6}, preset)} {
			switch err := []error{lineErr, contractErr, classErr}[i]; {
			case err == nil && n.Validate() == nil:
				accepted[i]++
			case !errors.Is(err, teletraffic.ErrInvalid):
				t.Fatalf("seed %d, part %d: error %v, and then %v", seed, i, err, n.Validate())
			}
		}
	}
	if slices.Min(accepted[:]) < trials/10 || slices.Max(accepted[:]) > trials*9/10 {
		t.Errorf("%v of %d were accepted: the test should see both outcomes", accepted, trials)
	}
}
