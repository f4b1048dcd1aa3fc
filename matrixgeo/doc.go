// Package matrixgeo says how long the queue grows, and how much is lost, when
// bursty sources share a link.
package matrixgeo
