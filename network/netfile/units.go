package netfile

import (
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/teletraffic/teletraffic"
)

// dimension is a kind of quantity, with the units in which people write it.
type dimension struct {
	example string
	// unit returns the size of a named unit in base units, or 0 if it is none.
	unit func(name string) float64
	// written lists the units used in writing, largest first.
	written []string
}

var (
	rates     = &dimension{`a rate such as "155 Mbit/s"`, rateUnit, []string{"Tbit/s", "Gbit/s", "Mbit/s", "kbit/s", "bit/s"}}
	times     = &dimension{`a time such as "2 ms"`, timeUnit, []string{"s", "ms", "us", "ns"}}
	sizes     = &dimension{`a size such as "1500 B"`, sizeUnit, []string{"B"}}
	distances = &dimension{`a distance such as "400 km"`, distanceUnit, nil}
	plain     = &dimension{"a number", func(string) float64 { return 0 }, nil}
)

var (
	prefixes = map[string]float64{
		"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12, "kilo": 1e3, "mega": 1e6, "giga": 1e9, "tera": 1e12,
		"ki": 1 << 10, "mi": 1 << 20, "gi": 1 << 30,
	}
	timeUnits = map[string]float64{
		"s": 1, "sec": 1, "second": 1, "ms": 1e-3, "msec": 1e-3, "millisecond": 1e-3,
		"us": 1e-6, "µs": 1e-6, "μs": 1e-6, "usec": 1e-6, "microsecond": 1e-6, "ns": 1e-9, "nanosecond": 1e-9,
		"min": 60, "minute": 60, "h": 3600, "hour": 3600, "day": 86400,
	}
	distanceUnits = map[string]float64{"m": 1, "km": 1e3, "mi": 1609.344, "mile": 1609.344, "miles": 1609.344}
)

func distanceUnit(name string) float64 { return distanceUnits[strings.ToLower(name)] }

func timeUnit(name string) float64 {
	name = strings.ToLower(name)
	if size, ok := timeUnits[name]; ok || len(name) < 4 {
		return size
	}
	return timeUnits[strings.TrimSuffix(name, "s")]
}

// sizeUnit returns bytes. A lone "b" is a bit and a lone "B" a byte.
func sizeUnit(name string) float64 {
	lower := strings.ToLower(name)
	for _, word := range []string{"bytes", "byte", "octets", "bits", "bit", "b"} {
		if prefix, found := strings.CutSuffix(lower, word); found {
			if strings.HasPrefix(word, "bit") || word == "b" && strings.HasSuffix(name, "b") {
				return prefixes[prefix] / 8
			}
			return prefixes[prefix]
		}
	}
	return 0
}

func rateUnit(name string) float64 {
	switch {
	case len(name) == 1: // as in "10G"
		return prefixes[strings.ToLower(name)]
	case strings.HasSuffix(name, "BPS"): // "Mbps" in capitals
		name = strings.ToLower(name)
	case strings.HasSuffix(name, "B/S"): // "Mb/s" or "MB/s" in capitals
		return 0
	}
	for _, perSecond := range []string{"/s", "/sec", "ps", "persec", "persecond"} {
		if cut := len(name) - len(perSecond); cut > 0 && strings.EqualFold(name[cut:], perSecond) {
			return 8 * sizeUnit(name[:cut])
		}
	}
	if strings.Contains(strings.ToLower(name), "bit") { // as in "100 Mbit"
		return 8 * sizeUnit(name)
	}
	return 0
}

// splitUnit parts "155 Mbit/s" into its number and its unit.
func splitUnit(text string) (number, unit string) {
	end := strings.LastIndexAny(text, "0123456789") + 1
	if end < len(text) && text[end] == '.' {
		end++
	}
	return strings.TrimSpace(text[:end]), strings.Join(strings.Fields(text[end:]), "")
}

// parseNumber reads a finite decimal number.
func parseNumber(text string) (float64, bool) {
	if strings.ContainsFunc(text, func(r rune) bool { return r == '_' || unicode.IsLetter(r) && r != 'e' && r != 'E' }) {
		return 0, false
	}
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil
}

// inUnit returns x times unit, without the rounding error that would turn 4.1
// Mbit/s into 4099999.9999999995 bit/s.
func inUnit(x, unit float64) float64 {
	if _, exponent := math.Frexp(unit); unit == math.Ldexp(0.5, exponent) { // exact as it is
		return x * unit
	}
	product, _ := strconv.ParseFloat(strconv.FormatFloat(x*unit, 'e', 14, 64), 64)
	return product
}

// parse reads a number followed by a unit.
func (d *dimension) parse(text string) (float64, bool) {
	number, name := splitUnit(text)
	x, ok := parseNumber(number)
	unit := d.unit(name)
	x = inUnit(x, unit)
	return x, ok && unit > 0 && !math.IsInf(x, 0)
}

// format writes x in the largest unit that leaves it at least 1, to the given
// number of digits.
func (d *dimension) format(x float64, digits int) string {
	var name string
	for _, name = range d.written {
		if math.Abs(x) >= d.unit(name) {
			break
		}
	}
	return strconv.FormatFloat(x/d.unit(name), 'g', digits, 64) + " " + name
}

// ParseBitRate reads a rate such as "155 Mbit/s", "2.5Gbps" or "10G", and
// returns it in bit/s. It needs a unit. "MB/s" and "MBps" count bytes.
func ParseBitRate(text string) (float64, error) {
	x, ok := rates.parse(text)
	if !ok || x < 0 {
		return 0, &teletraffic.InvalidError{Package: "netfile", Field: "the rate", Got: quote(text), Want: rates.example}
	}
	return x, nil
}

// FormatBitRate writes a rate in bit/s for people, to four digits, as in
// "155.5 Mbit/s".
func FormatBitRate(bitRate float64) string { return rates.format(bitRate, 4) }

// number reads a bare number that the file calls what.
func (s *source) number(line int, what, text string) float64 {
	x, ok := parseNumber(strings.TrimSpace(text))
	if !ok {
		want := "a number"
		if strings.Contains(text, ",") {
			want += " with a decimal point and no commas"
		}
		s.fail(line, "%s is %s, want %s", what, quote(text), want)
		return 0
	}
	return x
}

// amount reads a bare number that may not be negative, and converts its unit.
func (s *source) amount(line int, what, text string, unit float64) float64 {
	x := inUnit(s.number(line, what, text), unit)
	if x < 0 || math.IsInf(x, 0) {
		s.fail(line, "%s is %s, want a finite number >= 0", what, quote(text))
	}
	return x
}

// whole reads a count.
func (s *source) whole(line int, what, text string) int {
	x := s.amount(line, what, text, 1)
	if x != math.Trunc(x) || x > math.MaxInt32 {
		s.fail(line, "%s is %s, want a whole number below 2^31", what, quote(text))
		return 0
	}
	return int(x)
}
