package netfile

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"reflect"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/fluid"
	"github.com/teletraffic/teletraffic/internal/check"
	"github.com/teletraffic/teletraffic/network"
)

// WriteJSON writes n in this package's own format, with a line for each node,
// link and circuit, so that [Read] returns an equal network. The one exception
// is a [teletraffic.FromDistuv] distribution, which becomes a table.
//
// The network need not be complete or valid. But if a file cannot hold some part
// of it, the error matches [teletraffic.ErrInvalid] and nothing is written: a
// Profile that is a [fluid.Func], a number that is not finite, a name that is not
// UTF-8, or a distribution, profile or constant that is not valid.
func WriteJSON(w io.Writer, n network.Network) error {
	out := jsonWriter{faults: check.New("netfile")}
	fmt.Fprintf(&out, "{\n  \"version\": %d", version)
	v := reflect.ValueOf(n)
	for _, f := range fieldsOf(v.Type()) {
		value := v.FieldByIndex(f.index)
		if isEmpty(value) {
			continue
		}
		fmt.Fprintf(&out, ",\n  %q: ", f.key)
		if value.Kind() != reflect.Slice {
			out.faults.At("", 0, "")
			out.encode(value, f)
			continue
		}
		separator := "[\n    "
		for i := range value.Len() {
			out.faults.At(f.key, i, "")
			out.WriteString(separator)
			out.encode(value.Index(i), f)
			separator = ",\n    "
		}
		out.WriteString("\n  ]")
	}
	out.WriteString("\n}\n")
	if err := out.faults.Err(); err != nil {
		return err
	}
	_, err := out.WriteTo(w)
	return err
}

type jsonWriter struct {
	bytes.Buffer
	faults *check.Checker
}

func isEmpty(v reflect.Value) bool { return v.IsZero() || v.Kind() == reflect.Slice && v.Len() == 0 }

func (w *jsonWriter) encode(v reflect.Value, f field) {
	switch kind := v.Kind(); {
	case v.Type() == distType:
		w.encodeDist(v.Interface().(teletraffic.Dist), f)
	case kind == reflect.Struct:
		w.WriteByte('{')
		w.encodeFields(v, "")
	case (kind == reflect.Interface || kind == reflect.Pointer) && v.IsNil():
		w.WriteString("null")
	case v.Type() == profileType:
		w.encodeProfile(v.Interface().(fluid.Rate), f)
	case kind == reflect.Interface:
		w.encodeVariant(v, f)
	case kind == reflect.Pointer:
		w.encode(v.Elem(), f)
	case kind == reflect.Slice || kind == reflect.Array:
		if kind == reflect.Slice && v.Type().Elem().Kind() == reflect.Float64 { // the samples of a trace are shorter bare
			f.dimension = plain
		}
		w.WriteByte('[')
		for i := range v.Len() {
			if i > 0 {
				w.WriteString(", ")
			}
			w.encode(v.Index(i), f)
		}
		w.WriteByte(']')
	case kind == reflect.Float64:
		w.encodeNumber(v.Float(), f)
	case enumerations[v.Type()] != nil:
		w.encodeConstant(v, f)
	case kind == reflect.String && !utf8.ValidString(v.String()):
		w.faults.Fail(f.key, strconv.Quote(v.String()), "UTF-8")
	case kind == reflect.String, kind == reflect.Bool, kind == reflect.Int, kind == reflect.Int64:
		out := json.NewEncoder(w)
		out.SetEscapeHTML(false)
		_ = out.Encode(v.Interface()) // these kinds cannot fail
		w.Truncate(w.Len() - len("\n"))
	default:
		w.faults.Fail(f.key, "a "+v.Type().String(), "a type that a file can hold")
	}
}

// encodeFields writes the fields that are not zero, and the closing brace.
func (w *jsonWriter) encodeFields(v reflect.Value, separator string) {
	for _, f := range fieldsOf(v.Type()) {
		if value := v.FieldByIndex(f.index); !isEmpty(value) {
			fmt.Fprintf(w, "%s%q: ", separator, f.key)
			w.encode(value, f)
			separator = ", "
		}
	}
	w.WriteByte('}')
}

func (w *jsonWriter) encodeVariant(v reflect.Value, f field) {
	for name, t := range variants[v.Type()] {
		if t == v.Elem().Type() {
			fmt.Fprintf(w, `{"type": %q`, name)
			w.encodeFields(v.Elem(), ", ")
			return
		}
	}
	w.faults.Fail(f.key, "a "+v.Elem().Type().String(), "a value of one of package network's types")
}

func (w *jsonWriter) encodeDist(d teletraffic.Dist, f field) {
	text, err := d.MarshalJSON()
	if err != nil {
		w.faults.Dist(f.key, d)
		w.faults.Fail(f.key, d.String(), "finite parameters")
	}
	spacedOut.WriteString(w, string(text))
}

// spacedOut lays out like the rest an object whose strings are single words.
var spacedOut = strings.NewReplacer(",", ", ", ":", ": ")

func (w *jsonWriter) encodeProfile(profile fluid.Rate, f field) {
	switch profile.(type) {
	case fluid.Constant, fluid.Sinusoid, fluid.Steps, fluid.Linear:
		w.faults.Nested(f.key, profile.Validate())
		text, _ := json.Marshal(profile) // it cannot fail if it is valid
		spacedOut.WriteString(w, string(text))
	default:
		w.faults.Fail(f.key, fmt.Sprintf("a %T", profile), "a fluid.Constant, Sinusoid, Steps or Linear, as a file cannot hold a function")
	}
}

func (w *jsonWriter) encodeConstant(v reflect.Value, f field) {
	for word, value := range enumerations[v.Type()] {
		if value == v.String() {
			w.WriteString(strconv.Quote(word))
			return
		}
	}
	w.faults.Fail(f.key, strconv.Quote(v.String()), "one of package network's constants")
}

// encodeNumber writes a unit if that loses nothing.
func (w *jsonWriter) encodeNumber(x float64, f field) {
	w.faults.Finite(f.key, x)
	if f.dimension.written != nil && x != 0 {
		text := f.dimension.format(x, 12)
		if again, ok := f.dimension.parse(text); ok && again == x {
			w.WriteString(strconv.Quote(text))
			return
		}
	}
	style := byte('g')
	if size := math.Abs(x); size >= 1e-4 && size < 1e15 {
		style = 'f'
	}
	w.Write(strconv.AppendFloat(w.AvailableBuffer(), x, style, -1, 64))
}
