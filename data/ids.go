package data

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/format"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/internal/text/charset"
)

// separateIDs makes the IDs of the sorted entries unique. Each round, records
// that share an ID take one more folder of their input's path. Other records
// keep theirs, and nothing depends on the order of the inputs.
func (c *Catalog) separateIDs() {
	type key struct {
		source     *source
		file, part string
	}
	rounds := map[key]int{}
	var example string
	for shared := c.sharedIDs(); shared != nil; shared = c.sharedIDs() {
		for _, e := range shared {
			round := rounds[key{e.source, e.file, e.part}] + 1
			rounds[key{e.source, e.file, e.part}] = round
			if folders := strings.Split(strings.Trim(e.source.root, "/"), "/"); round <= len(folders) {
				e.ID = charset.Line(folders[len(folders)-round]) + "/" + e.ID
			} else {
				// Two files of one folder, such as r.hea and r.HEA.
				e.ID += fmt.Sprintf("~%x", e.within(e.file))
			}
		}
		example = shared[0].ID
		slices.SortFunc(c.entries, compareIDs)
	}
	if len(rounds) > 0 {
		c.warnings = append(c.warnings, fmt.Sprintf(
			"%s have the same path in different inputs, so they are named with their input, as in %s",
			text.Count(len(rounds), "record"), example))
	}
}

// separateFormats names records such as r.csv beside r.edf with their extensions,
// but for the one whose format is first in the table, so a new format renames no record.
func (l *listing) separateFormats() {
	rank := func(e Entry) int { return slices.Index(format.Table, e.format) }
	slices.SortFunc(l.entries, func(a, b Entry) int {
		if order := compareIDs(a, b); order != 0 {
			return order
		}
		return cmp.Or(rank(a)-rank(b), strings.Compare(a.file, b.file))
	})
	var first Entry
	for i, e := range l.entries {
		if i == 0 || e.ID != first.ID {
			first = e
		} else if e.format.Header == nil {
			l.entries[i].ID = charset.Line(e.within(e.file))
		}
	}
	slices.SortFunc(l.entries, compareIDs)
}

func (c *Catalog) sharedIDs() []*Entry {
	var shared []*Entry
	for i := range c.entries {
		e := &c.entries[i]
		if i > 0 && c.entries[i-1].ID == e.ID || i+1 < len(c.entries) && c.entries[i+1].ID == e.ID {
			shared = append(shared, e)
		}
	}
	return shared
}
