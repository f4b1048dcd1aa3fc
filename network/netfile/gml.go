package netfile

import (
	"html"
	"strings"
)

// gmlScanner reads GML: keys, each followed by a number, a quoted string or a
// list in square brackets.
type gmlScanner struct {
	*source
	rest string
	line int
}

// next returns a token, with its quotes if it has them, or "" at the end.
func (p *gmlScanner) next() string {
	for p.rest != "" {
		length := 1
		switch p.rest[0] {
		case '\n':
			p.line++
			fallthrough
		case ' ', '\t':
			p.rest = p.rest[1:]
			continue
		case '#':
			comment, _, _ := strings.Cut(p.rest, "\n")
			p.rest = p.rest[len(comment):]
			continue
		case '[', ']':
		case '"':
			if length = 2 + strings.IndexByte(p.rest[1:], '"'); length == 1 {
				p.fail(p.line, "a quotation never ends: the file may be cut off")
				return ""
			}
		default:
			if length = strings.IndexAny(p.rest, " \t\n[]\""); length < 0 {
				length = len(p.rest)
			}
		}
		token := p.rest[:length]
		p.rest, p.line = p.rest[length:], p.line+strings.Count(token, "\n")
		return token
	}
	return ""
}

func (p *gmlScanner) readList(list *element, depth int) {
	for p.descend(p.line, depth) && p.count(p.line, 1) {
		key := p.next()
		if key == "]" && depth > 0 || key == "" && depth == 0 {
			return
		}
		e := &element{name: strings.ToLower(key), line: p.line}
		switch value := p.next(); {
		case value == "" && depth > 0:
			p.fail(p.lastLine(), "the file ends inside the %s of line %d: it is cut off", quote(list.name), list.line)
		case strings.ContainsAny(key, `[]"`) || strings.ContainsAny(key[:1], "0123456789+-"):
			p.fail(e.line, "found %s, want a key", quote(key))
		case value == "]" || value == "":
			p.fail(e.line, "the key %s has no value", quote(key))
		case value == "[":
			p.readList(e, depth+1)
		default:
			e.text = strings.TrimSpace(html.UnescapeString(strings.Trim(value, `"`)))
		}
		list.children = append(list.children, e)
	}
}

func (d *draft) readGML() {
	root := &element{}
	(&gmlScanner{source: d.source, rest: d.spaced(), line: 1}).readList(root, 0)
	graph := d.onlyGraph(root)
	direction := Duplex
	if graph.child("directed").text == "1" {
		direction = OneWay
	}
	g := newGraphReader(d)
	for node := range graph.all("node") {
		g.addGraphNode(node.child("id").text, node)
	}
	for edge := range graph.all("edge") {
		g.addEdge(edge, edge, direction)
	}
	g.report()
}
