package tandem

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// errorTable holds errors against simulation, in per cent, by family of cases.
type errorTable map[string][]float64

func (errs errorTable) add(family string, got, want float64) {
	if want > 0 {
		errs[family] = append(errs[family], 100*(got/want-1))
	}
}

// roomShare is the least share of a simulated need that Junction.Room has met.
const roomShare = 0.85

// addRoom also requires the room to reach roomShare of what the
// simulation needed.
func (errs errorTable) addRoom(t *testing.T, family string, room RoomResult, length, packets float64) {
	t.Helper()
	errs.add(family+": length", room.Length, length)
	errs.add(family+": packets", float64(room.Packets), packets)
	if room.Length < roomShare*length || float64(room.Packets) < roomShare*packets {
		t.Errorf("%s is %+v, but %v packets and a length of %v were needed", family, room, packets, length)
	}
}

func (errs errorTable) average(family string) float64 {
	return floats.Norm(errs[family], 1) / float64(len(errs[family]))
}

// hold limits the average size of a family's errors, if it has any cases.
func (errs errorTable) hold(t *testing.T, family string, limit float64) {
	t.Helper()
	if len(errs[family]) > 0 && !(errs.average(family) <= limit) {
		t.Errorf("%s errs by %.1f%% on average, want at most %v%%", family, errs.average(family), limit)
	}
}

func (errs errorTable) log(t *testing.T) {
	for _, family := range slices.Sorted(maps.Keys(errs)) {
		e := errs[family]
		t.Logf("%-52s %3d cases, average %5.1f%%, range %+.1f%% to %+.1f%%", family, len(e), errs.average(family), slices.Min(e), slices.Max(e))
	}
}

// TestAccuracy logs the errors against simulation that docs/tandem.md quotes.
// It holds the exact methods to the simulations' noise.
func TestAccuracy(t *testing.T) {
	errs := errorTable{}
	record := func(r referenceRow, family, column string, got float64) { errs.add(family, got, r.number(column)) }
	exact := func(r referenceRow, family string, wait Wait) {
		record(r, family+": mean", "sim_mean_wait", wait.Mean())
		r.simulated("sim_mean_wait", wait.Mean(), 0)
	}
	eachReferenceRow(t, "chain", func(r referenceRow) {
		exact(r, "Chain", solved(r.T, Chain{Rate: r.rate(), Service: r.service(), UpstreamHops: int(r.number("upstream_stages"))}).Wait)
	})
	eachReferenceRow(t, "isolated", func(r referenceRow) {
		got := solved(r.T, r.queue())
		family := "Queue " + string(got.Method)
		if got.Method == Takacs {
			family += fmt.Sprintf(", load above 0.5 %v", got.Load > 0.5)
		}
		record(r, family+": 99% point", "sim_wait_q99", got.Wait.Quantile(0.99))
		if got.Exact {
			exact(r, family, got.Wait)
		} else {
			record(r, family+": mean", "sim_mean_wait", got.MeanWait)
		}
	})
	for _, section := range []string{"figure2", "exogenous", "tree"} {
		eachReferenceRow(t, section, func(r referenceRow) {
			m := r.merge()
			got, err := m.Moments(r.Context())
			if err != nil {
				r.Fatal(err)
			}
			if section != "figure2" || m.Branches > 1 || m.Servers > 1 {
				family := fmt.Sprintf("Merge %s, %d servers", section, m.Servers)
				record(r, family+": mean", "sim_mean_wait", got.Wait.MeanWait)
				record(r, family+": isolated mean", "sim_mean_wait", m.isolated().moments().mean)
			}
		})
	}
	errs.log(t)
}

// TestAccuracyOfTheRule does the same for the network rule.
func TestAccuracyOfTheRule(t *testing.T) {
	errs := errorTable{}
	for _, section := range []string{"figure2", "exogenous", "tree"} {
		eachReferenceRow(t, section, func(r referenceRow) {
			if r.servers() > 1 {
				if section == "figure2" {
					wait, _ := r.lastWaits()
					errs.add(fmt.Sprintf("bundle of %v branches: mean", r.number("branches")), wait, r.number("sim_mean_wait"))
				}
				return
			}
			if section == "figure2" && r.number("branches") == 1 {
				return
			}
			endogenous, exogenous := r.lastWaits()
			errs.add(section+": mean", endogenous, r.number("sim_mean_wait"))
			errs.add(section+": exogenous mean", exogenous, r.number("sim_exogenous_wait"))
			last := must(r.branches().Junction(0))
			tail := must(last.Tail(r.Context(), 0.01))
			errs.add("99% point", tail.Waits[1], r.number("sim_wait_q99"))
			errs.add("99% point, isolated", tail.IsolatedWait.Quantile(0.99), r.number("sim_wait_q99"))
			errs.addRoom(r.T, "room", must(last.Room(r.Context(), 1e-3)), r.number("sim_work_q999"), r.number("sim_packets_q999"))
		})
	}
	eachReferenceRow(t, "network", func(r referenceRow) {
		n := r.network()
		got := solved(r.T, n)
		for j, want := range r.list("sim_link_wait") {
			if !solved(r.T, must(n.Junction(j))).Exact {
				errs.add("network: link mean", got.Links[j].MeanWait, want)
			}
		}
		for i, want := range r.list("sim_route_wait") {
			errs.add("network: route mean", got.Flows[i].MeanWait, want)
		}
	})
	errs.log(t)
}
