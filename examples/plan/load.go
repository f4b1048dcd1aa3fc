package main

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/netfile"
)

// load reads the network and its traffic.
func load(set settings) (s study, err error) {
	if s.title = set.networkPath; s.title == "" {
		s.title = "Built-in network"
		s.File, err = builtIn(set.options)
	} else {
		s.File, err = netfile.ReadFile(set.networkPath, set.options)
	}
	if err != nil {
		return s, err
	}
	if set.trafficPath != "" || set.demand > 0 {
		if err := s.replaceTraffic(set); err != nil {
			return s, err
		}
	} else if o := set.options; s.Demands == nil && (o.Source != nil || o.BothWays || !o.PacketBytes.IsZero()) {
		s.assume("-burst, -packet and -both-ways shape demands, and there are none: they have no effect")
	}
	if set.scale != 1 {
		s.Network.Circuits = grown(s.Network.Circuits, set.scale, s.growsBySources())
		s.assume("all traffic is multiplied by %g", set.scale)
	}
	if (set.scale != 1 || set.headroom || set.figures != "") && !s.growsBySources() {
		s.assume("traffic grows by each source sending faster, not by more sources")
	}
	return s, s.checkComplete(set.buy)
}

func (s *study) assume(format string, args ...any) {
	message := fmt.Sprintf(format, args...)
	if !slices.ContainsFunc(s.Assumptions, func(a netfile.Assumption) bool { return a.Message == message }) {
		s.Assumptions = append(s.Assumptions, netfile.Assumption{Message: message})
	}
}

// forget drops the reader's assumptions on a matter that has since been decided.
func (s *study) forget(topic netfile.Topic) {
	s.Assumptions = slices.DeleteFunc(s.Assumptions, func(a netfile.Assumption) bool { return a.Topic == topic })
}

func (s *study) replaceTraffic(set settings) (err error) {
	var matrix netfile.Matrix
	var origin string
	if set.demand > 0 {
		matrix, origin = uniformMatrix(nodeNames(s.Network), set.demand, set.pairs)
	} else if matrix, origin, err = readInterval(set); err != nil {
		return err
	}
	if s.File, err = s.WithTraffic(matrix, set.options); err != nil {
		return err
	}
	s.assume("traffic is %s", origin)
	return nil
}

// growsBySources reports whether traffic grows by gaining sources, as a demand
// does. A circuit that the file describes speeds up those that it has.
func (s *study) growsBySources() bool { return s.Demands != nil }

// grown returns the circuits with factor times the traffic.
func grown(circuits []network.Circuit, factor float64, moreSources bool) []network.Circuit {
	circuits = slices.Clone(circuits)
	for i := range circuits {
		c, faster := &circuits[i], factor
		if moreSources && c.Count > 0 {
			wanted := factor * float64(c.Count)
			c.Count = int(min(max(1, math.Round(wanted)), 1e9))
			faster = wanted / float64(c.Count)
		}
		if c.Traffic != nil {
			c.Traffic = c.Traffic.Scale(faster)
		}
	}
	return circuits
}

// readInterval returns the chosen matrix of the traffic file, and says which.
func readInterval(set settings) (netfile.Matrix, string, error) {
	set.options.BitRatePerUnit = cmp.Or(set.trafficUnit, set.options.BitRatePerUnit)
	series, err := netfile.ReadMatricesFile(set.trafficPath, set.options)
	if err != nil {
		return netfile.Matrix{}, "", err
	}
	chosen, why := 0, "the busiest; -interval picks another"
	for i, m := range series {
		if m.BitRate() > series[chosen].BitRate() {
			chosen = i
		}
	}
	if set.interval != "" {
		chosen, why = slices.IndexFunc(series, func(m netfile.Matrix) bool { return m.Name == set.interval }), "as asked"
		if number, err := strconv.Atoi(set.interval); chosen < 0 && err == nil {
			chosen = number - 1
		}
	}
	if chosen < 0 || chosen >= len(series) {
		return netfile.Matrix{}, "", fmt.Errorf("%s: there is no interval %q; want a number from 1 to %d, or a time from %q to %q",
			set.trafficPath, set.interval, len(series), series[0].Name, series[len(series)-1].Name)
	}
	m := series[chosen]
	if len(m.Demands) == 0 {
		return m, "", fmt.Errorf("%s: there are no demands in interval %d", set.trafficPath, chosen+1)
	}
	if len(series) == 1 {
		return m, "that of " + set.trafficPath, nil
	}
	return m, fmt.Sprintf("interval %s, number %d of %d in %s (%s)", m.Name, chosen+1, len(series), set.trafficPath, why), nil
}

// nodeNames lists the nodes that are on some link.
func nodeNames(n network.Network) []string {
	names := make(map[string]bool)
	for _, l := range n.Links {
		names[l.From], names[l.To] = true, true
	}
	return slices.Sorted(maps.Keys(names))
}

// uniformMatrix sends bitRate between all ordered pairs of nodes, or between the
// most that are allowed, drawn by Floyd's algorithm.
func uniformMatrix(nodes []string, bitRate float64, most int) (m netfile.Matrix, origin string) {
	all := len(nodes) * (len(nodes) - 1)
	random, drawn := rand.New(rand.NewPCG(1, 1)), make(map[int]bool)
	for last := max(0, all-most); last < all; last++ {
		if pair := random.IntN(last + 1); drawn[pair] {
			drawn[last] = true
		} else {
			drawn[pair] = true
		}
	}
	for _, pair := range slices.Sorted(maps.Keys(drawn)) {
		from, to := pair/(len(nodes)-1), pair%(len(nodes)-1)
		if to >= from {
			to++
		}
		m.Demands = append(m.Demands, netfile.Demand{From: nodes[from], To: nodes[to], BitRate: bitRate})
	}
	if all > most {
		return m, fmt.Sprintf("%s for each of %d pairs of nodes, drawn at random from %d (-pairs sets how many)", netfile.FormatBitRate(bitRate), most, all)
	}
	return m, netfile.FormatBitRate(bitRate) + " from every node to every other"
}

func withoutSpeed(n network.Network) (labels []string) {
	for _, l := range n.Links {
		if l.BitRate == 0 {
			labels = append(labels, l.Label())
		}
	}
	return labels
}

// checkComplete asks for what no report can do without.
func (s *study) checkComplete(buying bool) error {
	const (
		speedHint   = "-speed, as in -speed 10Gbit/s, or a target to buy for, as in -max-delay 20ms"
		trafficHint = "-traffic FILE, or -demand RATE for every pair of nodes"
	)
	var unsized []string
	if !buying {
		unsized = withoutSpeed(s.Network)
	}
	switch idle := len(s.Network.Circuits) == 0; {
	case len(unsized) > 0 && idle:
		return fmt.Errorf("%s: there is no traffic, and %d directed links have no speed; give %s; and give %s", s.title, len(unsized), trafficHint, speedHint)
	case len(unsized) > 0:
		return fmt.Errorf("%s: %d directed links have no speed, %q among them; give %s", s.title, len(unsized), unsized[0], speedHint)
	case idle:
		return fmt.Errorf("%s: there is no traffic; give %s", s.title, trafficHint)
	}
	return nil
}
