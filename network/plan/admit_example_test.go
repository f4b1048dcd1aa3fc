package plan_test

import (
	"context"
	"fmt"
	"log"

	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/plan"
)

// How many connections under one VBR contract fit, and which link is the first to refuse?
func ExampleAdmission() {
	call, err := network.ATMContract{
		Category: network.RealTimeVBR, PeakCellRate: 5000, SustainableCellRate: 1000, MaxBurstCells: 200,
	}.Circuit("Lille", "Lyon")
	if err != nil {
		log.Fatal(err)
	}
	for _, method := range []plan.AdmissionMethod{plan.PeakRate, plan.EquivalentCapacity, plan.Prediction} {
		design := plan.Design{Target: plan.Target{Loss: 1e-9}, Network: network.Network{Links: []network.Link{
			network.ATMLink("Lille", "Paris", network.OC3CellRate, 1000),
			network.ATMLink("Paris", "Lyon", network.DS3CellRate, 1000),
		}}}
		for {
			res, err := plan.Admission{Design: design, Circuit: call, Method: method}.Solve(context.Background())
			if err != nil {
				log.Fatal(err)
			}
			if !res.Admitted {
				fmt.Printf("%s: %d fit, then %s refuses\n", method, len(design.Network.Circuits), design.Network.Links[res.Link].Label())
				break
			}
			design = res.Design
		}
	}
	// Output:
	// peak-rate: 19 fit, then Paris-Lyon refuses
	// equivalent-capacity: 28 fit, then Paris-Lyon refuses
	// prediction: 44 fit, then Paris-Lyon refuses
}
