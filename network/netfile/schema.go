package netfile

import (
	"reflect"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/fluid"
	"github.com/teletraffic/teletraffic/network"
)

// The JSON format follows the types of package network by reflection, so a new
// field needs no work here: its key is its name with a small first letter, and
// a name with BitRate, Seconds or Bytes in it takes units. A new kind of traffic
// needs a line in variants, and a new constant one in enumerations. The tests
// want every key in a frozen sample, so that renaming a field, which would break
// users' files, cannot pass unseen.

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
		"multiLevel":   reflect.TypeFor[network.MultiLevel](),
		"packetTrace":  reflect.TypeFor[network.PacketTrace](),
		"frameTrace":   reflect.TypeFor[network.FrameTrace](),
	},
}

// enumerations lists the values of each type of named constant, by the words
// that a file has for them.
var enumerations = map[reflect.Type]map[string]string{
	reflect.TypeFor[network.Discipline](): {"fifo": string(network.FIFO), "priority": string(network.Priority)},
	reflect.TypeFor[network.Method](): {
		"default":   string(network.DefaultMethod),
		"spitzer":   string(network.Spitzer),
		"kleinrock": string(network.Kleinrock),
		"sarachik":  string(network.Sarachik),
		"legall":    string(network.LeGall),
		"diffusion": string(network.Diffusion),
	},
}

// commentKey may stand in any object, as JSON has no comments of its own.
const commentKey = "comment"

var (
	// These two have JSON forms of their own, to which we add units.
	distType    = reflect.TypeFor[teletraffic.Dist]()
	profileType = reflect.TypeFor[fluid.Rate]()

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
	PriceList []Module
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
