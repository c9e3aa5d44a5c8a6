package labels_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/input/labels"
)

// shown joins a column's classes, with ? for unknown ones.
func shown(lists [][]string) string {
	var cells []string
	for _, list := range lists {
		if list == nil {
			list = []string{"?"}
		}
		cells = append(cells, strings.Join(list, "+"))
	}
	return strings.Join(cells, " / ")
}

func TestListsAsProgramsWriteThem(t *testing.T) {
	for column, want := range map[string]string{
		`{'IMI': 100.0, 'SR': 0.0} / {'SR': 0.0}`:                         "IMI+SR / SR",
		`{"IMI":100,"SR":0} / {"NORM":1}`:                                 "IMI+SR / NORM",
		`{'AF': 1, 'MI': 0} / {'AF': 0, 'MI': 0}`:                         "AF / ",
		`{'AF': True, 'MI': False} / {"AF": null}`:                        "AF / ?",
		`['a','b'] / ["a", "b"] / ['a' 'b'] / [a, b]`:                     "a+b / a+b / a+b / a+b",
		`('a',) / {'a', 'b'} / {a,b} / c("a", "b")`:                       "a / a+b / a+b / a+b",
		`[] / {} / () / set() / [ ] / character(0)`:                       " /  /  /  /  / ",
		`#REF! / n/a / [nan] / ; / a;n/a`:                                 "? / ? / ? / ? / a",
		`[1, 2] / [3 14] / (1, 2) / [np.int64(3)]`:                        "1+2 / 3+14 / 1+2 / 3",
		`['MI, old', "it's", 'PRC(S)', 'a: b', "\u00e9", np.str_('(N)')]`: "MI, old+it's+PRC(S)+a: b+é+(N)",
		`(AFIB) / [a] or [b] / a, b / ['a]`:                               "(AFIB) / [a] or [b] / a, b / 'a",
	} {
		if got, err := labels.SplitColumn(strings.Split(column, " / "), ";|"); shown(got) != want || err != nil {
			t.Errorf("%s gives %q and the error %v, want %q", column, shown(got), err, want)
		}
	}
	for _, cell := range []string{"[0, 1, 0]", "[0. 1. 0. 0.]"} {
		if _, err := labels.SplitColumn([]string{cell}, ""); !errors.Is(err, labels.ErrUnnamedClasses) {
			t.Errorf("%s gives the error %v", cell, err)
		}
	}
}

func TestSpellingsDoNotDependOnTheOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for cells, want := range map[string]string{
		"af,AF,MI":             "AF,AF,MI",
		"af,AF,af":             "af,af,af",
		"1.0,1,1.0,x,428.0":    "1,1,1,x,428.0",
		"old  MI,Old MI,ＡＦ,AF": "Old MI,Old MI,AF,AF",
		"Y,yes,yes,n,No":       "yes,yes,yes,No,No",
		"AF.,AF,2.0E+00,1e5":   "AF,AF,2,1e5",
		"N,F":                  "N,F",
		"007,7,427.3,427.30":   "007,7,427.3,427.30",
		"Me\u0301nie\u0300re,Ménière,Ménière": "Ménière,Ménière,Ménière",
	} {
		given, wanted := strings.Split(cells, ","), strings.Split(want, ",")
		for range 10 {
			order := random.Perm(len(given))
			var lists [][]string
			for _, i := range order {
				lists = append(lists, given[i:i+1])
			}
			got, warning := labels.Unify(lists)
			for at, i := range order {
				if !slices.Equal(got[at], wanted[i:i+1]) || (warning == "") != (cells == want) {
					t.Fatalf("%q gives %q and the warning %q", lists, got, warning)
				}
			}
		}
	}
}

func TestOnlyWhatIsSurelyYesAndNoIsReadSo(t *testing.T) {
	for cells, want := range map[string]string{
		"Y,n,": "[true false ]", "T,F": "[true false]", "yes,0.0,N,TRUE": "[true false false true]",
		"F,F": "[]", "N,F": "[]", "Y,maybe": "[]", ",": "[]",
	} {
		var got []string
		for _, truth := range labels.Truths(strings.Split(cells, ",")) {
			got = append(got, pointed(truth))
		}
		if fmt.Sprint(got) != want {
			t.Errorf("%s gives %v, want %s", cells, got, want)
		}
	}
}

func TestRowsThatDifferInSpellingAgree(t *testing.T) {
	for _, c := range [][4]string{
		{"diagnosis", "af", "AF", "|AF|AF|||0|"},
		{"labels", "1.0", "1", "|1|1|||0|"},
		{"labels", "{'IMI': 100.0, 'SR': 0.0}", "imi;sr", "|IMI, SR|IMI;SR|||0|"},
		{"diagnosis", "['a', 'b']", "", "|a, b|a;b|||0|"},
	} {
		if got, err := readCells(t, c[0], c[1], c[2]); err != nil || got != c[3] {
			t.Errorf("%q gives %q and the error %v", c, got, err)
		}
	}
}
