package netfile

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"

	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/network"
)

// Column is a further column for a table of results, with a value for each row.
type Column struct {
	// Name is the heading.
	Name string
	// Values follows the order of the rows.
	Values []float64
}

// checkResult refuses a result that cannot be that of n.
func checkResult(n network.Network, res network.Result, rows int, extra []Column) error {
	c := check.New("netfile")
	c.That(len(res.Links) == len(n.Links), "the number of Links in the result", float64(len(res.Links)), "that in the network")
	c.That(len(res.Circuits) == len(n.Circuits), "the number of Circuits in the result", float64(len(res.Circuits)), "that in the network")
	for i, circuit := range res.Circuits {
		c.At("Circuits", i, circuit.Name)
		c.AtLeast("the number of Hops", len(circuit.Hops), 1)
		for _, hop := range circuit.Hops {
			c.Between("Hop.Link", float64(hop.Link), 0, float64(len(n.Links)-1))
		}
	}
	for i, column := range extra {
		c.At("extra", i, column.Name)
		c.That(len(column.Values) == rows, "the number of Values", float64(len(column.Values)), "one for each row")
	}
	return c.Err()
}

// WriteCircuitsCSV writes a header and a row for each circuit of n, whose result
// is res. Rates are in bit/s and times in seconds, and an unbounded time is
// "+Inf". A name that a spreadsheet would run as a formula gets an apostrophe in
// front.
func WriteCircuitsCSV(w io.Writer, n network.Network, res network.Result, extra ...Column) error {
	if err := checkResult(n, res, len(n.Circuits), extra); err != nil {
		return err
	}
	const header = "circuit,from,to,hops,offered_bps,carried_bps,mean_delay_s,jitter_s,p99_delay_s,propagation_s,loss,overloaded,worst_link,worst_link_wait_s"
	return writeCSV(w, header, len(n.Circuits), extra, func(i int) []string {
		c := res.Circuits[i]
		worst, propagation := c.Hops[0], 0.0
		for _, hop := range c.Hops {
			if propagation += hop.PropagationSeconds; hop.WaitSeconds > worst.WaitSeconds {
				worst = hop
			}
		}
		from, to, delay := n.Links[c.Hops[0].Link].From, n.Links[c.Hops[len(c.Hops)-1].Link].To, c.DelaySeconds
		return []string{
			textCell(c.Name), textCell(from), textCell(to), strconv.Itoa(len(c.Hops)), numberCell(c.OfferedBitRate), numberCell(c.CarriedBitRate),
			numberCell(delay.Mean()), numberCell(delay.StdDev()), numberCell(delay.Quantile(0.99)), numberCell(propagation),
			numberCell(c.Loss), strconv.FormatBool(c.Overloaded), textCell(res.Links[worst.Link].Name), numberCell(worst.WaitSeconds),
		}
	})
}

// WriteLinksCSV is like [WriteCircuitsCSV], with a row for each directed link.
// [Read] takes what it writes as a list of links.
func WriteLinksCSV(w io.Writer, n network.Network, res network.Result, extra ...Column) error {
	if err := checkResult(n, res, len(n.Links), extra); err != nil {
		return err
	}
	const header = "link,from,to,duplex,speed_bps,lines,propagation_s,load,carried_bps,mean_wait_s,backlog_packets,backlog_bytes,loss,overloaded"
	return writeCSV(w, header, len(n.Links), extra, func(j int) []string {
		l, r := n.Links[j], res.Links[j]
		return []string{
			textCell(r.Name), textCell(l.From), textCell(l.To), "false", numberCell(l.BitRate), strconv.Itoa(max(1, l.Lines)), numberCell(l.PropagationSeconds),
			numberCell(r.Load), numberCell(r.CarriedBitRate), numberCell(r.WaitSeconds), numberCell(r.BacklogPackets),
			numberCell(r.BacklogBytes), numberCell(r.Loss), strconv.FormatBool(r.Overloaded),
		}
	})
}

func writeCSV(w io.Writer, header string, rows int, extra []Column, row func(int) []string) error {
	out := csv.NewWriter(w)
	cells := strings.Split(header, ",")
	for _, column := range extra {
		cells = append(cells, textCell(column.Name))
	}
	err := out.Write(cells)
	for i := 0; i < rows && err == nil; i++ {
		cells = row(i)
		for _, column := range extra {
			cells = append(cells, numberCell(column.Values[i]))
		}
		err = out.Write(cells)
	}
	out.Flush()
	return out.Error()
}

func numberCell(x float64) string { return strconv.FormatFloat(x, 'g', 12, 64) }

// startsFormula also holds for what was guarded already, so that one apostrophe
// can always be taken off again.
func startsFormula(text string) bool {
	bare := strings.TrimLeftFunc(text, func(r rune) bool { return r == '\'' || unicode.IsSpace(r) })
	return strings.IndexAny(bare, "=+-@＝＋－＠") == 0 || strings.IndexAny(text, "\t\r\n") == 0
}

func textCell(text string) string {
	if startsFormula(text) {
		return "'" + text
	}
	return text
}

// WriteResultJSON writes the whole of a result, hop by hop, under the names of
// its fields. An unbounded time is the string "+Inf".
func WriteResultJSON(w io.Writer, res network.Result) error {
	out := json.NewEncoder(w)
	out.SetIndent("", "  ")
	return out.Encode(res)
}

// WriteDOT writes a Graphviz digraph of n, whose result is res. Each link shows
// its speed and load, and is amber from a load of 0.7 and red when overloaded.
// Nodes that have a Position are pinned there for the neato layout.
func WriteDOT(w io.Writer, n network.Network, res network.Result) error {
	if err := checkResult(n, res, 0, nil); err != nil {
		return err
	}
	out := bufio.NewWriter(w) // it keeps the first error for Flush
	out.WriteString("digraph network {\n")
	ids := make(map[string]int)
	declare := func(node network.Node) int {
		if _, known := ids[node.Name]; !known {
			ids[node.Name] = len(ids)
			fmt.Fprintf(out, "  n%d [label=%s", ids[node.Name], dotText(node.Name))
			if p := node.Position; p != nil {
				fmt.Fprintf(out, `, pos="%g,%g!"`, p.Longitude, p.Latitude)
			}
			out.WriteString("];\n")
		}
		return ids[node.Name]
	}
	for _, node := range n.Nodes {
		declare(node)
	}
	for j, l := range n.Links {
		from, to := declare(network.Node{Name: l.From}), declare(network.Node{Name: l.To})
		speed := FormatBitRate(l.BitRate)
		if l.Lines > 1 {
			speed = fmt.Sprintf("%d x %s", l.Lines, speed)
		}
		fmt.Fprintf(out, "  n%d -> n%d [label=\"%s\\n%.0f%%\", color=%s, tooltip=%s];\n",
			from, to, speed, 100*res.Links[j].Load, loadColour(res.Links[j]), dotText(l.Label()))
	}
	out.WriteString("}\n")
	return out.Flush()
}

func loadColour(l network.LinkResult) string {
	switch {
	case l.Overloaded:
		return "red"
	case l.Load >= 0.7:
		return "orange"
	}
	return "gray40"
}

// Graphviz expands both backslash escapes and HTML entities in a label.
var dotEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;", "\n", `\n`)

func dotText(name string) string {
	return `"` + strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, dotEscapes.Replace(name)) + `"`
}
