package main

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/netfile"
)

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

// printable keeps a name from a file from steering the terminal, or spoiling XML.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xfffe || r == 0xffff {
			return ' '
		}
		return r
	}, text)
}

// rounded writes three digits, or all of those before the decimal point.
func rounded(x float64, unit string) string {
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

func bitRate(x float64) string {
	if x == 0 {
		return "none"
	}
	return netfile.FormatBitRate(x)
}

func speed(l network.Link) string {
	switch {
	case !isBuilt(l):
		return "not built"
	case l.Lines > 1:
		return fmt.Sprintf("%d x %s", l.Lines, bitRate(l.BitRate))
	}
	return bitRate(l.BitRate)
}

func percent(share float64) string { return rounded(100*share, "%") }

func duration(seconds float64) string {
	switch {
	case seconds >= 1:
		return rounded(seconds, " s")
	case seconds >= 1e-3:
		return rounded(seconds*1e3, " ms")
	case seconds >= 1e-6:
		return rounded(seconds*1e6, " µs")
	}
	return rounded(seconds*1e9, " ns")
}
