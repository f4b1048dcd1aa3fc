// Package refcase reads files of simulated networks, in the schema of
// network/testdata/reference.json, for the tests of the solver and the
// simulator.
package refcase

import (
	"encoding/json"
	"fmt"
	"os"

	"github.com/teletraffic/teletraffic/network"
)

// Case is one network and what an independent simulator measured on it.
type Case struct {
	Name, Family string
	// Network is valid, and its links and circuits are in the file's order.
	Network network.Network
	Sim     Figures
}

// Figures holds one value a circuit, over the packets that were delivered. A
// slice is nil if the file lacks it. Each CI is the half-width of the 95%
// interval as a share of its value.
type Figures struct {
	// DelayMean is in seconds and includes propagation, as does DelayP99.
	DelayMean   []float64 `json:"delay_mean_s"`
	DelayMeanCI []float64 `json:"delay_mean_ci"`
	DelaySD     []float64 `json:"delay_sd_s"`
	DelaySDCI   []float64 `json:"delay_sd_ci"`
	DelayP99    []float64 `json:"delay_p99_s"`
	DelayP99CI  []float64 `json:"delay_p99_ci"`
	// WaitMean is the time in queues alone, in seconds.
	WaitMean []float64 `json:"wait_mean_s"`
	// HopWaitMean follows each route. It is over the packets that each link
	// sent, whether or not a later link lost them.
	HopWaitMean [][]float64 `json:"hop_wait_mean_s"`
	// Loss is the share of packets dropped, and Lost is their number.
	Loss   []float64 `json:"loss"`
	LossCI []float64 `json:"loss_ci"`
	Lost   []float64 `json:"lost"`
}

// Load reads the cases in the file at path.
func Load(path string) ([]Case, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Parse(data)
}

// Parse reads the cases in the contents of a file.
func Parse(data []byte) ([]Case, error) {
	var file struct{ Cases []fileCase }
	if err := json.Unmarshal(data, &file); err != nil {
		return nil, fmt.Errorf("refcase: %w", err)
	}
	cases := make([]Case, len(file.Cases))
	for i, c := range file.Cases {
		net, err := c.network()
		if err == nil {
			err = c.Sim.fit(net)
		}
		if err != nil {
			return nil, fmt.Errorf("refcase: case %q: %w", c.Name, err)
		}
		cases[i] = Case{Name: c.Name, Family: c.Family, Network: net, Sim: c.Sim}
	}
	return cases, nil
}

// fit checks that the figures can be indexed by the network's circuits.
func (f Figures) fit(net network.Network) error {
	for _, n := range []int{
		len(f.DelayMean), len(f.DelayMeanCI), len(f.DelaySD), len(f.DelaySDCI), len(f.DelayP99), len(f.DelayP99CI),
		len(f.WaitMean), len(f.HopWaitMean), len(f.Loss), len(f.LossCI), len(f.Lost),
	} {
		if n != 0 && n != len(net.Circuits) {
			return fmt.Errorf("%d figures for %d circuits", n, len(net.Circuits))
		}
	}
	for i, waits := range f.HopWaitMean {
		if hops := len(net.Circuits[i].Route); len(waits) != hops {
			return fmt.Errorf("circuit %d: %d waits for %d hops", i, len(waits), hops)
		}
	}
	return nil
}
