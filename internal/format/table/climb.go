package table

// climb follows a column that was taken for an axis only because it runs one way at the top.
type climb struct {
	axis                 *axis
	reader               axisReader
	furthest             float64
	rows, back, advances int // since the first step back
}

func (c *climb) add(cell string) {
	before := c.reader.last * c.axis.direction
	now, ok := c.reader.read(c.axis, cell)
	if now *= c.axis.direction; !ok {
		return
	}
	if now < before {
		c.back++
	}
	if c.back > 0 {
		if c.rows++; now > c.furthest {
			c.advances++
		}
	}
	c.furthest = max(c.furthest, now)
}

// isLead tells a signal from stamps that jitter, which still advance, and from an index that seldom starts again.
func (c *climb) isLead() bool { return c.back > 10 && 50*c.back > c.rows && 5*c.advances < c.rows }
