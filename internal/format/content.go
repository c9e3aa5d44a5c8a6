package format

import (
	"errors"
	"io"
	"io/fs"
	"slices"
	"sync"
)

// with hands the file's content to use, and closes it afterwards.
func with[T any](f File, use func(content io.ReaderAt, size int64) (T, error)) (result T, err error) {
	file, err := f.Open()
	if err != nil {
		return result, err
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	if err != nil {
		return result, Cause(err)
	}
	content, seeks := file.(io.ReaderAt)
	if !seeks {
		packed := &packedFile{file: f}
		defer packed.park()
		content = packed
	}
	result, err = use(content, info.Size())
	return result, Cause(err)
}

// packedFile reads a compressed member of a zip at any offset, by unpacking what comes before.
type packedFile struct {
	file   File
	stream *stream
}

// stream is a member that is unpacked up to an offset. It holds no file of the system's open.
type stream struct {
	content fs.File
	path    string
	offset  int64
}

func (p *packedFile) ReadAt(into []byte, offset int64) (n int, err error) {
	if p.stream == nil || p.stream.offset > offset {
		p.park()
		if p.stream = p.file.Cache.takeStream(p.file.Path, offset); p.stream == nil {
			content, err := p.file.Open()
			if err != nil {
				return 0, err
			}
			p.stream = &stream{content: content, path: p.file.Path}
		}
	}
	s := p.stream
	if seeker, seeks := s.content.(io.Seeker); seeks { // spans that overlap much would need more streams than are kept
		_, err = seeker.Seek(offset, io.SeekStart)
	} else {
		_, err = io.CopyN(io.Discard, s.content, offset-s.offset)
	}
	for n < len(into) && err == nil {
		var got int
		got, err = s.content.Read(into[n:])
		n += got
	}
	s.offset = offset + int64(n)
	if info, statErr := s.content.Stat(); err == nil && statErr == nil && s.offset == info.Size() {
		_, err = s.content.Read(make([]byte, 1)) // meeting the end checks the CRC
	}
	if err != nil {
		_, p.stream = s.content.Close(), nil
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return 0, err
	}
	return n, err
}

func (p *packedFile) park() {
	if p.stream != nil {
		p.file.Cache.parkStream(p.stream)
		p.stream = nil
	}
}

// A cache holds so many of each, and drops those that were used longest ago.
const cachedScans, cachedStreams = 64, 64

// Cache spares a file that is opened span by span from being read from its start each time.
// It serves the files of one FS, under one Given. A nil Cache keeps nothing.
type Cache struct {
	mutex   sync.Mutex
	scans   []scan
	streams []*stream
}

type scan struct {
	key    scanKey
	result func() (any, error)
}

type scanKey struct {
	path           string
	size, modified int64
}

// scanned is [with] for a pass through the whole file, which is made once while the file stays as it is.
func scanned[T any](f File, pass func(content io.ReaderAt, size int64) (T, error)) (result T, err error) {
	info, err := fs.Stat(f.FS, f.Path)
	if err != nil || f.Cache == nil {
		return with(f, pass)
	}
	key := scanKey{f.Path, info.Size(), info.ModTime().UnixNano()}
	found, err := f.Cache.scanOf(key, func() (any, error) { return with(f, pass) })()
	return found.(T), err
}

func (c *Cache) scanOf(key scanKey, pass func() (any, error)) func() (any, error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	s := scan{key, sync.OnceValues(pass)}
	if at := slices.IndexFunc(c.scans, func(s scan) bool { return s.key == key }); at >= 0 {
		s = c.scans[at]
		c.scans = slices.Delete(c.scans, at, at+1)
	} else if len(c.scans) == cachedScans {
		c.scans = slices.Delete(c.scans, 0, 1)
	}
	c.scans = append(c.scans, s)
	return s.result
}

// takeStream returns the stream that is nearest before an offset, or nil.
func (c *Cache) takeStream(path string, offset int64) (nearest *stream) {
	if c == nil {
		return nil
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for _, s := range c.streams {
		if s.path == path && s.offset <= offset && (nearest == nil || s.offset > nearest.offset) {
			nearest = s
		}
	}
	c.streams = slices.DeleteFunc(c.streams, func(s *stream) bool { return s == nearest })
	return nearest
}

func (c *Cache) parkStream(s *stream) {
	const worthKeeping = 1 << 20
	if c == nil || s.offset < worthKeeping {
		_ = s.content.Close()
		return
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.streams = append(c.streams, s); len(c.streams) > cachedStreams {
		_ = c.streams[0].content.Close()
		c.streams = slices.Delete(c.streams, 0, 1)
	}
}

// decoder returns a Source's Decode, which opens the file for each span.
func (f File) decoder(
	decode func(content io.ReaderAt, signals []int, from, to int64) ([][]float64, error),
) func([]int, int64, int64) ([][]float64, error) {
	return func(signals []int, from, to int64) ([][]float64, error) {
		return with(f, func(content io.ReaderAt, _ int64) ([][]float64, error) { return decode(content, signals, from, to) })
	}
}
