package data

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/sys/bookmark"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/internal/text/charset"
)

// A zipped file over bombBytes may expand by at most maxExpansion. Signals
// shrink to about a half, and flat ones are small.
const (
	bombBytes    = 256 << 20
	maxExpansion = 200
)

// archive reads a zip in place. It stands for the zip's one top folder if there
// is nothing beside that, so a folder and its zip give the same IDs.
type archive struct {
	file    *os.File
	top     string      // "" or ends in "/"
	members []*zip.File // sorted by Name, which is the path below top

	bookmarks bookmark.Set[*zip.File, inflated]
}

func looksZipped(name string) bool {
	if strings.EqualFold(path.Ext(name), ".zip") {
		return true
	}
	file, err := os.Open(name)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	var magic [4]byte
	_, err = io.ReadFull(file, magic[:])
	return err == nil && string(magic[:]) == "PK\x03\x04"
}

func (f *finder) listZip(in input) error {
	handle, err := os.Open(in.real)
	if err != nil {
		return err
	}
	f.catalog.closers = append(f.catalog.closers, handle)
	f.catalog.listed = append(f.catalog.listed, in.real)
	info, err := handle.Stat()
	if err != nil {
		return err
	}
	reader, err := zip.NewReader(handle, info.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		if start, _ := io.ReadAll(io.NewSectionReader(handle, 0, 64)); text.CheckDownload(start) != nil {
			return fmt.Errorf("%s: %w", in.path, text.CheckDownload(start))
		}
		return fmt.Errorf("%s is no whole zip; the download may be incomplete (%w)", in.path, err)
	}
	a := &archive{file: handle}
	unsafe, repeated := a.adopt(reader.File)
	if unsafe.count > 0 {
		f.warnf("%s: files whose paths leave the zip are ignored (%v)", in.path, unsafe)
	}
	if repeated.count > 0 {
		f.warnf("%s holds files more than once (%v); the last of each is read", in.path, repeated)
	}
	l := f.newListing(in.path, a)
	// A folder's files are not adjacent where subfolders sort among them.
	type openFolder struct {
		prefix string
		files  []file
	}
	var stack []openFolder
	flush := func(name string) {
		for n := len(stack) - 1; n >= 0 && (name == "" || !strings.HasPrefix(name, stack[n].prefix)); n-- {
			l.addFolder(strings.TrimSuffix(stack[n].prefix, "/"), stack[n].files)
			stack = stack[:n]
		}
	}
	for _, member := range a.members {
		flush(member.Name)
		prefix, name := path.Split(member.Name)
		if len(stack) == 0 || stack[len(stack)-1].prefix != prefix {
			stack = append(stack, openFolder{prefix: prefix})
		}
		last := &stack[len(stack)-1]
		last.files = append(last.files, file{name: name})
	}
	flush("")
	return f.ctx.Err()
}

// adopt keeps the zip's files under clean names.
func (a *archive) adopt(files []*zip.File) (unsafe, repeated tally) {
	for _, member := range slices.Backward(files) {
		// Some Windows tools write backslashes.
		name := strings.ReplaceAll(charset.Line(member.Name), `\`, "/")
		clean := path.Clean(name)
		switch {
		case strings.HasSuffix(name, "/"):
		case !fs.ValidPath(clean):
			unsafe.add(name)
		case !hasJunk(clean):
			member.Name = clean
			a.members = append(a.members, member)
		}
	}
	slices.SortStableFunc(a.members, func(x, y *zip.File) int { return strings.Compare(x.Name, y.Name) })
	a.members = slices.CompactFunc(a.members, func(x, y *zip.File) bool {
		if x.Name == y.Name {
			repeated.add(x.Name)
		}
		return x.Name == y.Name
	})
	if len(a.members) == 0 {
		return unsafe, repeated
	}
	top, _, ok := strings.Cut(a.members[0].Name, "/")
	if ok && strings.HasPrefix(a.members[len(a.members)-1].Name, top+"/") {
		a.top = top + "/"
		for _, member := range a.members {
			member.Name = member.Name[len(a.top):]
		}
	}
	return unsafe, repeated
}

func hasJunk(name string) bool {
	for element := range strings.SplitSeq(name, "/") {
		if isJunk(element) {
			return true
		}
	}
	return false
}

func (a *archive) search(name string) (int, bool) {
	return slices.BinarySearchFunc(a.members, name, func(member *zip.File, name string) int {
		return strings.Compare(member.Name, name)
	})
}

func (a *archive) Stat(name string) (fs.FileInfo, error) {
	if at, found := a.search(name); found {
		return a.members[at].FileInfo(), nil
	}
	at, _ := a.search(name + "/")
	if name == "." || at < len(a.members) && strings.HasPrefix(a.members[at].Name, name+"/") {
		return folderInfo(name), nil
	}
	return nil, &fs.PathError{Op: "stat", Path: name, Err: fs.ErrNotExist}
}

func folderInfo(name string) fs.FileInfo { return (&zip.FileHeader{Name: name + "/"}).FileInfo() }

func (a *archive) ReadDir(name string) ([]fs.DirEntry, error) {
	if info, err := a.Stat(name); err != nil || !info.IsDir() {
		return nil, &fs.PathError{Op: "readdir", Path: name, Err: fs.ErrNotExist}
	}
	prefix := strings.TrimPrefix(name+"/", "./")
	var children []fs.DirEntry
	for at, _ := a.search(prefix); at < len(a.members) && strings.HasPrefix(a.members[at].Name, prefix); {
		if child, _, isFolder := strings.Cut(a.members[at].Name[len(prefix):], "/"); isFolder {
			children = append(children, fs.FileInfoToDirEntry(folderInfo(child)))
			at, _ = a.search(prefix + child + "0") // '0' follows '/', so this is past the folder
		} else {
			children = append(children, fs.FileInfoToDirEntry(a.members[at].FileInfo()))
			at++
		}
	}
	slices.SortFunc(children, func(x, y fs.DirEntry) int { return strings.Compare(x.Name(), y.Name()) })
	return children, nil
}

func (a *archive) Open(name string) (fs.File, error) {
	at, found := a.search(name)
	if !found {
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrNotExist}
	}
	member := a.members[at]
	switch size := member.UncompressedSize64; {
	case member.Flags&1 != 0:
		return nil, errors.New("the zip is encrypted; unpack it first")
	case size > bombBytes && size/maxExpansion > member.CompressedSize64:
		return nil, fmt.Errorf("it would expand over %d times in the zip, which is the limit above %d MiB",
			maxExpansion, bombBytes>>20)
	}
	content, err := member.Open()
	if errors.Is(err, zip.ErrAlgorithm) {
		return nil, fmt.Errorf("the zip uses compression method %d, not deflate; unpack it first", member.Method)
	} else if err != nil {
		return nil, err
	}
	opened := &zippedFile{content, member}
	if member.Method != zip.Store {
		return &deflatedFile{zippedFile: opened, archive: a}, nil
	}
	offset, err := member.DataOffset()
	return &storedFile{opened, io.NewSectionReader(a.file, offset, int64(member.UncompressedSize64))}, err
}

type zippedFile struct {
	io.ReadCloser
	member *zip.File
}

func (z *zippedFile) Stat() (fs.FileInfo, error) { return z.member.FileInfo(), nil }

// storedFile is not compressed, so it can seek. Until it does, its CRC is checked.
type storedFile struct {
	*zippedFile
	raw *io.SectionReader
}

func (s *storedFile) ReadAt(p []byte, offset int64) (int, error) { return s.raw.ReadAt(p, offset) }

func (s *storedFile) Seek(offset int64, whence int) (int64, error) {
	if whence == io.SeekCurrent {
		return 0, errors.ErrUnsupported
	}
	s.ReadCloser = io.NopCloser(s.raw)
	return s.raw.Seek(offset, whence)
}
