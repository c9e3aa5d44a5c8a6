package accuracy

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/stage/holter"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

// Classified is a beat with its class and rhythm, by us or by a cardiologist.
type Classified struct {
	Seconds      float64
	Class        string
	Fibrillation bool
}

// LabelledBeats returns the beats among some annotations, with their classes in EC57.
func LabelledBeats(labels []wfdb.Annotation, rate float64) (beats []Classified) {
	rhythm := ""
	for _, a := range labels {
		if a.Symbol == "+" {
			rhythm = a.Note
		} else if a.IsBeat() {
			beats = append(beats, Classified{float64(a.Sample) / rate, holter.AAMI(a.Symbol),
				strings.HasPrefix(rhythm, "(AF")})
		}
	}
	return beats
}

// Classification counts how the beats of some records differ from their labels, class by class.
type Classification struct {
	Name                                       string
	Beats, Ventricular, Supraventricular, InAF Detection
}

func (c Classification) String() string {
	return fmt.Sprintf("beats: %v\nV: %v\nS: %v\nfibrillation: %v", c.Beats, c.Ventricular, c.Supraventricular, c.InAF)
}

// TotalClasses adds up records.
func TotalClasses(records []Classification) (t Classification) {
	for _, c := range records {
		t.Beats, t.Ventricular = Total([]Detection{t.Beats, c.Beats}), Total([]Detection{t.Ventricular, c.Ventricular})
		t.Supraventricular = Total([]Detection{t.Supraventricular, c.Supraventricular})
		t.InAF = Total([]Detection{t.InAF, c.InAF})
	}
	return t
}

// Classes scores the records of a folder that have an .atr file, as the command beats reads them.
func Classes(dir string, leads []string, half Half) ([]Classification, error) {
	return Each(Names(dir, "atr", half), func(path string) (Classification, error) {
		got, rate, err := classify(path, leads)
		if err != nil {
			return Classification{}, err
		}
		labels, err := Annotations(path + ".atr")
		c := compareClasses(got, labels, rate)
		c.Name = filepath.Base(path)
		return c, err
	})
}

func classify(path string, leads []string) (beats []Classified, rate float64, err error) {
	catalog, err := data.Find(context.Background(), []string{path}, data.Options{})
	if err != nil {
		return nil, 0, err
	}
	defer func() { _ = catalog.Close() }()
	source, _, err := catalog.Entries()[0].Source()
	if err != nil {
		return nil, 0, err
	}
	recording, err := holter.Open(catalog.Entries()[0], holter.Options{Load: ecg.Options{Leads: leads}})
	if err != nil {
		return nil, 0, err
	}
	for b, err := range recording.Beats(context.Background(), 0, math.Inf(1)) {
		if err != nil {
			return nil, 0, err
		}
		beats = append(beats, Classified{b.Seconds, string(b.Class), b.AF})
	}
	return beats, source.Rate, nil
}

func (d *Detection) add(got, want bool) {
	switch {
	case got && want:
		d.Found++
	case got:
		d.Extra++
	case want:
		d.Missed++
	}
}

// compareClasses counts a missed or an extra beat against its class. As in EC57, fusion and
// unclassified beats count against none, and ventricular flutter is left out.
func compareClasses(got []Classified, labels []wfdb.Annotation, rate float64) (c Classification) {
	want, leftOut := LabelledBeats(labels, rate), flutter(labels, rate)
	got = slices.DeleteFunc(got, func(b Classified) bool { return heart.Overlaps(leftOut, b.Seconds, b.Seconds) })
	for len(got)+len(want) > 0 {
		var ours, theirs Classified
		both := len(got) > 0 && len(want) > 0
		isPair := both && math.Abs(got[0].Seconds-want[0].Seconds) <= matchSeconds
		isOurs := len(want) == 0 || both && got[0].Seconds < want[0].Seconds
		if isPair || isOurs {
			ours, got = got[0], got[1:]
		}
		if isPair || !isOurs {
			theirs, want = want[0], want[1:]
		}
		c.Beats.add(ours.Class != "", theirs.Class != "")
		if c.InAF.add(ours.Fibrillation, theirs.Fibrillation); theirs.Class != "F" && theirs.Class != "Q" {
			c.Ventricular.add(ours.Class == "V", theirs.Class == "V")
			c.Supraventricular.add(ours.Class == "S", theirs.Class == "S")
		}
	}
	return c
}

func flutter(labels []wfdb.Annotation, rate float64) (stretches []ecg.Stretch) {
	from := 0.0
	for _, a := range labels {
		if at := float64(a.Sample) / rate; a.Symbol == "[" {
			from = at
		} else if a.Symbol == "]" {
			stretches = append(stretches, ecg.Stretch{From: from, To: at})
		}
	}
	return stretches
}
