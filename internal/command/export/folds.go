package export

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/text"
)

const defaultFolds = 5

// patient is one person, or several whom copies of a recording tie together.
type patient struct {
	records   []*record
	diagnosis string
	lot       [sha256.Size]byte // its place in the seeded shuffle
}

type foldOutcome struct {
	description string
	warnings    []string
}

// assignFolds gives all records of a patient one fold, from 1: the official one
// if there is any, or else the one that best balances the patient's diagnosis.
// The records are sorted by id.
func assignFolds(records []*record, asked int, seed uint64) (outcome foldOutcome) {
	links := link(records)
	patients := groupByPatient(records, links.groups, seed)
	var open []*patient
	highest, split := 0, 0
	for _, p := range patients {
		first := slices.IndexFunc(p.records, func(r *record) bool { return r.fold != 0 })
		if first < 0 {
			open = append(open, p)
			continue
		}
		fold := p.records[first].fold
		if slices.ContainsFunc(p.records, func(r *record) bool { return r.fold != 0 && r.fold != fold }) {
			split++
		}
		p.setFold(fold)
		highest = max(highest, int(fold))
	}
	folds := cmp.Or(asked, max(defaultFolds, highest))
	deal(open, folds)

	unit, unknown := foldUnit(records)
	outcome.description = fmt.Sprintf("%d, %s, stratified by diagnosis, seed %d", folds, unit, seed)
	warn := func(format string, args ...any) {
		outcome.warnings = append(outcome.warnings, fmt.Sprintf(format, args...))
	}
	switch official := len(patients) - len(open); {
	case len(open) == 0:
		outcome.description = "the official ones"
	case official > 0:
		outcome.description = fmt.Sprintf("the official ones for %s; for the others %s", text.Count(official, "patient"),
			outcome.description)
	case len(open) < folds:
		warn("%s cannot fill %d folds, so some are empty", text.Count(len(open), "patient"), folds)
	}
	if asked != 0 && highest > 0 {
		warn("--folds does not apply to patients with an official fold")
	}
	if split > 0 {
		warn("the given folds would split %s; each goes whole to the fold of its first record", text.Count(split, "patient"))
	}
	if unknown > 0 {
		warn("no patient is known for %s of %s, so their folds are by %s, and one person may be in several; "+
			"a patient column in --labels mends that", text.Thousands(unknown), text.Count(len(records), "record"),
			wholeUnit(records))
	}
	if links.copies > 0 {
		warn("%s are copies of one another's recordings; they are flagged duplicate, and their patients share a fold",
			text.Count(links.copies, "record"))
	}
	if links.namesakes {
		warn("different folders have the same patient numbers; they count as different patients, but share a fold")
	}
	return outcome
}

// foldUnit says what the folds keep whole, and for how many records that is only the record.
func foldUnit(records []*record) (unit string, unknown int) {
	for _, r := range records {
		if r.patientUnknown {
			unknown++
		}
	}
	switch unknown {
	case 0:
		return "by patient", unknown
	case len(records):
		return "by " + wholeUnit(records), unknown
	}
	return "by patient where known and else by " + wholeUnit(records), unknown
}

// wholeUnit names what stands as its own patient.
func wholeUnit(records []*record) string {
	if records[0].spanSeconds > 0 {
		return "recording"
	}
	return "record"
}

func groupByPatient(records []*record, linked groups, seed uint64) (patients []*patient) {
	byName := map[string]*patient{}
	for _, r := range records {
		name := linked.first(r.patient)
		if byName[name] == nil {
			byName[name] = &patient{lot: sha256.Sum256(append(binary.LittleEndian.AppendUint64(nil, seed), name...))}
			patients = append(patients, byName[name])
		}
		byName[name].records = append(byName[name].records, r)
	}
	for _, p := range patients {
		p.diagnosis = commonestDiagnosis(p.records)
	}
	return patients
}

func commonestDiagnosis(records []*record) (commonest string) {
	counts := map[string]int{}
	for _, r := range records {
		if r.diagnosis != "" {
			if counts[r.diagnosis]++; counts[r.diagnosis] > counts[commonest] {
				commonest = r.diagnosis
			}
		}
	}
	return commonest
}

// deal gives each patient to the fold with the fewest records of its diagnosis,
// and among those, the fewest in all. Patients with many records go first, so
// that the others can even things out.
func deal(patients []*patient, folds int) {
	slices.SortFunc(patients, func(a, b *patient) int {
		return cmp.Or(strings.Compare(a.diagnosis, b.diagnosis), cmp.Compare(len(b.records), len(a.records)),
			bytes.Compare(a.lot[:], b.lot[:]))
	})
	alike, total := make([]int, folds), make([]int, folds)
	for i, p := range patients {
		if i > 0 && p.diagnosis != patients[i-1].diagnosis {
			clear(alike)
		}
		best := 0
		for fold := range folds {
			if cmp.Or(cmp.Compare(alike[fold], alike[best]), cmp.Compare(total[fold], total[best])) < 0 {
				best = fold
			}
		}
		alike[best] += len(p.records)
		total[best] += len(p.records)
		p.setFold(int32(best + 1))
	}
}

func (p *patient) setFold(fold int32) {
	for _, r := range p.records {
		r.fold = fold
	}
}
