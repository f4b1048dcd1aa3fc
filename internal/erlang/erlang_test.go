package erlang

import (
	"testing"

	"gonum.org/v1/gonum/floats/scalar"
)

func TestClosedForms(t *testing.T) {
	for _, a := range []float64{0, 1e-100, 0.3, 1, 1.999, 2, 1e100} {
		for name, pair := range map[string][2]float64{
			"B(1)": {B(1, a), a / (1 + a)},
			"B(2)": {B(2, a), a * a / (2 + 2*a + a*a)},
			"C(1)": {C(1, a), min(1, a)},
			"C(2)": {C(2, a), min(1, a*a/(2+a))},
		} {
			if !scalar.EqualWithinRel(pair[0], pair[1], 1e-14) {
				t.Errorf("%s at %g erlangs is %g, want %g", name, a, pair[0], pair[1])
			}
		}
	}
}
