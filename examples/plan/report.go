package main

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/netfile"
)

func (s *study) report(stdout io.Writer, set settings) error {
	w, top := bufio.NewWriter(stdout), set.top
	offered, unbounded := 0.0, 0
	for _, c := range s.result.Circuits {
		if offered += c.OfferedBitRate; c.Overloaded {
			unbounded++
		}
	}
	fmt.Fprintf(w, "%s: %d nodes, %d directed links, %d circuits, %s in all\n", printable(s.title),
		max(len(s.Network.Nodes), len(nodeNames(s.Network))), len(s.Network.Links), len(s.Network.Circuits), netfile.FormatBitRate(offered))
	if unbounded > 0 {
		fmt.Fprintf(w, "%d of the circuits meet an overload, so their delay has no bound.\n", unbounded)
	}
	if s.answers != nil {
		s.answers.report(w, top)
	}
	worst := highest(s.result.Circuits, top, func(c network.CircuitResult) float64 { return c.DelaySeconds.Quantile(set.percentile / 100) })
	s.reportCircuits(w, worst, set.questions)
	s.reportLinks(w, top)
	if len(s.result.Switches) > 0 {
		s.reportSwitches(w, top)
	}
	if s.simulated != nil {
		s.reportSimulation(w, worst, set.questions)
	}
	s.reportDoubts(w, top)
	return w.Flush()
}

// highest returns the indices of the top items by score, highest first.
func highest[T any](items []T, top int, score func(T) float64) []int {
	order, scores := make([]int, len(items)), make([]float64, len(items))
	for i, item := range items {
		order[i], scores[i] = i, score(item)
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(scores[j], scores[i]) })
	return order[:min(top, len(order))]
}

func (s *study) reportCircuits(w io.Writer, worst []int, q questions) {
	rows := [][]string{{"circuit", "mean", "jitter", q.tailName(), "propagation", "loss", "queueing is mostly at"}}
	for _, i := range worst {
		c, propagation := s.result.Circuits[i], 0.0
		for _, hop := range c.Hops {
			propagation += hop.PropagationSeconds
		}
		d := c.DelaySeconds
		rows = append(rows, []string{
			s.circuitName(i), duration(d.Mean()), duration(d.StdDev()), duration(d.Quantile(q.percentile / 100)), duration(propagation), percent(c.Loss), s.blame(c),
		})
	}
	printTable(w, "Worst circuits, by the delay that "+q.tailName()+" of packets stay within", rows)
}

func (s *study) circuitName(i int) string {
	hops, name := s.result.Circuits[i].Hops, s.result.Circuits[i].Name
	return withEnds(name, s.Network.Links[hops[0].Link].From, s.Network.Links[hops[len(hops)-1].Link].To)
}

// withEnds adds a circuit's ends to a name that does not show them.
func withEnds(name, from, to string) string {
	if strings.Contains(name, from) && strings.Contains(name, to) {
		return name
	}
	return strings.TrimSpace(name + " (" + from + "-" + to + ")")
}

// blame names the one or two places where a circuit does most of its waiting.
func (s *study) blame(c network.CircuitResult) string {
	type queue struct {
		name string
		wait float64
	}
	var queues []queue
	total := 0.0
	for _, hop := range c.Hops {
		inside := hop.Switch.InputWaitSeconds + hop.Switch.BusWaitSeconds + hop.Switch.OutputWaitSeconds
		queues = append(queues, queue{"switch " + s.Network.Links[hop.Link].From, inside}, queue{s.result.Links[hop.Link].Name, hop.WaitSeconds})
		total += inside + hop.WaitSeconds
	}
	var parts []string
	for _, k := range highest(queues, 2, func(q queue) float64 { return q.wait }) {
		if q := queues[k]; math.IsInf(q.wait, 1) {
			parts = append(parts, q.name+" (overloaded)")
		} else if share := q.wait / total; share >= 0.15 || share > 0 && parts == nil {
			parts = append(parts, fmt.Sprintf("%s (%.0f%%)", q.name, 100*share))
		}
	}
	return cmp.Or(strings.Join(parts, ", "), "no link")
}

func (s *study) reportSwitches(w io.Writer, top int) {
	rows := [][]string{{"switch", "input", "bus", "output"}}
	for _, k := range highest(s.result.Switches, top, func(r network.SwitchResult) float64 { return max(r.InputLoad, r.BusLoad, r.OutputLoad) }) {
		r := s.result.Switches[k]
		rows = append(rows, []string{r.Name, percent(r.InputLoad), percent(r.BusLoad), percent(r.OutputLoad)})
	}
	printTable(w, "Busiest switches, by the load of each stage", rows)
}

func (s *study) reportLinks(w io.Writer, top int) {
	rows := [][]string{{"link", "speed", "load", "mean wait", "packets held", "loss"}}
	for _, j := range highest(s.result.Links, top, func(l network.LinkResult) float64 { return l.Load }) {
		l := s.result.Links[j]
		rows = append(rows, []string{
			l.Name, speed(s.Network.Links[j]), percent(l.Load), duration(l.WaitSeconds), rounded(l.BacklogPackets, ""), percent(l.Loss),
		})
	}
	printTable(w, "Busiest links", rows)
}

// reportDoubts lists the warnings and the assumptions. Every overloaded link is
// named, but of each other kind of warning only the first few.
func (s *study) reportDoubts(w io.Writer, top int) {
	all := slices.Clone(s.warnings)
	if s.simulated != nil {
		for _, warning := range s.simulated.Warnings {
			warning.Message = "in the simulation, " + warning.Message
			all = append(all, warning)
		}
	}
	var warnings, assumptions []string
	seen := make(map[teletraffic.WarningKind]int)
	for _, warning := range all {
		if seen[warning.Kind]++; seen[warning.Kind] <= top || warning.Kind == teletraffic.WarnOverload {
			warnings = append(warnings, warning.String())
		}
	}
	if hidden := len(all) - len(warnings); hidden > 0 {
		warnings = append(warnings, fmt.Sprintf("and %d more of these kinds, which a higher -top shows", hidden))
	}
	for _, a := range s.Assumptions {
		assumptions = append(assumptions, a.Message)
	}
	printList(w, "Warnings", warnings)
	printList(w, "Assumed", assumptions)
}
