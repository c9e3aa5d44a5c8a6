package export

import (
	"errors"
	"fmt"
	"maps"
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
			err = t.y.add(chosen, t.records, strings.TrimPrefix(name, columnPrefix))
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
		return target{of: func(r *record) ([]string, bool) { return r.labels, len(r.labels) > 0 }}, nil
	case "diagnosis":
		return target{of: func(r *record) ([]string, bool) { return []string{r.diagnosis}, r.diagnosis != "" }}, nil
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
	truth := func(cell string) *bool {
		if n := labels.ParseNumber(cell); n != nil && (*n == 0 || *n == 1) {
			return new(*n == 1)
		}
		return parseTruth(cell)
	}
	if truths := parseAll(cells, truth); truths != nil {
		return yesOrNo(title, func(r *record) *bool { return truths[r.index] }), nil
	}
	numbers := parseAll(cells, labels.ParseNumber)
	if slices.ContainsFunc(numbers, func(n *float64) bool { return n != nil && *n != math.Trunc(*n) }) {
		return target{}, errors.New("it holds measurements, not classes; the export has it as a column of its own")
	}
	return target{of: func(r *record) (classes []string, known bool) {
		cell := labels.Known(cells[r.index])
		if numbers != nil && cell != "" {
			cell = fmt.Sprintf("%.0f", *numbers[r.index]) // 2 and 2.0 are one class
		}
		for value := range strings.FieldsFuncSeq(cell, func(c rune) bool { return c == ';' || c == '|' }) {
			if value = strings.TrimSpace(value); value != "" {
				classes = append(classes, title+"="+value)
			}
		}
		return classes, classes != nil
	}}, nil
}

func (y *multiHot) add(chosen target, records []*record, name string) error {
	found, occurring := make([][]string, len(records)), map[string]bool{}
	blank, some := make([]float32, len(records)), false
	for i, r := range records {
		classes, known := chosen.of(r)
		if !known {
			blank[i] = float32(math.NaN())
			continue
		}
		found[i], some = classes, true
		for _, class := range classes {
			occurring[class] = true
		}
	}
	if chosen.classes == nil {
		chosen.classes = slices.Sorted(maps.Keys(occurring))
	}
	switch {
	case !some:
		return fmt.Errorf("no record has a known %s", text.Printable(name))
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
