//go:build !amd64 || purego

package simd

const hasFMA = false

func detect() Level { return Portable }
