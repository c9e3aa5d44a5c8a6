//go:build !amd64 || purego

package tautstring

// With no vector kernels, all is left to the portable code.

func (c *contacts) classifyVector(_, _ int) int  { return 0 }
func (c *contacts) moveWallsVector(_, _ int) int { return 0 }

func (c *contacts) fill(table *stepTable, from, n, share int) bool {
	return c.fillPortable(table, from, n, share)
}

func (c *contacts) walk(table *stepTable, from, n, apex, kept int) (newApex, newKept int) {
	return c.walkPortable(table, from, n, apex, kept)
}

func (c *contacts) scan(apex int) (step, cost int) { return c.scanPortable(apex) }
