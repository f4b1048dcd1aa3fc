package netfile

import (
	"cmp"
	"strings"
)

// sndlibUnit returns the bit/s in the unit that an SNDlib file names, if any.
func (s *source) sndlibUnit(line int, name string) float64 {
	if unit := rateUnit(name); unit > 0 {
		return unit
	}
	if s.options.BitRatePerUnit == 0 && name != "" {
		s.ask("BitRatePerUnit", line, "the unit is %s, want one such as MBITPERSEC", quote(name))
	} else if s.options.BitRatePerUnit == 0 {
		s.assume(AboutUnits, "the file states no unit: capacities and demands are taken as Mbit/s")
	}
	return cmp.Or(s.options.BitRatePerUnit, 1e6)
}

// sndlibScanner reads the native format: words and brackets, with comments from
// "#" to the end of a line.
type sndlibScanner struct {
	*draft
	rest    string
	line    int
	section string
	unit    float64
}

func (p *sndlibScanner) restOfLine() string {
	text, _, _ := strings.Cut(p.rest, "\n")
	p.rest = p.rest[len(text):]
	return text
}

// peek returns the next word or bracket, or "" at the end or after a fault.
func (p *sndlibScanner) peek() string {
	for p.rest != "" && p.ok() {
		switch p.rest[0] {
		case '\n':
			p.line++
			fallthrough
		case ' ', '\t':
			p.rest = p.rest[1:]
		case '#', '?':
			p.restOfLine()
		case '(', ')':
			return p.rest[:1]
		default:
			if end := strings.IndexAny(p.rest, " \t\n()"); end >= 0 {
				return p.rest[:end]
			}
			return p.rest
		}
	}
	return ""
}

func (p *sndlibScanner) next() string {
	token := p.peek()
	if token == "" && p.ok() {
		p.fail(p.lastLine(), "the file ends inside %s: it is cut off", p.section)
	}
	p.rest = p.rest[len(token):]
	return token
}

func (p *sndlibScanner) expect(bracket string) {
	if token := p.next(); token != bracket {
		p.misplaced(token, quote(bracket))
	}
}

func (p *sndlibScanner) misplaced(token, want string) {
	p.fail(p.line, "found %s in %s, want %s", quote(token), p.section, want)
}

func (p *sndlibScanner) word(what string) string {
	token := p.next()
	if token == "(" || token == ")" {
		p.misplaced(token, what)
	}
	if p.rest == "" { // no section ends in a word
		p.next()
	}
	return token
}

func (p *sndlibScanner) value(what string, unit float64) float64 {
	text := p.word(what)
	return p.amount(p.line, what, text, unit)
}

// list calls item for each entry between a pair of brackets.
func (p *sndlibScanner) list(item func()) {
	p.expect("(")
	for p.peek() != ")" && p.count(p.line, 1) {
		item()
	}
	p.expect(")")
}

func (p *sndlibScanner) ends() (from, to string) {
	p.expect("(")
	from, to = p.word("a source node"), p.word("a target node")
	p.expect(")")
	return from, to
}

func (d *draft) readSNDlib() {
	p := &sndlibScanner{draft: d, rest: d.spaced(), line: 1}
	sections := map[string]func(){
		"META": p.readMeta, "NODES": p.readNode, "LINKS": p.readLink, "DEMANDS": p.readDemand, "ADMISSIBLE_PATHS": p.readPaths,
	}
	seen := make(map[string]bool)
	for p.peek() != "" {
		word := p.next()
		p.section = strings.ToUpper(word)
		if sections[p.section] == nil || seen[p.section] {
			p.fail(p.line, "found %s, want one each of the sections META, NODES, LINKS, DEMANDS and ADMISSIBLE_PATHS", quote(word))
		} else if p.section == "META" && p.unit != 0 {
			p.fail(p.line, "META follows the rates whose unit it gives; want it first")
		}
		if p.unit == 0 && (p.section == "LINKS" || p.section == "DEMANDS") {
			p.unit = p.sndlibUnit(0, "")
		}
		seen[p.section] = true
		p.list(sections[p.section])
	}
	for _, section := range []string{"NODES", "LINKS", "DEMANDS"} {
		if !seen[section] {
			p.fail(p.lastLine(), "the file ends with no %s section: it may be cut off", section)
		}
	}
}

func (p *sndlibScanner) readMeta() {
	if p.peek() == "" {
		p.next()
	}
	key, value, _ := strings.Cut(p.restOfLine(), "=")
	if p.rest == "" {
		p.next()
	}
	switch value = strings.TrimSpace(value); fold(key) {
	case "unit":
		p.unit = p.sndlibUnit(p.line, value)
	case "time":
		p.matrix.Name = value
	case "granularity":
		p.matrix.IntervalSeconds = granularity(value)
	}
}

// granularity returns 0 for what has no fixed duration, such as "6month".
func granularity(text string) float64 {
	if seconds, ok := times.parse(text); ok && seconds > 0 {
		return seconds
	}
	return 0
}

func (p *sndlibScanner) readNode() {
	node := draftNode{id: p.word("a node's name")}
	line := p.line
	if node.placed = p.peek() == "("; node.placed {
		x, y := p.ends()
		node.x, node.y = p.number(line, "the longitude", x), p.number(line, "the latitude", y)
	}
	p.addNode(line, node)
}

func (p *sndlibScanner) readLink() {
	l := draftLink{span: Span{Name: p.word("a link's name")}}
	l.line = p.line
	l.From, l.To = p.ends()
	l.BitRate = p.value("the installed capacity", p.unit)
	l.span.InstalledCost = p.value("the cost of the installed capacity", 1)
	l.span.RoutingCost = p.value("the routing cost", 1/p.unit)
	l.span.SetupCost = p.value("the set-up cost", 1)
	p.list(func() {
		l.span.Modules = append(l.span.Modules, Module{BitRate: p.value("a module's capacity", p.unit), Cost: p.value("a module's cost", 1)})
	})
	p.links = append(p.links, &l)
}

func (p *sndlibScanner) readDemand() {
	demand := Demand{Name: p.word("a demand's name")}
	demand.line = p.line
	demand.From, demand.To = p.ends()
	demand.RoutingBitRate = p.value("the routing unit", p.unit)
	demand.BitRate = p.value("the demand", p.unit)
	demand.MaxLinks = p.hopLimit(demand.line, p.word("the longest path"))
	p.matrix.Demands = append(p.matrix.Demands, demand)
}

func (s *source) hopLimit(line int, text string) int {
	if text == "" || strings.EqualFold(text, "UNLIMITED") {
		return 0
	}
	return s.whole(line, "the longest path", text)
}

func (p *sndlibScanner) readPaths() {
	demand := p.word("a demand's name")
	p.list(func() {
		p.word("a path's name")
		path := draftPath{line: p.line, demand: demand}
		p.list(func() { path.spans = append(path.spans, p.word("a link's name")) })
		p.paths = append(p.paths, path)
	})
}
