package main

import (
	"strings"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/network"
	"github.com/teletraffic/teletraffic/network/netfile"
)

const builtInLinks = `from,to,speed,latency
Paris,Lyon,155 Mbit/s,2.3 ms
Paris,Lille,155 Mbit/s,1.2 ms
Paris,Nantes,155 Mbit/s,2.0 ms
Lyon,Marseille,100 Mbit/s,1.6 ms
Nantes,Bordeaux,100 Mbit/s,1.7 ms
Bordeaux,Toulouse,34 Mbit/s,1.2 ms
Toulouse,Marseille,34 Mbit/s,2.0 ms
`

var builtInPlaces = map[string]network.Position{
	"Paris":     {Latitude: 48.86, Longitude: 2.35},
	"Lille":     {Latitude: 50.63, Longitude: 3.06},
	"Lyon":      {Latitude: 45.76, Longitude: 4.84},
	"Marseille": {Latitude: 43.30, Longitude: 5.37},
	"Toulouse":  {Latitude: 43.60, Longitude: 1.44},
	"Bordeaux":  {Latitude: 44.84, Longitude: -0.58},
	"Nantes":    {Latitude: 47.22, Longitude: -1.55},
}

// builtIn is a company's ring through France, with calls, video and data. Its
// prices are invented.
func builtIn(options netfile.Options) (netfile.File, error) {
	file, err := netfile.Read(strings.NewReader(builtInLinks), options)
	for i, node := range file.Network.Nodes {
		file.Network.Nodes[i].Position = new(builtInPlaces[node.Name])
	}
	for i := range file.Spans {
		file.Spans[i].Modules = []netfile.Module{{BitRate: 34e6, Cost: 400}, {BitRate: 100e6, Cost: 900}, {BitRate: 155e6, Cost: 1200}}
	}
	mixed := teletraffic.Table([]float64{64, 594, 1518}, []float64{7, 4, 1})
	add := func(kind, from, to string, count int, traffic network.Traffic, packets teletraffic.Dist) {
		file.Network.Circuits = append(file.Network.Circuits, network.Circuit{
			Name: kind + " " + from + "-" + to, From: from, To: to, Count: count, Traffic: traffic, PacketBytes: packets,
		})
	}
	call := network.ConstantRate{BitRate: 80e3}
	camera := network.OnOff{PeakBitRate: 6e6, MeanBitRate: 2e6, BurstSeconds: 0.02}
	for _, office := range []string{"Lille", "Lyon", "Marseille", "Bordeaux", "Toulouse"} {
		add("calls", "Paris", office, 40, call, teletraffic.Constant(200))
		add("calls", office, "Paris", 40, call, teletraffic.Constant(200))
		add("data", "Paris", office, 1, network.Poisson{BitRate: 12e6}, mixed)
	}
	add("video", "Paris", "Marseille", 30, camera, teletraffic.Constant(1400))
	add("video", "Paris", "Toulouse", 5, camera, teletraffic.Constant(1400))
	add("backup", "Lille", "Lyon", 2, network.OnOff{PeakBitRate: 20e6, MeanBitRate: 5e6, BurstSeconds: 0.05}, teletraffic.Constant(1500))
	return file, err
}
