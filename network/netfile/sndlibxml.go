package netfile

import "strings"

// readSNDlibXML reads a network or a demand matrix, which is a network with no
// links.
func (d *draft) readSNDlibXML(root *element) {
	if root.name != "network" {
		d.fail(root.line, "the XML is a %s, want an SNDlib <network> or, for links, <graphml>", quote(root.name))
		return
	}
	meta, structure := root.child("meta"), root.child("networkstructure")
	unit := d.sndlibUnit(meta.child("unit").line, meta.child("unit").text)
	d.matrix.Name, d.matrix.IntervalSeconds = meta.child("time").text, granularity(meta.child("granularity").text)
	d.flat = strings.EqualFold(structure.child("nodes").child("coordinatestype").text, "pixel")
	for e := range structure.child("nodes").all("node") {
		node, at := draftNode{id: e.child("id").text}, e.child("coordinates")
		if node.placed = at.exists(); node.placed {
			node.x, node.y = d.number(at.line, "x", at.child("x").text), d.number(at.line, "y", at.child("y").text)
		}
		d.addNode(e.line, node)
	}
	for e := range structure.child("links").all("link") {
		d.readXMLLink(e, unit)
	}
	if !root.child("demands").exists() {
		d.fail(root.line, "the <network> has no <demands>")
	}
	for e := range root.child("demands").all("demand") {
		d.readXMLDemand(e, unit)
	}
}

func (s *source) required(e *element, name string) string {
	text := e.child(strings.ToLower(name)).text
	if text == "" {
		s.fail(e.line, "this %s has no %s", e.name, name)
	}
	return text
}

func (s *source) requiredAmount(e *element, name string, unit float64) float64 {
	return s.amount(e.child(strings.ToLower(name)).line, name, s.required(e, name), unit)
}

func (s *source) optionalAmount(e *element, name string, unit float64) float64 {
	if !e.child(strings.ToLower(name)).exists() {
		return 0
	}
	return s.requiredAmount(e, name, unit)
}

func (d *draft) readXMLLink(e *element, unit float64) {
	installed := e.child("preinstalledmodule")
	l := draftLink{line: e.line, span: Span{
		Name:          e.child("id").text,
		InstalledCost: d.optionalAmount(installed, "cost", 1),
		RoutingCost:   d.optionalAmount(e, "routingCost", 1/unit),
		SetupCost:     d.optionalAmount(e, "setupCost", 1),
	}}
	l.From, l.To, l.BitRate = d.required(e, "source"), d.required(e, "target"), d.optionalAmount(installed, "capacity", unit)
	for module := range e.child("additionalmodules").all("addmodule") {
		l.span.Modules = append(l.span.Modules, Module{BitRate: d.requiredAmount(module, "capacity", unit), Cost: d.requiredAmount(module, "cost", 1)})
	}
	d.links = append(d.links, &l)
}

func (d *draft) readXMLDemand(e *element, unit float64) {
	demand := Demand{
		Name: e.child("id").text, From: d.required(e, "source"), To: d.required(e, "target"),
		BitRate:        d.requiredAmount(e, "demandValue", unit),
		RoutingBitRate: d.optionalAmount(e, "routingUnit", unit),
		MaxLinks:       d.hopLimit(e.line, e.child("maxpathlength").text),
		line:           e.line,
	}
	d.matrix.Demands = append(d.matrix.Demands, demand)
	for listed := range e.child("admissiblepaths").all("admissiblepath") {
		path := draftPath{line: listed.line, demand: demand.Name}
		for link := range listed.all("linkid") {
			path.spans = append(path.spans, link.text)
		}
		d.paths = append(d.paths, path)
	}
}
