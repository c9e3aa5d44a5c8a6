package wfdb

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/mewkiz/flac/frame"
	"github.com/mewkiz/flac/meta"
)

// flacFile is a signal file with one FLAC channel for each signal. FLAC's own
// frames are called blocks here. Positions count the samples of one channel.
type flacFile struct {
	bufferedFile
	info      *meta.StreamInfo
	dataStart int64 // byte of the first block
	declared  int64 // the record's frames

	block      *frame.Frame
	blockStart int64
	blockEnd   int64
	position   int64
}

func openFLAC(b bufferedFile, declared int64) (*flacFile, error) {
	f := &flacFile{bufferedFile: b, declared: declared}
	if err := f.readMetadata(); err != nil {
		return nil, fmt.Errorf("%s is no readable FLAC file: %w", f.name(), err)
	}
	switch {
	case int(f.info.NChannels) != len(f.signals):
		return nil, fmt.Errorf("%s has %d channels for the header's %d signals", f.name(), f.info.NChannels, len(f.signals))
	case int(f.info.BitsPerSample) > f.format.flacBits:
		return nil, fmt.Errorf("%s has %d bits a sample, too many for format %d",
			f.name(), f.info.BitsPerSample, f.signals[0].Format)
	}
	for _, s := range f.signals {
		if s.PerFrame != f.signals[0].PerFrame {
			return nil, fmt.Errorf("the signals of %s differ in samples a frame, which FLAC cannot hold", f.name())
		}
	}
	return f, nil
}

// readMetadata parses only the stream's description: the library would
// allocate whatever size any other block claims.
func (f *flacFile) readMetadata() error {
	const magic, streamInfoEnd = "fLaC", 42
	start, _ := f.in.Peek(streamInfoEnd)
	if len(start) < streamInfoEnd || string(start[:4]) != magic || start[4]&0x7f != 0 {
		return errors.New("it does not start like one")
	}
	block, err := meta.Parse(bytes.NewReader(start[4:]))
	if err != nil {
		return err
	}
	f.info = block.Body.(*meta.StreamInfo)
	for skip, last := len(magic), false; ; {
		if _, err := f.in.Discard(skip); err != nil {
			return err
		}
		if f.dataStart += int64(skip); last {
			return nil
		}
		head, err := f.in.Peek(4)
		if err != nil {
			return err
		}
		skip, last = 4+(int(head[1])<<16|int(head[2])<<8|int(head[3])), head[0]&0x80 != 0
	}
}

func (f *flacFile) framesIn(samples int64) int64 {
	return max(0, samples-f.signals[0].Offset) / int64(f.signals[0].PerFrame)
}

func (f *flacFile) statedLength() (int64, bool) {
	return f.framesIn(int64(f.info.NSamples)), f.info.NSamples != 0
}

func (f *flacFile) length() (int64, error) {
	if frames, known := f.statedLength(); known {
		return frames, nil
	}
	for {
		if _, err := f.in.Peek(1); errors.Is(err, io.EOF) {
			return f.framesIn(f.blockEnd), nil
		}
		if err := f.nextBlock(); err != nil {
			return 0, err
		}
	}
}

// seek bisects the file for a block shortly before the frame. The library's
// own seeking decodes the whole of a file that has no seek table.
func (f *flacFile) seek(to int64) (int64, error) {
	f.position = f.signals[0].Offset + to*int64(f.signals[0].PerFrame)
	file, ok := f.file.(io.ReaderAt)
	seeker, canSeek := f.file.(io.Seeker)
	if !canSeek || f.position == 0 {
		return to, nil
	} else if !ok {
		return to, f.seekForwards(seeker)
	}
	const near = 32 << 10
	low, high := f.dataStart, f.size
	for high-low > near {
		middle := low + (high-low)/2
		if offset, sample, ok := f.findBlock(file, middle, high); ok && sample <= f.position {
			low, f.blockEnd = offset, sample
		} else {
			high = middle
		}
	}
	if _, err := seeker.Seek(low, io.SeekStart); err != nil {
		return 0, fileError(f.name(), err)
	}
	f.in.Reset(f.file)
	return to, nil
}

// findBlock returns the first block that starts between two bytes, as proven by
// its two CRCs. It gives up on a file that is full of false starts.
func (f *flacFile) findBlock(file io.ReaderAt, from, to int64) (offset, sample int64, ok bool) {
	const maxBlockBytes, maxTries = 2 << 20, 64
	in := bufio.NewReader(io.NewSectionReader(file, from, min(to-from, maxBlockBytes)))
	for offset, tries := from, 0; tries < maxTries; offset++ {
		head, err := in.Peek(2)
		if err != nil {
			break
		}
		if head[0] == 0xff && head[1]&0xfe == 0xf8 {
			tries++
			if block, err := f.parseBlock(bufio.NewReader(io.NewSectionReader(file, offset, maxBlockBytes))); err == nil {
				return offset, f.firstSample(block), true
			}
		}
		_, _ = in.Discard(1)
	}
	return 0, 0, false
}

func (f *flacFile) firstSample(block *frame.Frame) int64 {
	if block.HasFixedBlockSize {
		return int64(block.Num) * int64(f.info.BlockSizeMax)
	}
	return int64(block.Num)
}

func (f *flacFile) parseBlock(in *bufio.Reader) (block *frame.Frame, err error) {
	defer func() {
		// The library indexes by sizes that it takes from the file.
		if recover() != nil {
			err = errors.New("a block is malformed")
		}
	}()
	// The library writes to the standard logger when it meets either of two rates, before it checks for damage.
	if head, _ := in.Peek(3); len(head) == 3 {
		if code := head[2] & 0xf; code == 2 && f.info.SampleRate != 176400 || code == 7 && f.info.SampleRate != 24000 {
			return nil, errors.New("a block differs from the stream in its rate")
		}
	}
	if block, err = frame.New(in); err != nil {
		return nil, err
	}
	if block.BitsPerSample == 0 {
		block.BitsPerSample = f.info.BitsPerSample
	}
	if block.Channels.Count() != len(f.signals) || block.BitsPerSample != f.info.BitsPerSample {
		return nil, errors.New("a block differs from the stream in channels or bits")
	}
	if err := block.Parse(); err != nil {
		return nil, err
	}
	for _, channel := range block.Subframes {
		if len(channel.Samples) != int(block.BlockSize) {
			return nil, errors.New("a block has the wrong number of samples")
		}
	}
	return block, nil
}

func (f *flacFile) nextBlock() error {
	block, err := f.parseBlock(f.in)
	switch {
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		if held := f.framesIn(f.blockEnd); held < f.declared {
			return incomplete(f.name(), held, f.declared)
		}
		return fmt.Errorf("%s ends within a block; the download looks incomplete", f.name())
	case err != nil:
		return fmt.Errorf("%s is damaged: %w", f.name(), err)
	case f.firstSample(block) != f.blockEnd:
		return fmt.Errorf("%s is damaged: the block at sample %d is missing", f.name(), f.blockEnd)
	}
	f.block, f.blockStart, f.blockEnd = block, f.blockEnd, f.blockEnd+int64(block.BlockSize)
	return nil
}

func (f *flacFile) read(dst []int32) error {
	perFrame := f.signals[0].PerFrame
	for ; len(dst) > 0; dst = dst[f.width:] {
		for k := range perFrame {
			for f.position >= f.blockEnd {
				if err := f.nextBlock(); err != nil {
					return err
				}
			}
			for c, channel := range f.block.Subframes {
				dst[c*perFrame+k] = channel.Samples[f.position-f.blockStart]
			}
			f.position++
		}
	}
	return nil
}

// finish has nothing to add: every block carries its own CRC.
func (f *flacFile) finish() error { return nil }
