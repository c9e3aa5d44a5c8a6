package export

import (
	"fmt"
	"slices"
	"strings"

	measure "github.com/ecgpipe/ecgpipe/internal/stage/column"
)

// addMeasures appends the measures that were asked for. A table gets no others, since
// scripts take its remaining columns for features; in an .npz they do no harm. Spans always have their start.
func (t *table) addMeasures() error {
	var names []string
	for i, c := range measure.Table {
		names = append(names, c.Name)
		known := slices.ContainsFunc(t.records, func(r *record) bool { return r.measures[i] != nil })
		asked := slices.Contains(t.opts.Columns, c.Name) || c.Name == measure.Start && t.settings.Every > 0
		if !asked && (t.opts.format() != npz || !known) {
			continue
		}
		value := func(r row) any {
			text, _ := r.measures[i].(string)
			return text
		}
		switch c.Type {
		case measure.Number:
			value = optional[float64](i)
		case measure.Truth:
			value = optional[bool](i)
		case measure.TextList:
			value = func(r row) any {
				list, _ := r.measures[i].([]string)
				return list
			}
		}
		t.columns = append(t.columns, column{c.Name, value})
	}
	for _, name := range t.opts.Columns {
		if !slices.Contains(names, name) {
			return fmt.Errorf("--columns: there is no %q; valid: %s", name, strings.Join(names, ", "))
		}
	}
	return nil
}

func optional[T any](at int) func(row) any {
	return func(r row) any {
		value, known := r.measures[at].(T)
		return ifKnown(value, known)
	}
}
