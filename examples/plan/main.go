// Plan reports the delay of every circuit in a network: which suffer most,
// which links are to blame, and what had to be assumed.
//
//	go run ./examples/plan                            a built-in network
//	go run ./examples/plan [-traffic FILE] NETWORK    your own files
//	go run ./examples/plan -h                         all the flags
//
// The file docs/formats.md describes the formats that it reads.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"

	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/netfile"
	"github.com/teletraffic/teletraffic/network/sim"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	status := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}

// run returns the exit status: 1 for bad input, 2 for bad flags.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	set, err := parseFlags(args, stdout)
	if errors.Is(err, flag.ErrHelp) {
		return 0
	} else if err != nil {
		fmt.Fprintf(stderr, "plan: %s (-h lists the flags)\n", printable(err.Error()))
		return 2
	}
	if err := plan(ctx, set, stdout, stderr); err != nil {
		fmt.Fprintln(stderr, "plan:", printable(explain(err)))
		return 1
	}
	return 0
}

// study is a network and all that has been learnt about it.
type study struct {
	netfile.File
	title     string
	result    network.Result
	simulated *sim.Result
}

func plan(ctx context.Context, set settings, stdout, stderr io.Writer) error {
	s, err := load(set)
	if err != nil {
		return err
	}
	if s.result, err = s.Network.Solve(ctx); err != nil {
		return fmt.Errorf("%s: %w", s.title, err)
	}
	// A network that cannot be simulated still gets its report.
	var simErr error
	if set.simulate {
		simErr = s.simulate(ctx, set, stderr)
	}
	return errors.Join(s.write(set, stdout, stderr), simErr)
}

func (s study) write(set settings, stdout, stderr io.Writer) error {
	if set.output == "" {
		return s.report(stdout, set.top)
	}
	// Keep the data clean, but never hide what they rest on.
	s.reportDoubts(stderr, set.top)
	switch set.output {
	case "csv":
		return netfile.WriteCircuitsCSV(stdout, s.Network, s.result, s.simulatedCircuits()...)
	case "links-csv":
		return netfile.WriteLinksCSV(stdout, s.Network, s.result, s.simulatedLinks()...)
	case "json":
		return netfile.WriteResultJSON(stdout, s.result)
	case "network-json":
		return netfile.WriteJSON(stdout, s.Network)
	}
	return netfile.WriteDOT(stdout, s.Network, s.result)
}
