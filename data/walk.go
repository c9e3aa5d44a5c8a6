package data

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/format"
)

// link is a symbolic link that waits to be followed.
type link struct {
	listing *listing
	name    string // path below the input
	real    string // where the link itself lies
}

func compareLinks(a, b link) int {
	return cmp.Or(strings.Compare(a.listing.root, b.listing.root), strings.Compare(a.name, b.name))
}

// walkTree lists a folder and all below it, and queues the links that it meets.
func (f *finder) walkTree(l *listing, dir, real string) error {
	f.taken[real] = true
	return f.walk(l, dir, real)
}

func (f *finder) walk(l *listing, dir, real string) error {
	if err := f.ctx.Err(); err != nil {
		return err
	}
	children, err := os.ReadDir(real)
	if err != nil && dir == "" {
		return fmt.Errorf("%s: %w", l.shown(""), format.Cause(err))
	} else if err != nil {
		f.warnf("%s cannot be read (%v), so records in it may be missing", l.shown(dir), format.Cause(err))
		l.gap(dir)
	}
	var folders []string
	files := make([]file, 0, len(children))
	for _, child := range children {
		name, isLink := child.Name(), child.Type()&(fs.ModeSymlink|fs.ModeIrregular) != 0
		switch {
		case isJunk(name):
		case child.IsDir():
			folders = append(folders, name)
		case isLink && mayHoldRecords(name):
			f.fileLinks = append(f.fileLinks, link{l, below(dir, name), filepath.Join(real, name)})
			files = append(files, file{name: name, deferred: true})
		case isLink && !format.IsSignalFile(name) && !isFile(filepath.Join(real, name)):
			f.folderLinks = append(f.folderLinks, link{l, below(dir, name), filepath.Join(real, name)})
		default:
			files = append(files, file{name: name})
		}
	}
	l.addFolder(dir, files)
	for _, name := range folders {
		if inner := filepath.Join(real, name); !f.taken[inner] {
			if err := f.walk(l, below(dir, name), inner); err != nil {
				return err
			}
		}
	}
	return nil
}

func isFile(name string) bool {
	info, err := os.Stat(name)
	return err == nil && !info.IsDir()
}

// covers reports whether a real path lies in something already taken. Only the
// tops of trees are remembered, so the memory does not grow with their size.
func (f *finder) covers(real string) bool {
	for !f.taken[real] {
		parent := filepath.Dir(real)
		if parent == real || isJunk(filepath.Base(real)) {
			return false
		}
		real = parent
	}
	return true
}

func (f *finder) followFolderLinks() error {
	for len(f.folderLinks) > 0 {
		links := f.folderLinks
		f.folderLinks = nil
		slices.SortFunc(links, compareLinks)
		for _, link := range links {
			l := link.listing
			target, err := filepath.EvalSymlinks(link.real)
			switch {
			case err != nil:
				f.warnf("the link %s leads nowhere (%v)", l.shown(link.name), format.Cause(err))
				l.gap(link.name)
			case f.covers(target):
				l.linked = append(l.linked, link.name)
			case isAbove(target, link.real) || isAbove(target, l.real):
				// Following it would take in the input's neighbours.
				f.warnf("the link %s leads to a folder above itself and is not followed", l.shown(link.name))
			default:
				if err := f.walkTree(l, link.name, target); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func isAbove(outer, inner string) bool {
	separator := string(filepath.Separator)
	return strings.HasPrefix(inner, strings.TrimSuffix(outer, separator)+separator)
}

func (f *finder) followFileLinks() error {
	slices.SortFunc(f.fileLinks, compareLinks)
	for _, link := range f.fileLinks {
		if err := f.ctx.Err(); err != nil {
			return err
		}
		// A dangling link stays a record, which fails with the reason.
		if target, err := filepath.EvalSymlinks(link.real); err != nil || f.takeFile(link.real, target) {
			link.listing.add(link.name)
		} else {
			link.listing.linked = append(link.listing.linked, link.name)
		}
	}
	return nil
}

// takeFile reports whether the file at place, which is really at real, is a
// record not seen before.
func (f *finder) takeFile(place, real string) bool {
	// Records may share a header, as they do where equal files are stored once.
	// Then what tells them apart is the samples beside it.
	kind := format.ByName(place)
	if samples := samplesBeside(kind, place); samples != "" && samples != samplesBeside(kind, real) {
		real += "\x00" + samples
	} else if mayHoldRecords(real) && f.covers(real) {
		return false
	}
	seen := f.taken[real]
	f.taken[real] = true
	return !seen
}

// samplesBeside returns the real path of the signal file of a header's name, or "".
func samplesBeside(f *format.Format, header string) string {
	if f == nil || f.Header == nil {
		return ""
	}
	samples := withExtension(strings.TrimSuffix(header, filepath.Ext(header)), f.Header.SignalExtensions...)
	if real, err := filepath.EvalSymlinks(samples); samples != "" && err == nil {
		return real
	}
	return ""
}
