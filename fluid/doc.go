// Package fluid follows queues and networks of queues through a load that
// changes with time. It tells what a burst at one node does downstream, how
// long it takes to drain, and how much is lost meanwhile.
//
// A [Network] is a list of nodes and of Poisson flows that cross them, each at
// its own [Rate]. Nodes may have priorities, several servers, a finite buffer
// and a starting backlog; routes may take time to travel and form cycles. The
// [Result] gives, over time, the mean number of customers, utilisation,
// throughput, loss and the wait of an arrival.
//
// Choose this package when the load changes faster than queues settle, or
// exceeds capacity for a while. For a steady load the other packages give
// whole distributions and know more about bursty traffic. Here every figure is
// a mean.
//
// # Methods and accuracy
//
// By default each node follows the whole distribution of its queue, by
// [Lattice] or [Uniformization]. At a node fed from outside the error is about
// 0.1%. Customers that come from another node are taken as Poisson, which on Sharma
// and Tipper's three-node circuit is up to about 2% off on average, but 10% or more
// where such customers dominate a node. The result then carries a warning.
//
// [SharmaTipper] follows only the means. It is 1 to 18% off on the same
// scenarios, is exact in the steady state of a node fed from outside, and takes
// any horizon: a day on a fast link, billions of service times, costs
// milliseconds. The default falls back on it, with a warning, for a model that
// would take more than a few seconds.
//
// # Source
//
// S. Sharma and D. Tipper, "Approximate Models for the Study of Nonstationary
// Queues and Their Applications to Communication Networks". The file
// docs/fluid.md has the formulas, the departures from the paper and the
// measurements.
package fluid
