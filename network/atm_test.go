package network_test

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
)

func TestAAL5Cells(t *testing.T) {
	for bytes, want := range map[float64]float64{-1: 0, 0: 0, 1: 1, 40: 1, 41: 2, 88: 2, 89: 3, 1500: 32, 9180: 192, 65535: 1366} {
		if got := network.AAL5Cells(bytes); got != want {
			t.Errorf("%g bytes take %g cells, want %g", bytes, got, want)
		}
	}
}

func TestAAL5KeepsTheMeanAndTheVarianceOfItsCells(t *testing.T) {
	// A hundred packets a second, of 1 or 32 cells.
	got, err := network.AAL5{BitRate: 100 * 8 * 770, PacketBytes: teletraffic.Table([]float64{40, 1500}, []float64{1, 1}), PeakCellRate: 5000}.Traffic()
	if err != nil {
		t.Fatal(err)
	}
	peak, mean := got.PeakBitRate/bitsInCell, got.MeanBitRate/bitsInCell
	variance := 2 * mean * (peak - mean) * got.BurstSeconds * (1 - mean/peak)
	if peak != 5000 || math.Abs(mean-1650) > 1e-9 || math.Abs(variance-100*(1+32*32)/2) > 1e-6 {
		t.Errorf("peak %g, mean %g, variance a second %g", peak, mean, variance)
	}
}

func TestATMContract(t *testing.T) {
	cbr, _ := network.ATMContract{PeakCellRate: 1000}.Circuit("a", "b")
	if !reflect.DeepEqual(cbr.Traffic, network.ConstantRate{BitRate: 424_000}) || cbr.Priority != 0 {
		t.Errorf("CBR is %+v", cbr)
	}
	for priority, category := range []network.ATMCategory{network.RealTimeVBR, network.NonRealTimeVBR, network.UBR} {
		c, _ := network.ATMContract{Category: category, PeakCellRate: 1000, SustainableCellRate: 250, MaxBurstCells: 50}.Circuit("a", "b")
		if !reflect.DeepEqual(c.Traffic, network.OnOff{PeakBitRate: 424_000, MeanBitRate: 106_000, BurstSeconds: 0.05}) || c.Priority != priority+1 {
			t.Errorf("category %d is %+v", category, c)
		}
	}
	for _, bad := range []struct {
		field    string
		contract network.ATMContract
	}{
		{"PeakCellRate", network.ATMContract{}},
		{"Category", network.ATMContract{Category: 4, PeakCellRate: 1}},
		{"SustainableCellRate", network.ATMContract{PeakCellRate: 2, SustainableCellRate: 1, MaxBurstCells: 9}},
		{"SustainableCellRate", network.ATMContract{Category: network.UBR, PeakCellRate: 2}},
		{"SustainableCellRate", network.ATMContract{Category: network.UBR, PeakCellRate: 2, SustainableCellRate: 3, MaxBurstCells: 9}},
		{"MaxBurstCells", network.ATMContract{Category: network.RealTimeVBR, PeakCellRate: 2, SustainableCellRate: 1}},
	} {
		_, err := bad.contract.Circuit("a", "b")
		if fault, ok := errors.AsType[*teletraffic.InvalidError](err); !ok || fault.Field != bad.field {
			t.Errorf("%+v: got %v, want a fault in %s", bad.contract, err, bad.field)
		}
	}
}

// Whatever a constructor is given, it names a fault or makes a circuit that solves.
func TestATMConstructorsOnWildInput(t *testing.T) {
	d := newDice(5)
	wild := []float64{0, -1, math.NaN(), math.Inf(1), math.Inf(-1), 1e-300, 1e300, 1e-6, 1, 1e12}
	or := func(usual float64) float64 {
		if d.IntN(4) == 0 {
			return wild[d.IntN(len(wild))]
		}
		return usual
	}
	made := 0
	for trial := range 800 {
		var traffic network.Traffic
		var err error
		switch trial % 4 {
		case 0:
			var c network.Circuit
			c, err = network.ATMContract{Category: network.UBR, PeakCellRate: or(900), SustainableCellRate: or(100), MaxBurstCells: or(30)}.Circuit("0", "1")
			traffic = c.Traffic
		case 1:
			traffic, err = network.AAL5{BitRate: or(1e4), PacketBytes: teletraffic.Exponential(or(500)), PeakCellRate: or(900)}.Traffic()
		case 2:
			traffic, err = network.Video{
				MeanBitRate: or(1e5), StdDevBitRate: or(4e4), CorrelationSeconds: or(0.2), Levels: d.IntN(5) - 1,
				ActivityRatio: or(2), HighSeconds: or(1), LowSeconds: or(1),
			}.Traffic()
		case 3:
			frames := slices.Repeat([]float64{or(500), or(300)}, d.IntN(60))
			frames = append(frames, or(900))
			var v network.Video
			if v, err = network.FitVideo(frames, or(25)); err == nil {
				traffic, err = v.Traffic()
			}
		}
		if err != nil {
			if fault, ok := errors.AsType[*teletraffic.InvalidError](err); !ok || fault.Package != "network" {
				t.Errorf("trial %d: %v", trial, err)
			}
			continue
		}
		made++
		if cells, err := cellsOf(2, traffic).CellTraffic(); err != nil || !(cells.PeakRate() >= 0) {
			t.Errorf("trial %d, %+v: CellTraffic has a peak of %g, %v", trial, traffic, cells.PeakRate(), err)
		}
		res, err := oneATMLink(1000, 50, cellsOf(2, traffic)).Solve(t.Context())
		if err != nil || !(res.Circuits[0].Loss >= 0 && res.Circuits[0].Loss <= 1) {
			t.Errorf("trial %d, %+v: got %+v, %v", trial, traffic, res.Circuits, err)
		}
	}
	if made < 200 {
		t.Errorf("only %d circuits were made", made)
	}
}
