package netfile

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/fluid"
)

func (s *source) readJSON() (f File) {
	root := s.parseJSON()
	if !s.ok() {
		return f
	}
	// The version comes first, as a later one may have keys that this lacks.
	if v := root.member("version"); v == nil {
		s.fail(root.line, `there is no "version"; want an object that starts {"version": %d`, version)
	} else if number, _ := parseNumber(strings.Trim(v.text, `"`)); number != version {
		s.fail(v.line, "the version is %.20s, and this library reads version %d", v.text, version)
	}
	var doc document
	s.decodeObject(root, reflect.ValueOf(&doc).Elem(), "the network", "")
	if len(doc.Links) == 0 {
		s.fail(root.line, "there are no links")
	}
	f.Network = doc.Network
	f.reserve(len(doc.Links))
	untimed := 0
	for _, l := range doc.Links {
		f.addSpan(Span{Name: l.Name, InstalledBitRate: l.BitRate, SetupCost: l.SetupCost, Modules: l.PriceList}, l.Link, l.Duplex)
		if l.PropagationSeconds == 0 {
			untimed++
		}
	}
	if untimed > 0 {
		s.assume(AboutPropagation, "propagation on %s is 0, as no other is given", share(untimed, len(doc.Links)))
	}
	var silent []string
	for i, c := range f.Network.Circuits {
		if c.Traffic != nil && c.BitRate() == 0 {
			silent = append(silent, cmp.Or(c.Label(), fmt.Sprintf("circuits[%d]", i)))
		}
	}
	if len(silent) > 0 {
		s.assume(AboutTraffic, "these circuits have no rate above 0, and send nothing: %s", some(silent))
	}
	s.settleSpeeds(f.Network.Links)
	s.assumeQueues(f.Network.Links)
	return f
}

func (s *source) mistyped(e *element, what, want string) {
	shown := e.text
	if len(shown) > 60 || strings.Contains(shown, "\n") {
		shown = quote(shown)
	}
	s.fail(e.line, "%s is %s, want %s", what, shown, want)
}

// decode sets v from e. Messages call it what.
func (s *source) decode(e *element, v reflect.Value, what string, d *dimension) {
	if e.text == "null" || !s.ok() {
		return
	}
	switch v.Kind() {
	case reflect.Struct:
		if v.Type() == distType {
			v.Set(reflect.ValueOf(s.decodeDist(e, what, d)))
		} else {
			s.decodeObject(e, v, what, "")
		}
	case reflect.Interface:
		if v.Type() != profileType {
			s.decodeVariant(e, v, what)
		} else if profile := s.decodeProfile(e, what); s.ok() {
			v.Set(reflect.ValueOf(profile))
		}
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		s.decode(e, v.Elem(), what, d)
	case reflect.Slice, reflect.Array:
		s.decodeList(e, v, what, d)
	case reflect.Float64:
		v.SetFloat(s.decodeNumber(e, what, d))
	case reflect.Int, reflect.Int64:
		if n, err := strconv.ParseInt(e.text, 10, v.Type().Bits()); err == nil {
			v.SetInt(n)
		} else {
			v.SetInt(int64(s.whole(e.line, what, strings.Trim(e.text, `"`))))
		}
	case reflect.Bool:
		if v.SetBool(e.text == "true"); e.text != "true" && e.text != "false" {
			s.mistyped(e, what, "true or false")
		}
	case reflect.String:
		s.decodeString(e, v, what)
	default:
		s.fail(e.line, "%s cannot be given in a file", what)
	}
}

func (s *source) decodeString(e *element, v reflect.Value, what string) {
	if e.text[0] != '"' {
		s.mistyped(e, what, "text in quotes")
		return
	}
	text := unquoteJSON(e.text)
	words := enumerations[v.Type()]
	if words == nil || text == "" {
		v.SetString(text)
		return
	}
	for word, value := range words {
		if sameKey(text, word) {
			v.SetString(value)
			return
		}
	}
	s.mistyped(e, what, "one of "+strings.Join(slices.Sorted(maps.Keys(words)), ", "))
}

func (s *source) decodeNumber(e *element, what string, d *dimension) float64 {
	x, ok := parseNumber(strings.Trim(e.text, `"`))
	if !ok && e.text[0] == '"' {
		x, ok = d.parse(unquoteJSON(e.text))
	}
	if !ok {
		s.mistyped(e, what, d.example)
	}
	return x
}

func (s *source) decodeDist(e *element, what string, d *dimension) (dist teletraffic.Dist) {
	data := s.withoutUnits(e, what, map[string]*dimension{"": d, "mean": d, "min": d, "max": d, "values": d})
	if err := dist.UnmarshalJSON(data); err != nil {
		s.fail(e.line, "%s: %.300s", what, strings.TrimPrefix(err.Error(), "teletraffic: "))
	}
	return dist
}

func (s *source) decodeProfile(e *element, what string) fluid.Rate {
	profile, err := fluid.UnmarshalRate(s.withoutUnits(e, what, map[string]*dimension{"period": times, "times": times}))
	if err != nil {
		s.fail(e.line, "%s: %.300s", what, strings.TrimPrefix(err.Error(), "fluid: "))
	}
	return profile
}

// withoutUnits rewrites a number, or an object of a type and its parameters, for
// a decoder that knows nothing of units. The dimension of "" is that of a number
// on its own.
func (s *source) withoutUnits(e *element, what string, dimensions map[string]*dimension) []byte {
	var bare any
	if e.text[0] != '{' {
		bare = s.decodeNumber(e, what, cmp.Or(dimensions[""], plain))
	} else {
		object := make(map[string]any)
		for _, child := range e.children {
			key := strings.ToLower(child.name)
			path, d := what+"."+key, cmp.Or(dimensions[key], plain)
			switch _, twice := object[key]; {
			case key == commentKey:
			case twice:
				s.fail(child.line, "%s has the key %s twice", what, quote(child.name))
			case key == "type":
				object[key] = strings.ToLower(strings.Trim(child.text, `"`))
			case child.text[0] == '[':
				var list []float64
				s.decodeList(child, reflect.ValueOf(&list).Elem(), path, d)
				object[key] = list
			default:
				object[key] = s.decodeNumber(child, path, d)
			}
		}
		bare = object
	}
	data, _ := json.Marshal(bare) // after a fault the result is not used
	return data
}

func (s *source) decodeList(e *element, v reflect.Value, what string, d *dimension) {
	if e.text[0] != '[' {
		s.mistyped(e, what, "a list in square brackets")
		return
	}
	length := len(e.children)
	if length == 0 && strings.TrimSpace(e.text[1:len(e.text)-1]) != "" {
		length = 1 + strings.Count(e.text, ",")
		if item := v.Type().Elem(); item.Kind() != reflect.Float64 && !s.count(e.line, length) {
			return
		} else if item.Kind() == reflect.Struct && item != distType {
			s.mistyped(e, what, "a list of objects")
			return
		}
	}
	if v.Kind() == reflect.Array && length != v.Len() {
		s.fail(e.line, "%s has %d values, want %d", what, length, v.Len())
		return
	} else if v.Kind() == reflect.Slice && length > 0 {
		v.Set(reflect.MakeSlice(v.Type(), length, length))
	}
	for i, child := range e.children {
		s.decode(child, v.Index(i), fmt.Sprintf("%s[%d]", what, i), d)
	}
	if length > len(e.children) {
		i, number := 0, element{line: e.line}
		for text := range strings.SplitSeq(e.text[1:len(e.text)-1], ",") {
			number.text = strings.TrimSpace(text)
			s.decode(&number, v.Index(i), what, d)
			i++
		}
	}
}

// decodeObject fills a struct, passing over the key that chose its type.
func (s *source) decodeObject(e *element, v reflect.Value, what, typeKey string) {
	if e.text[0] != '{' {
		s.mistyped(e, what, "an object in braces")
		return
	}
	fields, seen := fieldsOf(v.Type()), make(map[int]bool)
	for _, child := range e.children {
		i := slices.IndexFunc(fields, func(f field) bool { return sameKey(child.name, f.key) })
		switch {
		case !s.ok():
			return
		case sameKey(child.name, commentKey):
			continue
		case i < 0 && (typeKey == "" || !sameKey(child.name, typeKey)):
			var keys []string
			for _, f := range fields {
				keys = append(keys, f.key)
			}
			s.fail(child.line, "%s has the unknown key %s; want one of %s", what, quote(child.name), strings.Join(keys, ", "))
		case seen[i]:
			s.fail(child.line, "%s has the key %s twice", what, quote(child.name))
		case i >= 0:
			path := strings.TrimPrefix(what+"."+fields[i].key, "the network.")
			s.decode(child, v.FieldByIndex(fields[i].index), path, fields[i].dimension)
		}
		seen[i] = true
	}
}

func (s *source) decodeVariant(e *element, v reflect.Value, what string) {
	choices := variants[v.Type()]
	chosen := e.member("type")
	for name, t := range choices {
		if chosen != nil && sameKey(strings.Trim(chosen.text, `"`), name) {
			value := reflect.New(t).Elem()
			s.decodeObject(e, value, what, "type")
			v.Set(value)
			return
		}
	}
	names := strings.Join(slices.Sorted(maps.Keys(choices)), ", ")
	if chosen != nil {
		s.mistyped(chosen, what+".type", "one of "+names)
	}
	s.mistyped(e, what, `an object whose "type" is one of `+names)
}
