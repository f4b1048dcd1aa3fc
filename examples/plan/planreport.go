package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/teletraffic/teletraffic/network/netfile"
	"github.com/teletraffic/teletraffic/network/plan"
)

func (a *answers) report(w io.Writer, top int) {
	if a.hasTarget() {
		a.reportTarget(w)
	}
	if a.speeds != nil {
		a.reportSpeeds(w)
	}
	if a.sized != nil {
		a.reportBuffers(w)
	}
	if a.changed() {
		fmt.Fprintln(w, "\nAll that follows is for the network as planned.")
	}
	if a.growth != nil || a.noGrowth != nil {
		a.reportHeadroom(w)
	}
	if a.cuts != nil {
		a.reportCuts(w, top)
	}
}

// changed reports whether the plan differs from the network in the file.
func (a *answers) changed() bool {
	return a != nil && (a.sized != nil || a.speeds != nil && slices.ContainsFunc(a.speeds.Purchases, a.adds))
}

func (a *answers) installed(p plan.Purchase) float64 {
	return a.speeds.Design.Spans[p.Span].InstalledBitRate
}

func (a *answers) adds(p plan.Purchase) bool { return p.BitRate > a.installed(p) }

func (q questions) tailName() string { return strconv.FormatFloat(q.percentile, 'f', -1, 64) + "%" }

func (a *answers) reportTarget(w io.Writer) {
	var limits []string
	if t := a.target.TailDelaySeconds; t > 0 {
		limits = append(limits, fmt.Sprintf("%s of packets within %s", a.tailName(), duration(t)))
	}
	if t := a.target.MeanDelaySeconds; t > 0 {
		limits = append(limits, "mean delay within "+duration(t))
	}
	if a.target.Loss > 0 {
		limits = append(limits, "loss within "+percent(a.target.Loss))
	}
	fmt.Fprintf(w, "\nTarget for every circuit: %s\n", strings.Join(limits, ", "))
	if a.today != nil && len(a.today.Misses) == 0 {
		fmt.Fprintln(w, "  At present speeds every circuit meets it.")
	} else if a.today != nil {
		fmt.Fprintf(w, "  At present speeds %d of %d miss it.\n  The worst is %s.\n", len(a.today.Misses), len(a.design.Network.Circuits), printable(a.describe(worstMiss(a.today.Misses))))
	}
}

func worstMiss(misses []plan.Miss) plan.Miss {
	return slices.MaxFunc(misses, func(x, y plan.Miss) int {
		return cmp.Compare(severity(x), severity(y))
	})
}

func severity(m plan.Miss) float64 {
	if m.Measure == plan.Load { // worse than any delay
		return 1e100 * m.Value
	}
	return m.Value / m.Limit
}

// measured says what a circuit gets, as in "99% delay 11.1 ms".
func (a *answers) measured(m plan.Miss) string {
	switch m.Measure {
	case plan.TailDelay:
		return a.tailName() + " delay " + duration(m.Value)
	case plan.MeanDelay:
		return "mean delay " + duration(m.Value)
	case plan.Load:
		return "overloaded"
	}
	return string(m.Measure) + " " + percent(m.Value)
}

func (a *answers) linkName(j int) string { return a.design.Network.Links[j].Label() }

// culprit names the link or the switch that is most to blame for a miss.
func (a *answers) culprit(m plan.Miss) string {
	if m.Switch != "" {
		return "switch " + m.Switch
	}
	return a.linkName(m.Link)
}

func (a *answers) circuitName(m plan.Miss) string {
	c := a.design.Network.Circuits[m.Circuit]
	return withEnds(m.Name, c.From, c.To)
}

func (a *answers) describe(m plan.Miss) string {
	return fmt.Sprintf("%s: %s, mostly at %s", a.circuitName(m), a.measured(m), a.culprit(m))
}

func (a *answers) reportSpeeds(w io.Writer) {
	priced := slices.ContainsFunc(a.speeds.Design.Spans, func(s plan.Span) bool { return len(s.Modules) > 0 })
	rows := [][]string{{"link", "has", "add", "speed", "load", "cost"}}
	if slices.ContainsFunc(a.speeds.Design.Spans, func(s plan.Span) bool { return s.SetupCost > 0 }) {
		rows[0][5] = "cost with set-up"
	}
	added, unbuilt := 0.0, 0
	for _, p := range a.speeds.Purchases {
		if p.BitRate == 0 {
			unbuilt++
		}
		if !a.adds(p) && p.Cost == 0 {
			continue
		}
		load := 0.0
		for _, j := range p.Links {
			load = max(load, a.speeds.Solution.Links[j].Load)
		}
		added += p.BitRate - a.installed(p)
		rows = append(rows, []string{p.Name, bitRate(a.installed(p)), a.basket(p), bitRate(p.BitRate), percent(load), money(p.Cost)})
	}
	title := "To buy"
	if a.maxLoad > 0 {
		title += " for loads within " + percent(a.maxLoad)
	}
	if a.survive {
		title += ", to survive any one cut"
	}
	if len(rows) == 1 {
		fmt.Fprintf(w, "\n%s: nothing\n", title)
		return
	}
	rows = append(rows, []string{"in all", "", bitRate(added), "", "", money(a.speeds.Cost)})
	if !priced {
		for i, row := range rows {
			rows[i] = row[:len(row)-1]
		}
	}
	if len(a.speeds.Purchases) == len(a.speeds.Design.Spans) && len(a.speeds.Purchases[0].Links) > 1 {
		title += " (speeds are each way, and the load is that of the busier)"
	}
	printTable(w, title, rows)
	if unbuilt > 0 {
		fmt.Fprintf(w, "  Links that no circuit needs are not built: %d.\n", unbuilt)
	}
}

// basket lists a purchase's modules, or else gives the speed that it adds.
func (a *answers) basket(p plan.Purchase) string {
	var parts []string
	for k, count := range p.Counts {
		if count > 0 {
			parts = append(parts, fmt.Sprintf("%d x %s", count, netfile.FormatBitRate(a.speeds.Design.Spans[p.Span].Modules[k].BitRate)))
		}
	}
	return cmp.Or(strings.Join(parts, " + "), bitRate(p.BitRate-a.installed(p)))
}

func money(cost float64) string {
	return strings.TrimSuffix(strconv.FormatFloat(cost, 'f', 2, 64), ".00")
}

func (a *answers) reportBuffers(w io.Writer) {
	rows := [][]string{{"link", "packets", "loss"}}
	for _, j := range a.sized.Sized {
		rows = append(rows, []string{a.linkName(j), strconv.Itoa(a.sized.Network.Links[j].BufferPackets), percent(a.sized.Solution.Links[j].Loss)})
	}
	printTable(w, "Buffers, counting the packet being sent", rows)
}

func (a *answers) reportHeadroom(w io.Writer) {
	fmt.Fprintln(w, "\nHeadroom")
	if a.noGrowth != nil {
		fmt.Fprintf(w, "  None: %s\n", printable(strings.TrimPrefix(a.noGrowth.Error(), "plan: ")))
		return
	}
	first, verb := a.growth.First, "can grow"
	if a.growth.Factor < 1 {
		verb = "must shrink"
	}
	fmt.Fprintf(w, "  Traffic %s to %s times today's. Past that ", verb, rounded(a.growth.Factor, ""))
	if place := printable(a.culprit(first)); first.Measure == plan.Load {
		fmt.Fprintf(w, "%s is overloaded.\n", place)
	} else {
		fmt.Fprintf(w, "%s misses its target, mostly at %s.\n", printable(a.circuitName(first)), place)
	}
}

func (a *answers) reportCuts(w io.Writer, top int) {
	harm := func(c plan.Cut) float64 { return float64(len(c.Disconnected)+len(c.Misses)) + c.Load/(1+c.Load) }
	harmful, doubtful := 0, 0
	for _, c := range a.cuts.Cuts {
		if harm(c) >= 1 {
			harmful++
		} else if len(c.Warnings) > 0 {
			doubtful++
		}
	}
	rows := [][]string{{"cut", "rerouted", "cut off", "missing target", "busiest link", "load", "worst circuit"}}
	for _, k := range highest(a.cuts.Cuts, top, harm) {
		c, worst := a.cuts.Cuts[k], ""
		if len(c.Misses) > 0 {
			miss := worstMiss(c.Misses)
			worst = a.circuitName(miss) + ": " + a.measured(miss)
		}
		rows = append(rows, []string{
			c.Name, strconv.Itoa(len(c.Rerouted)), strconv.Itoa(len(c.Disconnected)), strconv.Itoa(len(c.Misses)), a.linkName(c.BusiestLink), percent(c.Load), worst,
		})
	}
	title := fmt.Sprintf("Failures: %d of %d single cuts leave some circuit cut off, overloaded or missing its target", harmful, len(a.cuts.Cuts))
	if harmful == 0 {
		title = fmt.Sprintf("Failures: every circuit survives each of the %d single cuts", len(a.cuts.Cuts))
	}
	printTable(w, title, rows)
	if doubtful > 0 {
		fmt.Fprintf(w, "  For %d of the cuts that pass, the prediction comes with a warning.\n", doubtful)
	}
}
