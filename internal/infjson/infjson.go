// Package infjson encodes results that may hold infinities, which
// encoding/json refuses.
package infjson

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"reflect"

	"github.com/teletraffic/teletraffic"
)

// Marshal encodes the exported fields of the struct v under their own names,
// with an infinite float64 as the string "+Inf" or "-Inf". It does not call
// v's own MarshalJSON, so that method can be written as a call to Marshal.
func Marshal[T any](v T) ([]byte, error) {
	var out bytes.Buffer
	err := writeStruct(&out, reflect.ValueOf(v))
	return out.Bytes(), err
}

// Summary encodes a distribution as every result does: by its mean, its standard
// deviation and its 50%, 90%, 99% and 99.9% points.
func Summary(d teletraffic.Distribution) ([]byte, error) {
	return Marshal(struct{ Mean, StdDev, P50, P90, P99, P999 float64 }{
		d.Mean(), d.StdDev(), d.Quantile(0.5), d.Quantile(0.9), d.Quantile(0.99), d.Quantile(0.999),
	})
}

func writeStruct(out *bytes.Buffer, v reflect.Value) error {
	out.WriteByte('{')
	separator := ""
	for field, value := range v.Fields() {
		if !field.IsExported() || field.Tag.Get("json") == "-" {
			continue
		}
		fmt.Fprintf(out, "%s%q:", separator, field.Name)
		separator = ","
		if err := write(out, value); err != nil {
			return err
		}
	}
	out.WriteByte('}')
	return nil
}

func writeList(out *bytes.Buffer, v reflect.Value) error {
	out.WriteByte('[')
	for i := range v.Len() {
		if i > 0 {
			out.WriteByte(',')
		}
		if err := write(out, v.Index(i)); err != nil {
			return err
		}
	}
	out.WriteByte(']')
	return nil
}

func write(out *bytes.Buffer, v reflect.Value) error {
	if !v.Type().Implements(reflect.TypeFor[json.Marshaler]()) {
		switch kind := v.Kind(); {
		case kind == reflect.Float64 && math.IsInf(v.Float(), 0):
			fmt.Fprintf(out, `"%+v"`, v.Float())
			return nil
		case kind == reflect.Struct:
			return writeStruct(out, v)
		case kind == reflect.Array, kind == reflect.Slice:
			return writeList(out, v)
		case kind == reflect.Pointer && !v.IsNil():
			return write(out, v.Elem())
		}
	}
	text, err := json.Marshal(v.Interface())
	out.Write(text)
	return err
}
