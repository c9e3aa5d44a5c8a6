package pipeline

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/internal/stage/holter"
	"github.com/ecgpipe/ecgpipe/internal/stage/intake"
	"github.com/ecgpipe/ecgpipe/internal/stage/table"
	"github.com/ecgpipe/ecgpipe/internal/sys/pool"
)

// Tables returns the names of the tables that a run can write beside its tensors.
func Tables() []string { return table.Names() }

// checkTables gives the settings of the tables their one spelling.
func (s *Settings) checkTables(note func(setting string, err error)) {
	if len(lacking(Tables(), s.Tables)) > 0 {
		note("tables", errors.New("want some of "+strings.Join(Tables(), ", ")))
	}
	s.Tables = slices.DeleteFunc(Tables(), func(name string) bool { return !slices.Contains(s.Tables, name) })
	check := func(setting string, extension *string) {
		switch *extension = strings.TrimPrefix(*extension, "."); {
		case *extension == "":
		case strings.ContainsAny(*extension, `/\`):
			note(setting, errors.New("want the extension of the records' annotation files, such as atr, and not a path"))
		case len(s.Tables) == 0:
			note(setting, errors.New("it serves only the tables, so want some of "+strings.Join(Tables(), ", ")+" too"))
		}
	}
	check("annotations", &s.Annotations)
	check("at", &s.At)
}

func (p *Processor) tableSetup() table.Setup {
	s, load := p.settings, p.reader.Options
	return table.Setup{Names: s.Tables, Options: holter.Options{Load: load, Annotations: s.Annotations, At: s.At}}
}

// tableRows returns a record's rows by table.
func (p *Processor) tableRows(
	ctx context.Context, workers *pool.Pool[worker], entry data.Entry, r *intake.Record,
) (rows map[string][]table.Row, err error) {
	if len(p.settings.Tables) == 0 {
		return nil, nil
	}
	record := &table.Record{
		Setup: p.tableSetup(), Entry: entry, Patient: r.Info.Patient, Span: r.Recording,
		From: r.Start, To: p.settings.endOfRows(entry, r.Start),
	}
	err = workers.Lend(ctx, func(*worker) (err error) {
		rows, err = record.Rows(ctx)
		return err
	})
	return rows, err
}

// endOfRows returns where a record's stretch of the tables ends. Spans that touch end exactly
// where the next starts, and the last of those that leave no gaps takes the recording's remainder.
func (s Settings) endOfRows(entry data.Entry, start float64) float64 {
	switch next := entry.NextStart(); {
	case s.Seconds == 0:
		return math.Inf(1)
	case s.Every == s.Seconds, s.Every > 0 && s.Every < s.Seconds && math.IsInf(next, 1):
		return next
	}
	return start + s.Seconds
}
