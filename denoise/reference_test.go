package denoise

import (
	"encoding/csv"
	"math"
	"os"
	"strconv"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/format/npy"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
	"github.com/ecgpipe/ecgpipe/tensor"
)

func readReference(tb testing.TB, name string) *tensor.Dense {
	tb.Helper()
	t, err := npy.ReadFile(testenv.Reference(tb, "denoise", name))
	if err != nil {
		tb.Fatal(err)
	}
	return t
}

func TestReferenceCases(t *testing.T) {
	file, err := os.Open(testenv.Reference(t, "denoise", "cases.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	reader := csv.NewReader(file)
	reader.Comma = '\t'
	rows, err := reader.ReadAll()
	if err != nil || len(rows) < 2 {
		t.Fatalf("%d rows, error %v", len(rows), err)
	}
	for _, row := range rows[1:] {
		t.Run(row[7], func(t *testing.T) {
			number := func(column int) float64 {
				v, err := strconv.ParseFloat(row[column], 64)
				if err != nil && row[column] != "" {
					t.Fatal(err)
				}
				return v
			}
			input, want := readReference(t, row[0]), readReference(t, row[7])
			got, info := denoised(t, row[1], Options{Rank: int(number(2)), Lambda: number(3), Accuracy: number(4)}, input)
			wantNear(t, got, want, 1e-6*input.Norm())
			if row[5] != "" && (info.Sweeps != int(number(5)) || math.Abs(info.StableRank-number(6)) > 1e-6) {
				t.Errorf("%d sweeps and stable rank %v, want %s and %s", info.Sweeps, info.StableRank, row[5], row[6])
			}
		})
	}
}

func denoised(tb testing.TB, name string, opts Options, t *tensor.Dense) (*tensor.Dense, Info) {
	tb.Helper()
	m, err := New(name, opts)
	if err != nil {
		tb.Fatal(err)
	}
	dst := tensor.New(t.Shape()...)
	info, err := m.Denoise(dst, t)
	if err != nil {
		tb.Fatal(err)
	}
	return dst, info
}

func wantNear(tb testing.TB, got, want *tensor.Dense, tolerance float64) {
	tb.Helper()
	difference := got.Clone()
	for i, v := range want.Data() {
		difference.Data()[i] -= v
	}
	if distance := difference.Norm(); !(distance <= tolerance) {
		tb.Errorf("the result is %.3g from the expected one; %.3g is allowed", distance, tolerance)
	}
}
