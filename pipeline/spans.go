package pipeline

import (
	"context"
	"fmt"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/output"
)

// leastEvery is the shortest step between spans, in seconds.
const leastEvery = 0.001

// split cuts a catalog's records into spans, if the settings ask for that. With an error, it closes the catalog.
func (s Settings) split(ctx context.Context, catalog *data.Catalog) (*data.Catalog, error) {
	if s.Every == 0 {
		return catalog, nil
	}
	err := s.checkEvery()
	if err == nil {
		err = catalog.Split(ctx, data.Spans{Start: s.Start, Every: s.Every, Seconds: s.Seconds})
	}
	if err != nil {
		_ = catalog.Close() // it was only read
		return nil, err
	}
	return catalog, nil
}

func (s Settings) checkEvery() error {
	switch {
	case s.Every == 0:
	case !(s.Every >= leastEvery && s.Every <= 1e9):
		return &SettingError{"every", fmt.Errorf("want 0 for one span, or %g to 1e9 seconds", leastEvery)}
	case s.Seconds == 0:
		return &SettingError{"seconds", fmt.Errorf("spans that start every %s s need a length, such as %[1]s, and not all",
			text.Number(s.Every))}
	}
	return nil
}

func (s Settings) spansStayTogether() string {
	if s.Every == 0 {
		return ""
	}
	return ", though never a recording's spans"
}

// coverage is how much of their recordings a run's records have used, in seconds.
type coverage struct{ used, recorded float64 }

func (c *coverage) add(result *Result) {
	if result.Record.Status == output.OK {
		c.used, c.recorded = c.used+*result.Record.Seconds, c.recorded+result.length
	}
}

// warning is nil unless a run took one span of limited length, and so missed most.
func (c coverage) warning(s Settings) error {
	if s.Every > 0 || s.Seconds == 0 || 2*c.used >= c.recorded {
		return nil
	}
	return fmt.Errorf("%w: one span of each record takes %s of their %s", ErrMostlyUnread,
		text.Duration(c.used), text.Duration(c.recorded))
}
