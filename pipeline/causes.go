package pipeline

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/output"
)

// listedReasons is how many reasons are named.
const listedReasons = 10

// causes counts unusable records by their reason, leaving aside its names and numbers.
type causes map[string]*cause

type cause struct {
	count   int
	example output.Record
}

var numbers = regexp.MustCompile(`\b\d[\d,.]*`)

func (c causes) add(row output.Record) {
	kind := numbers.ReplaceAllString(strings.ReplaceAll(row.Reason, path.Base(row.Record)+".", "."), "")
	if c[kind] == nil {
		c[kind] = &cause{example: row}
	}
	c[kind].count++
}

// String gives a line for each of the commonest.
func (c causes) String() string {
	sorted := slices.SortedFunc(maps.Values(c), func(a, b *cause) int {
		return cmp.Or(b.count-a.count, strings.Compare(a.example.Record, b.example.Record))
	})
	var lines strings.Builder
	for _, cause := range sorted[:min(len(sorted), listedReasons)] {
		row := cause.example
		fmt.Fprintf(&lines, "  %s %s, such as %s\n", text.Thousands(cause.count), row.Status,
			text.Printable(row.Record+": "+row.Reason))
	}
	if more := len(sorted) - listedReasons; more > 0 {
		fmt.Fprintf(&lines, "  and %s\n", text.Count(more, "other reason"))
	}
	return strings.TrimSuffix(lines.String(), "\n")
}
