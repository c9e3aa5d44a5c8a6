package main

import (
	"context"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/stage/column"
	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/internal/stage/method"
	"github.com/ecgpipe/ecgpipe/internal/stage/table"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

// Each of these four is all that its file would hold.

var toyMethod = method.Method{Name: "halve", New: func(*method.Setup) method.Cleaner {
	return func(in *method.Input) (out method.Output, _ error) {
		for _, x := range in.Samples {
			half := slices.Clone(x)
			for i := range half {
				half[i] /= 2
			}
			out.Samples = append(out.Samples, half)
		}
		return out, nil
	}
}}

var toyLayout = layout.Layout{
	Name: "peaks",
	Axes: func(s layout.Setup) []tensorize.Axis {
		return []tensorize.Axis{{Name: "lead", Labels: s.Leads}, {Name: "peak", Labels: []string{"top", "unknown"}}}
	},
	Values: func(s *layout.Signal) (values []float64, _ error) {
		for _, x := range s.Samples {
			values = append(values, slices.Max(x), math.NaN())
		}
		return values, nil
	},
}

var toyColumn = column.Column{Name: "samples", Type: column.Number, Older: -1.0, Get: func(r *column.Record) any {
	return float64(len(r.Signals[0]))
}}

// toyTable has a row for each lead of r001, and none for other records.
var toyTable = table.Member{
	Name: "lengths",
	Columns: func(table.Setup) []table.Column {
		return []table.Column{{Name: "lead", Type: table.Text}, {Name: "samples", Type: table.Integer}}
	},
	Rows: func(_ context.Context, r *table.Record) (rows []table.Row, _ error) {
		for i := 0; i < len(r.Span.Leads) && r.Entry.ID == "r001"; i++ {
			rows = append(rows, table.Row{r.Span.Leads[i], int64(len(r.Span.Signals[i]))})
		}
		return rows, nil
	},
}

// addLine stands for the one line in a table.
func addLine[T any](t *testing.T, table *[]T, member T) {
	before := *table
	*table = append(slices.Clone(before), member)
	t.Cleanup(func() { *table = before })
}

func TestAMethodALayoutAndAColumnAreALineEach(t *testing.T) {
	addLine(t, &method.Table, toyMethod)
	addLine(t, &layout.Table, toyLayout)
	addLine(t, &column.Table, toyColumn)
	wantText(t, ecgpipe(t, 0, "run", "--help").stdout, "halve", "peaks")
	input := smallCohort(t, 2)
	for _, layouts := range []string{"peaks,whole", "peaks"} {
		out := t.TempDir()
		command := quickRun(input, out, "--methods", "xrank,halve", "--layout", layouts)
		wantText(t, ecgpipe(t, 0, command...).stderr, "skip it: peaks (xrank)")
		wantText(t, ecgpipe(t, 0, command...).stdout, "2 records had been done")
		folder := readRunFolder(t, out)
		rows := folder.tensors["peaks"]["r001"]
		if len(rows) != 3 || rows[2].Method != "halve" || rows[2].Values[2] != rows[1].Values[2]/2 ||
			folder.records["r001"].Measures["samples"] != 1000.0 {
			t.Fatalf("%+v\n%+v", rows, folder.records["r001"])
		}
		file := filepath.Join(out, "x.csv")
		ecgpipe(t, 0, "export", out, "-o", file, "--layout", "peaks", "--method", "halve", "--columns", "samples")
		wantText(t, readFile(t, file), ",samples,peaks_I_top,peaks_I_unknown,peaks_II_top,", ",halve,false,false,1000,")
		wantText(t, ecgpipe(t, 0, "report", out).stdout, "peaks layout", "halve")
		page := filepath.Join(out, "patient.html")
		wantText(t, ecgpipe(t, 0, "inspect", out, "r001", "--html", page).stdout, "peaks layout", "halve", "samples")
		wantText(t, ecgpipe(t, 0, "inspect", out, "r001", "--json").stdout, `"peaks"`, `"samples": 1000`)
	}
}

func TestATableIsALine(t *testing.T) {
	addLine(t, &table.Table, toyTable)
	wantText(t, ecgpipe(t, 0, "run", "--help").stdout, "lengths")
	input, out := smallCohort(t, 3), t.TempDir()
	wantText(t, ecgpipe(t, exitUsage, quickRun(input, out, "--tables", "widths")...).stderr, "--tables", "lengths")
	command := quickRun(input, out, "--tables", "lengths", "--leads", "I,II", "--methods", "none")
	ecgpipe(t, 0, command...)
	wantText(t, ecgpipe(t, 0, command...).stdout, "3 records had been done")
	wantText(t, readFile(t, out, "manifest.json"), `"lengths"`, `"samples"`, `"int64"`)
	if rows := tableRows(t, out, "lengths"); len(rows) != 2 || rows[1]["record"] != "r001" || rows[1]["lead"] != "II" ||
		rows[1]["samples"] != int64(1000) {
		t.Error(rows)
	}
}

func TestAReleasedFolderSurvivesANewMethodAndColumn(t *testing.T) {
	addLine(t, &method.Table, toyMethod)
	addLine(t, &column.Table, toyColumn)
	_, out, command := releasedRun(t, "v1/all")
	before, file := readRunFolder(t, out), filepath.Join(t.TempDir(), "x.csv")
	wantText(t, ecgpipe(t, 0, "inspect", out, "r000", "--json").stdout, `"samples": -1`)
	ecgpipe(t, 0, "export", out, "-o", file, "--columns", "samples")
	wantText(t, readFile(t, file), ",false,false,-1,")
	wantText(t, ecgpipe(t, 0, command...).stderr, "halve", "keeps the methods that it began with")
	after := readRunFolder(t, out)
	if after.records["r000"].Measures["samples"] != 1000.0 ||
		len(after.tensors["whole"]["r002"]) != len(before.tensors["whole"]["r000"]) {
		t.Errorf("%+v\n%+v", before.records["r000"], after.records["r000"])
	}
}

func TestAColumnMayHoldAListOfText(t *testing.T) {
	addLine(t, &column.Table, column.Column{Name: "pair", Type: column.TextList,
		Get: func(*column.Record) any { return []string{"I", "V2"} }})
	input := smallCohort(t, 1)
	for _, format := range []string{"parquet", "arrow"} {
		out := t.TempDir()
		ecgpipe(t, 0, quickRun(input, out, "--methods", "none", "--format", format)...)
		if got, _ := readRunFolder(t, out).records["r000"].Measures["pair"].([]string); !slices.Equal(got,
			[]string{"I", "V2"}) {
			t.Errorf("%s holds %q", format, got)
		}
		for _, name := range []string{"x.csv", "x.npz", "x." + format} {
			ecgpipe(t, 0, "export", out, "-o", filepath.Join(out, name), "--columns", "pair")
		}
		wantText(t, readFile(t, filepath.Join(out, "x.csv")), ",pair,", "I;V2")
		wantText(t, ecgpipe(t, 0, "inspect", out, "r000").stdout, "pair I, V2")
	}
}
