package store

import (
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/ecgpipe/ecgpipe/tensorize"
)

// largeResults returns a run whose records each have three tensors of a size.
func largeResults(records, size int) (opts WriterOptions, results []*Result) {
	opts = sampleOptions(Parquet)
	axes := []tensorize.Axis{{Name: "lead", Labels: make([]string, size)}}
	opts.Records, opts.Manifest.Layouts[whole] = nil, tensorize.Layout{Shape: []int{size}, Axes: axes}
	for i := range records {
		result, name := sampleResults()[0], fmt.Sprintf("r%03d", i)
		result.Row.Record, opts.Records = name, append(opts.Records, name)
		for k := range result.Tensors[whole] {
			row := &result.Tensors[whole][k]
			row.Record, row.Values = name, make([]float64, size)
			for j := range row.Values {
				row.Values[j] = float64(i*k+j) / 7
			}
		}
		results = append(results, result)
	}
	return opts, results
}

func TestPackedTensorsComeBackAmongOthers(t *testing.T) {
	for _, size := range []int{2000, 70_000} {
		opts, results := largeResults(9, size)
		dir := t.TempDir()
		writer, err := NewWriter(t.Context(), dir, opts)
		check(t, err)
		for i, result := range results {
			given := *result
			if !slices.Contains([]int{0, 5, 6}, i) {
				if given.Packed = Pack(Parquet, result.Tensors); given.Packed[whole] == nil {
					t.Fatal("nothing was packed")
				}
			}
			check(t, writer.Add(&given))
		}
		_, err = writer.Finish(t.Context())
		check(t, err)
		writer.Close()
		got, err := readAll(dir)
		if check(t, err); !reflect.DeepEqual(got, results) {
			t.Errorf("tensors of %d came back changed", size)
		}
	}
}
