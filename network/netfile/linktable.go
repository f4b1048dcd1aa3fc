package netfile

import (
	"cmp"
	"strconv"
	"strings"
)

// fibreMetresPerSecond matches [network.Position.FibreSeconds].
const fibreMetresPerSecond = 2e8

func (d *draft) readLinkTable() {
	t, header := d.newTable(func(r, _ row) bool { return linkColumns.names(r, fromRole, toRole) })
	if t == nil {
		start, _, _ := strings.Cut(d.head(), "\n")
		d.fail(1, `the file starts %s, which is not JSON, SNDlib, GraphML, GML or NED, nor a table with the headings "from" and "to"`, quote(start))
		return
	}
	header = t.withUnits(linkColumns, header)
	columns, unused := t.layoutOf(linkColumns, header)
	if columns.has(speedRole) {
		columns[speedRole] = t.settleRateUnit(columns[speedRole], header)
	}
	t.learnMark(t.body(header), columns.holds(speedRole, delayRole, distanceRole, weightRole, bufferRole, bufferedRole))
	spellings := make(map[string]string)
	var merged []string
	node := func(line int, name string) string {
		known, seen := spellings[fold(name)]
		if !seen {
			known, spellings[fold(name)] = name, name
			d.addNode(line, draftNode{id: name})
		} else if known != name {
			merged = append(merged, name)
		}
		return known
	}
	for r := range t.body(header) {
		l := t.linkIn(r, columns)
		l.From, l.To = node(r.line, l.From), node(r.line, l.To)
		d.links = append(d.links, &l)
		d.count(r.line, 1)
	}
	if len(merged) > 0 {
		d.assume(AboutNames, "names that differ only in letter case are taken as one node: %s", some(merged))
	}
	t.reportUnused(unused)
}

func (t *table) linkIn(r row, columns layout) draftLink {
	given := func(of role) bool { return columns.cell(r, of) != "" }
	value := func(of role, d *dimension, option string) float64 {
		if !given(of) {
			return 0
		}
		return t.quantity(r, columns[of], d, option)
	}
	count := func(of role) int {
		return t.whole(r.line, columns[of].title(), strconv.FormatFloat(value(of, plain, ""), 'g', -1, 64))
	}
	l := draftLink{line: r.line, timed: given(delayRole) || given(distanceRole)}
	l.From, l.To = t.ends(r, columns)
	l.Name = nameIn(columns.cell(r, nameRole))
	l.span.Name = l.Name
	l.BitRate = value(speedRole, rates, "BitRatePerUnit")
	l.PropagationSeconds = value(delayRole, times, "")
	if given(distanceRole) && !given(delayRole) {
		l.PropagationSeconds = value(distanceRole, distances, "") / fibreMetresPerSecond
		t.assume(AboutPropagation, "propagation is from the lengths of links, at 200,000 km/s")
	}
	l.Weight = value(weightRole, plain, "")
	l.BufferBytes = value(bufferRole, sizes, "")
	l.BufferPackets, l.Lines = count(bufferedRole), count(linesRole)
	l.direction = cmp.Or(t.choice(r, columns, duplexRole, Duplex, OneWay), t.choice(r, columns, directionRole, OneWay, Duplex))
	return l
}

// choice reads a cell that says yes or no, or is empty.
func (t *table) choice(r row, columns layout, of role, yes, no Direction) Direction {
	switch cell := columns.cell(r, of); fold(cell) {
	case "":
	case "yes", "y", "true", "1", "full":
		return yes
	case "no", "n", "false", "0":
		return no
	default:
		t.fail(r.line, "%s is %s, want yes or no", columns[of].title(), quote(cell))
	}
	return DefaultDirection
}
