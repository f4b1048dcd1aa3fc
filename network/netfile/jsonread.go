package netfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/teletraffic/teletraffic"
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
	untimed := 0
	for _, l := range doc.Links {
		f.addSpan(Span{Name: l.Name, InstalledBitRate: l.BitRate, SetupCost: l.SetupCost, Modules: l.Modules}, l.Link, l.Duplex)
		if l.PropagationSeconds == 0 {
			untimed++
		}
	}
	if untimed > 0 {
		s.assume(AboutPropagation, "propagation on %s is 0, as no other is given", share(untimed, len(doc.Links)))
	}
	s.settleSpeeds(f.Network.Links)
	s.assumeQueues(f.Network.Links)
	return f
}

// parseJSON returns a tree in which each element's text is its JSON. An array
// of bare numbers, which may be a long trace, has no children.
func (s *source) parseJSON() *element {
	if data := []byte(s.text); !json.Valid(data) {
		err := json.Unmarshal(data, new(json.RawMessage))
		line := 0
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			line = s.lineAt(max(0, int(syntax.Offset)-1))
		}
		switch cause := err.Error(); {
		case strings.Contains(cause, "unexpected end"):
			s.fail(s.lastLine(), "the JSON ends too soon: the file is cut off")
		case strings.Contains(cause, "max depth"):
			s.descend(line, MaxDepth+1)
		case strings.Contains(cause, "'/'"), strings.Contains(cause, "'#'"):
			s.fail(line, "JSON allows no comments")
		case strings.Contains(cause, "'}' looking for beginning of object key"), strings.Contains(cause, "']' looking for beginning of value"):
			s.fail(line, "JSON allows no comma before a closing bracket")
		default:
			s.fail(line, "bad JSON: %s", cause)
		}
		return nil
	}
	return (&jsonScanner{source: s, line: 1}).value(1)
}

// jsonScanner walks text that is known to be valid JSON. The standard decoder
// would not say on which line a value stands, nor notice a repeated key.
type jsonScanner struct {
	*source
	at, line int
}

// skip moves past the given characters and returns the next.
func (p *jsonScanner) skip(characters string) byte {
	for ; p.at < len(p.text) && strings.IndexByte(characters, p.text[p.at]) >= 0; p.at++ {
		if p.text[p.at] == '\n' {
			p.line++
		}
	}
	if p.at == len(p.text) {
		return 0
	}
	return p.text[p.at]
}

const jsonGaps = " \t\n,:"

func (p *jsonScanner) value(depth int) *element {
	kind := p.skip(jsonGaps)
	e, start := &element{line: p.line}, p.at
	p.at++
	switch {
	case kind == '"':
		for ; p.text[p.at] != '"'; p.at++ {
			if p.text[p.at] == '\\' {
				p.at++
			}
		}
		p.at++
	case kind == '[' && p.skip(jsonGaps+"0123456789+-.eE") == ']':
		p.at++
	case kind == '[' || kind == '{':
		p.at, p.line = start+1, e.line
		for p.descend(p.line, depth) && p.count(p.line, 1) && p.skip(jsonGaps) != kind+2 { // the closing bracket
			name := ""
			if kind == '{' {
				name = unquoteJSON(p.value(depth).text)
			}
			child := p.value(depth + 1)
			child.name, e.children = name, append(e.children, child)
		}
		p.at++
	default:
		p.skip("0123456789+-.Etruefalsn")
	}
	e.text = p.text[start:min(p.at, len(p.text))]
	return e
}

func unquoteJSON(text string) (plain string) {
	if !strings.Contains(text, `\`) {
		return text[1 : len(text)-1]
	}
	_ = json.Unmarshal([]byte(text), &plain) // it is known to be a string
	return plain
}

func (e *element) member(key string) *element {
	for _, child := range e.children {
		if sameKey(child.name, key) {
			return child
		}
	}
	return nil
}

var keyGaps = strings.NewReplacer("_", "", "-", "", " ", "")

// sameKey lets "bit_rate" and "BitRate" stand for "bitRate".
func sameKey(written, key string) bool { return strings.EqualFold(keyGaps.Replace(written), key) }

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
		s.decodeVariant(e, v, what)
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
	if name, ok := defaultNames[v.Type()]; ok && strings.EqualFold(text, name) {
		text = ""
	}
	v.SetString(text)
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
	if e.text[0] != '{' {
		dist = teletraffic.Constant(s.decodeNumber(e, what, d))
	}
	err := dist.Validate()
	if e.text[0] == '{' {
		err = dist.UnmarshalJSON([]byte(e.text))
		seen := make(map[string]bool)
		for _, child := range e.children {
			if seen[strings.ToLower(child.name)] {
				s.fail(child.line, "%s has the key %s twice", what, quote(child.name))
			}
			seen[strings.ToLower(child.name)] = true
		}
	}
	if err != nil {
		s.fail(e.line, "%s: %.300s", what, strings.TrimPrefix(err.Error(), "teletraffic: "))
	}
	return dist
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
