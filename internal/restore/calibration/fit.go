package calibration

import (
	"errors"
	"math"

	"github.com/ecgpipe/ecgpipe/features"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
	"github.com/ecgpipe/ecgpipe/internal/restore/ridge"
	"github.com/ecgpipe/ecgpipe/tensor"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

func (c column) level(band int) float64 { return knotsPerNeper * math.Log(c.levels[band]) }

// Lesson holds examples for both layouts.
type Lesson struct{ whole, windows []ridge.Example }

// Add pairs a view of a noisy signal with the clean tensors. band is the one
// whose level says how noisy a lead is.
func (l *Lesson) Add(view View, clean tensorize.Tensors, band int) {
	l.whole = appendExamples(l.whole, view.whole, clean.Whole, band, 1)
	l.windows = appendExamples(l.windows, view.windows, clean.Windows, band,
		float64(len(view.whole))/float64(len(view.windows)))
}

func appendExamples(
	dst []ridge.Example, columns []column, clean *tensor.Dense, band int, count float64,
) []ridge.Example {
	for c, column := range columns {
		if column.input == nil {
			continue
		}
		output, squares := appendRoots(nil, clean, c, 1), 0.0
		for _, root := range output {
			squares += root * root * root * root
		}
		// Errors count relative to a lead's size. Otherwise the few recordings that
		// were noisy to begin with, whose features are large, would set the fit.
		weight := 1 / max(math.Sqrt(squares), leastNorm)
		dst = append(dst, ridge.Example{Level: column.level(band), Weight: weight, Count: count, Input: column.input,
			Output: output})
	}
	return dst
}

// Sums collects lessons in memory that does not grow with them. The zero value holds none.
type Sums struct{ whole, windows ridge.Sums }

// Add takes in a lesson.
func (s *Sums) Add(l *Lesson) {
	s.whole.Add(l.whole)
	s.windows.Add(l.windows)
}

// Merge takes in the lessons of other.
func (s *Sums) Merge(other *Sums) {
	s.whole.Merge(&other.whole)
	s.windows.Merge(&other.windows)
}

// Fit sets the model's maps from the lessons.
func (m *Model) Fit(s *Sums) (err error) {
	size := len(m.Epsilons) * features.Count
	guesses := func(sets ...int) func(int) []int {
		return func(output int) (inputs []int) {
			for _, set := range sets {
				inputs = append(inputs, set*size+output)
			}
			return inputs
		}
	}
	if m.WholeMap, err = s.whole.Fit(guesses(filteredSet, beatSet)); err != nil {
		return err
	}
	m.WindowsMap, err = s.windows.Fit(guesses(filteredSet, beatSet, meanSet))
	return err
}

// Predict returns new tensors for the layouts in a view, which was made with the model's settings.
func (m *Model) Predict(view View) (out tensorize.Tensors, err error) {
	if view.whole != nil {
		out.Whole = tensor.New(len(m.Epsilons), features.Count, len(m.Leads))
		err = m.predict(out.Whole, view.whole, m.WholeMap)
	}
	if view.windows != nil && err == nil {
		out.Windows = tensor.New(len(m.Epsilons), features.Count, len(m.Leads), m.Windows)
		err = m.predict(out.Windows, view.windows, m.WindowsMap)
	}
	return out, err
}

func (m *Model) predict(dst *tensor.Dense, columns []column, fitted ridge.Map) error {
	size, count := tableShape(dst)
	values := make([]float64, size)
	for c, column := range columns {
		if column.input == nil {
			continue // a flat lead's features are 0
		}
		fitted.Apply(values, column.input, column.level(m.Band))
		if !(linalg.LargestMagnitude(values) < 1e100) {
			return errors.New("the calibration gives a value that is not finite")
		}
		for r, root := range values {
			values[r] = max(root, 0) * max(root, 0)
			switch r % features.Count {
			case 0: // at most every sample is a bend
				values[r] = min(values[r], 1)
			case 1: // and at most every bend an inflection
				values[r] = min(values[r], values[r-1])
			}
			dst.Data()[r*count+c] = values[r]
		}
	}
	return nil
}
