package netfile

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/teletraffic/teletraffic"
)

// Limits on input. A file past one gets [teletraffic.ErrTooLarge].
const (
	// MaxFileBytes is the size of the largest file, after decompression.
	MaxFileBytes = 256 << 20
	// MaxArchiveBytes is the most that an archive's members may hold together.
	MaxArchiveBytes = 2 << 30
	// MaxItems is the most items in one file: XML elements and attributes, GML
	// or JSON values, or the entries of an SNDlib file or a table. The samples
	// of a trace are not counted.
	MaxItems = 5_000_000
	// MaxDepth is the deepest nesting in XML, GML or JSON.
	MaxDepth = 100
	// MaxNameBytes is the length of the longest name of a node.
	MaxNameBytes = 1000
)

// Error is a fault in a file. It matches [teletraffic.ErrInvalid] or
// [teletraffic.ErrTooLarge], or else the error that reading gave.
type Error struct {
	_ [0]func()
	// File is the file's name, if it is known, followed by that of the member
	// if it is an archive.
	File string
	// Line counts from 1. It is 0 for a fault of the whole file.
	Line int
	// Cause says what is wrong, on one line.
	Cause string
	// Option names the field of [Options] or [TraceOptions] that would settle
	// the matter, if there is one.
	Option string

	class error
}

// Error gives the file, the line, the cause and the option to set.
func (e *Error) Error() string {
	text := e.Cause
	if e.Line > 0 {
		text = fmt.Sprintf("line %d: %s", e.Line, text)
	}
	if e.File != "" {
		text = e.File + ": " + text
	}
	if e.Option != "" {
		text += "; set the option " + e.Option
	}
	return "netfile: " + text
}

// Unwrap returns the class of the fault.
func (e *Error) Unwrap() error { return e.class }

// Assumption is something that a reader decided because the file was silent.
// Show it to whoever acts on the result.
type Assumption struct {
	_ [0]func()
	// Topic is what the assumption concerns, for programs to act on.
	Topic Topic
	// Message says what was assumed. Its wording may change.
	Message string
}

// String returns the message.
func (a Assumption) String() string { return a.Message }

// Topic classes an [Assumption]. More topics may be added.
type Topic string

// The topics of assumptions.
const (
	AboutText        Topic = "text"        // the encoding or the decimal mark
	AboutUnits       Topic = "units"       // the unit of bare numbers
	AboutColumns     Topic = "columns"     // which column holds what
	AboutNames       Topic = "names"       // names that were changed or merged
	AboutSpeeds      Topic = "speeds"      // link speeds
	AboutDirection   Topic = "direction"   // whether links are duplex
	AboutPropagation Topic = "propagation" // propagation times
	AboutQueues      Topic = "queues"      // buffers and disciplines
	AboutTraffic     Topic = "traffic"     // demands, sources and packets
	AboutRoutes      Topic = "routes"      // the routes of demands
	AboutOmissions   Topic = "omissions"   // parts of the file that were left out
)

// source is one file being read. It keeps the first fault, so that a reader
// need only check for one where going on would be wasteful or unsafe.
type source struct {
	name    string
	size    int64 // on disk, if that is known
	text    string
	options Options
	assumed []Assumption
	items   int
	err     error
}

func (s *source) ok() bool { return s.err == nil }

func (s *source) record(e *Error) {
	if s.ok() {
		e.File, e.Cause = s.name, strings.Join(strings.Fields(e.Cause), " ")
		s.err = e
	}
}

func (s *source) fail(line int, format string, args ...any) { s.ask("", line, format, args...) }

// ask records a fault that the named option would settle.
func (s *source) ask(option string, line int, format string, args ...any) {
	if s.ok() {
		s.record(&Error{Line: line, Cause: fmt.Sprintf(format, args...), Option: option, class: teletraffic.ErrInvalid})
	}
}

// within reports whether size is within limit and there is no earlier fault.
func (s *source) within(line int, what string, size, limit int64) bool {
	if size > limit {
		s.record(&Error{
			Line:  line,
			Cause: fmt.Sprintf("too large: more than %d %s", limit, what),
			class: &teletraffic.TooLargeError{Package: "netfile", What: what, Size: float64(size), Limit: float64(limit)},
		})
	}
	return s.ok()
}

// count adds to the items read, and reports whether reading may go on.
func (s *source) count(line, items int) bool {
	s.items += items
	return s.within(line, "items", int64(s.items), MaxItems)
}

func (s *source) descend(line, depth int) bool {
	return s.within(line, "levels of nesting", int64(depth), MaxDepth)
}

// assume records an assumption, unless it has just been recorded.
func (s *source) assume(topic Topic, format string, args ...any) {
	a := Assumption{Topic: topic, Message: fmt.Sprintf(format, args...)}
	for _, earlier := range s.assumed {
		if earlier.Message == a.Message {
			return
		}
	}
	s.assumed = append(s.assumed, a)
}

// quote shows a piece of a file in a message, shortened if it is long.
func quote(text string) string {
	const most = 60
	if len(text) > most {
		text = strings.ToValidUTF8(text[:most], "") + "..."
	}
	return strconv.Quote(text)
}

// some shows the first few of a list of names.
func some(names []string) string {
	const most = 3
	var shown []string
	for _, name := range names[:min(most, len(names))] {
		shown = append(shown, quote(name))
	}
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(shown, ", "), len(names)-most)
	}
	return strings.Join(shown, ", ")
}
