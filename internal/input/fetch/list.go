package fetch

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"net/url"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

const (
	listName     = "SHA256SUMS.txt"
	maxListBytes = 512 << 20
)

type digest = [sha256.Size]byte

// checksumList is a database's files.
type checksumList struct {
	raw  []byte
	sums map[string]digest
}

// findList sets the client's base. A mirror may be the folder of all databases,
// a copy of PhysioNet's whole site, or the folder of this database.
func (c *client) findList(ctx context.Context, mirror string, d Database) (*checksumList, error) {
	bases := []string{mirror + "/" + d.String(), mirror + "/files/" + d.String(), mirror}
	if mirror == PhysioNet {
		bases = bases[:1]
	}
	for _, c.base = range bases {
		var list *checksumList
		err := c.retry(ctx, listName, func() (bool, error) {
			var content memorySink
			err := c.get(ctx, listName, &content, maxListBytes)
			if err == nil {
				list, err = parseList(content.Bytes())
			}
			return false, err
		})
		if errors.Is(err, errNotFound) {
			continue
		} else if err != nil {
			return nil, fmt.Errorf("%s/%s: %w", redacted(c.base), listName, err)
		}
		c.say(text.Printable(fmt.Sprintf("%s lists %s", redacted(c.base), text.Count(len(list.sums), "file"))))
		return list, nil
	}
	return nil, fmt.Errorf("%s/%s was not found; check the database's name and version", redacted(bases[0]), listName)
}

// redacted hides the password of a mirror's address.
func redacted(address string) string {
	if u, err := url.Parse(address); err == nil {
		return u.Redacted()
	}
	return address
}

type memorySink struct{ bytes.Buffer }

func (m *memorySink) held() int64    { return int64(m.Len()) }
func (m *memorySink) restart() error { m.Reset(); return nil }

// parseLine reads a checksum and a path as sha256sum or PhysioNet writes them.
func parseLine(line string) (sum digest, name string, ok bool) {
	const digits = 2 * sha256.Size
	if len(line) < digits+2 || line[digits] != ' ' && line[digits] != '\t' {
		return sum, "", false
	}
	_, err := hex.Decode(sum[:], []byte(line[:digits]))
	name = strings.TrimPrefix(strings.TrimLeft(line[digits:], " \t"), "*")
	return sum, strings.TrimPrefix(name, "./"), err == nil
}

func parseList(raw []byte) (*checksumList, error) {
	list := &checksumList{raw: raw, sums: map[string]digest{}}
	number := 0
	for line := range strings.Lines(strings.TrimPrefix(string(raw), "\ufeff")) {
		number++
		if line = strings.TrimSpace(line); line == "" {
			continue
		}
		sum, name, ok := parseLine(line)
		earlier, repeated := list.sums[name]
		switch {
		case !ok:
			return nil, fmt.Errorf("line %d is not a checksum and a path: %.60q", number, line)
		case name == "." || !fs.ValidPath(name) || strings.ContainsAny(name, "\\\x00") || !filepath.IsLocal(name):
			return nil, final{fmt.Errorf("line %d: the path %.80q leaves the folder", number, name)}
		case repeated && earlier != sum:
			return nil, final{fmt.Errorf("line %d: %.80q is listed with two checksums", number, name)}
		case name != listName && name != lockName:
			list.sums[name] = sum
		}
	}
	if len(list.sums) == 0 {
		return nil, errors.New("it lists no files")
	}
	return list, nil
}

// firstDifference returns a file that an older list has otherwise, or "". That
// list may be cut short, so only its whole lines count.
func (l *checksumList) firstDifference(older []byte) string {
	for line := range strings.Lines(string(older)) {
		sum, name, ok := parseLine(strings.TrimSpace(line))
		if ok && strings.HasSuffix(line, "\n") && name != listName && l.sums[name] != sum {
			return name
		}
	}
	return ""
}

func stem(name string) string { return strings.TrimSuffix(name, path.Ext(name)) }

// choose returns all files, or those of the given records and the tables that
// describe them. RECORDS is then left out, or the others would count as lost.
func (l *checksumList) choose(records map[string]bool) []string {
	names := slices.Sorted(maps.Keys(l.sums))
	if records == nil {
		return names
	}
	return slices.DeleteFunc(names, func(name string) bool {
		annotatesEDF := path.Ext(stem(name)) == ".edf" && records[stem(stem(name))]
		return !records[stem(name)] && !annotatesEDF &&
			!slices.Contains([]string{"LICENSE.txt", "README", "ptbxl_database.csv", "scp_statements.csv"}, name)
	})
}

// namedBy returns the listed files that the headers among names refer to.
func (l *checksumList) namedBy(files fs.FS, names []string) []string {
	needed := map[string]bool{}
	for _, name := range names {
		if path.Ext(name) != ".hea" {
			continue
		}
		// A header that is absent or broken is reported by whoever reads it.
		raw, _ := fs.ReadFile(files, name)
		header, err := wfdb.ParseHeader(bytes.NewReader(raw))
		if err != nil {
			continue
		}
		for _, signal := range header.Signals {
			needed[path.Join(path.Dir(name), signal.File)] = true
		}
		for _, segment := range header.Segments {
			needed[path.Join(path.Dir(name), segment.Name+".hea")] = true
		}
	}
	maps.DeleteFunc(needed, func(name string, _ bool) bool { _, listed := l.sums[name]; return !listed })
	return slices.Sorted(maps.Keys(needed))
}
