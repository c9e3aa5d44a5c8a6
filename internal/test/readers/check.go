package readers

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"testing"
)

// Check requires every reader to find exactly these rows in a table. A wanted cell may be
// any kind of number, a bool, a string, a slice or a pointer; nil of any type is null.
func Check(tb testing.TB, path string, want []map[string]any) {
	tb.Helper()
	for _, table := range Tables(tb, path) {
		if len(want) == 0 || len(table.Rows) != len(want) || len(table.Columns) != len(want[0]) {
			tb.Errorf("%s finds %d rows in %s, want %d; its columns are %.300q",
				table.Reader, len(table.Rows), path, len(want), table.Columns)
			continue
		}
		isCSV := filepath.Ext(path) == ".csv"
		eyes := eyes{isCSV: isCSV, nanIsNull: isCSV || table.Reader == Pandas}
		if isCSV && table.Reader == Pandas {
			eyes.tolerance = 1e-15 // its default parser stops after 17 digits, leading zeros included
		}
		for _, column := range table.Columns {
			for i, row := range want {
				if cell, wanted := row[column]; !wanted || !eyes.same(table.Rows[i][column], reflect.ValueOf(cell)) {
					tb.Errorf("%s finds %.40v in %s, row %d, column %s (%s); want %.40v", table.Reader, table.Rows[i][column],
						path, i, column, table.Types[column], reflect.Indirect(reflect.ValueOf(cell)))
					break
				}
			}
		}
	}
}

// CheckCSV requires every reader to take each cell of a file for what it spells: a number, a boolean, text or nothing.
func CheckCSV(tb testing.TB, path string) {
	tb.Helper()
	file, err := os.Open(path)
	if err != nil {
		tb.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	lines, err := csv.NewReader(file).ReadAll()
	if err != nil || len(lines) == 0 {
		tb.Fatalf("%s has %d lines: %v", path, len(lines), err)
	}
	var want []map[string]any
	for _, line := range lines[1:] {
		row := map[string]any{}
		for i, cell := range line {
			row[lines[0][i]] = cell
			if number, err := strconv.ParseFloat(cell, 64); err == nil {
				row[lines[0][i]] = number
			} else if cell == "true" || cell == "false" {
				row[lines[0][i]] = cell == "true"
			}
		}
		want = append(want, row)
	}
	Check(tb, path, want)
}

// eyes says what a reader cannot tell apart in a format.
type eyes struct {
	isCSV, nanIsNull bool
	tolerance        float64
}

func (e eyes) isNull(cell any) bool {
	number, _ := cell.(float64)
	return cell == nil || e.isCSV && cell == "" || e.nanIsNull && math.IsNaN(number)
}

func (e eyes) same(got any, want reflect.Value) bool {
	if want.Kind() == reflect.Interface {
		want = want.Elem()
	}
	switch want = reflect.Indirect(want); {
	case !want.IsValid() || want.Kind() == reflect.Slice && want.IsNil() || e.isNull(want.Interface()):
		return e.isNull(got)
	case want.Kind() == reflect.Slice:
		list, isList := got.([]any)
		at := -1
		return isList && len(list) == want.Len() &&
			!slices.ContainsFunc(list, func(item any) bool { at++; return !e.same(item, want.Index(at)) })
	case want.CanInt():
		return got == float64(want.Int())
	case want.CanFloat():
		a, isNumber := got.(float64)
		b := want.Float()
		return isNumber && (a == b || math.IsNaN(a) && math.IsNaN(b) || math.Abs(a-b) < e.tolerance*max(1, math.Abs(b)))
	}
	return got == want.Interface()
}
