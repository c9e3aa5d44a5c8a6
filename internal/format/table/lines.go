package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/text/charset"
)

const maxLineBytes = 64 << 10

var errLongLine = fmt.Errorf("it is over the limit of %d KiB for a line; %w", maxLineBytes>>10, errWide)

// encoding says how many bytes a character has: 1, or 2 and 4 for UTF-16 and UTF-32.
type encoding struct {
	width     int
	bigEndian bool
}

// encodingOf goes by the byte order mark, or by the zero bytes of Latin characters.
func encodingOf(start []byte) encoding {
	if len(start) < 4 {
		return encoding{width: 1}
	}
	zero := [4]bool{start[0] == 0, start[1] == 0, start[2] == 0, start[3] == 0}
	switch mark := string(start[:2]); {
	case zero[2] && zero[3] && !zero[0]:
		return encoding{4, false}
	case zero[0] && zero[1] && !zero[3]:
		return encoding{4, true}
	case mark == "\xff\xfe", zero == [4]bool{false, true, false, true}:
		return encoding{2, false}
	case mark == "\xfe\xff", zero == [4]bool{true, false, true, false}:
		return encoding{2, true}
	}
	return encoding{width: 1}
}

// from reads a file from a character on. Wide text comes out as Latin-1,
// so that a count of bytes read is a place to come back to.
func (e encoding) from(file io.ReaderAt, size, character int64) io.Reader {
	offset := character * int64(e.width)
	content := io.NewSectionReader(file, offset, size-offset)
	if e.width == 1 {
		return content
	}
	return &narrower{encoding: e, wide: content, buffer: make([]byte, 32<<10)}
}

func (e encoding) character(raw []byte) (r rune) {
	for k, b := range raw[:e.width] {
		if e.bigEndian {
			k = e.width - 1 - k
		}
		r |= rune(b) << (8 * k)
	}
	return r
}

// unspelt stands for a character that Latin-1 lacks.
const unspelt = 0xbf

// respell returns a line as UTF-8, with the characters that reading it has lost.
func (e encoding) respell(file io.ReaderAt, at place, line string) string {
	raw := make([]byte, len(line)*e.width)
	if e.width == 1 || strings.IndexByte(line, unspelt) < 0 {
		return charset.Line(line)
	} else if n, _ := file.ReadAt(raw, at.offset*int64(e.width)); n < len(raw) {
		return charset.Line(line)
	}
	var out strings.Builder
	for ; len(raw) > 0; raw = raw[e.width:] {
		out.WriteRune(e.character(raw))
	}
	return strings.TrimPrefix(out.String(), "\ufeff")
}

type narrower struct {
	encoding
	wide   io.Reader
	buffer []byte
}

func (n *narrower) Read(into []byte) (int, error) {
	got, err := io.ReadFull(n.wide, n.buffer[:min(len(n.buffer), len(into)*n.width)])
	if errors.Is(err, io.ErrUnexpectedEOF) {
		if err = io.EOF; got%n.width != 0 {
			err = errHalfCharacter
		}
	}
	for i := range got / n.width {
		r := n.character(n.buffer[i*n.width:])
		switch into[i] = byte(r); {
		case r >= 0 && r <= 0xff:
		case r == '\u03bc':
			into[i] = '\u00b5'
		case r == '\u2212':
			into[i] = '-'
		case r == '\ufeff', r == '\u202f', r == '\u200b':
			into[i] = ' '
		case r > 0xff00 && r < 0xff5f: // the full-width forms
			into[i] = byte(r - 0xff00 + ' ')
		default:
			into[i] = unspelt
		}
	}
	return got / n.width, err
}

var errHalfCharacter = errors.New("the file ends inside a character; it looks cut short")

// place is where a line starts.
type place struct {
	offset int64 // in characters
	line   int64 // those before it
}

// lineReader reads lines that end in LF, CRLF or CR.
type lineReader struct {
	place
	scanner *bufio.Scanner
	ended   bool // the last line had its ending
}

func newLineReader(content io.Reader, start place) *lineReader {
	r := &lineReader{place: start, scanner: bufio.NewScanner(content)}
	r.scanner.Buffer(make([]byte, 0, maxLineBytes), maxLineBytes)
	r.scanner.Split(r.split)
	return r
}

func (r *lineReader) split(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := bytes.IndexByte(data[:min(len(data), 512)], '\n')
	if end < 0 {
		end = bytes.IndexAny(data, "\r\n")
	} else if early := bytes.IndexByte(data[:end], '\r'); early >= 0 {
		end = early
	}
	switch {
	case !atEOF && (end < 0 || data[end] == '\r' && end+3 > len(data)), len(data) == 0:
		return 0, nil, nil
	case end < 0:
		end, advance = len(data), len(data)
	case bytes.HasPrefix(data[end:], []byte("\r\n")):
		advance = end + 2
	case bytes.HasPrefix(data[end:], []byte("\r\r\n")): // CRLF that was converted twice
		advance = end + 3
	default:
		advance = end + 1
	}
	r.offset, r.line, r.ended = r.offset+int64(advance), r.line+1, advance > end
	return advance, data[:end], nil
}

// next returns io.EOF after the last line.
func (r *lineReader) next() (string, error) {
	if r.scanner.Scan() {
		line := strings.TrimRight(r.scanner.Text(), "\x00\x1a")
		for strings.HasPrefix(line, "\ufeff") {
			line = line[len("\ufeff"):]
		}
		return line, nil
	}
	switch err := r.scanner.Err(); {
	case err == nil:
		return "", io.EOF
	case errors.Is(err, bufio.ErrTooLong):
		return "", fmt.Errorf("line %d: %w", r.line+1, errLongLine)
	default:
		return "", err
	}
}

func isComment(line string) bool {
	line = strings.TrimLeft(line, " \"")
	return line != "" && (line[0] == '#' && !errorCell.MatchString(line) || line[0] == '%' ||
		strings.HasPrefix(line, "//"))
}

// errorCell matches a spreadsheet's #N/A, #DIV/0! and #NAME?, which start no comment.
var errorCell = regexp.MustCompile(`^#(N/A|NV\b|[\p{Lu}/0]+[!?])`)
