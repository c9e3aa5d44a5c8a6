package table

import (
	"context"
	"math"

	"github.com/ecgpipe/ecgpipe/internal/stage/holter"
)

var beats = Member{Name: "beats", Columns: beatColumns, Rows: beatRows}

func beatColumns(s Setup) []Column {
	columns := []Column{
		{Name: "time_s", Type: Number}, {Name: "sample", Type: Integer},
		{Name: "rr_ms", Type: Number}, {Name: "next_rr_ms", Type: Number},
		{Name: "class", Type: Text}, {Name: "shape", Type: Integer},
		{Name: "rhythm", Type: Text}, {Name: "readable", Type: Truth},
	}
	if s.Annotations == "" {
		return columns
	}
	return append(columns,
		Column{Name: "reference", Type: Text}, Column{Name: "reference_class", Type: Text}, Column{Name: "match", Type: Text})
}

func beatRows(ctx context.Context, r *Record) (rows []Row, err error) {
	whole, err := holter.Open(r.Entry, r.Options)
	if err != nil {
		return nil, err
	}
	for beat, err := range whole.Beats(ctx, r.From, r.To) {
		if err != nil {
			return nil, err
		}
		row := append(Row{beat.Seconds, beat.Sample}, findings(beat)...)
		if r.Annotations != "" {
			row = append(row, reference(beat)...)
		}
		rows = append(rows, row)
	}
	return rows, nil
}

// findings returns the columns that the signal gives.
func findings(beat holter.Beat) Row {
	if beat.Missed {
		return Row{nil, nil, nil, nil, nil, nil}
	}
	var rhythm any
	if beat.AF {
		rhythm = "af"
	}
	return Row{
		milliseconds(beat.RR), milliseconds(beat.NextRR), string(beat.Class), int64(beat.Shape), rhythm, beat.Readable,
	}
}

// reference returns the columns that the annotations give.
func reference(beat holter.Beat) Row {
	switch {
	case beat.Reference == "":
		return Row{nil, nil, "extra"}
	case beat.Missed:
		return Row{beat.Reference, holter.AAMI(beat.Reference), "missed"}
	}
	return Row{beat.Reference, holter.AAMI(beat.Reference), "found"}
}

func milliseconds(seconds float64) any {
	if math.IsNaN(seconds) {
		return nil
	}
	return 1000 * seconds
}
