package fetch

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/input/labels"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

const (
	indexName     = "RECORDS"
	maxIndexBytes = 256 << 20
)

// picker finds a database's first records. It reads only the RECORDS files that it needs.
type picker struct {
	*client
	list  *checksumList
	limit int

	records  map[string]bool     // all, without extension
	children map[string][]string // a folder's records and the folders that lead to others
	visited  map[string]bool
	picked   map[string]bool
	unknown  []string // lines of RECORDS that name nothing in the list
}

// firstRecords returns the names, without extension, of up to limit records: first
// those that RECORDS lists, in its order, then any others in natural order.
func (c *client) firstRecords(ctx context.Context, list *checksumList, limit int) (map[string]bool, error) {
	p := picker{
		client: c, list: list, limit: limit, records: map[string]bool{},
		children: map[string][]string{}, visited: map[string]bool{}, picked: map[string]bool{},
	}
	for name := range list.sums {
		if isRecord(name) {
			p.add(stem(name))
		}
	}
	if err := p.visit(ctx, "."); err != nil {
		return nil, err
	}
	if len(p.records) == 0 {
		c.say("it has no WFDB or EDF records for --limit to count, so only its tables are taken")
	} else if len(p.unknown) > 0 {
		c.say(text.Printable(fmt.Sprintf("passed over %s of %s for which %s lists no record, such as %.80q",
			text.Count(len(p.unknown), "line"), indexName, listName, p.unknown[0])))
	}
	if !p.full() {
		for _, record := range slices.SortedFunc(maps.Keys(p.records), compareNaturally) {
			p.pick(record)
		}
	}
	return p.picked, nil
}

func (p *picker) add(record string) {
	p.records[record] = true
	for name, seen := record, false; name != "." && !seen; name = path.Dir(name) {
		dir := path.Dir(name)
		seen = p.children[dir] != nil
		p.children[dir] = append(p.children[dir], name)
	}
}

func (p *picker) full() bool { return len(p.picked) >= p.limit }

func (p *picker) pick(record string) {
	// PTB-XL has each ECG again at 500 Hz, which is the copy that is used.
	if rest, ok := strings.CutPrefix(record, "records100/"); ok {
		if twin := "records500/" + strings.Replace(rest, "_lr", "_hr", 1); p.records[twin] {
			record = twin
		}
	}
	if !p.full() {
		p.picked[record] = true
	}
}

// visit picks from a folder in the order of its RECORDS, or else in natural order.
func (p *picker) visit(ctx context.Context, dir string) error {
	if p.visited[dir] {
		return nil
	}
	p.visited[dir] = true
	lines, err := p.readIndex(ctx, path.Join(dir, indexName))
	if err != nil {
		return err
	}
	if len(lines) == 0 {
		for _, name := range slices.SortedFunc(slices.Values(p.children[dir]), compareNaturally) {
			lines = append(lines, path.Base(name))
		}
	}
	for _, line := range lines {
		if p.full() {
			break
		}
		if err := p.follow(ctx, dir, line); err != nil {
			return err
		}
	}
	return nil
}

// follow takes a line as a record or a folder, below dir or else below the database's top.
func (p *picker) follow(ctx context.Context, dir, line string) error {
	for _, name := range []string{path.Join(dir, line), path.Clean(line)} {
		_, isFile := p.list.sums[name]
		isFolder := p.children[name] != nil
		switch {
		case p.records[name] && (!isFolder || !strings.HasSuffix(line, "/")):
			p.pick(name)
		case isFolder:
			return p.visit(ctx, name)
		case isFile && p.records[stem(name)]:
			p.pick(stem(name))
		default:
			continue
		}
		return nil
	}
	p.unknown = append(p.unknown, path.Join(dir, line))
	return nil
}

// readIndex returns the lines of a RECORDS file, or none if there is no such file.
func (p *picker) readIndex(ctx context.Context, name string) (lines []string, err error) {
	sum, listed := p.list.sums[name]
	if !listed {
		return nil, nil
	}
	var content memorySink
	err = p.readWhole(ctx, name, &content, maxIndexBytes, func(raw []byte) error {
		if sha256.Sum256(raw) != sum {
			return errChecksum
		}
		return nil
	})
	if p.isAbsent(err) {
		p.say(text.Printable(fmt.Sprintf("%s: %v, so its records are taken in the order of their names", name, err)))
		return nil, nil
	} else if err != nil {
		return nil, fmt.Errorf("%s, which gives the order of the records: %w", text.Printable(name), err)
	}
	mend := strings.NewReplacer("\ufeff", "", `\`, "/")
	for line := range strings.Lines(labels.MendPTBXLIndex(mend.Replace(content.String()))) {
		if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
			lines = append(lines, line)
		}
	}
	return lines, nil
}

// compareNaturally orders runs of digits by their value, so that 2 comes before 10.
func compareNaturally(a, b string) int {
	digits := func(s string) int { return len(s) - len(strings.TrimLeft(s, "0123456789")) }
	x, y := a, b
	for x != "" && y != "" {
		i, j, order := digits(x), digits(y), 0
		if i > 0 && j > 0 {
			m, n := strings.TrimLeft(x[:i], "0"), strings.TrimLeft(y[:j], "0")
			order = cmp.Or(cmp.Compare(len(m), len(n)), strings.Compare(m, n))
		} else {
			i, j, order = 1, 1, cmp.Compare(x[0], y[0])
		}
		if order != 0 {
			return order
		}
		x, y = x[i:], y[j:]
	}
	return cmp.Or(cmp.Compare(len(x), len(y)), strings.Compare(a, b))
}
