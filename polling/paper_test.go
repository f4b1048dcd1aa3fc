package polling

import (
	"math"
	"strconv"
	"strings"
	"testing"
)

// paperSystem is the system of Tables 1 to 4 of Sarachik et al.
func paperSystem(load, arrivalSCV float64, m Method) System {
	s := System{Method: m}
	for _, eighths := range []float64{4, 2, 1, 1} {
		s.Queues = append(s.Queues, Queue{Arrivals: gaps(load*eighths/8, arrivalSCV), Service: law(1, 1), Switchover: law(0.05, 0)})
	}
	return s
}

// TestSarachikTables holds every cell to its last printed digit. A row gives
// queue 1, queue 2, and queues 3 and 4. A star marks a corrected misprint.
func TestSarachikTables(t *testing.T) {
	loads := []float64{0.2, 0.4, 0.6, 0.8, 0.85, 0.9}
	for _, column := range []struct {
		method Method
		scv    float64
		rows   []string
	}{
		{Sarachik1, 1, []string{".4077 .3800* .3665", ".9975 .8383 .7655", "2.479 1.735 1.441",
			"10.40 4.325 2.906", "21.62 5.959 3.621", "163.1* 9.006 4.723"}},
		{Sarachik2, 1, []string{".4135 .3766 .3584", "1.026 .8219 .7277", "2.562 1.692 1.336",
			"10.62 4.272 2.655", "21.94 5.931 3.314", "164.4 9.069 4.351"}},
		{Kuehn, 1, []string{".3860 .3576 .3413", ".8683 .7282 .6478", "1.941 1.421 1.140",
			"6.917 3.800* 2.567", "13.43 5.856 3.653", "91.7 11.89* 6.270"}},
		{Sarachik1, 2, []string{".510 .433 .393", "1.32 1.01 .850", "3.39 2.19 1.66", "14.4 5.73 3.47", "29.8 7.96 4.36"}},
		{Sarachik2, 2, []string{".516 .430 .385", "1.35 .990 .812", "3.47 2.14 1.55", "14.6 5.67 3.22", "30.1 7.93 4.05"}},
	} {
		for row, text := range column.rows {
			cells := strings.Fields(strings.ReplaceAll(text, "*", ""))
			for i, wait := range waitsOf(t, paperSystem(loads[row], column.scv, column.method)) {
				cell := cells[min(i, 2)]
				_, decimals, _ := strings.Cut(cell, ".")
				if got := strconv.FormatFloat(wait, 'f', len(decimals), 64); strings.TrimPrefix(got, "0") != cell {
					t.Errorf("%s, SCV %v, load %v, queue %d: got %s, printed %s", column.method, column.scv, loads[row], i+1, got, cell)
				}
			}
		}
	}
}

// The paper's Boxma-Meister column does not follow from its equation 21, but
// stays near it in light traffic.
func TestSarachikBoxmaMeisterColumn(t *testing.T) {
	for load, printed := range map[float64][]float64{
		0.2: {.4073, .3801, .3671}, 0.4: {.9932, .8411, .7709}, 0.6: {2.436, 1.768, 1.484},
	} {
		for i, wait := range waitsOf(t, paperSystem(load, 1, BoxmaMeister)) {
			near(t, "wait", wait, printed[min(i, 2)], 0.012)
		}
	}
}

// The simulations of Table 4 are said to have gaps of SCV 2, but fit SCV 4.
func TestSarachikTable4Simulation(t *testing.T) {
	for load, printed := range map[float64][]float64{
		0.2: {.560, .446, .407}, 0.4: {1.66, 1.11, .887}, 0.6: {5.74, 2.74, 1.71}, 0.8: {29.7, 6.98, 3.24}, 0.85: {61.3, 9.48, 3.80},
	} {
		for i, wait := range waitsOf(t, paperSystem(load, 4, DefaultMethod)) {
			near(t, "wait at SCV 4", wait, printed[min(i, 2)], 0.04)
		}
		if wait := waitsOf(t, paperSystem(load, 2, DefaultMethod))[0]; math.Abs(wait/printed[0]-1) < 0.1 {
			t.Errorf("load %v: the wait at SCV 2 is %v, close to the printed %v", load, wait, printed[0])
		}
	}
}
