package netfile

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// role is what a column holds.
type role string

const (
	nameRole      role = "name"
	fromRole      role = "from"
	toRole        role = "to"
	speedRole     role = "speed"
	delayRole     role = "delay"
	distanceRole  role = "distance"
	weightRole    role = "weight"
	bufferRole    role = "buffer"
	bufferedRole  role = "buffer in packets"
	linesRole     role = "number of lines"
	duplexRole    role = "duplex"
	rateRole      role = "rate"
	timeRole      role = "time"
	sizeRole      role = "size"
	directionRole role = "direction"
)

// column is a column of a table, as its header describes it.
type column struct {
	role    role
	index   int
	heading string
	unit    float64 // 0 if the heading gives none
	strange string  // words in brackets that are no unit
}

func (c column) title() string {
	if c.heading == "" {
		return "column " + strconv.Itoa(c.index+1)
	}
	return quote(c.heading)
}

// vocabulary lists the headings of one kind of table, in lower case and with
// nothing between their words.
type vocabulary []struct {
	role      role
	dimension *dimension
	headings  string
}

const (
	fromHeadings = "from source src origin fromnode sourcenode srcnode nodea node1 aend sitea ingress"
	toHeadings   = "to target dst dest destination tonode targetnode dstnode destinationnode nodeb nodez node2 bend zend siteb sitez egress"
)

var (
	linkColumns = vocabulary{
		{fromRole, plain, fromHeadings},
		{toRole, plain, toHeadings},
		{nameRole, plain, "name link linkname id linkid"},
		{speedRole, rates, "speed capacity bandwidth bitrate rate bw datarate linkspeed linkcapacity linerate"},
		{delayRole, times, "delay latency propagation propagationdelay propagationtime propdelay"},
		{distanceRole, distances, "distance length dist"},
		{weightRole, plain, "weight metric igpmetric igpweight ospfcost"},
		{bufferedRole, plain, "bufferpackets bufferpkts queuepackets"},
		{bufferRole, sizes, "buffer buffersize"},
		{linesRole, plain, "lines"},
		{duplexRole, plain, "duplex bidirectional"},
		{directionRole, plain, "directed oneway simplex"},
	}
	demandColumns = vocabulary{
		{fromRole, plain, fromHeadings},
		{toRole, plain, toHeadings},
		{nameRole, plain, "name circuit flow id demandid"},
		{rateRole, rates, "rate demand traffic bitrate value demandvalue load offered bandwidth volume throughput meanrate"},
		{timeRole, plain, "time interval timestamp hour period datetime date"},
	}
)

var (
	headingWords = regexp.MustCompile(`[\pL\pN/]+`)
	camelHump    = regexp.MustCompile(`(\p{Ll}{2})(\p{Lu})`)
)

// identify reads a heading such as "Capacity (Mbit/s)", "delay_ms" or "Mbps".
func (v vocabulary) identify(heading string) column {
	c := column{heading: heading}
	if len(heading) > 100 {
		return c
	}
	words := headingWords.FindAllString(camelHump.ReplaceAllString(heading, "$1 $2"), -1)
	for cut := len(words); cut >= 0; cut-- {
		name := strings.ToLower(strings.ReplaceAll(strings.Join(words[:cut], ""), "/", ""))
		rest := words[cut:]
		if len(rest) > 1 && strings.EqualFold(rest[0], "in") {
			rest = rest[1:]
		}
		unitName := strings.TrimPrefix(strings.Join(rest, ""), "/")
		for _, entry := range v {
			unit, named := entry.dimension.unit(unitName), slices.Contains(strings.Fields(entry.headings), name)
			switch {
			case named && (unit > 0 || unitName == ""), name == "" && unit > 0 && len(unitName) > 1 && !strings.EqualFold(unitName, "min"):
				c.role, c.unit = entry.role, unit
				if entry.dimension == plain {
					c.unit = 1
				}
				return c
			case named && strings.ContainsAny(heading, "([") && entry.dimension != plain:
				c.role, c.strange = entry.role, unitName
				return c
			}
		}
	}
	return c
}

// layout holds a table's columns by their roles.
type layout map[role]column

func (l layout) has(roles ...role) bool {
	return !slices.ContainsFunc(roles, func(r role) bool { return l[r].role == "" })
}

// cell returns the row's cell in that role, or "" if there is no such column.
func (l layout) cell(r row, of role) string {
	if c, ok := l[of]; ok {
		return r.cell(c.index)
	}
	return ""
}

func (l layout) holds(roles ...role) func(index int) bool {
	return func(index int) bool {
		return slices.ContainsFunc(roles, func(r role) bool { return l.has(r) && l[r].index == index })
	}
}

// maxHeadings bounds the work spent on a row that may not be a header at all.
const maxHeadings = 200

// names reports whether the row has a heading for each role.
func (v vocabulary) names(r row, roles ...role) bool {
	found := make(layout)
	for _, heading := range r.cells[:min(len(r.cells), maxHeadings)] {
		if strings.ContainsFunc(heading, unicode.IsLetter) {
			c := v.identify(heading)
			found[c.role] = c
		}
	}
	return found.has(roles...)
}

// withUnits adds to the headings a row of units below them, if there is one. Such
// a row has no node in it.
func (t *table) withUnits(v vocabulary, header row) row {
	for next := range t.rowsAfter(header.line) {
		merged, units := row{next.line, slices.Clone(header.cells)}, 0
		for i, heading := range header.cells {
			if unit := strings.Trim(next.cell(i), "-–()[]"); unit != "" {
				c := v.identify(heading)
				if c.role == fromRole || c.role == toRole || !isWord(unit) {
					return header
				}
				if c.unit == 0 {
					merged.cells[i] += " (" + unit + ")"
				} else if again := v.identify(unit); again.unit != 0 && again.unit != c.unit {
					t.fail(next.line, "the unit %s is not that of its heading, %s", quote(unit), quote(heading))
				}
				units++
			}
		}
		if units > 0 {
			return merged
		}
		break
	}
	return header
}

// layoutOf reads a header, and returns the headings that mean nothing to it.
func (t *table) layoutOf(v vocabulary, header row) (columns layout, unused []string) {
	columns = make(layout)
	for i, heading := range header.cells {
		c := column{}
		if i < maxHeadings {
			c = v.identify(heading)
		}
		c.index = i
		switch other, taken := columns[c.role]; {
		case c.role == "", taken && c.role == nameRole:
			if heading != "" {
				unused = append(unused, heading)
			}
		case taken:
			t.fail(header.line, "both %s and %s could be the %s; rename one", other.title(), c.title(), c.role)
		case c.strange != "":
			t.fail(header.line, "the unit in %s is not known, or could be bits or bytes; write one such as Mbit/s, ms, km or bytes", c.title())
		default:
			columns[c.role] = c
		}
	}
	return columns, unused
}

// unitAbove returns the unit of rate that a title or the given row names, or 0.
func (t *table) unitAbove(header row) (unit float64) {
	for r := range t.rowsAfter(0) {
		if r.line == header.line {
			r.cells = r.cells[:margin(r)+1]
		} else if r.line > header.line {
			break
		}
		words := headingWords.FindAllString(strings.Join(r.cells, " "), -1)
		for i, word := range words {
			// "10 Gbit/s backbone" names a speed, not the table's unit.
			if size := rateUnit(word); size > 0 && len(word) > 2 && (i == 0 || !looksNumeric(words[i-1]) || len(words[i-1]) == 4) {
				if unit != 0 && unit != size {
					return 0
				}
				unit = size
			}
		}
	}
	return unit
}

// settleRateUnit gives a column of rates the unit of the option, or else of the
// title.
func (t *table) settleRateUnit(c column, header row) column {
	if c.unit == 0 {
		c.unit = t.options.BitRatePerUnit
	}
	if c.unit == 0 {
		if c.unit = t.unitAbove(header); c.unit > 0 {
			t.assume(AboutUnits, "bare rates are taken as %s, which the title names", strings.TrimPrefix(FormatBitRate(c.unit), "1 "))
		}
	}
	return c
}

func (t *table) reportUnused(headings []string) {
	if len(headings) > 0 {
		t.assume(AboutColumns, "these columns are not used: %s", some(headings))
	}
}

// ends returns the two nodes of a row.
func (t *table) ends(r row, columns layout) (from, to string) {
	for _, end := range []role{fromRole, toRole} {
		if nameIn(columns.cell(r, end)) == "" {
			t.fail(r.line, "%s is empty in the row that starts %s, want the name of a node", columns[end].title(), quote(strings.Join(r.cells, " ")))
		}
	}
	return nameIn(columns.cell(r, fromRole)), nameIn(columns.cell(r, toRole))
}
