package accuracy

import (
	"fmt"
	"path/filepath"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

// matchSeconds is how far a beat may lie from its label, as in ANSI/AAMI EC57.
const matchSeconds = 0.15

// Detection counts how a record's beats, or many records', differ from their labels.
type Detection struct {
	Name                 string
	Found, Missed, Extra int
}

// Sensitivity is the percentage of labelled beats that were found.
func (d Detection) Sensitivity() float64 { return Share{d.Found, d.Found + d.Missed}.Percent() }

// Precision is the percentage of the beats found that are labelled.
func (d Detection) Precision() float64 { return Share{d.Found, d.Found + d.Extra}.Percent() }

func (d Detection) String() string {
	return fmt.Sprintf("%d missed and %d extra among %d: sensitivity %.2f%%, precision %.2f%%",
		d.Missed, d.Extra, d.Found+d.Missed, d.Sensitivity(), d.Precision())
}

// Total adds up records.
func Total(records []Detection) (total Detection) {
	for _, d := range records {
		total.Found, total.Missed, total.Extra = total.Found+d.Found, total.Missed+d.Missed, total.Extra+d.Extra
	}
	return total
}

// Beats scores the records of a folder that have an .atr file, on some of their leads. Each is analysed in
// spans of so many seconds, or whole for 0.
func Beats(dir string, leads []string, seconds float64, half Half) ([]Detection, error) {
	return Each(Names(dir, "atr", half), func(path string) (Detection, error) {
		r, err := Load(path, ecg.Options{Leads: leads})
		if err != nil {
			return Detection{}, err
		}
		labels, err := Annotations(path + ".atr")
		d := Compare(timesInSpans(r, seconds), labels, r.Rate)
		d.Name = filepath.Base(path)
		return d, err
	})
}

func timesInSpans(r *ecg.Recording, seconds float64) (times []float64) {
	length := len(r.Signals[0])
	step := length
	if seconds > 0 {
		step = int(seconds * r.Rate)
	}
	for from := 0; from < length; from += step {
		span := &ecg.Recording{Rate: r.Rate, Leads: r.Leads}
		for _, x := range r.Signals {
			span.Signals = append(span.Signals, x[from:min(from+step, length)])
		}
		for _, b := range heart.Analyse(span).Beats() {
			// Both spans may see a beat that their join cuts.
			if at := b.Seconds + float64(from)/r.Rate; len(times) == 0 || at > times[len(times)-1]+matchSeconds {
				times = append(times, at)
			}
		}
	}
	return times
}

// Compare pairs beats with labels. As in EC57, ventricular flutter and fibrillation are left out.
func Compare(times []float64, labels []wfdb.Annotation, rate float64) Detection {
	got := make([]Classified, len(times))
	for i, seconds := range times {
		got[i] = Classified{Seconds: seconds, Class: "N"}
	}
	return compareClasses(got, labels, rate).Beats
}
