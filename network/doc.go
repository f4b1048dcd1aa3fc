// Package network predicts the delay, jitter and loss of every circuit in a
// packet network, and says which links are to blame.
//
// Describe a [Network] by its links and circuits, or read one with package
// netfile, and call [Network.Solve]. Package plan turns the answers into routes,
// speeds and buffers, and package sim checks them by simulation.
//
// Rates are in bit/s, sizes in bytes and times in seconds.
//
// # What it answers
//
//   - The steady state, for Poisson, periodic, bursty or measured [Traffic], on
//     links with priorities, limited buffers or several lines: [Network.Solve].
//   - The same through frame-relay switches: [Switch], [T1], [FrameRelayContract].
//   - Cell loss on ATM links: [ATMLink], [ATMContract], [Video].
//   - The worst of many traffic matrices: [Series].
//   - The course of an overload or a burst: [Transient].
//
// Sources here send whatever the network does. Do not use the package for traffic
// that backs off, as TCP does when it meets loss, nor for fair queueing, shaping
// or preemption, which it cannot describe.
//
// # Method and accuracy
//
// The default method, [Spitzer], is our own approximation, explained in
// docs/network.md. It is exact for Poisson traffic on one link. Against
// simulation a circuit's mean delay, propagation aside, is typically within 1 to
// 4%, its jitter and 99% point within 3 to 10%, and a loss of 1e-4 or more within
// a factor of 2. A few circuits in a thousand are off by over 25%, and not all of
// those draw a warning, so simulate a design before buying it. docs/accuracy.md
// has the measurements. The published methods are there as other values of [Method].
package network
