package wfdb

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"sync"

	"github.com/ecgpipe/ecgpipe/internal/text"
)

// group is the signals that share a file.
type group struct {
	first   int // index in the header
	signals []Signal
	format  format
	width   int // samples a frame
}

func (g group) name() string { return g.signals[0].File }

func frameWidth(signals []Signal) int {
	width := 0
	for i := range signals {
		width += signals[i].PerFrame
	}
	return width
}

func (r *Record) groups() []group {
	var groups []group
	for first, end := 0, 0; first < len(r.Signals); first = end {
		lead := &r.Signals[first]
		for end = first + 1; end < len(r.Signals); end++ {
			if next := &r.Signals[end]; next.File != lead.File || next.Format != lead.Format {
				break
			}
		}
		if signals := r.Signals[first:end]; !lead.isNull() {
			groups = append(groups, group{first, signals, formats[lead.Format], frameWidth(signals)})
		}
	}
	return groups
}

// signalFile yields the samples of a group, frame after frame.
type signalFile interface {
	// statedLength returns the frames in the file, if that is known without decoding it.
	statedLength() (frames int64, known bool)
	// length returns the frames in the file, and may use it up to count them.
	length() (int64, error)
	// seek moves to a frame at or before the given one, which is a multiple of
	// blockAlign, and returns it. It is called once, before read.
	seek(frame int64) (int64, error)
	// read fills dst with whole frames, and may write blockAlign samples past its end.
	read(dst []int32) error
	// finish reports damage that shows only at the file's end.
	finish() error
	close()
	version() fileKey
}

var readerPool = sync.Pool{New: func() any { return bufio.NewReaderSize(nil, 64<<10) }}

// bufferedFile is what both kinds of signal file are read through.
type bufferedFile struct {
	group
	file fs.File
	size int64
	in   *bufio.Reader

	key    fileKey
	recall *recall
}

func (r *Record) openGroup(g group) (signalFile, error) {
	place, err := r.locate(g.name())
	if err != nil {
		return nil, err
	}
	file, size, err := openRegular(r.fsys, place)
	if err != nil {
		return nil, err
	}
	key := fileKey{header: path.Join(r.dir, r.Name), path: place, first: g.first, size: size}
	if info, err := file.Stat(); err == nil {
		key.modified = info.ModTime().UnixNano()
	}
	b := bufferedFile{g, file, size, readerPool.Get().(*bufio.Reader), key, r.recall}
	b.in.Reset(file)
	// A failure to read shows again at the first sample.
	start, _ := b.in.Peek(matlabPeek)
	if err := text.CheckDownload(start[:min(len(start), 64)]); err != nil {
		b.close()
		return nil, fileError(g.name(), err)
	}
	var f signalFile
	if g.format.flacBits == 0 {
		packed := &packedFile{bufferedFile: b, offset: g.signals[0].Offset}
		f, err = packed, packed.fitMatrix(start)
	} else {
		f, err = openFLAC(b, r.Frames)
	}
	if err != nil {
		b.close()
		return nil, err
	}
	return f, nil
}

func (b *bufferedFile) version() fileKey { return b.key }

func (b *bufferedFile) close() {
	_ = b.file.Close()
	b.in.Reset(nil)
	readerPool.Put(b.in)
}

// packedFile is a signal file in any format but FLAC.
type packedFile struct {
	bufferedFile
	offset int64   // bytes before the first sample
	sums   []int32 // the running sums of format 8, one a signal
}

func (f *packedFile) statedLength() (int64, bool) {
	size := min(max(0, f.size-f.offset), 1<<60)
	return f.format.samplesIn(size) / int64(f.width), true
}

func (f *packedFile) length() (int64, error) {
	frames, _ := f.statedLength()
	return frames, nil
}

func (f *packedFile) seek(frame int64) (int64, error) {
	if f.signals[0].Format == 8 {
		return frame, f.seekSums(frame)
	}
	return frame, f.skipTo(frame)
}

func (f *packedFile) skipTo(frame int64) error {
	offset := min(f.size, f.offset+f.format.bytesFor(frame*int64(f.width)))
	var err error
	if seeker, ok := f.file.(io.Seeker); ok && offset > int64(f.in.Buffered()) {
		_, err = seeker.Seek(offset, io.SeekStart)
		f.in.Reset(f.file)
	} else {
		_, err = io.CopyN(io.Discard, f.in, offset)
	}
	if err != nil {
		return fileError(f.name(), err)
	}
	return nil
}

func (f *packedFile) read(dst []int32) error {
	const piece = 2048 * blockAlign // fits the buffer in the widest format
	for rest := dst; len(rest) > 0; rest = rest[min(piece, len(rest)):] {
		if err := f.unpack(rest[:min(piece, len(rest))]); err != nil {
			return err
		}
	}
	for at := 0; f.sums != nil && at < len(dst); {
		for i := range f.signals {
			for range f.signals[i].PerFrame {
				f.sums[i] += dst[at]
				dst[at] = f.sums[i]
				at++
			}
		}
	}
	return nil
}

func (f *packedFile) unpack(dst []int32) error {
	src, err := f.in.Peek(int(f.format.bytesFor(int64(len(dst)))))
	if errors.Is(err, io.EOF) {
		return fmt.Errorf("%s ends before its stated size", f.name())
	} else if err != nil {
		return fileError(f.name(), err)
	}
	block := len(f.format.ends)
	whole := len(dst) / block * block
	f.format.unpack(dst[:whole], src)
	if whole < len(dst) {
		var last [4]byte
		copy(last[:], src[f.format.bytesFor(int64(whole)):])
		f.format.unpack(dst[whole:whole+block], last[:])
	}
	_, err = f.in.Discard(len(src))
	return err
}

// finish reads on by one byte, because a zip reports a wrong CRC in place of the end.
func (f *packedFile) finish() error {
	if _, err := f.in.Peek(1); err != nil && !errors.Is(err, io.EOF) {
		return fileError(f.name(), err)
	}
	return nil
}
