// Package window measures what the burstiness or smoothness of traffic adds to
// the backlog that Poisson traffic of the same rates would cause.
//
// A source is described by the first four cumulants of the bits that it sends
// in a window, as functions of the window's length. Independent sources add.
// Spitzer's identity turns the sum into moments of the backlog: it is exact for
// independent increments, and an approximation otherwise. docs/network.md
// gives the formulas. Units are bits and seconds.
package window
