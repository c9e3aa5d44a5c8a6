package export

import (
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/input/labels"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

// relabel lays a table over the stored records, as a run would have. They are
// sorted by id and include those without tensors, which rows may name too.
func (t *table) relabel(records []*record) error {
	file, err := labels.Read(t.opts.Labels, t.opts.LabelsKey)
	if err != nil {
		return err
	}
	// Rows name recordings, for which any one of their spans can stand.
	standIns := map[string]*record{}
	for _, r := range records {
		standIns[t.recordingOf(r)] = r
	}
	ids := slices.Sorted(maps.Keys(standIns))
	inputs := placesOf(t.run.Inputs)
	joined, err := file.Join(labels.Records{
		IDs:     ids,
		Paths:   func(i int) []string { return inputs.paths(ids[i]) },
		Patient: func(i int) (string, bool) { return standIns[ids[i]].patient, !standIns[ids[i]].patientUnknown },
	})
	if err != nil {
		return err
	}
	t.warnings = append(t.warnings, joined.Warnings...)
	if earlier := t.settings.Labels; earlier != "" {
		t.warnf("the run's own labels, from %s, stay where %s has no value", earlier, t.opts.Labels)
	}
	for _, r := range records {
		f := labels.Facts{
			Patient: r.patient, PatientKnown: !r.patientUnknown, Diagnosis: r.diagnosis, Sex: r.sex,
			Labels: r.labels, Age: r.age, Fold: int(r.fold), Healthy: r.healthy, Extra: r.extra,
		}
		joined.Apply(t.recordingOf(r), &f)
		r.patient, r.patientUnknown, r.diagnosis, r.sex = f.Patient, !f.PatientKnown, f.Diagnosis, f.Sex
		r.labels, r.age, r.fold, r.healthy, r.extra = f.Labels, f.Age, int32(f.Fold), f.Healthy, f.Extra
	}
	return nil
}

func (t *table) recordingOf(r *record) string {
	if t.settings.Every == 0 {
		return r.id
	}
	recording, _, _ := text.SplitSpanName(r.id)
	return recording
}

// places is where a run's records may have come from. A run does not store which input gave which.
type places struct {
	trees   []string            // folders and zips
	singles map[string][]string // what may be single records, by name
}

func placesOf(inputs []string) places {
	// Among more, each is taken for a single record or for a folder that its records' names show.
	const fewInputs = 16
	p := places{singles: map[string][]string{}}
	for _, input := range inputs {
		input = filepath.ToSlash(input)
		// A zip's top folder mostly has the zip's name.
		if slices.Contains([]string{".hea", ".dat", ".mat", ".zip"}, strings.ToLower(path.Ext(input))) {
			input = strings.TrimSuffix(input, path.Ext(input))
		}
		p.singles[path.Base(input)] = append(p.singles[path.Base(input)], input)
		if len(inputs) <= fewInputs {
			p.trees = append(p.trees, input)
		}
	}
	return p
}

func (p places) paths(id string) (paths []string) {
	// Where inputs had the same path, the id starts with the end of its own.
	for end := len(id); end > 0; end = strings.LastIndex(id[:end], "/") {
		for _, input := range p.singles[path.Base(id[:end])] {
			if strings.HasSuffix(input, "/"+id[:end]) {
				paths = append(paths, input+id[end:])
			}
		}
	}
	if paths != nil && len(p.trees) > 1 {
		return paths
	}
	for _, tree := range p.trees {
		paths = append(paths, tree+"/"+id)
	}
	return paths
}

// spreadTraining marks all records of a patient where the new labels join them to one that the model has seen.
func (t *table) spreadTraining() {
	type key struct {
		patient string
		variant int
	}
	keyOf := func(i int) key { return key{t.row(i).patient, i % len(t.variants)} }
	seen := map[key]bool{}
	for i, marks := range t.marks {
		if marks&inTraining != 0 {
			seen[keyOf(i)] = true
		}
	}
	for i := range t.marks {
		if seen[keyOf(i)] {
			t.marks[i] |= inTraining
		}
	}
}
