package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/text/sheet"
)

// The words of a title that names a recording or a lead, and those that may come with them.
var (
	recordWords = strings.Fields(`id pid record recording rec patient pat subj subject participant study exam session trial
		segment file filename path`)
	leadWords   = strings.Fields("lead leads channel ch signal ableitung kanal")
	fillerWords = strings.Fields("ecg ekg sample name no nr num number idx index code")

	errLongForm = errors.New("the table is in long form, with a row for each sample of each lead; " +
		"save it with a column for each lead")
	errJoined = errors.New("save each recording as a file of its own")
)

// key is a column that says whose samples a row holds. It must say the same in every row.
type key struct {
	column int
	title  string
	ofLead bool
	value  string
}

// isTitledAs reports whether a title says no more than one of the words, as "ecg_id" does and "packet_id" does not.
func isTitledAs(title string, words []string) bool {
	if slices.Contains(words, sheet.Key(title)) {
		return true
	}
	stem, isID := strings.CutSuffix(sheet.Key(title), "id") // as in subjectId
	parts := slices.DeleteFunc(strings.Split(stem, "_"), func(word string) bool {
		return word == "" || slices.Contains(fillerWords, word)
	})
	if len(parts) == 0 {
		return isID && slices.Contains(words, "id")
	}
	return !slices.ContainsFunc(parts, func(word string) bool { return !slices.Contains(words, word) })
}

// newKey returns nil for any other column. The axes are those to its left.
func newKey(column int, title string, cells []string, isText bool, axes []*axis) *key {
	const fewestRows = 100 // of a recording, and not of a packet
	stays := !slices.ContainsFunc(cells[:min(len(cells), fewestRows)], func(cell string) bool {
		return cell != cells[0] && cell != ""
	})
	isLead := isTitledAs(title, leadWords)
	// Numbers may also count the rows of a packet, which are more than the leads.
	const mostLeads = 15
	sharesStamps := !isIndexTitle(title) && slices.Contains(cells[1:min(len(cells), mostLeads+1)], cells[0]) &&
		slices.ContainsFunc(axes, func(a *axis) bool { return a.step == 0 && a.mean > 0 })
	switch {
	case isMissing(cells[0]) || len(cells) < 2:
	case takesTurns(cells) && (isText || isLead || sharesStamps),
		stays && isText && (isLead || namesLead(cells[0]) && cells[1] != ""),
		stays && isLead && !hasWord(title, []string{"signal"}) && len(cells[0]) == 1:
		return &key{column: column, title: title, ofLead: true}
	case stays && isTitledAs(title, recordWords):
		return &key{column: column, title: title}
	}
	return nil
}

// takesTurns reports whether the cells go round a few values, each of which comes once in a round.
func takesTurns(cells []string) bool {
	round := slices.Index(cells[1:], cells[0]) + 1
	if round < 2 || len(cells) < 2*round || slices.Contains(cells[:round], "") {
		return false
	}
	return slices.Equal(cells[round:], cells[:len(cells)-round]) &&
		len(slices.Compact(slices.Sorted(slices.Values(cells[:round])))) == round
}

func (k *key) check(cells []string, line int64) error {
	cell := sheet.Cell(cells, k.column)
	if k.value == "" {
		k.value = cell
	}
	if cell == k.value || isMissing(cell) {
		return nil
	}
	cause := errJoined
	if k.ofLead {
		cause = errLongForm
	}
	return fmt.Errorf("line %d: %.60s changes from %.40q to %.40q; %w",
		line, strings.TrimSuffix(fmt.Sprintf("column %d (%s)", k.column+1, k.title), " ()"), k.value, cell, cause)
}
