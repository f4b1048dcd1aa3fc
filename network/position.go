package network

import "math"

const (
	earthRadiusMetres = 6371e3
	// fibreMetresPerSecond is the speed of light in glass, rounded as is usual.
	fibreMetresPerSecond = 2e8
)

// Position is a point on the Earth, in degrees north and east.
type Position struct {
	Latitude  float64 // from -90 to 90
	Longitude float64 // from -180 to 180
}

// FibreSeconds returns the propagation time from p to q through a fibre laid
// along the great circle, at 200,000 km/s. Real cables are longer.
func (p Position) FibreSeconds(q Position) float64 {
	const radians = math.Pi / 180
	north := math.Sin((q.Latitude - p.Latitude) * radians / 2)
	east := math.Sin((q.Longitude - p.Longitude) * radians / 2)
	haversine := north*north + math.Cos(p.Latitude*radians)*math.Cos(q.Latitude*radians)*east*east
	return 2 * math.Asin(math.Sqrt(min(1, max(0, haversine)))) * earthRadiusMetres / fibreMetresPerSecond
}
