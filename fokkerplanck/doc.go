// Package fokkerplanck gives the loss, throughput and delay of finite buffers
// from the mean and variance of their traffic, when routing reacts to
// congestion and neighbouring queues interact.
//
// It treats the queues' contents as a diffusion, after A. Stepanenko,
// C. C. Constantinou, T. N. Arvanitis and K. Baughan, "On a Theory of
// Interacting Queues" (2002).
//
//   - [Queue], [Cascade] and [Switch] are one queue, two in series, and many
//     behind one fabric. Their MaxLoad methods find the load at which the loss
//     passes a threshold.
//   - [QueueTransient] and [CascadeTransient] follow the first two over time.
//   - [Reversible] is any set of queues in detailed balance.
//   - [Network] is links that carry packets, on fixed or random routes.
//
// The comments speak of bits and seconds, but any one unit of length and any one
// unit of time will do. A fill is a queue's content over its buffer.
//
// # When to choose it
//
// A diffusion suits buffers of many packets at loads near 1, and traffic whose
// bursts are short beside the time to fill a buffer. At a load of 0.8 or less
// its loss is a rough guide. For long bursts, or a rare loss at light load, use
// package matrixgeo; for a load that changes with time, package fluid.
//
// # Walls
//
// The paper's boundary condition lets one queue's overflow move its neighbours,
// and its formula for loss counts half of the overflow. The default here is
// [Physical] walls, which conserve traffic, and the whole overflow. The paper's
// are [CoNormal] and [Result.StepanenkoLossRate].
//
// # Accuracy
//
// The closed forms agree with 80-digit arithmetic to about 1e-12, at zero
// sensitivity and at losses of 1e-40 and below. The grid that physical walls
// need in a cascade is good to about 1e-4, or 1e-3 at a loss of 1e-15, and
// reports its own error. A switch with physical walls, correlated inputs and
// feedback has only a heuristic, and says so. These figures are for the
// diffusion; docs/fokkerplanck.md compares it with queues of packets.
package fokkerplanck
