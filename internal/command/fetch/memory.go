package fetch

import (
	"bytes"
	"context"
)

// memorySink receives a file that is read, not stored.
type memorySink struct {
	bytes.Buffer
	edition edition
}

func (m *memorySink) held() int64    { return int64(m.Len()) }
func (m *memorySink) restart() error { m.Reset(); return nil }

func (m *memorySink) continues(now edition) bool {
	was := m.edition
	m.edition = now
	return m.Len() == 0 ||
		was.Tag == now.Tag && was.Modified == now.Modified && (was.Size == now.Size || min(was.Size, now.Size) < 0)
}

// readWhole completes content, and starts again if accept refuses it.
func (c *client) readWhole(
	ctx context.Context, name string, content *memorySink, limit int64, accept func([]byte) error,
) error {
	return c.retry(ctx, name, content, func() error {
		if err := c.get(ctx, name, content, limit); err != nil {
			return err
		}
		err := accept(content.Bytes())
		if err != nil {
			content.Reset()
		}
		return err
	})
}
