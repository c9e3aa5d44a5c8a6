package labels

import (
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/text"
)

// patientIndex finds the records of a patient.
type patientIndex struct {
	Records
	names []string // by record; filled at first need
	known []bool
	// tiers maps what a table may call a patient to the candidates and their records, the surest spellings first.
	tiers [3]map[string]map[string][]int
}

func (x *patientIndex) load() {
	if x.names != nil {
		return
	}
	x.names, x.known = make([]string, len(x.IDs)), make([]bool, len(x.IDs))
	for i := range x.IDs {
		x.names[i], x.known[i] = x.Patient(i)
	}
}

// isNamed reports whether a record's patient has a name other than the record's.
func (x *patientIndex) isNamed(i int) bool { return x.known[i] && x.names[i] != x.IDs[i] }

func (x *patientIndex) build() {
	if x.tiers[0] != nil {
		return
	}
	x.load()
	for tier := range x.tiers {
		x.tiers[tier] = map[string]map[string][]int{}
	}
	add := func(tier int, spelling, candidate string, record int) {
		if x.tiers[tier][spelling] == nil {
			x.tiers[tier][spelling] = map[string][]int{}
		}
		x.tiers[tier][spelling][candidate] = append(x.tiers[tier][spelling][candidate], record)
	}
	for i, id := range x.IDs {
		name := x.names[i]
		add(0, name, name, i)
		if x.isNamed(i) {
			add(1, bareName(name[strings.LastIndex(name, ":")+1:]), name, i)
			continue
		}
		// PTB-XL's names and folders are numbers too, but never a patient's.
		if _, isPTBXL := ECGID(path.Base(id)); isPTBXL {
			continue
		}
		add(2, bareName(path.Base(id)), id, i)
		for dir := path.Dir(id); !x.known[i] && dir != path.Dir(dir); dir = path.Dir(dir) {
			if bare := bareName(path.Base(dir)); bare != bareName(path.Base(id)) {
				add(2, bare, dir, i)
			}
		}
	}
}

// bareName spells patient007, "Patient 7" and 7 alike.
func bareName(name string) string {
	return looseName(strings.TrimLeft(strings.TrimPrefix(strings.ToLower(name), "patient"), " _-"))
}

// match takes a value as a patient's name; for records with no known patient, as their own name or a folder's.
func (x *patientIndex) match(value string) match {
	x.build()
	if value = KnownPatient(value); value == "" {
		return match{}
	}
	bare := bareName(value)
	exact, named, own := x.tiers[0][value], x.tiers[1][bare], x.tiers[2][bare]
	if exact != nil && !x.isNamed(exact[value][0]) {
		// A record that happens to be called 7 must not hide the patient 7.
		exact, own = nil, exact
	}
	for _, candidates := range []map[string][]int{exact, named, own} {
		switch names := slices.Sorted(maps.Keys(candidates)); {
		case len(names) == 1:
			return match{records: candidates[names[0]]}
		case len(names) > 1:
			return match{candidates[names[0]], names[0] + " or " + names[1]}
		}
	}
	return match{}
}

// namePatients gives the records the table's patients, without making two of one.
func (j *joiner) namePatients(t *Table) {
	given := map[int]string{}
	for i, id := range j.records.IDs {
		if r := t.rows[id]; r != nil && r.patient != "" {
			given[i] = r.patient
		}
	}
	if len(given) == 0 {
		return
	}
	j.patients.load()
	j.unifySpellings(given)
	// A name for one record of a patient is the name for the others too.
	renamed, parted := map[string]string{}, map[string]bool{}
	for i, name := range given {
		before := j.patients.names[i]
		if other := renamed[before]; other != "" && other != name {
			parted[before] = true
		}
		renamed[before] = min(name, cmp.Or(renamed[before], name))
	}
	for i, id := range j.records.IDs {
		if name := cmp.Or(given[i], renamed[j.patients.names[i]]); name != "" {
			t.patients[id], t.named[name] = name, true
		}
	}
	if len(parted) > 0 {
		j.warnf("it gives several names to %s of the database, the first being %s, so folds may split a person",
			text.Count(len(parted), "patient"), slices.Min(slices.Collect(maps.Keys(parted))))
	}
}

// unifySpellings makes one patient of 007 and 7, or of P1 and p1: under the database's spelling, or else the first.
func (j *joiner) unifySpellings(given map[int]string) {
	chosen := map[string]string{}
	for _, name := range given {
		chosen[looseName(name)] = min(name, cmp.Or(chosen[looseName(name)], name))
	}
	for i, name := range j.patients.names {
		if loose := looseName(name); j.patients.isNamed(i) && chosen[loose] != "" {
			chosen[loose] = name
		}
	}
	respelt := map[string]bool{}
	for i, name := range given {
		if given[i] = chosen[looseName(name)]; given[i] != name {
			respelt[name] = true
		}
	}
	if len(respelt) > 0 {
		first := slices.Min(slices.Collect(maps.Keys(respelt)))
		j.warnf("patients that differ only in letter case or leading zeros are taken as one, such as %.40q and %.40q",
			first, chosen[looseName(first)])
	}
}
