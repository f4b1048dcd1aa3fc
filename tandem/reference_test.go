package tandem

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"testing"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
)

// referenceRow is one case of the reference file, by column.
type referenceRow struct {
	*testing.T
	cells map[string]json.RawMessage
	mixes map[string]referenceMix
	// section is the part of the file that the row is in.
	section string
}

type referenceMix struct {
	Kind                   string
	Lengths, Probabilities []float64
	Mean, Low, High        float64
}

func decodeReference[T any](t *testing.T, text json.RawMessage) (v T) {
	t.Helper()
	if text != nil {
		if err := json.Unmarshal(text, &v); err != nil {
			t.Fatal(err)
		}
	}
	return v
}

func (r referenceRow) has(column string) bool {
	return r.cells[column] != nil && string(r.cells[column]) != "null"
}
func (r referenceRow) number(column string) float64 {
	return decodeReference[float64](r.T, r.cells[column])
}
func (r referenceRow) list(column string) []float64 {
	return decodeReference[[]float64](r.T, r.cells[column])
}
func (r referenceRow) servers() int { return max(1, int(r.number("servers"))) }

func (r referenceRow) service() teletraffic.Dist {
	return r.mixes[decodeReference[string](r.T, r.cells["mix"])].dist()
}

func (m referenceMix) dist() teletraffic.Dist {
	switch m.Kind {
	case "exponential":
		return teletraffic.Exponential(m.Mean)
	case "uniform":
		return teletraffic.Uniform(m.Low, m.High)
	default:
		return teletraffic.Table(m.Lengths, m.Probabilities)
	}
}

func (r referenceRow) rate() float64 {
	return r.number("load") * float64(r.servers()) / r.service().Mean()
}

// closedForm returns the tolerance of the file's exact values.
func (r referenceRow) closedForm() float64 {
	if isTable(r.service()) {
		return 2e-9
	}
	return 2e-4
}

// near checks a column, if the row has it, to a relative plus an absolute error.
func (r referenceRow) near(column string, got, relative, absolute float64) {
	r.Helper()
	if r.has(column) {
		wantNear(r.T, column, got, r.number(column), relative, absolute)
	}
}

// simulated checks an exact answer against a simulation's.
func (r referenceRow) simulated(column string, got, absolute float64) {
	r.Helper()
	r.near(column, got, 0.005, 2.5*r.number(column+"_ci95")+absolute)
}

func wantNear(t *testing.T, what string, got, want, relative, absolute float64) {
	t.Helper()
	if !(math.Abs(got-want) <= relative*math.Abs(want)+absolute) {
		t.Errorf("%s is %.11g, want %.11g (off by %.2g)", what, got, want, got/want-1)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func solved[R any](t *testing.T, m teletraffic.Model[R]) R {
	t.Helper()
	r, err := m.Solve(t.Context())
	if err != nil {
		t.Fatalf("%+v: %v", m, err)
	}
	return r
}

// The file's approximations have six digits, and its tails come from a grid.
const sixDigits, gridError = 1e-5, 3e-3

// eachReferenceRow runs check on every case of one section of the file.
func eachReferenceRow(t *testing.T, name string, check func(referenceRow)) {
	text, err := os.ReadFile("testdata/reference.json")
	if err != nil {
		t.Fatal(err)
	}
	file := decodeReference[map[string]json.RawMessage](t, text)
	mixes := decodeReference[map[string]referenceMix](t, file["mixes"])
	section := decodeReference[struct {
		Columns []string
		Rows    [][]json.RawMessage
	}](t, file[name])
	for i, values := range section.Rows {
		t.Run(fmt.Sprintf("%s/%d", name, i), func(t *testing.T) {
			row := referenceRow{t, map[string]json.RawMessage{}, mixes, name}
			for k, column := range section.Columns {
				row.cells[column] = values[k]
			}
			check(row)
		})
	}
}

func TestReference(t *testing.T) {
	eachReferenceRow(t, "paper_tables", checkPaperTable)
	eachReferenceRow(t, "paper_example", checkPaperExample)
	eachReferenceRow(t, "chain", checkChain)
	eachReferenceRow(t, "figure2", checkMerge)
	eachReferenceRow(t, "exogenous", checkMerge)
	eachReferenceRow(t, "tree", checkMerge)
	eachReferenceRow(t, "isolated", checkIsolated)
	eachReferenceRow(t, "buffer", checkBuffer)
	eachReferenceRow(t, "network", checkNetwork)
}

func checkPaperTable(r referenceRow) {
	m := paperTableModel(r.number("load"), r.number("long_to_short_load"), r.number("branches"))
	got := solved(r.T, m)
	r.near("paper_eq27", got.ChainWait.Mean(), 2e-9, 0)
	if r.checkIsolatedMean("isolated_mean_wait", m.isolated(), got.IsolatedWait.Mean()) {
		r.near("paper_eq24", got.MeanWait, sixDigits, 0)
	}
	m.IsolatedMeanWait = r.number("sim_w0")
	r.near("paper_eq24_from_sim_w0", solved(r.T, m).MeanWait, 1e-4, 0)
	m.Method = LeGallSimplified
	r.near("paper_eq29", solved(r.T, m).ChainWait.Mean(), 2e-9, 0)
}

func checkPaperExample(r referenceRow) {
	m := Merge{Rate: r.rate(), Service: r.service(), UpstreamHops: int(r.number("upstream_stages")), Method: LeGall}
	got := solved(r.T, m)
	r.near("exact_w0", got.IsolatedWait.Mean(), r.closedForm(), 0)
	r.near("paper_eq31", got.MeanWait, r.closedForm(), 0)
	r.near("paper_eq32", got.OverloadCoefficient, r.closedForm(), 0)
	r.near("printed_w0", got.IsolatedWait.Mean(), 0, 0.05)
	r.near("printed_d", got.MeanWait, 0, 0.05)
	r.near("printed_c", got.OverloadCoefficient, 0, 0.05)
	m.Method = DefaultMethod
	r.near("exact_d", solved(r.T, m).MeanWait, r.closedForm(), 0)
}

func checkChain(r referenceRow) {
	chain := Chain{Rate: r.rate(), Service: r.service(), UpstreamHops: int(r.number("upstream_stages"))}
	got := solved(r.T, chain)
	r.near("exact_mean_wait", got.MeanWait, r.closedForm(), 0)
	r.near("exact_p_wait", got.Wait.Survival(0), r.closedForm(), 0)
	r.near("exact_p_wait_over_5", got.Wait.Survival(5), r.closedForm(), 0)
	q90 := got.Wait.Quantile(0.9)
	r.near("exact_wait_q90", q90, r.closedForm(), 1e-9)
	for j, want := range r.list("exact_mean_wait_by_length") {
		wantNear(r.T, "mean wait by length", got.ByLength[j].Wait.Mean(), want, r.closedForm(), 0)
	}
	r.simulated("sim_mean_wait", got.MeanWait, 0)
	r.simulated("sim_p_wait", got.Wait.Survival(0), 0)
	r.simulated("sim_wait_q90", q90, r.number("sim_bin_width"))
	if wants, noise := r.list("sim_mean_wait_by_length"), r.list("sim_mean_wait_by_length_ci95"); isTable(chain.Service) {
		for j, want := range wants {
			wantNear(r.T, "simulated wait by length", got.ByLength[j].Wait.Mean(), want, 0.005, 2.5*noise[j])
		}
	}
	if r.has("paper_eq31") {
		m := Merge{Rate: chain.Rate, Service: chain.Service, UpstreamHops: chain.UpstreamHops, Method: LeGall}
		r.near("paper_eq31", solved(r.T, m).MeanWait, r.closedForm(), 0)
	}
}

// checkIsolatedMean checks a mean that the file has from the published formula
// and reports whether ours is meant to equal it. In light traffic ours is lower.
func (r referenceRow) checkIsolatedMean(column string, q poissonQueue, got float64) bool {
	r.Helper()
	if n := float64(q.servers); n == 1 || q.cosmetatos() <= n/(n+1) {
		r.near(column, got, max(sixDigits, tableError(q)), 0)
		return true
	}
	if r.has(column) && got > r.number(column)*(1+1e-3) {
		r.Errorf("%s is %v, want at most %v", column, got, r.number(column))
	}
	return false
}

// tableError allows for the table that stands in for a continuous service time.
func tableError(q poissonQueue) float64 {
	if isTable(q.service) {
		return 0
	}
	return 1e-3
}

func (r referenceRow) merge() Merge {
	m := Merge{
		Rate: r.rate(), Service: r.service(), Servers: r.servers(),
		Branches: r.number("branches"), UpstreamHops: int(r.number("upstream_stages")), ExogenousShare: r.number("exogenous_share"),
	}
	if r.section != "tree" {
		m.DepartingShare = 1 - 1/m.Branches
	}
	return m
}

func (r referenceRow) queue() Queue {
	return Queue{Arrivals: teletraffic.Moments(1/r.rate(), r.number("arrival_scv")), Service: r.service(), Servers: r.servers()}
}

func checkMerge(r referenceRow) {
	checkRule(r)
	m := r.merge()
	m.Method = LeGall
	got, q := solved(r.T, m), m.isolated()
	tolerance := max(sixDigits, tableError(q))
	r.near("paper_mean_jitter", got.Jitter.Mean(), tolerance, 0)
	r.near("isolated_wait_q99", got.IsolatedWait.Quantile(0.99), gridError, gridError*q.unit())
	if !r.checkIsolatedMean("isolated_mean_wait", q, got.IsolatedWait.Mean()) {
		m.IsolatedMeanWait = r.number("isolated_mean_wait")
		got = solved(r.T, m)
	}
	r.near("paper_mean_wait", got.MeanWait, tolerance, 0)
	r.near("paper_exogenous_wait", got.ExogenousWait.Mean(), tolerance, 0)
	if r.has("mixture_wait_q99") {
		m.Method = DefaultMethod
		r.near("mixture_wait_q99", solved(r.T, m).Wait.Quantile(0.99), gridError, gridError*q.unit())
	}
	if r.has("isolated_work_q999") {
		r.near("isolated_work_q999", solved(r.T, Buffer{Rate: m.Rate, Length: m.Service, Speed: 1, TargetLoss: 1e-3}).Length, gridError, 0)
	}
	if r.has("isolated_packets_q999") {
		finite, err := growUntil(r.Context(), m.Rate, newMix(m.Service, fineCells), func(q *finiteQueue) bool { return q.overflow <= 1e-3 })
		if err != nil {
			r.Fatal(err)
		}
		r.near("isolated_packets_q999", float64(finite.room()), 0, 0)
	}
}

func checkIsolated(r referenceRow) {
	q := r.queue()
	got := solved(r.T, q)
	q99, unit := got.Wait.Quantile(0.99), q.Service.Mean()/float64(r.servers())
	if check.IsExponential(q.Arrivals) {
		r.checkIsolatedMean("model_mean_wait", poissonQueue{got.Load, q.Service, r.servers()}, got.MeanWait)
		r.near("model_wait_q99", q99, gridError, gridError*unit)
	} else {
		// The gap from the file's lattice values grows as the square of the servers.
		tolerance := gridError * float64(r.servers()*r.servers())
		r.near("model_mean_wait", got.MeanWait, tolerance, 1e-4*unit)
		r.near("model_wait_q99", q99, tolerance, 0.03*unit)
	}
	if got.Exact {
		r.simulated("sim_mean_wait", got.MeanWait, 0)
		r.simulated("sim_wait_q99", q99, r.number("sim_bin_width"))
	}
}

func checkBuffer(r referenceRow) {
	wait := solved(r.T, Queue{Arrivals: teletraffic.Poisson(r.rate()), Service: r.service()}).Wait
	thresholds := r.list("wait_thresholds")
	for i, want := range r.list("exact_p_wait_over") {
		wantNear(r.T, "exact_p_wait_over", wait.Survival(thresholds[i]), want, r.closedForm(), 0)
	}
	for name, target := range map[string]float64{"1e3": 1e-3, "1e6": 1e-6} {
		got := solved(r.T, Buffer{Rate: r.rate(), Length: r.service(), Speed: 1, TargetLoss: target})
		r.near("exact_packets_for_"+name, float64(got.Packets), 0, 0)
		r.near("exact_loss_at_packets_for_"+name, got.Loss, r.closedForm(), 0)
		r.simulated("sim_loss_at_packets_for_"+name, got.Loss, 0)
		r.near("bound_work_for_"+name, got.Length, gridError, 0)
	}
}
