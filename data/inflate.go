package data

import (
	"archive/zip"
	"bufio"
	"errors"
	"hash/crc32"
	"io"
	"slices"

	"github.com/klauspost/compress/flate"
)

// deflatedFile is a compressed member of a zip. It seeks by decoding from the last place
// that was sought before, so one span after another takes two passes and not one each.
type deflatedFile struct {
	*zippedFile // is read until the first Seek
	archive     *archive

	inflater io.Reader
	position int64
	target   int64 // of the latest Seek
	inflated
}

// inflated is what it takes to go on from a position in a member.
type inflated struct {
	block flate.InflateCheckpoint // the last that starts at or before it
	crc   uint32                  // of all before it
}

func (d *deflatedFile) Read(p []byte) (n int, err error) {
	if d.inflater == nil {
		n, err = d.zippedFile.Read(p)
		d.position += int64(n)
		return n, err
	}
	n, err = d.inflater.Read(p)
	d.position, d.crc = d.position+int64(n), crc32.Update(d.crc, crc32.IEEETable, p[:n])
	switch size := int64(d.member.UncompressedSize64); {
	case d.position > size:
		return 0, zip.ErrFormat
	case !errors.Is(err, io.EOF):
	case d.position < size:
		err = io.ErrUnexpectedEOF
	case d.member.CRC32 != 0 && d.crc != d.member.CRC32:
		err = zip.ErrChecksum
	}
	return n, err
}

func (d *deflatedFile) Seek(offset int64, whence int) (int64, error) {
	size := int64(d.member.UncompressedSize64)
	switch whence {
	case io.SeekCurrent:
		offset += d.position
	case io.SeekEnd:
		offset += size
	}
	if offset < 0 {
		return 0, errors.New("seek before the start")
	}
	if d.target = min(offset, size); d.target == d.position {
		return offset, nil
	}
	at, state, _ := d.archive.bookmarks.Before(d.member, d.target)
	if d.inflater == nil || d.position > d.target || d.position < at {
		if err := d.resume(at, state); err != nil {
			return 0, err
		}
	}
	if _, err := io.CopyN(io.Discard, d, d.target-d.position); err != nil {
		return 0, err
	}
	d.archive.bookmarks.Add(d.member, d.position, d.inflated)
	return offset, nil
}

func (d *deflatedFile) resume(position int64, state inflated) error {
	start, err := d.member.DataOffset()
	if err != nil {
		return err
	}
	block := state.block
	rest := io.NewSectionReader(d.archive.file, start+block.CompressedOffset,
		int64(d.member.CompressedSize64)-block.CompressedOffset)
	d.position, d.inflated = position, state
	d.inflater = flate.NewReaderOpts(bufio.NewReaderSize(rest, 32<<10), flate.WithResumeFrom(block),
		flate.WithEobCallback(func(next flate.InflateCheckpoint) {
			if next.UncompressedOffset <= d.target {
				d.block, d.block.Window = next, slices.Clone(next.Window)
			}
		}))
	_, err = io.CopyN(io.Discard, d.inflater, position-block.UncompressedOffset)
	return err
}
