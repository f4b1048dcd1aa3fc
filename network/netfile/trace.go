package netfile

import (
	"cmp"
	"io"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/network"
)

// TraceOptions supplies what a trace leaves unsaid. Units are never assumed: a
// trace is refused unless they are here or in its header, which prevails.
type TraceOptions struct {
	_ [0]func()
	// SecondsPerUnit is the unit of a packet trace's times: 1e-3 for ms.
	SecondsPerUnit float64
	// BytesPerUnit is the unit of sizes: 1 for bytes, 0.125 for bits.
	BytesPerUnit float64
	// FramesPerSecond is the frame rate, which a frame trace needs. For amounts of
	// traffic in equal intervals it is one over the interval.
	FramesPerSecond float64
	// TimeColumn and SizeColumn count from 1. By default they are found from the
	// header, or else from the numbers.
	TimeColumn, SizeColumn int
	// Encoding and DecimalMark are as in [Options].
	Encoding, DecimalMark string
}

func (o TraceOptions) validate() error {
	c := check.New("netfile")
	c.Between("SecondsPerUnit", o.SecondsPerUnit, 0, 1e12)
	c.Between("BytesPerUnit", o.BytesPerUnit, 0, 1e12)
	c.NonNegative("FramesPerSecond", o.FramesPerSecond)
	c.AtLeast("TimeColumn", o.TimeColumn, 0)
	c.AtLeast("SizeColumn", o.SizeColumn, 0)
	return c.Err()
}

var traceColumns = vocabulary{
	{timeRole, times, "time timestamp ts arrival arrivaltime frametimeepoch frametimerelative"},
	{sizeRole, sizes, "size length len framesize framelen framelength packetsize packetlength pktsize"},
}

// ReadPacketTrace reads a table with a row for each packet: its arrival time and
// its length. The trace that it returns is valid as a circuit's traffic. A fault
// in the file is an [*Error].
func ReadPacketTrace(r io.Reader, options TraceOptions) (network.PacketTrace, []Assumption, error) {
	t := newTraceTable(r, options)
	var trace network.PacketTrace
	if t.ok() {
		trace = t.readPackets(options)
	}
	if t.checkTraffic(trace); !t.ok() {
		return network.PacketTrace{}, nil, t.err
	}
	return trace, t.assumed, nil
}

// ReadFrameTrace reads a table with a row for each video frame, in order of
// sending, and takes the frame's size from it. The trace that it returns is valid
// as a circuit's traffic. A fault in the file is an [*Error].
func ReadFrameTrace(r io.Reader, options TraceOptions) (network.FrameTrace, []Assumption, error) {
	t := newTraceTable(r, options)
	trace := network.FrameTrace{FramesPerSecond: options.FramesPerSecond}
	if trace.FramesPerSecond == 0 {
		t.ask("FramesPerSecond", 0, "the frame rate is not given")
	}
	if t.ok() {
		trace.FrameBytes = t.readFrames(options)
	}
	if t.checkTraffic(trace); !t.ok() {
		return network.FrameTrace{}, nil, t.err
	}
	return trace, t.assumed, nil
}

func (s *source) checkTraffic(traffic network.Traffic) {
	if !s.ok() {
		return
	}
	if err := validateAlone(network.Circuit{Traffic: traffic}); err != nil {
		s.fail(0, "the trace cannot be used: %v", err)
	}
}

// traceTable is a table of samples, which may have no header.
type traceTable struct {
	*table
	first   row
	header  row
	columns layout
}

func newTraceTable(r io.Reader, options TraceOptions) traceTable {
	if err := options.validate(); err != nil {
		return traceTable{table: &table{source: &source{err: err}}}
	}
	s := readText(r, Options{Encoding: options.Encoding, DecimalMark: options.DecimalMark})
	var t traceTable
	if s.ok() {
		t.table, t.first = s.newTable(startsSamples)
	}
	if t.table == nil {
		s.fail(0, "no row of numbers is among the first %d", maxPreamble)
		return traceTable{table: &table{source: s}}
	}
	if options.DecimalMark == "," && t.delimiter == ',' && !strings.Contains(t.text, `"`) { // one column
		t.delimiter, t.first.cells = ' ', strings.Fields(strings.Join(t.first.cells, ","))
	}
	t.readHeader()
	return t
}

// startsSamples accepts a row with numbers in half its cells, or in two of
// them if the next row has as many.
func startsSamples(r, next row) bool {
	numbers := func(r row) (n int) {
		for _, cell := range r.cells {
			if looksNumeric(cell) {
				n++
			}
		}
		return n
	}
	n := numbers(r)
	if n == 0 || isComment(r.cells[0]) {
		return false
	}
	return n == r.filled() || n == numbers(next) && len(r.cells) == len(next.cells) && (looksNumeric(r.cells[0]) || n < 2 || 2*n >= r.filled())
}

// readHeader takes the row above the samples as the header, if it fits them.
func (t *traceTable) readHeader() {
	var above []row
	for r := range t.rowsAfter(0) {
		if r.line >= t.first.line {
			break
		}
		above = append(above, r.clone())
	}
	for _, r := range slices.Backward(above) {
		// A sample with one bad cell must not pass for a header.
		if isComment(r.cells[0]) || len(r.cells) != len(t.first.cells) || !slices.ContainsFunc(r.cells, looksNumeric) {
			t.header = r
			break
		}
		t.first = r
	}
	if len(t.header.cells) > 0 {
		t.header.cells[0] = strings.TrimLeft(t.header.cells[0], "# ")
		if t.delimiter == ' ' {
			t.header.cells = joinUnits(t.header.cells)
		}
	}
	if t.header.filled() >= t.first.filled() && t.header.filled() <= len(t.first.cells) {
		t.columns, _ = t.layoutOf(traceColumns, t.header)
	}
	if len(t.columns) == 0 && t.header.line > 0 {
		t.assume(AboutOmissions, "the text down to line %d is taken as a title", t.header.line)
	}
}

// joinUnits mends a header such as "# time [s]" that was split at spaces.
func joinUnits(words []string) (headings []string) {
	for _, word := range words {
		if strings.IndexAny(word, "([") == 0 && len(headings) > 0 {
			headings[len(headings)-1] += " " + word
		} else if word != "" {
			headings = append(headings, word)
		}
	}
	return headings
}

func (t traceTable) samples() iter.Seq[row] {
	return func(yield func(row) bool) {
		count := int64(0)
		for r := range t.rowsAfter(t.first.line - 1) {
			if isComment(r.cells[0]) || slices.Equal(r.cells, t.header.cells) {
				continue
			}
			if len(r.cells) < t.first.filled() || r.filled() > max(len(t.first.cells), t.header.filled()) {
				t.fail(r.line, "the row has %d cells, but the first has %d", r.filled(), t.first.filled())
			}
			if count++; !t.within(r.line, "samples", count, network.MaxTracePackets) || !yield(r) {
				return
			}
		}
	}
}

// choose returns the column of a role: that of the option, of the header, or
// else of the guess. Its unit is the header's or else the option's.
func (t traceTable) choose(of role, asked int, unit float64, guess func() int) column {
	c, named := t.columns[of]
	option := map[role]string{timeRole: "TimeColumn", sizeRole: "SizeColumn"}[of]
	if asked > 0 && (!named || c.index != asked-1) {
		c = column{index: asked - 1}
	} else if !named {
		if c.index = guess(); c.index < 0 {
			t.ask(option, t.first.line, "cannot tell which column, if any, holds the %s in rows such as %s", of, quote(strings.Join(t.first.cells, " ")))
		} else if t.first.filled() > 1 {
			t.assume(AboutColumns, "column %d is taken as the %s", c.index+1, of)
		}
	}
	if c.index >= len(t.first.cells) {
		t.ask(option, t.first.line, "there is no column %d", c.index+1)
	}
	c.unit = cmp.Or(c.unit, unit)
	return c
}

func everyColumn(int) bool { return true }

// shape is what the numbers of a column look like.
type shape struct{ numeric, whole, rising, counting, varying bool }

func (t traceTable) shapes() []shape {
	const enough = 1000
	shapes := slices.Repeat([]shape{{whole: true, rising: true, counting: true}}, min(t.first.filled(), maxHeadings))
	last, lastRow, rows := make([]float64, len(shapes)), make([]int, len(shapes)), 0
	for r := range t.samples() {
		for i := range shapes {
			s := &shapes[i]
			x, ok := parseNumber(strings.Replace(r.cell(i), ",", ".", 1))
			if !ok { // the fault, if this column is chosen, gets its own message
				continue
			}
			s.whole = s.whole && x == math.Trunc(x)
			s.rising = s.rising && (!s.numeric || x >= last[i])
			s.counting = s.counting && (!s.numeric || x == last[i]+float64(rows-lastRow[i]))
			s.varying = s.varying || s.numeric && x != last[i]
			s.numeric, last[i], lastRow[i] = true, x, rows
		}
		if rows++; rows == enough {
			break
		}
	}
	return shapes
}

// only returns the index of the one numeric column that fits, or -1.
func only(shapes []shape, fits func(int, shape) bool) int {
	found := -1
	for i, s := range shapes {
		if s.numeric && fits(i, s) {
			if found >= 0 {
				return -1
			}
			found = i
		}
	}
	return found
}

func (t traceTable) readPackets(options TraceOptions) (trace network.PacketTrace) {
	shapes := t.shapes()
	when := t.choose(timeRole, options.TimeColumn, options.SecondsPerUnit, func() int {
		if size, named := t.columns[sizeRole]; len(shapes) == 2 && (options.SizeColumn == 1 || named && size.index == 0) {
			return 1
		} else if len(shapes) == 2 && (shapes[0].rising || !shapes[1].rising || !shapes[1].varying || !shapes[0].whole) {
			return 0
		}
		return only(shapes, func(_ int, s shape) bool { return s.rising && s.varying && !s.counting })
	})
	size := t.choose(sizeRole, options.SizeColumn, options.BytesPerUnit, func() int {
		return only(shapes, func(i int, s shape) bool { return i != when.index && (len(shapes) == 2 || !s.counting) })
	})
	if when.index == size.index {
		t.ask("SizeColumn", 0, "column %d cannot hold both times and sizes", size.index+1)
	}
	t.learnMark(t.samples(), everyColumn)
	for r := range t.samples() {
		at, bytes := t.quantity(r, when, times, "SecondsPerUnit"), t.quantity(r, size, sizes, "BytesPerUnit")
		if n := len(trace.TimeSeconds); n > 0 && at < trace.TimeSeconds[n-1] {
			t.fail(r.line, "the time %s is before that of the row above; want times of arrival, in order", quote(r.cell(when.index)))
		} else if bytes == 0 {
			t.fail(r.line, "the packet's length is 0")
		}
		trace.TimeSeconds, trace.PacketBytes = append(trace.TimeSeconds, at), append(trace.PacketBytes, bytes)
	}
	return trace
}

func (t traceTable) readFrames(options TraceOptions) (frames []float64) {
	size := t.choose(sizeRole, options.SizeColumn, options.BytesPerUnit, t.guessFrameColumn)
	t.learnMark(t.samples(), everyColumn)
	for r := range t.samples() {
		frames = append(frames, t.quantity(r, size, sizes, "BytesPerUnit"))
	}
	return frames
}

// guessFrameColumn follows the trace libraries, which put the size after the
// frame's type. Failing that, frame numbers and times rise, and measures of
// quality have fractions.
func (t traceTable) guessFrameColumn() int {
	for i, cell := range t.first.cells {
		if slices.Contains([]string{"I", "P", "B", "IDR"}, strings.ToUpper(cell)) && looksNumeric(t.first.cell(i+1)) {
			return i + 1
		}
	}
	shapes := t.shapes()
	if len(shapes) == 1 && !shapes[0].counting {
		return 0
	}
	if t.delimiter == ',' && t.header.filled() != 2 && len(shapes) == 2 && !shapes[0].rising && shapes[1].whole {
		return -1 // perhaps one column with decimal commas
	}
	if i := only(shapes, func(_ int, s shape) bool { return !s.rising }); i >= 0 {
		return i
	}
	if i := only(shapes, func(_ int, s shape) bool { return !s.counting }); i >= 0 {
		return i
	}
	return only(shapes, func(_ int, s shape) bool { return !s.rising && s.whole })
}
