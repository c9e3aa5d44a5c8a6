package readers

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"testing"
)

func write(t *testing.T, dir, name, content string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func wantPrinted(t *testing.T, got any, want string) {
	t.Helper()
	if fmt.Sprint(got) != want {
		t.Errorf("got  %v\nwant %s", got, want)
	}
}

func TestNullsAndOddNumbersArriveAsTheyAre(t *testing.T) {
	for _, table := range Tables(t, write(t, t.TempDir(), "it's.csv", "b,a\né,1.5\nx,\n")) {
		wantPrinted(t, []any{table.Columns, table.Rows}, "[[b a] [map[a:1.5 b:é] map[a:<nil> b:x]]]")
	}
	wantPrinted(t, Query(t, "select ['nan'::double, '-inf'::double, null] as v"), "[map[v:[NaN -Inf <nil>]]]")
}

func TestARecordAndItsAnnotations(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "r.dat", "\x0c\x00\x00\x80")
	header := write(t, dir, "r.hea", "r 1 250 2 09:54:32 01/10/1990\nr.dat 16 4(2)/mV 16 0 12 0 0 II\n# a remark\n")
	wantPrinted(t, WFDB(t, header),
		"{r 250 2 1990-10-01 09:54:32 [a remark] [II] [mV] [16] [4] [2] [[12 -32768]] [[2.5 NaN]]}")
	wantPrinted(t, Annotations(t, write(t, dir, "r.atr", "\x07\x04\x03\x14\x00\x00")),
		"{250 [7 10] [0 0] [0 0] [0 0] [N V] [ ]}")
}

func TestCellsAreToldApart(t *testing.T) {
	nan := math.NaN()
	for _, c := range [][2]any{
		{nil, nan}, {nan, nil}, {nil, ""}, {"", nil}, {0.0, (*float64)(nil)}, {"1", 1}, {1.0, true}, {1.0, 1 + 1e-15},
		{[]any{}, []string(nil)}, {nil, []string{}}, {[]any{1.0, nil}, []float64{1, nan}}, {[]any{1.0}, []int{1, 2}},
	} {
		if (eyes{}).same(c[0], reflect.ValueOf(c[1])) {
			t.Errorf("%#v passes for %#v", c[0], c[1])
		}
	}
}
