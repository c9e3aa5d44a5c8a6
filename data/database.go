package data

import (
	"fmt"
	"math"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/wfdb"
)

// clues is what a record shows of its database.
type clues struct {
	Entry
	name     string
	dir      string       // the full path of its folder
	record   *wfdb.Record // nil if the header is unreadable
	comments []string
}

// A database fills in the info of a record that it recognises, Database included.
type database func(c *clues, info *Info) error

var databases = []database{synthetic, ptb, ptbxl, mimic, challenge, ludb}

func (e Entry) describe(record *wfdb.Record) (Info, error) {
	full := e.source.fullPath(e.header)
	c := &clues{Entry: e, name: stem(path.Base(full)), dir: path.Dir(full), record: record}
	var info Info
	if record != nil {
		info.Comments = record.Comments
	}
	for _, comment := range info.Comments {
		c.comments = append(c.comments, tidy(comment))
	}
	info.Age, info.Sex = parseAge(c.value("age")), parseSex(c.value("sex"))
	var err error
	for _, recognise := range databases {
		if err = recognise(c, &info); info.Database != "" {
			break
		}
	}
	if info.Database == "" {
		c.readOneLineStyle(&info)
	}
	if len(info.Labels) > maxLabels {
		err = errManyLabels
	}
	catalog := e.source.catalog
	catalog.labels.row(e.ID).apply(&info)
	row := catalog.labels.row(e.ID)
	info.PatientKnown = info.Patient != "" || info.Database == "ludb" || row != nil && row.patient != ""
	info.Patient = catalog.patientOf(e, info)
	return info, err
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
	return known(value)
}

func known(value string) string {
	switch strings.ToLower(value) {
	case "n/a", "#n/a", "na", "nan", "null", "unknown", "?", "-":
		return ""
	}
	return value
}

var oneLineStyle = regexp.MustCompile(`^<age>:\s*(\S+)\s+<sex>:\s*(\S+)`)

// readOneLineStyle reads "<age>: 25 <sex>: M …", which many databases share.
func (c *clues) readOneLineStyle(info *Info) {
	for _, comment := range c.comments {
		if match := oneLineStyle.FindStringSubmatch(comment); match != nil {
			info.Age, info.Sex = parseAge(match[1]), parseSex(match[2])
			return
		}
	}
}

const oldestAge = 130

// parseAge returns nil for what is no age. Databases hide ages over 89 as 300 or ">89".
func parseAge(value string) *float64 {
	age, err := strconv.ParseFloat(value, 64)
	switch {
	case age == 300 || strings.ReplaceAll(value, " ", "") == ">89":
		return new(90.0)
	case err != nil || math.IsNaN(age) || age < 0 || age > oldestAge:
		return nil
	}
	return &age
}

func parseSex(value string) string {
	switch strings.ToLower(value) {
	case "m", "male":
		return "male"
	case "f", "female":
		return "female"
	}
	return ""
}

const maxLabels = 1000

var errManyLabels = fmt.Errorf("over the limit of %d labels for a record", maxLabels)

// addNew appends a label unless it is empty, there already, or the list is past its limit.
func addNew(labels []string, label string) []string {
	if label = strings.TrimSpace(label); label == "" || len(labels) > maxLabels || slices.Contains(labels, label) {
		return labels
	}
	return append(labels, label)
}
