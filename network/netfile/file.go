package netfile

import (
	"io"
	"os"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/network"
)

// Options supplies what a file leaves unsaid. What a file does say prevails.
type Options struct {
	// LinkBitRate is the speed in bit/s of links that have none. By default
	// they keep a BitRate of 0, which [network.Network.Validate] refuses.
	LinkBitRate float64
	// BitRatePerUnit is the bit/s in one unit of a rate that is a bare number: 1e6
	// for Mbit/s. By default SNDlib files are assumed to be in Mbit/s and graphs
	// in bit/s, and a table is refused.
	BitRatePerUnit float64
	// Direction says what one link in the file stands for.
	Direction Direction
	// Source is one typical source. A demand becomes the nearest whole number of
	// them, at least one, scaled to make up its rate. The default is Poisson
	// traffic.
	Source network.Traffic
	// PacketBytes is the length of the demands' packets. The default is 64, 594
	// and 1518 bytes in the ratio 7:4:1. A Source that is a trace ignores it.
	PacketBytes teletraffic.Dist
	// BothWays gives each demand an equal one in the opposite direction.
	BothWays bool
	// Encoding names the encoding of text that is not Unicode, such as
	// "windows-1250". By default Windows-1252 is assumed.
	Encoding string
	// DecimalMark is "." or ",". By default a table's own numbers decide.
	DecimalMark string
}

// Direction is what a link stands for in a file that does not say.
type Direction string

const (
	// DefaultDirection is OneWay if the file lists every link in both
	// directions, and otherwise Duplex.
	DefaultDirection Direction = ""
	// Duplex makes two directed links of each, both at the full speed.
	Duplex Direction = "duplex"
	// OneWay makes one directed link of each.
	OneWay Direction = "one-way"
)

func (o Options) validate() error {
	c := check.New("netfile")
	c.NonNegative("LinkBitRate", o.LinkBitRate)
	c.NonNegative("BitRatePerUnit", o.BitRatePerUnit)
	if o.Direction != DefaultDirection && o.Direction != Duplex && o.Direction != OneWay {
		c.Fail("Direction", strconv.Quote(string(o.Direction)), `"duplex" or "one-way"`)
	}
	if !o.PacketBytes.IsZero() {
		c.PositiveDist("PacketBytes", o.PacketBytes)
	}
	if _, err := htmlindex.Get(o.Encoding); err != nil && o.Encoding != "" {
		c.Fail("Encoding", strconv.Quote(o.Encoding), `a name such as "windows-1250"`)
	}
	if o.DecimalMark != "" && o.DecimalMark != "." && o.DecimalMark != "," {
		c.Fail("DecimalMark", strconv.Quote(o.DecimalMark), `"." or ","`)
	}
	return c.Err()
}

// File is a network as read from a file.
type File struct {
	// Network has not been validated: it may have links with no speed yet, and
	// no circuits.
	Network network.Network
	// Spans lists the links as the file does, with their prices.
	Spans []Span
	// Demands are those of which the circuits were made: Demands[i] gave
	// Network.Circuits[i]. It is nil if the file describes circuits itself.
	Demands []Demand
	// Layout holds x and y by node name, for drawing, where the file's
	// coordinates are not places on the Earth.
	Layout map[string][2]float64
	// Assumptions lists all that was decided where the file was silent.
	Assumptions []Assumption
}

// Span is one link as a file lists it. Costs are in the file's own currency,
// and cover all of the span's Links.
type Span struct {
	// Name is the file's name for it, if any.
	Name string
	// Links holds indices into the network's Links: one for a one-way link, and
	// for a duplex link a second that is the reverse of the first.
	Links []int
	// InstalledBitRate is the speed that the file gives, in bit/s, or 0.
	InstalledBitRate float64
	// InstalledCost is the cost of that speed.
	InstalledCost float64
	// SetupCost is paid once if the span is used at all.
	SetupCost float64
	// RoutingCost is the cost of carrying 1 bit/s.
	RoutingCost float64
	// Modules lists the capacity that can be bought.
	Modules []Module
}

// Module is a unit of capacity on sale.
type Module struct {
	_ [0]func()
	// BitRate is the speed that it adds to each of a span's links, in bit/s.
	BitRate float64
	// Cost is its price.
	Cost float64
}

// ReadFile is [Read] for the file at path.
func ReadFile(path string, options Options) (File, error) { return withFile(path, options, Read) }

func withFile[T any](path string, options Options, read func(io.Reader, Options) (T, error)) (T, error) {
	file, err := os.Open(path)
	if err != nil {
		var none T
		s := source{name: path}
		s.failToRead(err)
		return none, s.err
	}
	defer file.Close()
	return read(file, options)
}

// Read reads a network in any of this package's formats, which it tells by the
// content. A fault in the file is an [*Error].
func Read(r io.Reader, options Options) (File, error) {
	s := readText(r, options)
	if !s.ok() {
		return File{}, s.err
	}
	file := s.readNetwork()
	if !s.ok() {
		return File{}, s.err
	}
	file.Assumptions = s.assumed
	return file, nil
}

func (s *source) readNetwork() File {
	d := newDraft(s)
	switch s.format() {
	case jsonFormat:
		return s.readJSON()
	case sndlibFormat:
		d.readSNDlib()
	case gmlFormat:
		d.readGML()
	case nedFormat:
		d.readNED()
	case tableFormat:
		d.readLinkTable()
	case xmlFormat:
		if root := s.parseXML(); root.name == "graphml" {
			d.readGraphML(root)
		} else {
			d.readSNDlibXML(root)
		}
	}
	return d.finish()
}

type format int

const (
	tableFormat format = iota
	jsonFormat
	xmlFormat
	sndlibFormat
	gmlFormat
	nedFormat
)

var (
	jsonStart   = regexp.MustCompile(`^(\{|\[\s*[\[{"\]]|(//.*\s*|/\*(?s:.*?)\*/\s*)+\{)`)
	sndlibStart = regexp.MustCompile(`(?im)^[ \t]*(\?SND|(META|NODES)\s*\(\s*$)`)
	gmlStart    = regexp.MustCompile(`(?im)^[ \t]*graph\s*\[`)
	nedStart    = regexp.MustCompile(`(?m)^[ \t]*network\s+\w+\s*\{`)
)

func (s *source) format() format {
	switch head := strings.ReplaceAll(s.head(), "\u00a0", " "); {
	case strings.HasPrefix(head, "<"):
		return xmlFormat
	case jsonStart.MatchString(head):
		return jsonFormat
	case sndlibStart.MatchString(head):
		return sndlibFormat
	case gmlStart.MatchString(head):
		return gmlFormat
	case nedStart.MatchString(head):
		return nedFormat
	}
	return tableFormat
}
