// Package sim simulates a [network.Network] packet by packet.
package sim
