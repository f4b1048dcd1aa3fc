// Package command holds what the example programs that repeat a paper share.
package command

import (
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"text/tabwriter"
)

// Main parses the flags, to which it adds -figures, and calls run with the folder
// that this names, or "". It exits with status 2 for bad flags and 1 if run fails.
func Main(name string, run func(ctx context.Context, out io.Writer, figures string) error) {
	figures := flag.String("figures", "", "draw the figures as SVG and PNG in this `folder`")
	flag.Parse()
	if flag.NArg() > 0 {
		fmt.Fprintf(os.Stderr, "%s: %q is not a flag (-h lists them)\n", name, flag.Arg(0))
		os.Exit(2)
	}
	if err := run(context.Background(), os.Stdout, *figures); err != nil {
		fmt.Fprintf(os.Stderr, "%s: %v\n", name, err)
		os.Exit(1)
	}
}

// NewTable returns a writer that aligns tab-ended cells to the right.
func NewTable(out io.Writer) *tabwriter.Writer {
	return tabwriter.NewWriter(out, 0, 0, 3, ' ', tabwriter.AlignRight)
}
