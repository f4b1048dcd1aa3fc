package fluid

// Method is a way to follow a [Network] through time.
type Method string

const (
	// DefaultMethod gives each node the most accurate method that covers it:
	// [Uniformization], or else [Lattice], or else [SharmaTipper]. If that
	// would take more than a few seconds, it solves the whole network by
	// SharmaTipper and warns.
	DefaultMethod Method = ""
	// Lattice follows the distribution of unfinished work on a grid of time
	// steps. It covers one server with any service times, under FIFO with or
	// without a buffer limit, and under Priority if the buffer limit is out of reach.
	Lattice Method = "lattice"
	// Uniformization follows the distribution of the number of customers, by the
	// method of A. Jensen (1953). It covers FIFO nodes with one exponential
	// service time, any number of servers and any buffer limit.
	Uniformization Method = "uniformization"
	// SharmaTipper follows only the mean number of customers, by the fluid-flow
	// equations of S. Sharma and D. Tipper. It covers every node and any
	// horizon. It is often 5 to 20% off while the load changes quickly.
	SharmaTipper Method = "sharma-tipper"
)
