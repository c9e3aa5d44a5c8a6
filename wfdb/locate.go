package wfdb

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/ecgpipe/ecgpipe/internal/text/charset"
)

// maxListed names of a folder are searched. Every record of a half-finished
// download comes here, so a search of all would take quadratic time.
const maxListed = 2000

// locate returns the place in r.fsys of a file that the header names. Copying
// between systems respells names, so an absent file is looked for under other
// spellings. If there is none, opening the place reports it.
func (r *Record) locate(name string) (string, error) {
	slashed := strings.ReplaceAll(name, `\`, "/")
	place := path.Join(r.dir, slashed)
	hasDrive := len(name) > 1 && name[1] == ':'
	if path.IsAbs(slashed) || hasDrive || place == ".." || strings.HasPrefix(place, "../") {
		return "", fmt.Errorf("%s.hea names %s, which is outside the input folder", r.Name, quote(name))
	}
	if _, err := fs.Stat(r.fsys, place); !errors.Is(err, fs.ErrNotExist) {
		return place, nil
	}
	found, base := r.respellings(place), path.Base(place)
	if found == nil && path.Dir(place) != r.dir && stem(base) == r.Name {
		// The writer left in the path under which it saved the record.
		found = r.respellings(path.Join(r.dir, base))
	}
	for _, ext := range []string{".dat", ".mat"} {
		if len(found) == 0 || !charset.SameName(path.Base(found[0]), base) {
			found = append(found, r.guesses(place+ext)...)
		}
	}
	switch {
	case len(found) == 0:
		return place, nil
	case len(found) > 1:
		return "", fmt.Errorf("%w, and both %s and %s could be meant",
			fileError(place, fs.ErrNotExist), quote(path.Base(found[0])), quote(path.Base(found[1])))
	case r.isAnothers(found[0], base):
		return "", fmt.Errorf("%w, and %s belongs to another record",
			fileError(place, fs.ErrNotExist), quote(path.Base(found[0])))
	}
	return found[0], nil
}

func stem(name string) string { return strings.TrimSuffix(name, path.Ext(name)) }

// isAnothers keeps the record "a", whose samples are lost, from taking those of the record "A".
func (r *Record) isAnothers(place, wanted string) bool {
	owner := stem(path.Base(place))
	if owner == r.Name || owner == stem(wanted) || strings.EqualFold(path.Ext(place), headerExt) {
		return false
	}
	if r.sameFile(stem(place)+headerExt, path.Join(r.dir, r.Name+headerExt)) {
		return false
	}
	_, found := findHeader(r.fsys, stem(place))
	return found
}

// sameFile is true of two spellings on a file system that ignores the difference.
func (r *Record) sameFile(a, b string) bool {
	infoA, errA := fs.Stat(r.fsys, a)
	infoB, errB := fs.Stat(r.fsys, b)
	return a == b || errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// respellings returns the files whose path is place but for its spelling.
func (r *Record) respellings(place string) []string {
	dir, base := path.Dir(place), path.Base(place)
	if dir != r.dir && dir != "." {
		if _, err := fs.Stat(r.fsys, dir); errors.Is(err, fs.ErrNotExist) {
			dirs := r.respellings(dir)
			if len(dirs) != 1 {
				return nil
			}
			dir = dirs[0]
		}
	}
	found := r.guesses(path.Join(dir, base))
	if found != nil {
		return found
	}
	for _, entry := range listSome(r.fsys, dir) {
		if charset.SameName(entry.Name(), base) {
			found = append(found, path.Join(dir, entry.Name()))
		}
	}
	slices.Sort(found)
	return found
}

// guesses tries the likely spellings, which needs no listing.
func (r *Record) guesses(place string) (found []string) {
	name, ext := stem(path.Base(place)), path.Ext(place)
	stems := []string{name, strings.ToUpper(name), strings.ToLower(name), norm.NFC.String(name), norm.NFD.String(name)}
	if charset.SameName(r.Name, name) {
		stems = append(stems, r.Name)
	}
	var tried []string
	for _, name := range stems {
		for _, ext := range []string{ext, strings.ToUpper(ext), strings.ToLower(ext)} {
			guess := path.Join(path.Dir(place), name+ext)
			if slices.Contains(tried, guess) {
				continue
			}
			tried = append(tried, guess)
			_, err := fs.Stat(r.fsys, guess)
			if err == nil && !slices.ContainsFunc(found, func(other string) bool { return r.sameFile(other, guess) }) {
				found = append(found, guess)
			}
		}
	}
	return found
}

// listSome returns nothing for a folder that cannot be listed.
func listSome(fsys fs.FS, dir string) []fs.DirEntry {
	// Opening a pipe waits for ever.
	if info, err := fs.Stat(fsys, dir); err == nil && !info.IsDir() {
		return nil
	}
	if file, err := fsys.Open(dir); err == nil {
		defer func() { _ = file.Close() }()
		if folder, ok := file.(fs.ReadDirFile); ok {
			entries, _ := folder.ReadDir(maxListed)
			return entries
		}
	}
	entries, _ := fs.ReadDir(fsys, dir)
	return entries
}

const headerExt = ".hea"

// findHeader adds the extension, which discs and old file systems turn into capitals.
func findHeader(fsys fs.FS, name string) (file string, found bool) {
	for _, ext := range []string{headerExt, ".HEA", ".Hea"} {
		if _, err := fs.Stat(fsys, name+ext); !errors.Is(err, fs.ErrNotExist) {
			return name + ext, true
		}
	}
	return name + headerExt, false
}
