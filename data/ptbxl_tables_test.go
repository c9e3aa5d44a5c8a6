package data

import (
	"math/rand/v2"
	"regexp"
	"slices"
	"testing"
)

func TestSCPCodesAreWhatIsQuotedBeforeAColon(t *testing.T) {
	key, random := regexp.MustCompile(`['"]([^'"]+)['"]\s*:`), rand.New(rand.NewPCG(1, 2))
	pieces := []string{"'", "'", `"`, ":", " ", "\t", "NORM", "é", "'SR': 0.0, "}
	for range 5000 {
		cell, want := "", []string(nil)
		for range random.IntN(12) {
			cell += pieces[random.IntN(len(pieces))]
		}
		for _, match := range key.FindAllStringSubmatch(cell, -1) {
			want = append(want, match[1])
		}
		if got := slices.Collect(scpCodes(cell)); !slices.Equal(got, want) {
			t.Fatalf("%q gives %q, not %q", cell, got, want)
		}
	}
}
