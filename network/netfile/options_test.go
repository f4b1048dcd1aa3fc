package netfile

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
)

// oddValues returns a function that usually passes a value on, and otherwise puts
// an awkward one in its place.
func oddValues(seed uint64) func(usual float64) float64 {
	odd := []float64{0, -1, math.NaN(), math.Inf(1), math.Inf(-1), 1e-300, 1e300}
	dice := rand.New(rand.NewPCG(seed, 0))
	return func(usual float64) float64 {
		if dice.IntN(4) == 0 {
			return odd[dice.IntN(len(odd))]
		}
		return usual
	}
}

// succeeded reports a nil error, and requires any other to be typed.
func succeeded(t *testing.T, err error) bool {
	t.Helper()
	if err != nil && !errors.Is(err, teletraffic.ErrInvalid) && !errors.Is(err, teletraffic.ErrTooLarge) {
		t.Errorf("untyped error: %v", err)
	}
	return err == nil
}

func TestOddOptionsGetAFileOrATypedError(t *testing.T) {
	or, read := oddValues(1), 0
	const links, traffic = "from,to,speed\nA,B,10\nB,C,\n", "from,to,rate\nA,C,2\n"
	for range 500 {
		options := Options{
			LinkBitRate: or(1e7), BitRatePerUnit: or(1e6), PacketBytes: teletraffic.Exponential(or(500)),
			Source: network.OnOff{PeakBitRate: or(1e6), MeanBitRate: or(1e5), BurstSeconds: or(0.01)},
		}
		f, err := Read(strings.NewReader(links), options)
		if !succeeded(t, err) {
			continue
		}
		series, err := ReadMatrices(strings.NewReader(traffic), options)
		if !succeeded(t, err) {
			continue
		}
		series[0].Demands[0].BitRate = or(series[0].Demands[0].BitRate)
		loaded, err := f.WithTraffic(series[0], options)
		equal(t, "circuits in the file that was given", len(f.Network.Circuits), 0)
		if !succeeded(t, err) {
			continue
		}
		if res, err := loaded.Network.Solve(t.Context()); succeeded(t, err) {
			read++
			if len(res.Circuits) > 0 && !(res.Circuits[0].DelaySeconds.Mean() > 0) {
				t.Errorf("%+v: the delay is %g", options, res.Circuits[0].DelaySeconds.Mean())
			}
		}
	}
	if read < 50 {
		t.Errorf("only %d networks were solved", read)
	}
}

func TestOddTraceOptionsGetAValidTraceOrATypedError(t *testing.T) {
	or, read := oddValues(2), 0
	wantValid := func(options TraceOptions, trace network.Traffic) {
		read++
		n := network.Network{
			Links:    []network.Link{{From: "A", To: "B", BitRate: 1e6}},
			Circuits: []network.Circuit{{From: "A", To: "B", Traffic: trace}},
		}
		if err := n.Validate(); err != nil {
			t.Errorf("%+v: %v", options, err)
		}
	}
	for trial := range 500 {
		options := TraceOptions{SecondsPerUnit: or(1), BytesPerUnit: or(1), FramesPerSecond: or(25), SizeColumn: trial%5 - 1}
		const text = "0.1 500\n0.2 64\n0.5 1500\n"
		if trace, _, err := ReadPacketTrace(strings.NewReader(text), options); succeeded(t, err) {
			wantValid(options, trace)
		}
		if trace, _, err := ReadFrameTrace(strings.NewReader(text), options); succeeded(t, err) {
			wantValid(options, trace)
		}
	}
	if read < 50 {
		t.Errorf("only %d traces were read", read)
	}
}

func TestWritersTakeOddNetworksAndLeaveThemAlone(t *testing.T) {
	or := oddValues(3)
	for trial := range 100 {
		n, res := solved(t)
		n.Links[0].BitRate, n.Links[1].PropagationSeconds = or(8000), or(0)
		n.Links, n.Circuits = n.Links[:2-trial%7/6], n.Circuits[:2-trial%5/4]
		before := fmt.Sprint(n, res.Links)
		succeeded(t, WriteJSON(io.Discard, n))
		fits := len(n.Links) == 2 && len(n.Circuits) == 2
		for _, err := range []error{WriteCircuitsCSV(io.Discard, n, res), WriteLinksCSV(io.Discard, n, res), WriteDOT(io.Discard, n, res)} {
			equal(t, "written", succeeded(t, err), fits)
		}
		equal(t, "the input", fmt.Sprint(n, res.Links), before)
	}
}
