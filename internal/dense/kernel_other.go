//go:build !amd64 || purego

package dense

// available lists the kernels that this processor can run, fastest first.
func available() []*kernels { return []*kernels{portable} }
