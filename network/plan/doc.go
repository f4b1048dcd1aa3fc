// Package plan says what to buy: routes, link speeds and buffers that meet a
// [Target] on every circuit of a network.
package plan
