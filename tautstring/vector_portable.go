//go:build !amd64 || purego

package tautstring

// With no vector kernels, all is left to the portable code.

func (c *contacts) classifyVector(_, _ int) int  { return 0 }
func (c *contacts) moveWallsVector(_, _ int) int { return 0 }
func (c *contacts) pad()                         {}

func (c *contacts) fill(table *stepTable, from, n, share int) {
	c.fillPortable(&table.ways, from, n, share)
}

func (c *contacts) follow(table *stepTable, from, n int, p *progress) {
	c.followPortable(&table.ways, from, n, p)
}
