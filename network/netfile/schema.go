package netfile

import (
	"reflect"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
)

// The JSON format follows the types of package network by reflection, so a new
// field needs no work here: its key is its name with a small first letter, and
// a name with BitRate, Seconds or Bytes in it takes units. A new type behind an
// interface needs a line in variants. Renaming a field breaks users' files,
// which the frozen sample in the tests catches.

// version is the version of the JSON format. Adding keys does not change it.
const version = 1

// variants lists the types that may stand behind each interface, by the value
// of their "type" key.
var variants = map[reflect.Type]map[string]reflect.Type{
	reflect.TypeFor[network.Traffic](): {
		"poisson":      reflect.TypeFor[network.Poisson](),
		"constantRate": reflect.TypeFor[network.ConstantRate](),
		"renewal":      reflect.TypeFor[network.Renewal](),
		"onOff":        reflect.TypeFor[network.OnOff](),
		"mmpp":         reflect.TypeFor[network.MMPP](),
		"packetTrace":  reflect.TypeFor[network.PacketTrace](),
		"frameTrace":   reflect.TypeFor[network.FrameTrace](),
	},
}

// defaultNames gives a name to the "" of an enumeration, for those who would
// rather say what they mean.
var defaultNames = map[reflect.Type]string{
	reflect.TypeFor[network.Discipline](): "fifo",
}

var (
	distType     = reflect.TypeFor[teletraffic.Dist]()
	progressType = reflect.TypeFor[teletraffic.Progress]() // a callback describes nothing
)

// document is the whole of a JSON file. Its Links hide the network's.
type document struct {
	Version int
	network.Network
	Links []documentLink
}

// documentLink is a link with what a file may add to it.
type documentLink struct {
	network.Link
	Duplex    bool
	SetupCost float64
	Modules   []Module
}

// field is a struct's field as the format has it.
type field struct {
	key       string
	index     []int
	dimension *dimension
}

var fieldCache sync.Map // from reflect.Type to []field

func fieldsOf(t reflect.Type) []field {
	if cached, ok := fieldCache.Load(t); ok {
		return cached.([]field)
	}
	var fields []field
	for _, f := range reflect.VisibleFields(t) {
		if f.IsExported() && !f.Anonymous && f.Type != progressType {
			fields = append(fields, field{keyFor(f.Name), f.Index, dimensionFor(f.Name)})
		}
	}
	fieldCache.Store(t, slices.Clip(fields))
	return fields
}

// keyFor lowers the first word of a name: "bitRate", "scv", "atmContract".
func keyFor(name string) string {
	capitals := strings.IndexFunc(name, unicode.IsLower)
	if capitals < 0 {
		return strings.ToLower(name)
	}
	capitals = max(1, capitals-1)
	return strings.ToLower(name[:capitals]) + name[capitals:]
}

func dimensionFor(name string) *dimension {
	switch {
	case strings.Contains(name, "PerSecond"):
	case strings.Contains(name, "BitRate"):
		return rates
	case strings.HasSuffix(name, "Seconds"):
		return times
	case strings.HasSuffix(name, "Bytes"):
		return sizes
	}
	return plain
}
