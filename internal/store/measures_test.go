package store

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/ecgpipe/ecgpipe/ecg"
)

func TestMeasuresAreReadByTheFilesSchema(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	choices := map[string][]any{
		StartMeasure: {0.0, 1.5}, "text": {"a", "é"}, "truth": {true, false},
		"list": {[]string{}, []string{"I"}, []string{"", "II", "V1"}},
	}
	measures := []Measure{{StartMeasure, Number}, {"text", Text}, {"truth", Truth}, {"list", TextList}}
	var want []*Result
	for i := range 3*readBatchRows + 5 {
		row := RecordRow{Record: fmt.Sprint(i), Status: Skipped}
		for _, m := range measures {
			if at := random.IntN(len(choices[m.Name]) + 1); at > 0 {
				row.setMeasure(m.Name, choices[m.Name][at-1])
			}
		}
		want = append(want, &Result{Row: row})
	}
	for _, format := range []string{Parquet, Arrow} {
		dir, opts := t.TempDir(), sampleOptions(format)
		opts.Manifest.Measures = measures
		writer, err := NewWriter(t.Context(), dir, opts)
		check(t, err)
		for _, result := range want {
			check(t, writer.Add(result))
		}
		check(t, writer.Save())
		writer.Close()
		got, err := readAll(dir)
		if check(t, err); len(got) != len(want) {
			t.Fatalf("%s: %d rows", format, len(got))
		}
		for i := range got {
			if !reflect.DeepEqual(got[i], want[i]) {
				t.Fatalf("%s: got %+v, want %+v", format, got[i].Row, want[i].Row)
			}
		}
	}
}

func TestACopyGetsTheFlagThatPackageECGNames(t *testing.T) {
	var row RecordRow
	if row.SetDuplicateOf("a"); !slices.Equal(row.Flags, []string{ecg.FlagDuplicate}) {
		t.Error(row.Flags)
	}
}
