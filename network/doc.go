// Package network predicts the delay, jitter and loss of every circuit in a
// packet network.
package network
