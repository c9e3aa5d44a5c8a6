package store

// grouper gathers the successive rows of each awaited record, and visits them together.
type grouper[R any] struct {
	awaited map[string]bool
	visit   func([]R) error

	record string
	rows   []R
}

func (g *grouper[R]) add(record string, row R) error {
	if record != g.record {
		if err := g.handOver(); err != nil {
			return err
		}
		g.record = record
	}
	if g.awaited[record] {
		g.rows = append(g.rows, row)
	}
	return nil
}

// handOver visits the rows in hand, if there are any.
func (g *grouper[R]) handOver() error {
	rows := g.rows
	if g.rows = nil; len(rows) == 0 {
		return nil
	}
	return g.visit(rows)
}
