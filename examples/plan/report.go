package main

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/netfile"
)

func (s study) report(stdout io.Writer, top int) error {
	w := bufio.NewWriter(stdout)
	offered, unbounded := 0.0, 0
	for _, c := range s.result.Circuits {
		if offered += c.OfferedBitRate; c.Overloaded {
			unbounded++
		}
	}
	fmt.Fprintf(w, "%s: %d nodes, %d directed links, %d circuits, %s in all\n", printable(s.title),
		max(len(s.Network.Nodes), len(nodeNames(s.Network))), len(s.Network.Links), len(s.Network.Circuits), netfile.FormatBitRate(offered))
	if unbounded > 0 {
		fmt.Fprintf(w, "%d of the circuits cross an overloaded link, so their delay has no bound.\n", unbounded)
	}
	worst := highest(s.result.Circuits, top, func(c network.CircuitResult) float64 { return c.DelaySeconds.Quantile(0.99) })
	s.reportCircuits(w, worst)
	s.reportLinks(w, top)
	if s.simulated != nil {
		s.reportSimulation(w, worst)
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

func (s study) reportCircuits(w io.Writer, worst []int) {
	rows := [][]string{{"circuit", "mean", "jitter", "99%", "propagation", "loss", "queueing is mostly at"}}
	for _, i := range worst {
		c, propagation := s.result.Circuits[i], 0.0
		for _, hop := range c.Hops {
			propagation += hop.PropagationSeconds
		}
		d := c.DelaySeconds
		rows = append(rows, []string{
			s.circuitName(i), duration(d.Mean()), duration(d.StdDev()), duration(d.Quantile(0.99)), duration(propagation), percent(c.Loss), s.blame(c),
		})
	}
	printTable(w, "Worst circuits, by the delay that 99% of packets stay within", rows)
}

// circuitName adds the ends to a name that does not show them.
func (s study) circuitName(i int) string {
	hops, name := s.result.Circuits[i].Hops, s.result.Circuits[i].Name
	from, to := s.Network.Links[hops[0].Link].From, s.Network.Links[hops[len(hops)-1].Link].To
	if strings.Contains(name, from) && strings.Contains(name, to) {
		return name
	}
	return strings.TrimSpace(name + " (" + from + "-" + to + ")")
}

// blame names the one or two links where a circuit does most of its waiting.
func (s study) blame(c network.CircuitResult) string {
	total := 0.0
	for _, hop := range c.Hops {
		total += hop.WaitSeconds
	}
	var parts []string
	for _, k := range highest(c.Hops, 2, func(h network.Hop) float64 { return h.WaitSeconds }) {
		wait, link := c.Hops[k].WaitSeconds, s.result.Links[c.Hops[k].Link].Name
		if math.IsInf(wait, 1) {
			parts = append(parts, link+" (overloaded)")
		} else if share := wait / total; share >= 0.15 || share > 0 && parts == nil {
			parts = append(parts, fmt.Sprintf("%s (%.0f%%)", link, 100*share))
		}
	}
	return cmp.Or(strings.Join(parts, ", "), "no link")
}

func (s study) reportLinks(w io.Writer, top int) {
	rows := [][]string{{"link", "speed", "load", "mean wait", "packets held", "loss"}}
	for _, j := range highest(s.result.Links, top, func(l network.LinkResult) float64 { return l.Load }) {
		l := s.result.Links[j]
		rows = append(rows, []string{
			l.Name, netfile.FormatBitRate(s.Network.Links[j].BitRate), percent(l.Load), duration(l.WaitSeconds), figure(l.BacklogPackets, ""), percent(l.Loss),
		})
	}
	printTable(w, "Busiest links", rows)
}

// reportDoubts lists the warnings and the assumptions. Every overloaded link is
// named, but of each other kind of warning only the first few.
func (s study) reportDoubts(w io.Writer, top int) {
	all := slices.Clone(s.result.Warnings)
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

func printList(w io.Writer, title string, items []string) {
	if len(items) == 0 {
		fmt.Fprintf(w, "\n%s: none\n", title)
		return
	}
	fmt.Fprintf(w, "\n%s\n", title)
	for _, item := range items {
		fmt.Fprintf(w, "  - %s\n", printable(item))
	}
}

func printTable(w io.Writer, title string, rows [][]string) {
	fmt.Fprintf(w, "\n%s\n", title)
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		for _, cell := range row {
			fmt.Fprint(table, "\t", printable(cell))
		}
		fmt.Fprintln(table)
	}
	table.Flush()
}

// printable keeps a name from a file from steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// figure writes three digits, or all of those before the decimal point.
func figure(x float64, unit string) string {
	switch {
	case math.IsInf(x, 1):
		return "unbounded"
	case x == 0:
		return "0"
	case x >= 99.95:
		return strconv.FormatFloat(x, 'f', 0, 64) + unit
	}
	return fmt.Sprintf("%#.3g%s", x, unit)
}

func percent(share float64) string { return figure(100*share, "%") }

func duration(seconds float64) string {
	switch {
	case seconds >= 1:
		return figure(seconds, " s")
	case seconds >= 1e-3:
		return figure(seconds*1e3, " ms")
	case seconds >= 1e-6:
		return figure(seconds*1e6, " µs")
	}
	return figure(seconds*1e9, " ns")
}
