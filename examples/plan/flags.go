package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/netfile"
)

// settings is what the command line asks for.
type settings struct {
	networkPath string
	trafficPath string
	interval    string
	options     netfile.Options
	trafficUnit float64
	demand      float64
	pairs       int
	scale       float64
	burst       time.Duration
	peak, mean  float64

	questions

	simulate      bool
	seed          uint64
	transmissions float64

	output  string // the name of the flag that chose it, or "" for the report
	top     int
	figures string
}

const usage = `Usage: plan [flags] [NETWORK]

Reports the delay of every circuit. NETWORK is a file in JSON, SNDlib, GraphML,
GML, NED or CSV; with none, a built-in network is used. A rate has a unit, as
in 155Mbit/s or 10G.

With a target (-max-delay, -max-mean-delay, -max-loss or -max-load) it also says
what to buy, how far traffic can then grow, and what each failure does.

`

func parseFlags(args []string, help io.Writer) (settings, error) {
	var set settings
	flags := flag.NewFlagSet("plan", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	set.declareInput(flags)
	set.declareOutput(flags)
	set.questions.declare(flags)
	err := flags.Parse(args)
	if err == nil && flags.NArg() > 0 { // flags may follow the file too
		set.networkPath = flags.Arg(0)
		if err = flags.Parse(flags.Args()[1:]); err == nil && flags.NArg() > 0 {
			err = fmt.Errorf("want one network, but %q is a second; traffic goes after -traffic", flags.Arg(0))
		}
	}
	if errors.Is(err, flag.ErrHelp) {
		fmt.Fprint(help, usage)
		flags.SetOutput(help)
		flags.PrintDefaults()
	}
	if err != nil {
		return set, err
	}
	if set.burst != 0 {
		set.options.Source = network.OnOff{PeakBitRate: set.peak, MeanBitRate: set.mean, BurstSeconds: set.burst.Seconds()}
	}
	if err := set.settle(flags, set.output == ""); err != nil {
		return set, err
	}
	return set, set.check()
}

func (set *settings) declareInput(flags *flag.FlagSet) {
	flags.StringVar(&set.trafficPath, "traffic", "", "take the traffic from this `file`: SNDlib demands, CSV, or a tar.gz or zip of them")
	flags.StringVar(&set.interval, "interval", "", "use this `interval` of the traffic: its time, or its number from 1 (default the busiest)")
	flags.Func("demand", "in place of any other traffic, send this `rate` from every node to every other", rate(&set.demand, ""))
	flags.IntVar(&set.pairs, "pairs", 10000, "with -demand, the most pairs; past that they are drawn at random")
	flags.Float64Var(&set.scale, "scale", 1, "multiply all traffic by this `factor`")
	flags.BoolVar(&set.options.BothWays, "both-ways", false, "give each demand an equal one in the opposite direction")
	flags.Func("packet", "the length of the demands' packets in `bytes` (default a mix of 64, 594 and 1518)", func(text string) error {
		bytes, err := strconv.ParseFloat(text, 64)
		if set.options.PacketBytes = teletraffic.Constant(bytes); err != nil || !(bytes > 0 && bytes <= 1e12) {
			return errors.New("want a number of bytes, such as 1500")
		}
		return nil
	})
	flags.DurationVar(&set.burst, "burst", 0, "make demands of on-off sources whose bursts last this `time`, such as 50ms (default Poisson traffic)")
	flags.Func("peak", "with -burst, one source's `rate` during a burst", rate(&set.peak, ""))
	flags.Func("mean", "with -burst, one source's mean `rate`", rate(&set.mean, ""))

	flags.Func("speed", "the `rate` of links that have none in the file", rate(&set.options.LinkBitRate, ""))
	flags.Func("unit", "the `unit` of rates that the files give as bare numbers, such as Mbit/s", rate(&set.options.BitRatePerUnit, "1 "))
	flags.Func("traffic-unit", "the same `unit` for the -traffic file alone", rate(&set.trafficUnit, "1 "))
	flags.StringVar((*string)(&set.options.Direction), "direction", "", "what a link stands for if the file does not say: duplex or one-way")
	flags.StringVar(&set.options.Encoding, "encoding", "", "the encoding of files that are not Unicode, such as windows-1250")
	flags.StringVar(&set.options.DecimalMark, "decimal", "", "the decimal `mark` in tables: . or ,")
}

func (set *settings) declareOutput(flags *flag.FlagSet) {
	flags.BoolVar(&set.simulate, "simulate", false, "simulate the network too, and set those figures beside the analytic ones")
	flags.Uint64Var(&set.seed, "seed", 0, "the seed of the simulation")
	flags.Float64Var(&set.transmissions, "transmissions", 0, "simulate this `number` of transmissions (default until mean delays are known to 5%)")
	flags.StringVar(&set.figures, "figures", "", "draw a map of the loads and a plot of delay against growth, as SVG and PNG, in this `folder`")
	flags.IntVar(&set.top, "top", 5, "how many circuits, links and failures the report lists")
	for name, what := range map[string]string{
		"csv":          "print CSV, with a header and a row for each circuit",
		"links-csv":    "print CSV, with a header and a row for each link",
		"json":         "print the whole result as JSON",
		"dot":          "print the network and its loads for Graphviz",
		"network-json": "print the network as JSON, to edit and read again",
	} {
		flags.BoolFunc(name, what, func(text string) error {
			on, err := strconv.ParseBool(text)
			if on && set.output != "" && set.output != name {
				return fmt.Errorf("-%s has already chosen the output", set.output)
			} else if on {
				set.output = name
			}
			return err
		})
	}
}

// rate parses a flag's value, after a prefix that turns a unit into a rate.
func rate(into *float64, prefix string) func(string) error {
	return func(text string) (err error) {
		if *into, err = netfile.ParseBitRate(prefix + text); err == nil && *into > 0 {
			return nil
		} else if prefix != "" {
			return errors.New("want a unit such as Mbit/s")
		}
		return errors.New("want a rate above 0 with its unit, such as 155Mbit/s")
	}
}

func (set settings) check() error {
	switch bursty := set.burst != 0 || set.peak != 0 || set.mean != 0; {
	case set.trafficPath != "" && set.demand > 0:
		return errors.New("give -traffic or -demand, not both")
	case set.interval != "" && set.trafficPath == "":
		return errors.New("-interval needs -traffic")
	case bursty && !(set.burst > 0 && set.mean > 0 && set.peak >= set.mean):
		return errors.New("on-off sources need all of -burst, -mean and a -peak no lower than that")
	case !(set.scale > 0) || math.IsInf(set.scale, 0):
		return errors.New("-scale must be a number above 0")
	case set.top < 1 || set.pairs < 1 || set.pairs > netfile.MaxItems:
		return fmt.Errorf("-top and -pairs must be at least 1, and -pairs at most %d", netfile.MaxItems)
	case !(set.transmissions >= 0 && set.transmissions <= 1e12):
		return errors.New("-transmissions must be from 0 to 1e12")
	case set.simulate && set.output != "" && !strings.HasSuffix(set.output, "csv"):
		return fmt.Errorf("-%s has no place for the figures of -simulate", set.output)
	}
	return nil
}

// flagFor gives the flag that sets each of the readers' options.
var flagFor = map[string]string{
	"BitRatePerUnit": "-unit, as in -unit Mbit/s",
	"DecimalMark":    "-decimal . or -decimal ,",
	"Encoding":       "-encoding, as in -encoding windows-1250",
	"Source":         "other values for -burst, -peak and -mean",
}

// explain words an error for someone who has flags, not option structs.
func explain(err error) string {
	if fault, ok := errors.AsType[*netfile.Error](err); ok {
		bare := *fault
		bare.Option = ""
		text := strings.TrimPrefix(bare.Error(), "netfile: ")
		if hint := flagFor[fault.Option]; hint != "" {
			text += "; give " + hint
		}
		return text
	}
	return strings.Replace(err.Error(), ": plan: ", ": ", 1) // the package has the program's name
}
