package netfile

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
)

// solved has an M/M/1 link at load 0.5, an overloaded link, and awkward names.
func solved(t *testing.T) (network.Network, network.Result) {
	const a, b = `=HYPERLINK("x")`, `-b\N &lt; "]; c`
	n := network.Network{Links: []network.Link{{From: a, To: b, BitRate: 8000}, {From: b, To: a, BitRate: 8000}}}
	for j, bitRate := range []float64{4000, 16000} {
		n.Circuits = append(n.Circuits, network.Circuit{
			Name: "@c", From: n.Links[j].From, To: n.Links[j].To, Traffic: network.Poisson{BitRate: bitRate}, PacketBytes: teletraffic.Exponential(1000),
		})
	}
	res, err := n.Solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return n, res
}

func TestCircuitsCSV(t *testing.T) {
	n, res := solved(t)
	var out bytes.Buffer
	if err := WriteCircuitsCSV(&out, n, res, Column{Name: "+target", Values: []float64{3, 4}}); err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(&out).ReadAll()
	if err != nil || len(rows) != 3 {
		t.Fatal(rows, err)
	}
	equal(t, "names", rows[1][:3], []string{"'@c", "'" + n.Links[0].From, "'" + n.Links[0].To})
	equal(t, "cells", []string{rows[0][6], rows[2][6], rows[2][11], rows[0][14], rows[2][14]}, []string{"mean_delay_s", "+Inf", "true", "'+target", "4"})
	if mean, _ := strconv.ParseFloat(rows[1][6], 64); math.Abs(mean-2) > 1e-6 {
		t.Errorf("the mean delay is %s, want 2", rows[1][6])
	}
	refused(t, WriteCircuitsCSV(&out, n, network.Result{}), teletraffic.ErrInvalid, "in the result")
	refused(t, WriteLinksCSV(&out, n, res, Column{}), teletraffic.ErrInvalid, "one for each row")
}

func TestLinksCSVReadsBack(t *testing.T) {
	n, res := solved(t)
	n.Links[1].Lines = 3
	var out bytes.Buffer
	if err := WriteLinksCSV(&out, n, res); err != nil {
		t.Fatal(err)
	}
	equal(t, "speeds", speeds(mustRead(t, out.String(), Options{})), speeds(File{Network: n}))
}

func TestResultJSON(t *testing.T) {
	_, res := solved(t)
	var out bytes.Buffer
	var got struct {
		Links []struct{ Load, WaitSeconds any }
	}
	if err := WriteResultJSON(&out, res); err != nil || json.Unmarshal(out.Bytes(), &got) != nil {
		t.Fatal(err, &out)
	}
	equal(t, "link", []any{got.Links[1].Load, got.Links[1].WaitSeconds}, []any{2.0, "+Inf"})
}

func TestDOT(t *testing.T) {
	n, res := solved(t)
	var out bytes.Buffer
	if err := WriteDOT(&out, n, res); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		`n0 [label="=HYPERLINK(\"x\")"];`, `n1 [label="-b\\N &amp;lt; \"]; c"];`,
		`n0 -> n1 [label="8 kbit/s\n50%", color=gray40`, `n1 -> n0 [label="8 kbit/s\n200%", color=red`,
	} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("want %s in\n%s", want, &out)
		}
	}
}
