package main

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/teletraffic/teletraffic/examples/internal/command"
	"github.com/teletraffic/teletraffic/examples/internal/figure"
	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/plan"
)

const (
	lossTarget  = 1e-6
	bufferCells = 8192
)

// requests holds the ends of the calls, which are asked for in turn.
var requests = [][2]string{{"Lille", "Lyon"}, {"Rouen", "Lyon"}, {"Lille", "Rouen"}}

// emptyNetwork is a star round Paris, with telephone trunks but no video yet.
func emptyNetwork() (network.Network, error) {
	trunk, err := network.ATMContract{Category: network.CBR, PeakCellRate: 5447}.Circuit("Lille", "Lyon")
	trunk.Name, trunk.Count = "telephone trunks", 4
	return network.Network{
		Links: []network.Link{
			network.ATMLink("Lille", "Paris", network.OC3CellRate, bufferCells),
			network.ATMLink("Rouen", "Paris", network.OC3CellRate, bufferCells),
			network.ATMLink("Paris", "Lyon", network.OC3CellRate, bufferCells),
			network.ATMLink("Paris", "Rouen", network.DS3CellRate, bufferCells),
		},
		Circuits: []network.Circuit{trunk},
	}, err
}

// filled is a network that has taken all the calls that it can.
type filled struct {
	design plan.Design
	// solution is the prediction for that design, whatever rule filled it.
	solution network.Result
	// calls and refusals follow requests.
	calls    []int
	refusals []string
}

// fill asks for calls until every request has been refused.
func fill(ctx context.Context, method plan.AdmissionMethod) (filled, error) {
	video, err := picturePhone().Traffic()
	if err != nil {
		return filled{}, err
	}
	f := filled{design: plan.Design{Target: plan.Target{Loss: lossTarget}}, calls: make([]int, len(requests)), refusals: make([]string, len(requests))}
	if f.design.Network, err = emptyNetwork(); err != nil {
		return filled{}, err
	}
	for turn := 0; slices.Contains(f.refusals, ""); turn++ {
		k := turn % len(requests)
		if f.refusals[k] != "" {
			continue
		}
		call := network.ATMCircuit(requests[k][0], requests[k][1], network.RealTimeVBR, video)
		answer, err := plan.Admission{Design: f.design, Circuit: call, Method: method}.Solve(ctx)
		if err != nil {
			return filled{}, err
		}
		if f.refusals[k] = answer.Reason; answer.Admitted {
			f.design, f.solution = answer.Design, answer.Solution
			f.calls[k]++
		}
	}
	return f, nil
}

// worst returns the greatest loss of any circuit, and the greatest load of any link.
func worst(res network.Result) (loss, load float64) {
	for _, c := range res.Circuits {
		loss = max(loss, c.Loss)
	}
	for _, l := range res.Links {
		load = max(load, l.Load)
	}
	return loss, load
}

func compareAdmission(ctx context.Context, out io.Writer, figures string) error {
	fmt.Fprintln(out, "How many video calls fit?")
	fmt.Fprintf(out, "OC-3 from Lille and Rouen to Paris and on to Lyon, DS3 from Paris to Rouen. Buffers of %d cells.\n", bufferCells)
	fmt.Fprintf(out, "No circuit may lose more than %.0e of its cells.\n", lossTarget)
	table := command.NewTable(out)
	fmt.Fprint(table, "admitted by\t")
	for _, ends := range requests {
		fmt.Fprintf(table, "%s-%s\t", ends[0], ends[1])
	}
	fmt.Fprintln(table, "highest load\tworst loss\t")
	var last filled
	for _, method := range []plan.AdmissionMethod{plan.PeakRate, plan.EquivalentCapacity, plan.Prediction} {
		f, err := fill(ctx, method)
		if err != nil {
			return err
		}
		loss, load := worst(f.solution)
		fmt.Fprintf(table, "%s\t", method)
		for _, calls := range f.calls {
			fmt.Fprintf(table, "%d\t", calls)
		}
		fmt.Fprintf(table, "%.2f\t%.1e\t\n", load, loss)
		last = f
	}
	if err := table.Flush(); err != nil {
		return err
	}
	fmt.Fprintln(out, "\nWhy does prediction refuse the next call?")
	for k, reason := range last.refusals {
		fmt.Fprintf(out, "%s-%s: %s\n", requests[k][0], requests[k][1], reason)
	}
	if figures == "" {
		return nil
	}
	return drawAdmission(ctx, figures)
}

// lossTargets are those for which the figure counts calls.
var lossTargets = []float64{1e-12, 1e-11, 1e-10, 1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3}

// callsOnOneLink returns how many calls an OC-3 link takes at each of lossTargets.
func callsOnOneLink(ctx context.Context, method plan.AdmissionMethod) (counts []float64, err error) {
	video, err := picturePhone().Traffic()
	if err != nil {
		return nil, err
	}
	a := plan.Admission{
		Design:  plan.Design{Network: network.Network{Links: []network.Link{network.ATMLink("Paris", "Lyon", network.OC3CellRate, bufferCells)}}},
		Circuit: network.ATMCircuit("Paris", "Lyon", network.RealTimeVBR, video), Method: method,
	}
	for _, a.Design.Target.Loss = range lossTargets {
		for {
			answer, err := a.Solve(ctx)
			if err != nil {
				return nil, err
			}
			if !answer.Admitted {
				break
			}
			a.Design = answer.Design
		}
		counts = append(counts, float64(len(a.Design.Network.Circuits)))
	}
	return counts, nil
}

func drawAdmission(ctx context.Context, dir string) error {
	chart := figure.Chart{
		Title:    "Predicting the loss fits more video calls on a link",
		Subtitle: fmt.Sprintf("One OC-3 link with a buffer of %d cells.", bufferCells),
		X:        figure.Axis{Label: "Target for the share of cells lost", Log: true},
		Y:        figure.Axis{Label: "Calls admitted", Min: 0, Max: 20},
	}
	styles := []figure.Style{figure.Line, figure.Dashed, figure.Dotted}
	for i, method := range []plan.AdmissionMethod{plan.Prediction, plan.EquivalentCapacity, plan.PeakRate} {
		counts, err := callsOnOneLink(ctx, method)
		if err != nil {
			return err
		}
		chart.Series = append(chart.Series, figure.Series{Name: string(method), X: lossTargets, Y: counts, Style: styles[i]})
	}
	return chart.Save(dir, "admission")
}
