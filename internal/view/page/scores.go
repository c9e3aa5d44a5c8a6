package page

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/internal/view/chart"
	"github.com/ecgpipe/ecgpipe/internal/view/score"
	"github.com/ecgpipe/ecgpipe/output"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

// CohortMean stands in place of a method's name for the baseline that guesses the mean tensor.
const CohortMean = "cohort_mean"

// MethodLabel returns what people read for a method.
func MethodLabel(method string) string {
	switch method {
	case output.NoMethod:
		return "no denoiser"
	case CohortMean:
		return "cohort mean"
	}
	return text.Printable(method)
}

// Scores is a number for each method at each noise level, for the template "scores". NaN is undefined.
type Scores struct {
	Title    string
	SNRs     []*float64 // nil for no added noise
	Decimals int
	R2       bool // the values are R²
	Rows     []ScoreRow
}

// ScoreRow is one method's scores by level.
type ScoreRow struct {
	Method         string
	Values, Spread []float64 // Spread may be nil
	Oracle         bool
	LeftOut        int // records not scored, since the model has seen their patients
}

// Label names the row.
func (r ScoreRow) Label() string {
	switch {
	case r.Oracle:
		return MethodLabel(r.Method) + " (tuned)"
	case r.LeftOut > 0:
		return fmt.Sprintf("%s (%s left out)", MethodLabel(r.Method), text.Thousands(r.LeftOut))
	}
	return MethodLabel(r.Method)
}

// Baseline reports whether the row is only there to be compared with.
func (r ScoreRow) Baseline() bool { return r.Method == output.NoMethod || r.Method == CohortMean }

// Levels returns the heads of the columns.
func (s Scores) Levels() []string {
	levels := make([]string, len(s.SNRs))
	for i, snr := range s.SNRs {
		if levels[i] = "as recorded"; snr != nil {
			levels[i] = text.Number(*snr) + " dB"
		}
	}
	return levels
}

// Format writes a score of any size in a few characters.
func (s Scores) Format(v float64) string {
	if s.R2 {
		return score.FormatR2(v)
	}
	return score.Format(v, s.Decimals)
}

// Best reports whether no row beats v at a level.
func (s Scores) Best(level int, v float64) bool {
	return !math.IsNaN(v) && !slices.ContainsFunc(s.Rows, func(r ScoreRow) bool { return r.Values[level] > v })
}

// Panel plots tensor SNR against signal SNR.
func (s Scores) Panel(title string) chart.Panel {
	panel := chart.Panel{Title: title, XLabel: "Signal SNR (dB)", YLabel: "Tensor SNR (dB)", ErrorBars: true}
	for _, row := range s.Rows {
		series := chart.Series{Name: row.Method, Label: row.Label()}
		for level, snr := range s.SNRs {
			if snr == nil {
				continue
			}
			v := row.Values[level]
			if series.X, series.Y = append(series.X, *snr), append(series.Y, v); row.Spread != nil {
				series.Low, series.High = append(series.Low, v-row.Spread[level]), append(series.High, v+row.Spread[level])
			}
		}
		if row.Method == CohortMean {
			series = chart.Series{Name: row.Method, Label: row.Label(), Y: row.Values[:1], Baseline: true}
		}
		panel.Series = append(panel.Series, series)
	}
	return panel
}

// Fact is a line of the template "facts".
type Fact struct{ Name, Value string }

// Settings lists a run's settings by their flags, without those that are unset.
func Settings(s pipeline.Settings) (facts []Fact) {
	var fields map[string]json.RawMessage
	encoded, _ := json.Marshal(s) // plain finite values cannot fail
	_ = json.Unmarshal(encoded, &fields)
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		value := string(fields[name])
		if json.Unmarshal(fields[name], &value) != nil { // not a string
			value = strings.NewReplacer("[", "", "]", "", `"`, "", ",", ", ").Replace(value)
		}
		switch {
		case name == "rate" && s.Rate == 0:
			value = "as recorded"
		case name == "seconds" && s.Seconds == 0:
			value = "all"
		case name == "snr" && len(s.SNRs) == 0, name == "methods" && len(s.Methods) == 0:
			value = "none"
		case len(s.SNRs) == 0 && (name == "seed" || strings.HasPrefix(name, "noise")): // none was added
			continue
		case value == "" || value == "false":
			continue
		}
		facts = append(facts, Fact{name, value})
	}
	return facts
}

// OrNaN returns the value, or NaN for none.
func OrNaN(v *float64) float64 {
	if v == nil {
		return math.NaN()
	}
	return *v
}
