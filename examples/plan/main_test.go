package main

import (
	"bytes"
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const fixtures = "../../network/netfile/testdata/"

func command(t *testing.T, args ...string) (status int, stdout, stderr string) {
	var out, errs bytes.Buffer
	status = run(t.Context(), args, &out, &errs)
	return status, out.String(), errs.String()
}

func succeed(t *testing.T, args ...string) string {
	t.Helper()
	status, stdout, stderr := command(t, args...)
	if status != 0 || strings.Contains(stderr, "\r") {
		t.Fatalf("%q: status %d: %q", args, status, stderr)
	}
	return stdout
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("want %q in\n%s", part, text)
		}
	}
}

func saved(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func column(t *testing.T, table, heading string) (values []float64) {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(table)).ReadAll()
	if err != nil || !slices.Contains(rows[0], heading) {
		t.Fatalf("no column %s in %s: %v", heading, table, err)
	}
	for _, row := range rows[1:] {
		x, _ := strconv.ParseFloat(row[slices.Index(rows[0], heading)], 64)
		values = append(values, x)
	}
	return values
}

func TestReport(t *testing.T) {
	contains(t, succeed(t), "18 circuits", "Worst circuits", "Bordeaux-Toulouse (", "Busiest links", "75.2%", "Warnings", "Assumed")
	contains(t, succeed(t, "-traffic", fixtures+"square.csv", fixtures+"alps.gml"), `"Bern-Zürich": overloaded at load 1.3`, "Bern-Zürich (overloaded)", "Poisson")
	contains(t, succeed(t, "-h"), "-traffic")
	contains(t, succeed(t, "-dot"), "digraph")
	contains(t, succeed(t, "-json"), `"Hops"`)
}

func TestEveryFormat(t *testing.T) {
	for _, name := range []string{"alps.txt", "alps.xml", "alps.gml", "alps.graphml", "alps.ned", "links.csv"} {
		offered := column(t, succeed(t, fixtures+name, "-demand", "1M", "-scale", "2", "-csv"), "offered_bps")
		if !slices.Equal(offered, slices.Repeat([]float64{2e6}, 6)) {
			t.Errorf("%s: offered %v", name, offered)
		}
	}
	if again := succeed(t, "-csv", saved(t, succeed(t, "-network-json"))); again != succeed(t, "-csv") {
		t.Errorf("the built-in network differs when read from JSON:\n%s", again)
	}
	contains(t, succeed(t, "-demand", "1M", "-pairs", "9"), "9 circuits", "drawn at random from 42")
	contains(t, succeed(t, "-demand", "1M", "-scale", "2", "-burst", "50ms", "-peak", "1M", "-mean", "100k", "-network-json"), `"count": 20`, `"peakBitRate": "1 Mbit/s"`)
}

func TestIntervals(t *testing.T) {
	day := saved(t, "time,from,to,Mbps\n09:00,Paris,Lyon,1\n10:00,Paris,Lyon,3\n11:00,Paris,Lyon,2\n")
	contains(t, succeed(t, "-traffic", day), "3 Mbit/s in all", "interval 10:00, number 2 of 3", "the busiest")
	contains(t, succeed(t, "-traffic", day, "-interval", "11:00"), "2 Mbit/s in all")
	contains(t, succeed(t, "-traffic", day, "-interval", "1"), "1 Mbit/s in all")
}

// The link is M/D/1 at load 0.5, so the mean delay is 1.5 sending times.
func TestSimulate(t *testing.T) {
	args := []string{"-speed", "1M", "-demand", "500k", "-packet", "125", "-simulate", "-transmissions", "2e5", saved(t, "from,to\na,b\n")}
	contains(t, succeed(t, args...), "simulated", "±", "given 1 Mbit/s")
	table := succeed(t, append(args, "-csv")...)
	for _, heading := range []string{"mean_delay_s", "sim_mean_delay_s"} {
		if mean := column(t, table, heading)[0]; math.Abs(mean/1.5e-3-1) > 0.03 {
			t.Errorf("%s is %g", heading, mean)
		}
	}
	status, stdout, stderr := command(t, append(args, "-scale", "3")...)
	contains(t, strconv.Itoa(status)+stderr+stdout, "1plan: ", "not simulated", "overloaded")
}

func TestProgressBar(t *testing.T) {
	var out bytes.Buffer
	draw, erase := progressBar(&out, "working")
	draw(0.5)
	draw(0.5001)
	erase()
	lines := strings.Split(out.String(), "\r")
	if len(lines) != 5 || strings.Count(lines[2], "#") != 20 || lines[3] != strings.Repeat(" ", len(lines[2])) {
		t.Errorf("drew %q", lines)
	}
}

func TestFaultsTakeOneLine(t *testing.T) {
	empty, cut := saved(t, ""), saved(t, "NODES (\n a ( 1 2 )\n b ( 3")
	for cause, args := range map[string][]string{
		"absent.txt: ":                              {"absent.txt"},
		empty + ": the file is empty":               {"-traffic", empty},
		cut + ": line 3: the file ends inside NODE": {cut},
		"give -unit":                                {saved(t, "from,to,speed\na,b,5\n")},
		"no speed, \"a-b\" among them; give -speed": {"-demand", "1M", saved(t, "from,to\na,b\n")},
		"no traffic; give -traffic":                 {fixtures + "alps.gml"},
		`line 2: a demand names node "Zürich"`:      {"-traffic", fixtures + "pairs.csv"},
		`no interval "7"`:                           {"-traffic", fixtures + "pairs.csv", "-interval", "7"},
		"with its unit":                             {"-speed", "100"},
		"already chosen":                            {"-csv", "-dot"},
		"need all of":                               {"-burst", "1s"},
		"propagation alone":                         {"-max-delay", "1ms"},
		"a time above 0":                            {"-max-delay", "8"},
		"a share between":                           {"-max-load", "70"},
		"needs -max-delay":                          {"-percentile", "99.9"},
		"needs -max-loss":                           {"-buffers"},
		"are for buying":                            {"-modules", "1G=5"},
		"costs above 0":                             {"-buy", "-modules", "1G"},
		"only the report":                           {"-csv", "-failures"},
		"is a second":                               {"a", "b"},
	} {
		status, stdout, stderr := command(t, args...)
		if status == 0 || stdout != "" || strings.Count(stderr, "\n") != 1 || !strings.Contains(stderr, cause) {
			t.Errorf("%q: status %d, %q, %q; want one line with %q", args, status, stdout, stderr, cause)
		}
	}
}
