package polling

import (
	"fmt"
	"testing"
)

// BenchmarkSolve gives the mean time over 16 random systems of each kind.
func BenchmarkSolve(b *testing.B) {
	one := []int{1}
	for _, kind := range []struct {
		name   string
		family family
		stress float64
		method Method
	}{
		{"poisson", family{arrivalSCVs: poissonSCV, limits: one}, 0.8, DefaultMethod},
		{"renewal", family{arrivalSCVs: mixedSCVs, limits: one}, 0.8, DefaultMethod},
		{"saturating", family{arrivalSCVs: mixedSCVs, limits: one, equalRates: true}, 0.99, DefaultMethod},
		{"k-limited", family{arrivalSCVs: mixedSCVs, limits: []int{2, 4, 8}}, 0.8, DefaultMethod},
		{"exact", family{arrivalSCVs: poissonSCV, limits: []int{gated, exhaustive}}, 0.8, DefaultMethod},
		{"sarachik2", family{arrivalSCVs: mixedSCVs, limits: one}, 0.8, Sarachik2},
	} {
		for _, n := range []int{4, 16, 64} {
			b.Run(fmt.Sprintf("%s/%d", kind.name, n), func(b *testing.B) {
				r := seeded(1)
				systems := make([]System, 16)
				for i := range systems {
					systems[i] = kind.family.draw(r, n, kind.stress).by(kind.method)
				}
				b.ReportAllocs()
				for i := 0; b.Loop(); i++ {
					if _, err := systems[i%len(systems)].Solve(b.Context()); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
