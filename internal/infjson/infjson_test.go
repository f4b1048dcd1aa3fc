package infjson

import (
	"math"
	"testing"
)

func TestInfinitiesBecomeStrings(t *testing.T) {
	type part struct{ Waits []float64 }
	got, err := Marshal(struct {
		Name   string
		Parts  []part
		hidden int
	}{Name: "a", Parts: []part{{[]float64{1, math.Inf(1), math.Inf(-1)}}}})
	if want := `{"Name":"a","Parts":[{"Waits":[1,"+Inf","-Inf"]}]}`; err != nil || string(got) != want {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
}
