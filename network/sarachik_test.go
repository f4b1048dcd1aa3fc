package network_test

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
)

// referenceSwitches is a frame-relay network in package qna's reference file, with
// its delays by the paper's equations and by an independent simulator.
type referenceSwitches struct {
	Network struct {
		Hardware map[string]float64
		Links    []struct {
			From, To string  // switch.module, or empty for a customer
			BitRate  float64 `json:"bps"`
		}
		PVCs []struct {
			Source struct {
				Kind      string
				Rate, SCV float64
				Peak      float64 `json:"peak_rate"`
				On        float64 `json:"mean_on"`
				Off       float64 `json:"mean_off"`
			}
			Frames [][2]float64 `json:"frame_bytes"`
			Links  []int
		}
	}
	Paper struct {
		Delays []float64 `json:"pvc_delay_without_bus_wait"`
	}
	Simulation struct {
		Delays []float64 `json:"pvc_delay_mean"`
	}
}

func (r referenceSwitches) build() (n network.Network) {
	hardware := r.Network.Hardware
	s := network.Switch{
		InputSeconds: hardware["processing_s"], OutputSeconds: hardware["processing_s"], PollSeconds: hardware["poll_s"],
		TransferBitRate: hardware["transfer_bps"] / hardware["transfers"], BusBitRate: hardware["bus_bps"],
	}
	n.Nodes = []network.Node{{Name: "customers"}}
	known := map[string]bool{}
	node := func(end string) string {
		name, _, inSwitch := strings.Cut(end, ".")
		if !inSwitch {
			return "customers"
		}
		if !known[name] {
			known[name], n.Nodes = true, append(n.Nodes, network.Node{Name: name, Switch: &s})
		}
		return name
	}
	used := map[int]bool{}
	for _, pvc := range r.Network.PVCs {
		for _, j := range pvc.Links {
			used[j] = true
		}
	}
	for j, l := range r.Network.Links {
		if !used[j] {
			continue // the reference does not poll idle modules
		}
		n.Links = append(n.Links, network.Link{Name: fmt.Sprint(j), From: node(l.From), To: node(l.To), BitRate: l.BitRate, Module: l.From + l.To})
	}
	for _, pvc := range r.Network.PVCs {
		var lengths, shares []float64
		for _, row := range pvc.Frames {
			lengths, shares = append(lengths, row[0]), append(shares, row[1])
		}
		c, source := network.Circuit{PacketBytes: teletraffic.Table(lengths, shares)}, pvc.Source
		if peak := 8 * c.PacketBytes.Mean() * source.Peak; source.Kind == "onoff" {
			c.Traffic = network.OnOff{PeakBitRate: peak, MeanBitRate: peak * source.On / (source.On + source.Off), BurstSeconds: source.On}
		} else {
			c.Traffic = network.Renewal{GapSeconds: teletraffic.Moments(1/source.Rate, source.SCV)}
		}
		for _, j := range pvc.Links {
			c.Route = append(c.Route, fmt.Sprint(j))
		}
		n.Circuits = append(n.Circuits, c)
	}
	return n
}

func TestReferenceSwitches(t *testing.T) {
	var file struct {
		Cases []referenceSwitches `json:"frame_relay"`
	}
	data, err := os.ReadFile("../qna/testdata/reference.json")
	if err == nil {
		err = json.Unmarshal(data, &file)
	}
	if err != nil {
		t.Fatal(err)
	}
	if len(file.Cases) == 0 {
		t.Skip("the file has no frame-relay network")
	}
	var errs percents
	for _, c := range file.Cases {
		n := c.build()
		for i, pvc := range solved(t, n).Circuits[:len(c.Simulation.Delays)] {
			ratio := pvc.DelaySeconds.Mean() / c.Simulation.Delays[i]
			errs = append(errs, 100*max(ratio-1, 1-ratio))
		}
		n.Method = network.Sarachik
		for i, pvc := range solved(t, n).Circuits[:len(c.Paper.Delays)] {
			delay := pvc.DelaySeconds.Mean()
			for _, hop := range pvc.Hops {
				delay -= hop.Switch.BusWaitSeconds
			}
			wantWithin(t, fmt.Sprint("delay ", i), delay, c.Paper.Delays[i], 1e-9)
		}
	}
	if t.Log("the default's errors: ", errs); len(errs) > 0 && errs.at(0.5) > 5 {
		t.Errorf("the default's errors are %v, want a median of at most 5", errs)
	}
}

func TestSarachikIsExactForExponentialBundles(t *testing.T) {
	n := oneLink(network.Link{BitRate: byteRate, Lines: 2}, poissonAt(1.2, teletraffic.Exponential(1000)))
	n.Method = network.Sarachik
	link := solved(t, n).Links[0]
	const load = 0.6
	wantWithin(t, "wait", link.WaitSeconds, 0.001*load*load/(1-load*load), 1e-9) // M/M/2
	wantWithin(t, "backlog", link.BacklogPackets, 2*load/(1-load*load), 1e-9)
}

func TestSarachikMeasuresTheGapsOfATrace(t *testing.T) {
	// Gaps of 1, 1 and 10 ms have a mean of 4 ms and an SCV of 9/8.
	n := oneLink(network.Link{BitRate: byteRate}, network.Circuit{
		Traffic: network.PacketTrace{TimeSeconds: []float64{0, 0.001, 0.002}, PacketBytes: []float64{2000, 2000, 2000}, PeriodSeconds: 0.012},
	})
	n.Method = network.Sarachik
	wantWithin(t, "wait", solved(t, n).Links[0].WaitSeconds, 0.002*9/8/2, 1e-9) // Kingman's formula
}

func TestPublishedMethodsSayWhatTheyIgnore(t *testing.T) {
	for method, ignored := range map[network.Method][]string{
		network.Sarachik: {"priorities", "buffer limits", "peak rates"},
		network.LeGall:   {"priorities", "buffer limits", "burstiness", "differ in speed"},
	} {
		n, plain := everyFeature(), oneLink(network.Link{BitRate: byteRate}, poissonAt(0.5, teletraffic.Constant(1000)))
		n.Method, plain.Method = method, method
		res := solved(t, n)
		for _, what := range ignored {
			if !hasWarning(res, teletraffic.WarnIgnored, what) {
				t.Errorf("%s: no warning of %s in %v", method, what, res.Warnings)
			}
		}
		if res.Method != method || res.Exact {
			t.Errorf("%s: Method is %q and Exact %v", method, res.Method, res.Exact)
		}
		if res = solved(t, plain); len(res.Warnings) > 0 || !res.Exact {
			t.Errorf("%s on M/D/1: Exact is %v, with warnings %v", method, res.Exact, res.Warnings)
		}
		wantWithin(t, "M/D/1 wait", res.Links[0].WaitSeconds, 0.0005, 1e-9)
	}
}
