package wfdb

import (
	"io"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/sys/bookmark"
)

// recall is what a record's reads leave for the next, so that going through it
// span by span takes time in proportion to its length. It changes no result.
type recall struct {
	sums      bookmark.Set[fileKey, []int32] // of format 8, by frame
	blocks    bookmark.Set[fileKey, int64]   // the bytes at which FLAC blocks start, by sample
	checksums bookmark.Set[fileKey, []int32] // of all the file's signals, by the frames that they cover
}

// fileKey names one version of a signal file, as one header describes it.
type fileKey struct {
	header, path   string
	first          int // signal
	size, modified int64
}

// seekSums moves to a frame of format 8, where each sample depends on all before it.
func (f *packedFile) seekSums(frame int64) error {
	at, sums, found := f.recall.sums.Before(f.key, frame)
	for i := 0; !found && i < len(f.signals); i++ {
		sums = append(sums, f.signals[i].first)
	}
	f.sums = slices.Clone(sums)
	if err := f.skipTo(at); err != nil || at == frame {
		return err
	}
	step := int64(max(1, chunkSamples/f.width))
	passed := make([]int32, int(step)*f.width+blockAlign)
	for ; at < frame; at += step {
		if err := f.read(passed[:int(min(step, frame-at))*f.width]); err != nil {
			return err
		}
	}
	f.recall.sums.Add(f.key, frame, slices.Clone(f.sums))
	return nil
}

// seekForwards serves a FLAC file that cannot be bisected, such as one that a zip compresses again.
func (f *flacFile) seekForwards(seeker io.Seeker) error {
	sample, offset, found := f.recall.blocks.Before(f.key, f.position)
	if found {
		if _, err := seeker.Seek(offset, io.SeekStart); err != nil {
			return fileError(f.name(), err)
		}
		f.in.Reset(f.file)
		f.blockEnd = sample
	}
	for f.blockEnd < f.position {
		fetched, err := seeker.Seek(0, io.SeekCurrent)
		if err != nil {
			return fileError(f.name(), err)
		}
		sample, offset = f.blockEnd, fetched-int64(f.in.Buffered())
		if err := f.nextBlock(); err != nil {
			return err
		}
	}
	f.recall.blocks.Add(f.key, sample, offset)
	return nil
}
