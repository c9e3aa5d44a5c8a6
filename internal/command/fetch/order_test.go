package fetch

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/data"
)

// database returns the files of some records, together with others.
func database(records string, others map[string]string) map[string]string {
	files := map[string]string{}
	for record := range strings.FieldsSeq(records) {
		files[record+".hea"], files[record+".dat"] = "", ""
	}
	maps.Copy(files, others)
	return files
}

func fetchFirst(t *testing.T, m *mirror, limit int) (dir, said string, err error) {
	t.Helper()
	var progress strings.Builder
	opts := m.options(t.TempDir())
	opts.Limit, opts.Progress = limit, &progress
	_, err = Run(t.Context(), opts)
	return opts.Dir, progress.String(), err
}

func TestLimitFollowsTheDatabasesOrder(t *testing.T) {
	for name, c := range map[string]struct {
		order   string
		indexes map[string]string
	}{
		"listed":   {"z data/10 a", map[string]string{"RECORDS": "\ufeffz\r\n\r\n# note\nz\n./data/10.hea\ngone\n../x\na"}},
		"natural":  {"d/1 d/2 d/03 d/10 d2/1 d10/1", nil},
		"unlisted": {"b/9 a/2 a/10 b/1", map[string]string{"RECORDS": "b/\n", "b/RECORDS": "9\n"}},
		"nested": {"t/g2/B t/g2/A t/g1/2 t/g1/10 f/p/s/7 f/p/s/1", map[string]string{
			"RECORDS": "t/g2/\nt/g1\nf/\n", "t/g2/RECORDS": "B\n../../\n./\nA\n",
			"f/RECORDS": "p/\n", "f/p/RECORDS": "f/p/s/7\ns/1\n",
		}},
		"only below": {"g2/b g2/a g10/a", map[string]string{"g2/RECORDS": "b\na\n"}},
		"one rate":   {"records100/2_lr records100/1_lr", map[string]string{"RECORDS": "records100/2_lr\nrecords100/1_lr"}},
	} {
		m, order := newMirror(t, database(c.order, c.indexes)), strings.Fields(c.order)
		for limit := 1; limit <= len(order)+1; limit++ {
			dir, _, err := fetchFirst(t, m, limit)
			want := database(strings.Join(order[:min(limit, len(order))], " "), nil)
			if got := contents(t, dir); err != nil || !maps.Equal(got, want) {
				t.Errorf("%s, the first %d: %v, error %v", name, limit, slices.Sorted(maps.Keys(got)), err)
			}
		}
	}
}

func TestLimitTakesEDFRecords(t *testing.T) {
	m := newMirror(t, map[string]string{"RECORDS": "r2.edf\nr1.edf\n", "r1.edf": "", "r2.edf": "", "r2.edf.qrs": ""})
	dir, _, err := fetchFirst(t, m, 1)
	if got := contents(t, dir); err != nil || !maps.Equal(got, map[string]string{"r2.edf": "", "r2.edf.qrs": ""}) {
		t.Errorf("%v, error %v", got, err)
	}
}

func TestLimitGivesThatManyECGsOfPTBXL(t *testing.T) {
	var low, high []string
	for _, id := range []string{"00003", "00001", "00002"} {
		low, high = append(low, "records100/00000/"+id+"_lr"), append(high, "records500/00000/"+id+"_hr")
	}
	m := newMirror(t, database(strings.Join(slices.Concat(low, high), " "),
		map[string]string{"RECORDS": strings.Join(low, "\n") + strings.Join(high, "\n")}))
	for _, limit := range []int{2, 3, 5} {
		dir, said, err := fetchFirst(t, m, limit)
		if err != nil || strings.Contains(said, "passed over") {
			t.Fatal(said, err)
		}
		catalog, err := data.Find(t.Context(), []string{dir}, data.Options{})
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, entry := range catalog.Entries() {
			got = append(got, entry.ID)
		}
		want := slices.Sorted(slices.Values(high[:min(limit, 3)]))
		if !slices.Equal(got, want) || len(contents(t, dir)) != 2*len(want) {
			t.Errorf("the first %d: %v, in %v", limit, got, contents(t, dir))
		}
	}
}

func TestLimitReadsIndexesWithCare(t *testing.T) {
	files := database("a/1 b/1 b/2", map[string]string{"RECORDS": "x\nb/\na/", "b/RECORDS": "2\n1", "a/RECORDS": "1"})
	m := newMirror(t, files)
	m.faults["b/RECORDS"] = truncate
	dir, said, err := fetchFirst(t, m, 1)
	if err != nil || !maps.Equal(contents(t, dir), database("b/2", nil)) || m.requests("a/RECORDS") != nil ||
		!strings.Contains(said, `passed over 1 line of RECORDS`) {
		t.Errorf("%v, error %v, after %q", contents(t, dir), err, said)
	}

	m = newMirror(t, files)
	m.files["RECORDS"] = "a/"
	if _, _, err := fetchFirst(t, m, 1); err == nil || !strings.Contains(err.Error(), "checksum") {
		t.Errorf("a damaged RECORDS: %v", err)
	}

	m = newMirror(t, files)
	delete(m.files, "RECORDS")
	dir, said, err = fetchFirst(t, m, 1)
	if err != nil || !maps.Equal(contents(t, dir), database("a/1", nil)) || !strings.Contains(said, "order of their") {
		t.Errorf("an absent RECORDS: %v, error %v, after %q", contents(t, dir), err, said)
	}
}

func TestLimitBringsTheTables(t *testing.T) {
	series := func(pattern string) (names string) {
		for i := range mostTables + 1 {
			names += " " + fmt.Sprintf(pattern, i)
		}
		return names
	}
	for _, c := range []struct{ records, taken, left string }{
		{"files/p1/s1/1 files/p2/s2/2", "LICENSE.txt machine_measurements.csv machine_measurements_data_dictionary.csv " +
			"record_list.csv waveform_note_links.csv", "index.html"},
		{"data/1 data/2", "ludb.csv README ANNOTATORS", "figure.png"},
		{"p1/a p2/b", "CONTROLS p1/notes.txt", "p2/notes.txt"},
		{"I01 I02", "files-patients-diagnoses.txt record-descriptions.txt I01.txt", "I02.txt I02.csv"},
		{"t/g1/A t/g2/B", "t/REFERENCE.CSV metadata/subjects.xlsx metadata/codes.tsv.gz", "t/g2/REFERENCE.csv"},
		{"a b", "subject-info.csv metadata/codes.csv", series("%d_beats.csv") + series("rr/%d/rr.csv")},
	} {
		files, want := database(c.records, nil), database(strings.Fields(c.records)[0], nil)
		for name := range strings.FieldsSeq(c.taken + " " + c.left) {
			files[name] = ""
		}
		for name := range strings.FieldsSeq(c.taken) {
			want[name] = ""
		}
		if dir, _, err := fetchFirst(t, newMirror(t, files), 1); err != nil || !maps.Equal(contents(t, dir), want) {
			t.Errorf("%s: %v, error %v", c.records, slices.Sorted(maps.Keys(contents(t, dir))), err)
		}
	}
}
