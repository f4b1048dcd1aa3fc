package tandem

// Method names the way in which a result is found. Only [Merge] offers a
// choice; the other models use the best that their input allows.
type Method string

const (
	// DefaultMethod asks for the most accurate method that the model has.
	DefaultMethod Method = ""

	// Boxma is the exact law of a [Chain]: O. J. Boxma's result for two links
	// (1979), extended to any number.
	Boxma Method = "boxma"

	// NetworkRule is our own rule for a [Junction] or a [Network]: the isolated
	// queue, corrected for the spacing and bunching that earlier links cause.
	NetworkRule Method = "network-rule"
	// CountedLinks is a simpler form of NetworkRule, in which every earlier link
	// counts alike. It misses bunching that has passed through faster links.
	CountedLinks Method = "counted-links"

	// LeGallBoxma is Le Gall's model with the exact chain in place of his
	// formula for it. It is the default for a [Merge].
	LeGallBoxma Method = "legall-boxma"
	// LeGall is P. Le Gall's model as published (1998). His formulas for the
	// chain, (27) and (31), cover two packet lengths; with any other number
	// the exact chain stands in.
	LeGall Method = "legall"
	// LeGallSimplified is his shortcut (29), for one or two packet lengths. It
	// ignores the depth of the chain and understates its wait.
	LeGallSimplified Method = "legall-simplified"

	// PollaczekKhinchine is the exact solution for Poisson arrivals at one
	// server.
	PollaczekKhinchine Method = "pollaczek-khinchine"
	// BoxmaCohenHuffels is for Poisson arrivals at several servers: the mean
	// of Boxma, Cohen and Huffels, with a tail in the manner of Tijms. It is
	// exact for exponential service times.
	BoxmaCohenHuffels Method = "boxma-cohen-huffels"
	// Spitzer is the exact solution for other arrivals at one server, by
	// Spitzer's identity on a fine lattice.
	Spitzer Method = "spitzer"
	// Takacs is our own rough method for other arrivals at several servers. It
	// scales the answer for one fast server by Takács's solution of GI/M/L.
	Takacs Method = "takacs"
)
