package netfile

import (
	"regexp"
	"strings"
)

var (
	nedComment    = regexp.MustCompile(`//.*`)
	nedChannel    = regexp.MustCompile(`\bchannel\s+(\w+)[^{};]{0,200}\{([^{}]*)\}`)
	nedConnection = regexp.MustCompile(`^(\w+)\.[\w\[\]+]+\s*(<-->|-->)\s*(?:(\w*)\s*(?:\{([^{}]*)\})?\s*(?:<-->|-->)\s*)?(\w+)\.[\w\[\]+]+\s*;$`)
	nedSection    = regexp.MustCompile(`^connections\b[\w\s]*:$`)
)

// nedRates is what a channel says of a link, as written.
type nedRates struct{ datarate, delay string }

func (r nedRates) with(parameters string) nedRates {
	for parameter := range strings.SplitSeq(strings.Replace(parameters, "parameters:", "", 1), ";") {
		switch key, value, _ := strings.Cut(parameter, "="); strings.TrimSpace(key) {
		case "datarate":
			r.datarate = strings.TrimSpace(value)
		case "delay":
			r.delay = strings.TrimSpace(value)
		}
	}
	return r
}

// readNED reads the topology of an OMNeT++ network that lists its connections
// one to a line. NED is a programming language; loops, conditions and vectors of
// modules are refused.
func (d *draft) readNED() {
	text := nedComment.ReplaceAllString(d.spaced(), "")
	channels := make(map[string]nedRates)
	for _, match := range nedChannel.FindAllStringSubmatch(text, MaxItems) {
		channels[match[1]] = nedRates{}.with(match[2])
	}
	line, connecting, idle := 0, false, 0
	for statement := range strings.Lines(text) {
		line++
		switch statement = strings.TrimSpace(statement); {
		case !connecting:
			connecting = nedSection.MatchString(statement)
		case statement == "}":
			if idle > 0 {
				d.assume(AboutOmissions, "%d connections with no data rate are taken not to be links", idle)
			}
			return
		case statement != "" && d.count(line, 1) && !d.readConnection(line, statement, channels):
			idle++
		}
	}
	d.fail(d.lastLine(), "the file ends before the end of the connections: it is cut off")
}

// readConnection reports whether the statement is a link.
func (d *draft) readConnection(line int, statement string, channels map[string]nedRates) bool {
	match := nedConnection.FindStringSubmatch(statement)
	if match == nil {
		d.fail(line, `found %s, want a connection such as "a.port[0] <--> Channel <--> b.port[0];"`, quote(statement))
		return false
	}
	channel, declared := channels[match[3]]
	if channel = channel.with(match[4]); channel.datarate == "" {
		if match[3] != "" && !declared {
			d.fail(line, "the channel %s is not declared in this file", quote(match[3]))
		}
		return false
	}
	value := func(text string, of *dimension) float64 {
		x, ok := of.parse(text)
		if text != "" && (!ok || x < 0) {
			d.fail(line, "the channel has the value %s, want %s", quote(text), of.example)
		}
		return x
	}
	l := draftLink{line: line, direction: OneWay, timed: channel.delay != ""}
	l.From, l.To, l.BitRate, l.PropagationSeconds = match[1], match[5], value(channel.datarate, rates), value(channel.delay, times)
	if match[2] == "<-->" {
		l.direction = Duplex
	}
	for _, id := range []string{l.From, l.To} {
		if _, known := d.byID[id]; !known {
			d.addNode(line, draftNode{id: id})
		}
	}
	d.links = append(d.links, &l)
	return true
}
