// Package tandem gives the wait at a link when packets keep their length from
// one link to the next.
package tandem
