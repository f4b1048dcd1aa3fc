// Package sim measures the delay, jitter and loss of every circuit of a
// network by simulating it packet by packet.
//
// It reports what [network.Network.Solve] does, under the same names, and gives
// each figure a 95% confidence interval. It shares the description of the
// network and none of the formulas, so it is a second opinion. Choose it to check
// a design before buying it, and wherever Solve warns that its method is weak.
// Choose Solve to search among designs, or for events too rare to count: a
// simulation takes seconds, and sees no loss much below one in its number of
// packets.
//
// A [Simulation] needs only a network. It chooses its own warm-up and length,
// unless it is given a number of transmissions or a precision, and warns when a
// run was too short to trust. Its answer depends on its seed, and not on the
// number of processors.
//
// A [Transient] follows a load that changes with time, and reports what
// [network.Transient] does, as means over many runs from an empty network.
//
// The intervals come from independent replications. On queues with known answers
// they hold the true mean 95% of the time, and on 96 networks 95% of 6208 mean
// delays agree with an independent simulator within them. docs/simulator.md
// gives the method, the measurements and the weak points.
package sim
