package netfile

import (
	"cmp"
	"encoding/csv"
	"errors"
	"io"
	"iter"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// table is delimited text. Its rows are parsed anew on each pass, so that a
// long trace costs no more memory than its text and its numbers.
type table struct {
	*source
	delimiter rune // ' ' stands for any run of spaces
	// The decimal mark, once the numbers have shown it, and where they did.
	mark     string
	markLine int
}

// row is a line with something on it. Its cells are trimmed, and valid until
// the next row is read.
type row struct {
	line  int
	cells []string
}

func (r row) cell(i int) string {
	if i < 0 || i >= len(r.cells) {
		return ""
	}
	return r.cells[i]
}

func (r row) clone() row { return row{r.line, slices.Clone(r.cells)} }

// filled returns the number of cells up to the last that is not empty.
func (r row) filled() int {
	n := len(r.cells)
	for n > 0 && r.cells[n-1] == "" {
		n--
	}
	return n
}

// isRule reports whether the row only decorates a table: a line of dashes across
// it, or the fence of a Markdown block.
func (r row) isRule() bool {
	if len(r.cells) == 1 {
		return strings.HasPrefix(r.cells[0], "```") || strings.HasPrefix(r.cells[0], "---")
	}
	return !slices.ContainsFunc(r.cells, func(cell string) bool { return strings.Trim(cell, "-–—=") != "" })
}

const (
	// maxPreamble is the most rows of titles and notes above a header.
	maxPreamble = 100
	// maxLineBytes bounds the memory that the cells of one row take.
	maxLineBytes = 1 << 20
)

// newTable finds the delimiter: the first under which isHeader accepts one of
// the top rows, which it returns.
func (s *source) newTable(isHeader func(r, next row) bool) (*table, row) {
	number := 0
	for line := range strings.Lines(s.text) {
		if number++; !s.within(number, "bytes on a line", int64(len(line)), maxLineBytes) {
			return nil, row{}
		}
	}
	for _, delimiter := range "\t;|, " {
		if !strings.ContainsRune(s.head(), delimiter) && delimiter != ' ' {
			continue
		}
		t := &table{source: &source{text: s.text}, delimiter: delimiter} // a wrong guess is no fault
		var top []row
		for r := range t.rowsAfter(0) {
			if top = append(top, r.clone()); len(top) > maxPreamble {
				break
			}
		}
		top = append(top, row{})
		for i, r := range top[:len(top)-1] {
			if isHeader(r, top[i+1]) {
				t.source, t.mark = s, s.options.DecimalMark
				return t, r
			}
		}
	}
	return nil, row{}
}

// rowsAfter yields the rows below the given line, until there is a fault.
func (t *table) rowsAfter(line int) iter.Seq[row] {
	return func(yield func(row) bool) {
		for r := range t.records() {
			for i, cell := range r.cells {
				r.cells[i] = strings.TrimSpace(cell)
			}
			if r.line > line && r.filled() > 0 && !r.isRule() && !(t.ok() && yield(r)) {
				return
			}
		}
	}
}

func (t *table) records() iter.Seq[row] {
	if t.delimiter == ' ' {
		return func(yield func(row) bool) {
			var r row
			for line := range strings.Lines(t.text) {
				r.line, r.cells = r.line+1, slices.AppendSeq(r.cells[:0], strings.FieldsSeq(line))
				for i, cell := range r.cells {
					r.cells[i] = strings.Trim(cell, `"`)
				}
				if !yield(r) {
					return
				}
			}
		}
	}
	return func(yield func(row) bool) {
		in := csv.NewReader(strings.NewReader(t.text))
		in.Comma, in.FieldsPerRecord, in.ReuseRecord, in.LazyQuotes = t.delimiter, -1, true, true
		in.TrimLeadingSpace = t.delimiter != '\t'
		for {
			cells, err := in.Read()
			if fault, ok := errors.AsType[*csv.ParseError](err); ok {
				t.fail(fault.Line, "%v", fault.Err)
			}
			if err == io.EOF || !t.ok() {
				return
			}
			line, _ := in.FieldPos(0)
			if last := cells[len(cells)-1]; in.InputOffset() == int64(len(t.text)) && strings.Contains(last, "\n") && !strings.HasSuffix(strings.TrimSpace(t.text), `"`) {
				t.fail(line, "a quotation never ends")
			}
			if !yield(row{line, cells}) {
				return
			}
		}
	}
}

// body yields the rows below a header, less comments and repeats of the header,
// and refuses those that do not fit it.
func (t *table) body(header row) iter.Seq[row] {
	return func(yield func(row) bool) {
		width, last := header.filled(), t.lastLine()
		for r := range t.rowsAfter(header.line) {
			switch {
			case r.filled() == 1 && isComment(r.cells[0]), strings.HasPrefix(r.cells[0], "# "), slices.Equal(r.cells, header.cells):
				continue
			case isTotal(r.cells[0]) && r.cell(1) == "":
				t.assume(AboutOmissions, "the row of totals is left out")
				continue
			case r.filled() > len(header.cells):
				t.fail(r.line, "the row has %d cells and the header %d; a cell that holds %q needs quotes", r.filled(), len(header.cells), t.delimiter)
			case len(r.cells) < width && r.line == last && !strings.HasSuffix(t.text, "\n"):
				t.fail(r.line, "the last row has %d cells of %d: the file may be cut off", len(r.cells), width)
			}
			if !t.ok() || !yield(r) {
				return
			}
		}
	}
}

func isWord(cell string) bool { return cell != "" && !looksNumeric(cell) }

// sheetError matches what a spreadsheet leaves where a formula failed.
var sheetError = regexp.MustCompile(`^#(N/A|[A-Z/0]+[!?])$`)

func isComment(cell string) bool {
	return strings.HasPrefix(cell, "#") && !sheetError.MatchString(cell) || strings.HasPrefix(cell, "//")
}

// nameIn returns the name in a cell, less the apostrophe that kept it from being
// a formula.
func nameIn(cell string) string {
	if strings.HasPrefix(cell, "'") && startsFormula(cell) {
		cell = cell[1:]
	}
	return tidy(cell)
}

var (
	// eitherWay matches a number whose one mark may be decimal or group digits.
	eitherWay = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
	grouped   = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((,\d{3})+(\.\d*)?|(\.\d{3})+(,\d*)?|([ '’\x{a0}\x{202f}]\d{3})+([.,]\d*)?|(,\d\d)+,\d{3}(\.\d*)?)$`)
)

func otherMark(mark string) string {
	if mark == "." {
		return ","
	}
	return "."
}

// markIn returns the decimal mark that a number shows, or "" if it shows none.
func markIn(number string) string {
	last := strings.LastIndexAny(number, ".,")
	if last < 0 || len(number)-last == 4 && eitherWay.MatchString(number) {
		return ""
	}
	mark := number[last : last+1]
	if strings.Count(number, mark) > 1 {
		return otherMark(mark)
	}
	return mark
}

// learnMark looks for the decimal mark in the cells that hold numbers.
func (t *table) learnMark(rows iter.Seq[row], numeric func(column int) bool) {
	if t.mark != "" {
		return
	}
	for r := range rows {
		for i, cell := range r.cells {
			if !numeric(i) {
				continue
			}
			if number, _ := splitUnit(cell); markIn(number) != "" && looksNumeric(number) {
				t.mark, t.markLine = markIn(number), r.line
				return
			}
		}
	}
}

// looksNumeric reports whether a cell holds a number under either decimal mark.
func looksNumeric(cell string) bool {
	_, ok := parseNumber(strings.Replace(cell, ",", ".", 1))
	return ok || grouped.MatchString(cell)
}

// plainNumber rewrites a number with a decimal point and no grouping.
func (t *table) plainNumber(line int, number string, d *dimension) string {
	if !strings.ContainsAny(number, ", '’\u00a0\u202f") && (t.mark == "." || !strings.Contains(number, ".")) || !looksNumeric(number) {
		return number
	}
	mark := cmp.Or(t.mark, markIn(number))
	if mark == "" && eitherWay.MatchString(number) {
		mark = t.guessMark(line, number, d)
	} else if shown := markIn(number); shown != "" && shown != mark {
		where := "the option asks for"
		if t.markLine > 0 {
			where = "line " + strconv.Itoa(t.markLine) + " has"
		}
		t.fail(line, "the number %s has the decimal mark %q, but %s %q", quote(number), shown, where, mark)
	}
	return strings.Map(func(r rune) rune {
		switch {
		case string(r) == mark:
			return '.'
		case strings.ContainsRune(".,' ’\u00a0\u202f", r):
			return -1
		}
		return r
	}, number)
}

// guessMark settles a number such as 1,500 in a table where no other number
// shows the decimal mark.
func (t *table) guessMark(line int, number string, d *dimension) string {
	point := strings.Contains(number, ".")
	switch {
	case point && t.delimiter == ',':
		t.mark = "."
	case point && t.delimiter != ';' && d != sizes: // sizes are seldom fractions
		t.mark = "."
		t.assume(AboutText, "in numbers such as %s the point is taken as decimal", number)
	case !point && t.delimiter == ';' && d != sizes:
		t.mark = ","
		t.assume(AboutText, "in numbers such as %s the comma is taken as decimal, as is usual with semicolons", number)
	default:
		t.ask("DecimalMark", line, "the mark in %s may be decimal or may group thousands", quote(number))
	}
	return t.mark
}

// quantity reads a cell >= 0 in base units. Its own unit prevails over that of
// its column. If it has neither, the fault names the option that gives one.
func (t *table) quantity(r row, c column, d *dimension, option string) float64 {
	cell, unit := r.cell(c.index), c.unit
	number, name := splitUnit(cell)
	if name != "" {
		unit = d.unit(name)
	}
	x, ok := parseNumber(t.plainNumber(r.line, number, d))
	switch {
	case !ok || name != "" && unit == 0 || x < 0 || x > 1e100:
		t.fail(r.line, "%s is %s, want %s, not below 0", c.title(), quote(cell), d.example)
	case unit == 0 && x != 0:
		t.ask(option, r.line, "%s is %s, with no unit in the cell or the header; want %s", c.title(), quote(cell), d.example)
	case len(number) > 15: // a time since 1970 needs every digit
		return x * unit
	default:
		return inUnit(x, unit)
	}
	return 0
}
