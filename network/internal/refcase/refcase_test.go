package refcase_test

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/internal/refcase"
)

const ring = `{"cases": [{"name": "ring", "family": "small",
	"links": [{"bits_per_s": 1e6, "buffer_packets": 3}, {"bits_per_s": 2e6, "discipline": "priority"}, {"bits_per_s": 3e6}],
	"circuits": [
		{"route": [0, 1], "length_bytes": [37.5, 212.5], "length_share": [0.5, 0.5], "priority": 1,
			"source": {"type": "on_off", "peak_packets_per_s": 100, "mean_on_s": 1, "mean_off_s": 3}},
		{"route": [1, 2, 0], "length_bytes": [100], "length_share": [1],
			"source": {"type": "renewal", "packets_per_s": 10, "gap_scv": 4}}],
	"sim": {"delay_mean_s": [1, 2]}}]}`

func TestParse(t *testing.T) {
	cases, err := refcase.Parse([]byte(ring))
	if err != nil {
		t.Fatal(err)
	}
	net := cases[0].Network
	if routes, _ := net.Routes(); !reflect.DeepEqual(routes, [][]int{{0, 1}, {1, 2, 0}}) {
		t.Errorf("routes are %v", routes)
	}
	if net.Links[0].BufferPackets != 3 || net.Links[1].Discipline != network.Priority || net.Circuits[0].Priority != 1 {
		t.Errorf("a buffer or a priority is missing from %+v", net)
	}
	for i, want := range []float64{25 * 1000, 10 * 800} {
		if got := net.Circuits[i].BitRate(); math.Abs(got/want-1) > 1e-12 {
			t.Errorf("circuit %d offers %g bit/s, want %g", i, got, want)
		}
	}
	if want := (refcase.Figures{DelayMean: []float64{1, 2}}); !reflect.DeepEqual(cases[0].Sim, want) {
		t.Errorf("figures are %+v", cases[0].Sim)
	}
}

func TestParseRefuses(t *testing.T) {
	for old, bad := range map[string]string{"on_off": "other", "[0, 1]": "[0, 7]", "[1, 2]}": "[1]}", "2e6": "-1", "cases\"": ""} {
		if _, err := refcase.Parse([]byte(strings.Replace(ring, old, bad, 1))); err == nil {
			t.Errorf("no error with %q for %q", bad, old)
		}
	}
}

func TestLoad(t *testing.T) {
	cases, err := refcase.Load("../../testdata/reference.json")
	if err != nil || len(cases) == 0 {
		t.Fatalf("%d cases, error %v", len(cases), err)
	}
}
