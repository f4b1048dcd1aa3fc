package netfile

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

func (s *source) onlyGraph(root *element) *element {
	if graphs := slices.Collect(root.all("graph")); len(graphs) > 1 {
		s.fail(graphs[1].line, "a second graph starts; want one in a file")
	}
	return root.child("graph")
}

func (d *draft) readGraphML(root *element) {
	keys := d.readGraphMLKeys(root)
	graph := d.onlyGraph(root)
	if e := graph.child("hyperedge"); e.exists() {
		d.fail(e.line, "a hyperedge cannot be a link")
	}
	g := newGraphReader(d)
	for node := range graph.all("node") {
		if nested := node.child("graph"); nested.exists() {
			d.fail(nested.line, "a node holds a graph; want one flat graph")
		}
		g.addGraphNode(node.child("id").text, keys.attributes(node))
	}
	directed := strings.EqualFold(graph.child("edgedefault").text, "directed")
	for edge := range graph.all("edge") {
		direction := Duplex
		if own, err := strconv.ParseBool(edge.child("directed").text); own || err != nil && directed {
			direction = OneWay
		}
		g.addEdge(edge, keys.attributes(edge), direction)
	}
	g.report()
}

// graphMLKeys holds the names of attributes by their keys, and their defaults
// by the kind of element.
type graphMLKeys struct {
	names    map[string]string
	defaults map[string][]*element
}

// maxDefaults keeps the work on each node and edge bounded.
const maxDefaults = 100

func (s *source) readGraphMLKeys(root *element) graphMLKeys {
	keys := graphMLKeys{make(map[string]string), make(map[string][]*element)}
	for key := range root.all("key") {
		name, owner := strings.ToLower(key.child("attr.name").text), cmp.Or(key.child("for").text, "all")
		keys.names[key.child("id").text] = name
		for _, kind := range []string{"node", "edge"} {
			if value := key.child("default"); value.text != "" && (owner == kind || owner == "all") &&
				s.within(key.line, "attributes with defaults", int64(len(keys.defaults[kind])+1), maxDefaults) {
				keys.defaults[kind] = append(keys.defaults[kind], &element{name: name, text: value.text, line: value.line})
			}
		}
	}
	return keys
}

// attributes returns the data of a node or an edge in the shape that GML has.
func (k graphMLKeys) attributes(e *element) *element {
	out := &element{name: e.name, line: e.line}
	for data := range e.all("data") {
		key := data.child("key").text
		out.children = append(out.children, &element{name: cmp.Or(k.names[key], strings.ToLower(key)), text: data.text, line: data.line})
	}
	out.children = append(out.children, k.defaults[e.name]...)
	return out
}

// graphReader interprets the attributes of nodes and edges, for both GraphML
// and GML.
type graphReader struct {
	*draft
	labelled []string        // labels from which a speed was taken
	unused   map[string]bool // attributes that look as if they matter
	columns  map[string]column
}

func newGraphReader(d *draft) *graphReader {
	return &graphReader{draft: d, unused: make(map[string]bool), columns: make(map[string]column)}
}

// first returns the first of the named children that has a value.
func first(e *element, names ...string) *element {
	for _, name := range names {
		if child := e.child(name); child.text != "" {
			return child
		}
	}
	return &element{line: e.line}
}

func (g *graphReader) addGraphNode(id string, attributes *element) {
	node := draftNode{id: id, label: tidy(first(attributes, "label", "name").text)}
	x, y := first(attributes, "longitude", "lon"), first(attributes, "latitude", "lat")
	if node.placed = x.exists() && y.exists(); node.placed {
		node.x, node.y = g.number(x.line, "the longitude", x.text), g.number(y.line, "the latitude", y.text)
	}
	for _, a := range attributes.children {
		if strings.HasPrefix(a.name, "queue") || strings.HasPrefix(a.name, "buffer") {
			g.unused[a.name] = true
		}
	}
	g.addNode(attributes.line, node)
}

func (g *graphReader) addEdge(edge, attributes *element, direction Direction) {
	l := draftLink{line: edge.line, direction: direction, span: Span{Name: cmp.Or(edge.child("id").text, attributes.child("id").text)}}
	l.From, l.To = g.required(edge, "source"), g.required(edge, "target")
	l.BitRate = g.zooSpeed(attributes)
	for _, a := range attributes.children {
		g.readAttribute(&l, a)
	}
	if label := first(attributes, "linklabel", "label").text; l.BitRate == 0 {
		if l.BitRate = speedInLabel(label); l.BitRate > 0 {
			g.labelled = append(g.labelled, label)
		}
	}
	g.links = append(g.links, &l)
}

// zooSpeed returns the speed in the Topology Zoo's own attributes, or 0.
func (g *graphReader) zooSpeed(attributes *element) float64 {
	if raw := first(attributes, "linkspeedraw"); raw.exists() {
		return g.amount(raw.line, "LinkSpeedRaw", raw.text, 1)
	}
	if x, ok := rates.parse(attributes.child("linkspeed").text + attributes.child("linkspeedunits").text); ok && x > 0 {
		return x
	}
	return 0
}

// readAttribute takes a speed or a delay from an attribute that is named as a
// table's column would be. The first of each prevails.
func (g *graphReader) readAttribute(l *draftLink, a *element) {
	c, known := g.columns[a.name]
	if !known {
		c = linkColumns.identify(a.name)
		g.columns[a.name] = c
	}
	switch {
	case a.text == "" || strings.HasPrefix(a.name, "linkspeed"):
	case c.role == speedRole && l.BitRate == 0:
		x, hasUnit := rates.parse(a.text)
		if unit := cmp.Or(c.unit, g.options.BitRatePerUnit); !hasUnit || x < 0 {
			if unit == 0 {
				g.assume(AboutUnits, "the file states no unit for link speeds: taken as bit/s")
			}
			x = g.amount(a.line, quote(a.name), a.text, cmp.Or(unit, 1))
		}
		l.BitRate = x
	case c.role == delayRole && !l.timed:
		if x, hasUnit := times.parse(a.text); hasUnit && x >= 0 {
			l.PropagationSeconds, l.timed = x, true
		} else if c.unit > 0 {
			l.PropagationSeconds, l.timed = g.amount(a.line, quote(a.name), a.text, c.unit), true
		} else {
			g.unused[a.name] = true
		}
	case c.role == weightRole || c.role == distanceRole || c.role == bufferRole:
		g.unused[a.name] = true
	}
}

var opticalCarrier = regexp.MustCompile(`(?i)^(OC|STM)-?(\d{1,3})c?$`)

// speedInLabel returns the speed of a label that is nothing but a speed, or 0.
// A bound or a range, such as "< 10 Gbps", is none.
func speedInLabel(label string) float64 {
	if match := opticalCarrier.FindStringSubmatch(label); match != nil {
		level, _ := strconv.Atoi(match[2])
		if strings.EqualFold(match[1], "STM") {
			level *= 3
		}
		return float64(level) * 51.84e6
	}
	if x, ok := rates.parse(label); ok && x > 0 {
		return x
	}
	return 0
}

func (g *graphReader) report() {
	if n := len(g.labelled); n > 0 {
		slices.Sort(g.labelled)
		g.assume(AboutSpeeds, "the speed of %s is taken from its label: %s", share(n, len(g.links)), some(slices.Compact(g.labelled)))
	}
	if len(g.unused) > 0 {
		g.assume(AboutOmissions, "these attributes are not used, as their unit or meaning is not stated: %s", some(slices.Sorted(maps.Keys(g.unused))))
	}
}
