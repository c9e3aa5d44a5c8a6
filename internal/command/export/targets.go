package export

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/input/labels"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

const (
	mostClasses  = 2000
	columnPrefix = "column:" // picks a column whose title is also a task's name
)

// target is one item of Options.Targets.
type target struct {
	classes []string // nil: those that occur
	prefix  string   // of the names of those that occur
	of      func(*record) (classes []string, known bool)
}

// multiHot is Y.
type multiHot struct {
	classes []string
	values  [][]float32 // by class and record: 1, 0, or NaN where the record's labels are unknown
}

// addTargets makes Y.
func (t *table) addTargets() error {
	for _, name := range t.opts.Targets {
		chosen, err := t.targetNamed(name)
		if err == nil {
			err = t.addTarget(chosen, strings.TrimPrefix(name, columnPrefix))
		}
		if err != nil {
			return fmt.Errorf("--targets %s: %w", text.Printable(name), err)
		}
	}
	return nil
}

func (t *table) targetNamed(name string) (target, error) {
	title, isColumn := strings.CutPrefix(name, columnPrefix)
	own := t.cellsOf(title)
	k, isTask := tasks[strings.ToLower(name)]
	switch {
	case isTask && slices.ContainsFunc(t.records, k.covers):
		if own != nil {
			t.warnf("--targets %s is the database's task; %s%s is your column", name, columnPrefix, name)
		}
		return k.target(), nil
	case own != nil:
		return targetOf(title, own)
	case isTask:
		return target{}, fmt.Errorf("no record has the labels of %s", map[string]string{
			"ptbxl": "PTB-XL", "challenge": "the CinC Challenges"}[k.database])
	}
	switch strings.ToLower(title) {
	case "labels", "label", "class":
		return target{of: func(r *record) ([]string, bool) { return r.labels, r.labels != nil }}, nil
	case "diagnosis":
		return target{of: func(r *record) ([]string, bool) {
			return labels.AddNew(nil, r.diagnosis), r.diagnosis != "" || r.labels != nil && len(r.labels) == 0
		}}, nil
	case "sex":
		return target{of: func(r *record) ([]string, bool) { return []string{r.sex}, r.sex != "" }}, nil
	case "healthy":
		return yesOrNo("healthy", func(r *record) *bool { return r.healthy }), nil
	}
	valid := append([]string{"labels", "diagnosis", "healthy", "sex"}, t.titles...)
	if !isColumn {
		valid = append(Tasks(), valid...)
	}
	return target{}, fmt.Errorf("there is no such task or column; valid: %s", text.Printable(strings.Join(valid, ", ")))
}

func yesOrNo(class string, of func(*record) *bool) target {
	return target{classes: []string{class}, of: func(r *record) ([]string, bool) {
		if yes := of(r); yes == nil || !*yes {
			return nil, yes != nil
		}
		return []string{class}, true
	}}
}

// targetOf makes one class of a column of yes and no, and of any other a class for each value.
func targetOf(title string, cells []string) (target, error) {
	cells = slices.Clone(cells)
	numbers := parseAll(cells, labels.ParseNumber)
	for i, n := range numbers {
		if n != nil && *n != math.Trunc(*n) {
			return target{}, errors.New("it holds measurements, not classes; the export has it as a column of its own")
		} else if n != nil {
			cells[i] = fmt.Sprintf("%.0f", *n)
		}
	}
	if truths := labels.Truths(cells); truths != nil {
		return yesOrNo(title, func(r *record) *bool { return truths[r.index] }), nil
	}
	classes, err := labels.SplitColumn(cells, ";|")
	return target{prefix: title + "=", of: func(r *record) ([]string, bool) {
		return classes[r.index], classes[r.index] != nil
	}}, err
}

func (t *table) addTarget(chosen target, name string) error {
	y, records := &t.y, t.records
	found := make([][]string, len(records))
	blank, some := make([]float32, len(records)), false
	for i, r := range records {
		classes, known := chosen.of(r)
		if !known {
			blank[i] = float32(math.NaN())
			continue
		}
		found[i], some = classes, true
	}
	if chosen.classes == nil {
		var respelt string
		if found, respelt = labels.Unify(found); respelt != "" {
			t.warnf("--targets %s: %s", name, respelt)
		}
		chosen.classes = slices.Compact(slices.Sorted(slices.Values(slices.Concat(found...))))
	}
	switch {
	case !some:
		return fmt.Errorf("no record has a known %s", text.Printable(name))
	case len(chosen.classes) == 0:
		return fmt.Errorf("no record has any class in %s", text.Printable(name))
	case len(y.classes)+len(chosen.classes) > mostClasses:
		return fmt.Errorf("that makes %s classes, and the limit is %s",
			text.Thousands(len(y.classes)+len(chosen.classes)), text.Thousands(mostClasses))
	}
	for _, class := range chosen.classes {
		values := slices.Clone(blank)
		for i, classes := range found {
			if slices.Contains(classes, class) {
				values[i] = 1
			}
		}
		class = chosen.prefix + class
		// Tasks share names, not always with one meaning: STTC is a superclass, and a part of it.
		if at := slices.Index(y.classes, class); at >= 0 {
			if slices.EqualFunc(values, y.values[at], func(a, b float32) bool { return a == b || a != a && b != b }) {
				continue
			}
			class = name + "=" + class
		}
		y.classes, y.values = append(y.classes, class), append(y.values, values)
	}
	return nil
}

// columns gives Y to the formats that are tables.
func (y *multiHot) columns() (columns []column) {
	for c, class := range y.classes {
		columns = append(columns, column{"y_" + text.Printable(class), func(r row) any {
			if value := float64(y.values[c][r.index]); !math.IsNaN(value) {
				return &value
			}
			return (*float64)(nil)
		}})
	}
	return columns
}

func (y *multiHot) describe(records []*record) string {
	positive, unknown := 0, 0
	for _, r := range records {
		if slices.ContainsFunc(y.values, func(v []float32) bool { return v[r.index] == 1 }) {
			positive++
		}
		if slices.ContainsFunc(y.values, func(v []float32) bool { return math.IsNaN(float64(v[r.index])) }) {
			unknown++
		}
	}
	classes := text.Thousands(len(y.classes)) + " classes"
	if len(y.classes) == 1 {
		classes = "1 class"
	}
	return fmt.Sprintf("Targets: %s; %s with at least one, %s with unknown labels.",
		classes, text.Count(positive, "record"), text.Thousands(unknown))
}
