package ode

// Tableau is a Runge-Kutta pair whose last stage is the step's result.
type Tableau struct {
	nodes    []float64   // when each stage falls, as a share of the step
	rows     [][]float64 // the weights of the earlier stages in each stage
	diagonal float64     // the weight of a stage in itself; 0 if explicit
	estimate []float64   // the weights that give the local error
	order    float64     // the power of the step in that error
}

// DormandPrince is the explicit pair of orders 5 and 4 of Dormand and Prince
// (1980). Its steps cannot be longer than about 3 over the fastest decay rate.
func DormandPrince() Tableau {
	return Tableau{
		nodes: []float64{0, 1. / 5, 3. / 10, 4. / 5, 8. / 9, 1, 1},
		rows: [][]float64{
			{},
			{1. / 5},
			{3. / 40, 9. / 40},
			{44. / 45, -56. / 15, 32. / 9},
			{19372. / 6561, -25360. / 2187, 64448. / 6561, -212. / 729},
			{9017. / 3168, -355. / 33, 46732. / 5247, 49. / 176, -5103. / 18656},
			{35. / 384, 0, 500. / 1113, 125. / 192, -2187. / 6784, 11. / 84},
		},
		estimate: []float64{71. / 57600, 0, -71. / 16695, 71. / 1920, -17253. / 339200, 22. / 525, -1. / 40},
		order:    5,
	}
}

// HairerWanner is the singly diagonally implicit pair of orders 4 and 3 of
// Hairer and Wanner (SDIRK4). It is L-stable, so it takes stiff equations in
// steps of any length.
func HairerWanner() Tableau {
	return Tableau{
		nodes: []float64{1. / 4, 3. / 4, 11. / 20, 1. / 2, 1},
		rows: [][]float64{
			{},
			{1. / 2},
			{17. / 50, -1. / 25},
			{371. / 1360, -137. / 2720, 15. / 544},
			{25. / 24, -49. / 48, 125. / 16, -85. / 12},
		},
		diagonal: 1. / 4,
		estimate: []float64{-3. / 16, -27. / 32, 25. / 32, 0, 1. / 4},
		order:    4,
	}
}

// Weights returns the weight of each stage in the mean over a step.
func (t Tableau) Weights() []float64 {
	return append(append([]float64{}, t.rows[len(t.rows)-1]...), t.diagonal)
}
