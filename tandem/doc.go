// Package tandem gives the wait at a link when packets keep their length from
// one link to the next.
//
// Most network formulas draw a new length for a packet at every hop. Real
// packets keep theirs, so an upstream link spaces them out, which shortens
// later waits, and gathers short ones behind long ones, which lengthens them.
// Along a chain of links the M/G/1 formula can then be several times too high
// or too low.
//
// # When to choose it
//
//   - [Network]: mean waits for any fixed routes and speeds, by our own network
//     rule. Start here for a network.
//   - [Junction]: one link of such a network, with rough percentiles and
//     buffer sizes.
//   - [Chain]: equal links in a row, with nothing joining or leaving. Exact,
//     for any lengths, with the distribution of the wait for each length.
//   - [Queue]: one link on its own, or a bundle of lines that share a queue,
//     with Poisson or other independent gaps, and the tail of the wait.
//   - [Buffer] and [Queue.Loss]: the room that one link needs, in packets and
//     in length, and its loss with a given room.
//   - [Merge]: the model of P. Le Gall, "Multiserver queueing networks and the
//     tandem queue model" (1998), to reproduce the paper and compare methods.
//
// Links are first come, first served and store and forward. Sources are
// Poisson except in a [Queue]; for bursty or correlated traffic use package
// network or matrixgeo. Units are any that are consistent, and mean times and
// lengths must lie between 1e-60 and 1e60. A wait excludes the packet's own
// transmission.
//
// # Accuracy
//
// A [Chain], a single-server [Queue] and [Queue.Loss] are exact; for tables of
// a few lengths and Poisson arrivals they match independent values to 2e-9.
//
// The rest is measured against simulation. The network rule errs in a route's
// mean wait by 3% on average on the meshes on which it was designed, and by 6%
// on random networks, where M/G/1 errs by 20%. At one link of those it errs by
// 15% on average, and can be wrong several times over where the wait is short.
//
// The mean wait at a bundle of 2 or 4 lines errs by 3% on average and 16% at
// worst with Poisson arrivals, and by 13% on average at loads of 0.6 or more
// with others, when it can be twice too high. Le Gall's model errs by 9% on
// average in the single-server network of his Figure 2, and by 24% to several
// hundred per cent elsewhere. The file docs/tandem.md has the formulas and the
// full figures.
//
// # Sources
//
// [Chain] extends O. J. Boxma's result for two links (1979). [Queue] rests on
// the formulas of Pollaczek and Khinchine, of Spitzer, and of Boxma, Cohen and
// Huffels. [Merge] is Le Gall's. The network rule, and the method for several
// servers with arrivals that are not Poisson, are this library's own heuristics.
package tandem
