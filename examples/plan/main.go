// Plan reports the delay of every circuit in a network: which suffer most,
// which links are to blame, and what had to be assumed. Given a target, it also
// says what to buy, how far traffic can then grow, and what each failure does.
//
//	go run ./examples/plan                            a built-in network
//	go run ./examples/plan [-traffic FILE] NETWORK    your own files
//	go run ./examples/plan -max-delay 8ms             a plan for a target
//	go run ./examples/plan -figures DIR               a map and a plot of growth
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

	"github.com/teletraffic/teletraffic"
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
	if err := answer(ctx, set, stdout, stderr); err != nil {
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
	warnings  []teletraffic.Warning
	answers   *answers // nil if no plan was asked for
	simulated *sim.Result
}

func answer(ctx context.Context, set settings, stdout, stderr io.Writer) error {
	s, err := load(set)
	if err != nil {
		return err
	}
	if set.asked() {
		err = s.plan(ctx, set, stderr)
	} else {
		s.result, err = s.Network.Solve(ctx)
		s.warnings = s.result.Warnings
	}
	if err != nil {
		return fmt.Errorf("%s: %w", s.title, err)
	}
	// A network that cannot be simulated or drawn still gets its report.
	var simErr, drawErr error
	if set.simulate {
		simErr = s.simulate(ctx, set, stderr)
	}
	if set.figures != "" {
		progress, erase := watch(stderr, "drawing")
		drawErr = s.draw(ctx, set, progress)
		erase()
	}
	return errors.Join(s.write(set, stdout, stderr), simErr, drawErr)
}

func (s *study) write(set settings, stdout, stderr io.Writer) error {
	if set.output == "" {
		return s.report(stdout, set)
	}
	// Keep the data clean, but never hide what they rest on.
	if s.answers.changed() {
		fmt.Fprintln(stderr, "These figures are for the network as planned, not as it is in the file.")
	}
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
