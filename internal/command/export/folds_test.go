package export

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func foldsOf(records []*record) (folds []int32) {
	for _, r := range records {
		folds = append(folds, r.fold)
	}
	return folds
}

// randomCohort has patients with up to most records each, which do not lie together.
func randomCohort(seed uint64, most int) (records []*record) {
	random := rand.New(rand.NewPCG(seed, 0))
	for p := range 20 + random.IntN(100) {
		diagnosis := []string{"", "a", "a", "a", "b", "c"}[random.IntN(6)]
		for range 1 + random.IntN(most) {
			records = append(records, &record{id: fmt.Sprint(random.Uint64()), patient: fmt.Sprint(p), diagnosis: diagnosis})
		}
	}
	slices.SortFunc(records, func(a, b *record) int { return strings.Compare(a.id, b.id) })
	return records
}

func TestFoldsKeepPatientsWholeAndBalanceDiagnoses(t *testing.T) {
	for seed := range uint64(100) {
		most, folds := 1+int(seed%4), 2+int(seed%7)
		records := randomCohort(seed, most)
		assignFolds(records, folds, 1)
		byPatient, counts := map[string]int32{}, map[string][]int{}
		for _, r := range records {
			if earlier, seen := byPatient[r.patient]; seen && earlier != r.fold {
				t.Fatalf("cohort %d: patient %s is split", seed, r.patient)
			}
			byPatient[r.patient] = r.fold
			if counts[r.diagnosis] == nil {
				counts[r.diagnosis] = make([]int, folds)
			}
			counts[r.diagnosis][r.fold-1]++
		}
		for diagnosis, byFold := range counts {
			if slices.Max(byFold)-slices.Min(byFold) > most {
				t.Errorf("cohort %d: %q is spread as %v", seed, diagnosis, byFold)
			}
		}
	}
}

func TestFoldsFollowTheSeed(t *testing.T) {
	with := func(seed uint64) []int32 {
		records := randomCohort(1, 3)
		assignFolds(records, 0, seed)
		return foldsOf(records)
	}
	if first := with(1); !slices.Equal(first, with(1)) || slices.Equal(first, with(2)) || slices.Max(first) != 5 {
		t.Errorf("seed 1: %v\nseed 2: %v", first, with(2))
	}
}

func TestOfficialFoldsStay(t *testing.T) {
	records := []*record{
		{id: "1", patient: "a", fold: 10}, {id: "2", patient: "b"}, {id: "3", patient: "b", fold: 9},
		{id: "4", patient: "c", fold: 3}, {id: "5", patient: "c", fold: 4}, {id: "6", patient: "d"},
	}
	outcome := assignFolds(records, 0, 1)
	wantEqual(t, foldsOf(records), []int32{10, 9, 9, 3, 3, 1})
	wantEqual(t, outcome, foldOutcome{"the official ones for 3 patients; for the others 10, by patient, stratified by " +
		"diagnosis, seed 1",
		[]string{"the given folds would split 1 patient; each goes whole to the fold of its first record"}})
}
