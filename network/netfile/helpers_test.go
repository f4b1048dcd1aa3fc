package netfile

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func fixture(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func mustRead(t testing.TB, text string, options Options) File {
	t.Helper()
	f, err := Read(strings.NewReader(text), options)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func mustReadMatrices(t testing.TB, text string, options Options) []Matrix {
	t.Helper()
	series, err := ReadMatrices(strings.NewReader(text), options)
	if err != nil {
		t.Fatal(err)
	}
	return series
}

func equal[T any](t testing.TB, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s:\n got %+v\nwant %+v", what, got, want)
	}
}

func assumed(t testing.TB, list []Assumption, words string) {
	t.Helper()
	if !slices.ContainsFunc(list, func(a Assumption) bool { return strings.Contains(a.Message, words) }) {
		t.Errorf("no assumption says %q: %v", words, list)
	}
}

func refused(t testing.TB, err, class error, words string) {
	t.Helper()
	if !errors.Is(err, class) || !strings.Contains(err.Error(), words) || strings.Contains(err.Error(), "\n") {
		t.Errorf("got error %v, want one line of class %q that says %q", err, class, words)
	}
}

// unplaced drops the line numbers, which differ between formats.
func unplaced(demands []Demand) []Demand {
	demands = slices.Clone(demands)
	for i := range demands {
		demands[i].line = 0
	}
	return demands
}

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	w.Write([]byte(text))
	w.Close()
	return out.String()
}

// tarred and zipped take each member's name followed by its content.
func tarred(members ...string) string {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for member := range slices.Chunk(members, 2) {
		w.WriteHeader(&tar.Header{Name: member[0], Size: int64(len(member[1]))})
		w.Write([]byte(member[1]))
	}
	w.Close()
	return out.String()
}

func zipped(members ...string) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for member := range slices.Chunk(members, 2) {
		content, _ := w.Create(member[0])
		content.Write([]byte(member[1]))
	}
	w.Close()
	return out.String()
}
