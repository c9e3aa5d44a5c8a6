//go:build !amd64 || purego

package tautstring

// With no vector kernels, all is left to the portable code.

func (c *contacts) classifyVector(_, _ int) int     { return 0 }
func (c *contacts) moveWallsVector(_, _ int) int    { return 0 }
func (c *contacts) leap(first int) (apex, kept int) { return first, 0 }
