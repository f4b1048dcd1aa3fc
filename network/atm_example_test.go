package network_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/matrixgeo"
	"github.com/teletraffic/teletraffic/network"
)

// What do voice and data lose when they share the buffer of a DS3 line?
func ExampleATMContract() {
	voice, err := network.ATMContract{Category: network.CBR, PeakCellRate: 171}.Circuit("Paris", "Lyon")
	if err != nil {
		log.Fatal(err)
	}
	data, err := network.ATMContract{
		Category: network.NonRealTimeVBR, PeakCellRate: 10_000, SustainableCellRate: 1000, MaxBurstCells: 200,
	}.Circuit("Paris", "Lyon")
	if err != nil {
		log.Fatal(err)
	}
	voice.Count, data.Count = 120, 30
	res, err := network.Network{
		Links:    []network.Link{network.ATMLink("Paris", "Lyon", network.DS3CellRate, 2000)},
		Circuits: []network.Circuit{voice, data},
	}.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("load %.2f: voice loses %.0e of its cells and data %.0e\n", res.Links[0].Load, res.Circuits[0].Loss, res.Circuits[1].Loss)
	// Output: load 0.53: voice loses 3e-09 of its cells and data 1e-08
}

// How much of a line do 10 Mbit/s of IP packets take, once they are cut into cells?
func ExampleAAL5() {
	cells, err := network.AAL5{
		BitRate: 10e6, PacketBytes: teletraffic.Table([]float64{40, 576, 1500}, []float64{7, 4, 1}), PeakCellRate: network.DS3CellRate,
	}.Traffic()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f Mbit/s\n", cells.MeanBitRate/1e6)
	// Output: 11.81 Mbit/s
}

// What buffer do twenty video calls need on an OC-3 line, to lose one cell in 1e9?
func ExampleVideo() {
	source, err := network.Video{MeanBitRate: 5.5e6, StdDevBitRate: 2e6, CorrelationSeconds: 0.25}.Traffic()
	if err != nil {
		log.Fatal(err)
	}
	calls := network.ATMCircuit("Paris", "Lyon", network.RealTimeVBR, source)
	calls.Count = 20
	cells, err := calls.CellTraffic()
	if err != nil {
		log.Fatal(err)
	}
	res, err := matrixgeo.Multiplexer{Traffic: cells, Capacity: network.OC3CellRate}.LeastBuffer(context.Background(), matrixgeo.Target{Probability: 1e-9})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f cells\n", res.Buffer)
	// Output: 698 cells
}

// What does a coder's trace come to on an ATM line?
func ExampleFitVideo() {
	frames := make([]float64, 3000)
	for i := range frames {
		coded := 15_000 + 5000*math.Sin(float64(i)/40) // in place of measured sizes
		frames[i] = network.CellBytes * network.AAL5Cells(coded)
	}
	video, err := network.FitVideo(frames, 25)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f Mbit/s, give or take %.1f\n", video.MeanBitRate/1e6, video.StdDevBitRate/1e6)
	// Output: 3.3 Mbit/s, give or take 0.8
}
