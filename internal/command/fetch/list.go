package fetch

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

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
	from origin
}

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
		case !ok && len(list.sums) == 0 && line[0] == '<':
			return nil, final{errors.New("it is a web page, not a checksum list")}
		case !ok:
			return nil, fmt.Errorf("line %d is not a checksum and a path: %.60q", number, line)
		case name == "." || !fs.ValidPath(name) || strings.ContainsAny(name, "\\\x00") || !filepath.IsLocal(name):
			return nil, final{fmt.Errorf("line %d: the path %.80q leaves the folder", number, name)}
		case repeated && earlier != sum:
			return nil, final{fmt.Errorf("line %d: %.80q is listed with two checksums", number, name)}
		case !slices.Contains([]string{listName, lockName, listPartName, listOriginName}, name):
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
