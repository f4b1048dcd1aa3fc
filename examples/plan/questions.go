package main

import (
	"errors"
	"flag"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/teletraffic/teletraffic/network/netfile"
	"github.com/teletraffic/teletraffic/network/plan"
)

// questions is the part of the command line that asks for a plan.
type questions struct {
	target     plan.Target
	percentile float64
	maxLoad    float64
	margin     float64
	routing    plan.Routing
	modules    []netfile.Module

	buy, survive, buffers, headroom, failures bool
}

func (q *questions) declare(flags *flag.FlagSet) {
	flags.Func("max-delay", "target: the `time`, such as 20ms, within which 99% of each circuit's packets must arrive", seconds(&q.target.TailDelaySeconds))
	flags.Float64Var(&q.percentile, "percentile", 99, "the `percentage` of packets that -max-delay is for")
	flags.Func("max-mean-delay", "target: the greatest mean delay of a circuit, a `time` such as 10ms", seconds(&q.target.MeanDelaySeconds))
	flags.Func("max-loss", "target: the greatest `share` of its packets that a circuit may lose, such as 1e-4 or 0.01%", share(&q.target.Loss))
	flags.Func("max-load", "target: the greatest load of a link, a `share` such as 0.7 or 70% (default 99%)", share(&q.maxLoad))

	flags.BoolVar(&q.buy, "buy", false, "find the cheapest speeds that meet the targets (default with a target; -buy=false only checks)")
	flags.BoolVar(&q.survive, "survive", false, "buy speeds that meet the targets after any one link is cut")
	flags.Func("modules", "in place of the file's prices, a `list` of speeds and costs such as 155M=100,622M=300", q.parseModules)
	flags.BoolVar(&q.buffers, "buffers", false, "find the least buffers that meet -max-loss")
	flags.Float64Var(&q.margin, "margin", 0.1, "buy as if queueing and loss were greater than predicted by this `share`")
	flags.BoolVar(&q.headroom, "headroom", false, "find how far traffic can grow (default with a target)")
	flags.BoolVar(&q.failures, "failures", false, "cut each link in turn (default with a target)")
	flags.Func("routing", "the `rule` for routes: least-weight (the default), equal-cost or least-delay", func(text string) error {
		var known bool
		if q.routing, known = routings[text]; !known {
			return errors.New("want least-weight, equal-cost or least-delay")
		}
		return nil
	})
}

var routings = map[string]plan.Routing{"least-weight": plan.LeastWeight, "equal-cost": plan.EqualCost, "least-delay": plan.LeastDelay}

func seconds(into *float64) func(string) error {
	return func(text string) error {
		d, err := time.ParseDuration(strings.ReplaceAll(text, " ", ""))
		if *into = d.Seconds(); err != nil || d <= 0 {
			return errors.New("want a time above 0 with its unit, such as 20ms")
		}
		return nil
	}
}

func share(into *float64) func(string) error {
	return func(text string) (err error) {
		number, isPercent := strings.CutSuffix(text, "%")
		if *into, err = strconv.ParseFloat(number, 64); isPercent {
			*into /= 100
		}
		if err != nil || !(*into > 0 && *into < 1) {
			return errors.New("want a share between 0 and 1, such as 0.5 or 50%")
		}
		return nil
	}
}

func (q *questions) parseModules(list string) error {
	for item := range strings.SplitSeq(list, ",") {
		speed, price, _ := strings.Cut(item, "=")
		bitRate, badRate := netfile.ParseBitRate(speed)
		cost, badCost := strconv.ParseFloat(strings.TrimSpace(price), 64)
		if badRate != nil || badCost != nil || !(bitRate > 0 && cost > 0) || math.IsInf(cost, 0) {
			return errors.New("want speeds with units and costs above 0, as in 155M=100,622M=300")
		}
		q.modules = append(q.modules, netfile.Module{BitRate: bitRate, Cost: cost})
	}
	return nil
}

func (q questions) hasTarget() bool {
	return q.target.TailDelaySeconds > 0 || q.target.MeanDelaySeconds > 0 || q.target.Loss > 0
}

func (q questions) asked() bool {
	return q.hasTarget() || q.buy || q.headroom || q.failures || q.routing != plan.LeastWeight
}

// settle lets a target ask all the questions that the flags do not decline.
// Only the report has a place for headroom and failures.
func (q *questions) settle(flags *flag.FlagSet, reporting bool) error {
	given := make(map[string]bool)
	flags.Visit(func(f *flag.Flag) { given[f.Name] = true })
	for name, question := range map[string]*bool{"buy": &q.buy, "headroom": &q.headroom, "failures": &q.failures} {
		if !given[name] {
			*question = (q.hasTarget() || q.maxLoad > 0 || q.survive) && (reporting || name == "buy")
		}
	}
	if q.target.TailDelaySeconds > 0 {
		q.target.Tail = (100 - q.percentile) / 100
	}
	switch {
	case !(q.percentile >= 1 && q.percentile < 100):
		return errors.New("-percentile must be at least 1 and below 100, as in -percentile 99.9")
	case given["percentile"] && q.target.TailDelaySeconds == 0:
		return errors.New("-percentile needs -max-delay")
	case !(q.margin >= 0 && q.margin <= 1):
		return errors.New("-margin must be from 0 to 1")
	case q.buffers && q.target.Loss == 0:
		return errors.New("-buffers needs -max-loss")
	case q.buffers && q.survive:
		return errors.New("-buffers allows for no cut, and so would undo -survive")
	case !reporting && (q.headroom || q.failures):
		return errors.New("only the report shows -headroom and -failures")
	case !q.buy && (q.survive || q.maxLoad > 0 || q.modules != nil):
		return errors.New("-survive, -max-load and -modules are for buying, which needs a target or -buy")
	}
	return nil
}
