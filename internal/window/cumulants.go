package window

// Cumulants holds the first four cumulants of a random quantity, or any other
// first four derivatives at zero, such as raw moments.
type Cumulants [4]float64

// compose returns the derivatives of outer(inner(x)), by Faà di Bruno's rule.
// With a count as outer and a size as inner, that is the random sum.
func compose(outer, inner Cumulants) Cumulants {
	a, b := &outer, &inner
	b2 := b[0] * b[0]
	return Cumulants{
		a[0] * b[0],
		a[0]*b[1] + a[1]*b2,
		a[0]*b[2] + 3*a[1]*b[0]*b[1] + a[2]*b2*b[0],
		a[0]*b[3] + a[1]*(4*b[0]*b[2]+3*b[1]*b[1]) + 6*a[2]*b2*b[1] + a[3]*b2*b2,
	}
}

// FromMoments converts raw moments to cumulants.
func FromMoments(raw Cumulants) Cumulants { return compose(Cumulants{1, -1, 2, -6}, raw) }

// Plus returns the cumulants of the sum of two independent quantities.
func (k Cumulants) Plus(other Cumulants) Cumulants {
	return Cumulants{k[0] + other[0], k[1] + other[1], k[2] + other[2], k[3] + other[3]}
}

// Times returns the cumulants of the sum of n independent copies.
func (k Cumulants) Times(n float64) Cumulants {
	return Cumulants{k[0] * n, k[1] * n, k[2] * n, k[3] * n}
}

// Scaled returns the cumulants of the quantity multiplied by factor.
func (k Cumulants) Scaled(factor float64) Cumulants {
	square := factor * factor
	return Cumulants{k[0] * factor, k[1] * square, k[2] * square * factor, k[3] * square * square}
}
