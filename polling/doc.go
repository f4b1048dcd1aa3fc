// Package polling finds the mean waits in queues that one server visits in
// turn: the modules on a polled bus, the stations of a token ring, the flows of
// a round-robin scheduler, the products that share a machine with set-up times.
//
// Describe the queues in a [System] and call [System.Solve]. Each has its own
// arrivals, service and switchover time, and is served up to a limit, gated or
// exhaustively. Switchovers use up capacity, so a limited queue can be
// overloaded while the total load is well below 1; the others are then still
// answered. [System.Stability] gives just the throughputs and cycle times.
//
// # When to choose it
//
// Choose polling when one server shares itself among queues and loses time in
// moving between them. Choose another package if buffers are short, arrivals
// are correlated, the server stops when all queues are empty, or you need more
// of the wait than its mean.
//
// # Accuracy
//
// Stability, throughputs and the mean cycle are always exact. So are the waits
// of gated and exhaustive queues with Poisson arrivals. Other waits come by
// default from the [Pair] method. Against simulations of 50 systems of 2 to 16
// queues limited to 1, with arrivals of SCV 0.25 to 8, its median error is 0.8%,
// the 90th percentile 2.7% and the worst 21%; [Sarachik2] has 6.8%, 58% and
// 118%. Limits above 1 about double the error, and exhaustive queues with
// arrivals far from Poisson have a median of 5%. [Result.Warnings] names the
// known weak spots, and docs/polling.md has the formulas and measurements.
//
// # Sources
//
// [Kuehn], [BoxmaMeister], [Sarachik1] and [Sarachik2] follow P. Sarachik,
// S. Panwar, P. Liang, S. Papavassiliou, D. Tsaih and L. Tassiulas, "A Modeling
// Approach for the Performance Management of High Speed Network", with its
// misprints corrected.
package polling
