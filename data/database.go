package data

import (
	"cmp"
	"fmt"
	"path"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/format"
	"github.com/ecgpipe/ecgpipe/internal/input/labels"
	"github.com/ecgpipe/ecgpipe/internal/text/date"
	"github.com/ecgpipe/ecgpipe/internal/text/sheet"
)

// clues is what a record shows of its database.
type clues struct {
	Entry
	// names are the file's, and the one that a renamed record was saved under.
	names       []string
	dir         string         // the full path of its folder
	record      *format.Record // nil if it cannot be opened
	comments    []string
	patientOnly bool // nothing else is asked for
}

// A database fills in the info of a record that it recognises, Database included.
type database func(c *clues, info *Info) error

var databases = []database{synthetic, ptb, ptbxl, mimic, challenge, ludb, incart, mitdb, cpsc2021}

func (e Entry) clues(record *format.Record) *clues {
	full := e.source.fullPath(e.file)
	c := &clues{Entry: e, names: []string{stem(path.Base(full))}, dir: path.Dir(full), record: record}
	if record == nil {
		return c
	}
	if record.Alias != "" {
		c.names = append(c.names, record.Alias)
	}
	for _, comment := range record.Comments {
		c.comments = append(c.comments, sheet.Tidy(comment))
	}
	return c
}

// describe returns what the database and the labels file say of a record.
func (e Entry) describe(record *format.Record) (Info, error) {
	info, err := e.clues(record).recognise()
	if table := e.source.catalog.labels; table != nil {
		info.apply(table, e.ID)
	}
	return info, err
}

// identify gives the database and the patient, and spares the tables that tell neither.
func (c *clues) identify() Info {
	c.patientOnly = true
	info, _ := c.recognise() // opening the record reports what is broken
	return info
}

// recognise returns what the database says of a record.
func (c *clues) recognise() (info Info, err error) {
	if c.record != nil {
		info.Comments, info.RecordedAt = c.record.Comments, cmp.Or(c.record.RecordedAt, date.InComments(c.comments))
	}
	info.Age, info.Sex = labels.ParseAge(c.value("age")), labels.ParseSex(c.value("sex"))
	for _, recognise := range databases {
		if err = recognise(c, &info); info.Database != "" {
			break
		}
	}
	if info.Database == "" {
		c.readTaggedLine(&info)
	}
	c.readChagasLabel(&info)
	if len(info.Labels) > labels.MaxLabels {
		err = labels.ErrManyLabels
	}
	c.settlePatient(&info)
	return info, err
}

func (c *clues) warnf(message string, args ...any) {
	if c.record != nil {
		c.record.Warnings = append(c.record.Warnings, fmt.Sprintf(message, args...))
	}
}

// lookup returns the value of the first comment "key: value" or "<key>: value".
func (c *clues) lookup(key string) (value string, found bool) {
	for _, comment := range c.comments {
		if name, value, ok := strings.Cut(comment, ":"); ok && strings.EqualFold(strings.Trim(name, "<> \t"), key) {
			return strings.TrimSpace(value), true
		}
	}
	return "", false
}

// value is lookup, with "" for every way of saying that nobody knows.
func (c *clues) value(key string) string {
	value, _ := c.lookup(key)
	return labels.Known(value)
}
